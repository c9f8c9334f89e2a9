// Package sourcetest holds the checks that every recording.Source must pass, and helpers for tests that use one.
package sourcetest

import (
	"math"
	"slices"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// Stored returns every channel's stored values.
func Stored(src recording.Source) [][]float64 {
	var ranges []recording.Range
	var all [][]float64
	for c, channel := range src.Info().Channels {
		samples := make([]float64, channel.Samples)
		all = append(all, samples)
		ranges = append(ranges, recording.Range{Channel: c, Samples: samples})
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
func Distance(a, b []float64) float64 {
	if len(a) != len(b) {
		return math.Inf(1)
	}
	worst := 0.0
	for n := range a {
		if math.IsNaN(a[n]) != math.IsNaN(b[n]) {
			return math.Inf(1)
		}
		// Unlike max, the comparison passes over the NaN that two NaNs or two infinities give.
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
func Codes(warnings []recording.Warning) []string {
	var codes []string
	for _, w := range warnings {
		codes = append(codes, w.Code)
	}
	return codes
}
