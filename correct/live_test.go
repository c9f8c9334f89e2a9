package correct

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

func TestEveryFlatStretchIsFoundHoweverTheSignalIsCut(t *testing.T) {
	// At this rate, 12 equal samples are flat.
	const (
		rate     = 20
		shortest = 12
	)
	runLength := rapid.SampledFrom([]int{1, 1, 1, 1, 1, 2, 3, paddingSamples, shortest - 1, shortest, 3 * shortest})

	testenv.Property(t, func(t *rapid.T) {
		var samples []float64
		var want []recording.Span
		lengths := rapid.SliceOfN(runLength, 1, 60).Draw(t, "runs")
		for k, length := range lengths {
			isAtEnd := k == 0 || k == len(lengths)-1
			isPadding := isAtEnd && length >= paddingSamples
			if isPadding || length >= shortest {
				want = append(want, recording.Span{Start: len(samples), End: len(samples) + length})
			}
			samples = append(samples, slices.Repeat([]float64{float64(k % 3)}, length)...)
		}

		finder := newFlatFinder(recording.Span{End: len(samples)}, rate)
		for seen := 0; seen < len(samples); {
			start := seen - rapid.IntRange(0, min(seen, 5)).Draw(t, "overlap")
			seen = min(len(samples), seen+rapid.IntRange(1, 200).Draw(t, "piece"))
			finder.add(samples[start:seen], start)
		}
		if got := finder.finish(); !slices.Equal(got, want) {
			t.Fatalf("the flat stretches are %v, want %v", got, want)
		}
	})
}

func TestLiveSpansLeaveOutPaddingNaNAndInfinity(t *testing.T) {
	r := recording.Range{Start: 10, Samples: []float64{0, 0, 0, 0, 1, 2, math.NaN(), math.Inf(-1), 3, 4, 5}}
	want := []recording.Span{{Start: 14, End: 16}, {Start: 18, End: 21}}
	if got := liveSpans(r, r.Span(), 100); !slices.Equal(got, want) {
		t.Errorf("the live spans are %v, want %v", got, want)
	}
}
