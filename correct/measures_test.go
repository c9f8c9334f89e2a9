package correct

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/eegmend/eegmend/internal/synth"
)

// relativeError returns the root mean square of got less want, over that of want. It ignores further channels of got.
func relativeError(got, want [][]float64) float64 {
	var errorPower, signalPower float64
	for c := range want {
		for n, v := range want[c] {
			errorPower += (got[c][n] - v) * (got[c][n] - v)
			signalPower += v * v
		}
	}
	return math.Sqrt(errorPower / signalPower)
}

// leftOnFirst returns what is left of the artifact on the first channel, as a share of its root mean square.
func leftOnFirst(got [][]float64, dirty, clean *synth.Scene) float64 {
	return floats.Distance(got[0], clean.Samples[0], 2) / floats.Distance(dirty.Samples[0], clean.Samples[0], 2)
}

// covering returns the test of whether a peak lies in an event, or just before it.
func covering(peak float64) func(Event) bool {
	const secondsEarly = 0.05
	return func(e Event) bool {
		return e.Onset.Seconds()-secondsEarly <= peak && peak <= (e.Onset+e.Duration).Seconds()
	}
}

// f1Score returns the harmonic mean of the precision and the recall with which events cover the true peaks.
func f1Score(events []Event, peaks []float64) float64 {
	unmatched := slices.Clone(events)
	for _, peak := range peaks {
		if k := slices.IndexFunc(unmatched, covering(peak)); k >= 0 {
			unmatched = slices.Delete(unmatched, k, k+1)
		}
	}
	hits := len(events) - len(unmatched)
	return 2 * float64(hits) / float64(len(events)+len(peaks))
}

// averageSize returns the height of the average around the peaks of some events, from its level before them.
func averageSize(x []float64, events []Event, rate float64) float64 {
	before := int(0.5 * rate)
	sum := make([]float64, int(1.5*rate))
	count := 0
	for _, e := range events {
		start := int(e.Peak.Seconds()*rate) - before
		if start >= 0 && start+len(sum) <= len(x) {
			floats.Add(sum, x[start:start+len(sum)])
			count++
		}
	}

	// Three samples at 160 Hz are about one period of the mains, which is locked to nothing.
	const smoothing = 3
	level := stat.Mean(sum[:before/2], nil)
	largest := 0.0
	for n := range len(sum) - smoothing {
		largest = max(largest, math.Abs(stat.Mean(sum[n:n+smoothing], nil)-level))
	}
	return largest / float64(count)
}

func peakToPeak(x []float64) float64 { return floats.Max(x) - floats.Min(x) }

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// sumOfChannels returns the sum over all channels at each sample.
func sumOfChannels(samples [][]float64) []float64 {
	sum := make([]float64, len(samples[0]))
	for _, channel := range samples {
		floats.Add(sum, channel)
	}
	return sum
}
