package sourcetest

import (
	"math/rand/v2"
	"sync"
	"testing"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// Conform checks that src describes itself consistently, gives the same
// values piecewise and concurrently as whole, and refuses ranges outside it.
func Conform(t testing.TB, src recording.Source) {
	t.Helper()
	info := src.Info()
	testenv.Check(t, info.Validate())
	if len(info.Channels) == 0 {
		return
	}

	const concurrentReaders = 3
	whole := Stored(src)
	var readers sync.WaitGroup
	for seed := range uint64(concurrentReaders) {
		random := rand.New(rand.NewPCG(seed, 1))
		readers.Go(func() { checkRandomReads(t, src, whole, random) })
	}
	readers.Wait()

	checkRefusals(t, src)
}

// checkRandomReads compares pieces of src with the same samples of a whole read.
func checkRandomReads(t testing.TB, src recording.Source, whole [][]float64, random *rand.Rand) {
	const reads, mostRanges = 10, 4
	for range reads {
		ranges := make([]recording.Range, 1+random.IntN(mostRanges))
		for k := range ranges {
			channel := random.IntN(len(whole))
			start := random.IntN(len(whole[channel]) + 1)
			length := random.IntN(len(whole[channel]) - start + 1)
			ranges[k] = recording.Range{Channel: channel, Start: start, Samples: make([]float64, length)}
		}

		if err := src.Read(ranges...); err != nil {
			t.Error(err)
		}
		for _, r := range ranges {
			want := whole[r.Channel][r.Start:r.Span().End]
			if Distance(r.Samples, want) != 0 {
				t.Errorf("samples %v of channel %d differ from those of a whole read", r.Span(), r.Channel)
			}
		}
	}
}

// checkRefusals tries to read just beyond each edge of src.
func checkRefusals(t testing.TB, src recording.Source) {
	t.Helper()
	channels := src.Info().Channels
	oneSample := make([]float64, 1)
	outside := []recording.Range{
		{Channel: -1},
		{Channel: len(channels)},
		{Start: -1, Samples: oneSample},
		{Start: channels[0].Samples, Samples: oneSample},
	}
	for _, r := range outside {
		if src.Read(r) == nil {
			t.Errorf("samples %v of channel %d lie outside the recording, but were read", r.Span(), r.Channel)
		}
	}
}
