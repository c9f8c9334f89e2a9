package correct

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

func TestEveryFlatStretchIsFoundHoweverTheSignalIsCut(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		const rate, least = 20, 12
		var samples []float64
		var want []recording.Span
		lengths := rapid.SliceOfN(rapid.SampledFrom([]int{1, 1, 1, 1, 1, 2, 3, paddingSamples, least - 1, least, 3 * least}), 1, 60).Draw(t, "runs")
		for k, length := range lengths {
			if length >= least || length >= paddingSamples && (k == 0 || k == len(lengths)-1) {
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
		if got := finder.close(); !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}
