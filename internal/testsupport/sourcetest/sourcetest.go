// Package sourcetest holds the checks that every recording.Source must pass, and helpers for tests that use one.
package sourcetest

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// Stored returns every channel's stored values.
func Stored(src recording.Source) [][]float64 {
	var ranges []recording.Range
	var all [][]float64
	for c, channel := range src.Info().Channels {
		all = append(all, make([]float64, channel.Samples))
		ranges = append(ranges, recording.Range{Channel: c, Samples: all[c]})
	}
	return testenv.Must(all, src.Read(ranges...))
}

// Physical returns every channel's values in its unit.
func Physical(src recording.Source) [][]float64 {
	all := Stored(src)
	for c, channel := range src.Info().Channels {
		channel.Calibration.ToPhysical(all[c])
	}
	return all
}

// Microvolts returns a recording with a channel for each label, all at one rate.
func Microvolts(rate float64, labels []string, samples ...[]float64) recording.Source {
	var info recording.Info
	for _, label := range labels {
		info.Channels = append(info.Channels, recording.Channel{Label: label, Unit: "uV", Rate: rate})
	}
	return testenv.Must(recording.FromSamples(info, samples))
}

// Redescribed returns src under a changed copy of its description.
func Redescribed(src recording.Source, change func(*recording.Info)) recording.Source {
	info := src.Info().Clone()
	change(&info)
	return recording.WithInfo(src, info)
}

// Distance returns the greatest difference between two signals. It is infinite
// if their lengths differ, or if only one of two samples is NaN.
func Distance(a, b []float64) (worst float64) {
	if len(a) != len(b) {
		return math.Inf(1)
	}
	for n := range a {
		if math.IsNaN(a[n]) != math.IsNaN(b[n]) {
			return math.Inf(1)
		}
		if d := math.Abs(a[n] - b[n]); d > worst {
			worst = d
		}
	}
	return worst
}

// Same reports whether two sets of signals are equal.
func Same(a, b [][]float64) bool {
	return slices.EqualFunc(a, b, func(a, b []float64) bool { return Distance(a, b) == 0 })
}

// Codes returns the code of each warning.
func Codes(warnings []recording.Warning) (codes []string) {
	for _, w := range warnings {
		codes = append(codes, w.Code)
	}
	return codes
}

// Conform checks that src describes itself consistently, gives the same
// values piecewise and concurrently as whole, and refuses ranges outside it.
func Conform(t testing.TB, src recording.Source) {
	t.Helper()
	info := src.Info()
	testenv.Check(t, info.Validate())
	if len(info.Channels) == 0 {
		return
	}
	whole := Stored(src)
	var readers sync.WaitGroup
	for seed := range uint64(3) {
		readers.Go(func() {
			random := rand.New(rand.NewPCG(seed, 1))
			for range 10 {
				ranges := make([]recording.Range, 1+random.IntN(4))
				for k := range ranges {
					c := random.IntN(len(whole))
					start := random.IntN(len(whole[c]) + 1)
					ranges[k] = recording.Range{Channel: c, Start: start, Samples: make([]float64, random.IntN(len(whole[c])-start+1))}
				}
				if err := src.Read(ranges...); err != nil {
					t.Error(err)
				}
				for _, r := range ranges {
					if Distance(r.Samples, whole[r.Channel][r.Start:r.Span().End]) != 0 {
						t.Errorf("samples %v of channel %d differ from those of a whole read", r.Span(), r.Channel)
					}
				}
			}
		})
	}
	readers.Wait()
	one := make([]float64, 1)
	for _, r := range []recording.Range{{Channel: -1}, {Channel: len(whole)}, {Start: -1, Samples: one}, {Start: len(whole[0]), Samples: one}} {
		if src.Read(r) == nil {
			t.Errorf("samples %v of channel %d lie outside the recording, but were read", r.Span(), r.Channel)
		}
	}
}

// Hollow is a huge file that takes no room: Head, then zeros, and Tail as the last of its Size bytes.
type Hollow struct {
	Head, Tail []byte
	Size       int64
}

// ReadAt fills p, which must lie within the file.
func (h Hollow) ReadAt(p []byte, offset int64) (int, error) {
	clear(p)
	copy(p, h.Head[min(offset, int64(len(h.Head))):])
	if start := h.Size - int64(len(h.Tail)) - offset; start < int64(len(p)) {
		copy(p[max(0, start):], h.Tail[max(0, -start):])
	}
	return len(p), nil
}
