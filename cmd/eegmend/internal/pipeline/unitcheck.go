package pipeline

import (
	"fmt"
	"math"
	"slices"

	"github.com/eegmend/eegmend/recording"
)

// This file checks a recording's unit against the size of its signal. A unit that is wrong
// is nearly always so by a factor of 1000 or more, so the limits can lie far from all real signals.

// The sizes, in volts, between which a brain signal is believed.
const (
	smallestSize      = 0.1e-6
	largestScalpSize  = 1.5e-3
	largestInsideSize = 5e-3 // inside the skull
	// usualSize is what a suggested unit should come closest to.
	usualSize = 20e-6
)

// The size is taken from a few short stretches of a few channels, so that it costs next to nothing.
const (
	stretchesMeasured = 5
	stretchSeconds    = 2
	channelsMeasured  = 32
	longestStretch    = 1 << 16 // samples
	// Changes over this many seconds hold the alpha and theta bands, and little of any offset or drift.
	lagSeconds = 0.05
)

// unitGroup is brain channels that have one unit and one type, and so should have one size.
type unitGroup struct {
	unit string
	kind recording.Type
}

// checkUnits returns a warning for each group of brain channels whose size does not suit their unit.
// The channels of src have their types.
func checkUnits(src recording.Source) ([]recording.Warning, error) {
	channels := src.Info().Channels
	var groups []unitGroup
	members := map[unitGroup][]int{}
	for c, channel := range channels {
		if _, isVoltage := channel.Volts(); !isVoltage || !channel.Type.Brain() || channel.Bad {
			continue
		}
		group := unitGroup{unit: channel.Unit, kind: channel.Type}
		if members[group] == nil {
			groups = append(groups, group)
		}
		members[group] = append(members[group], c)
	}

	var warnings []recording.Warning
	for _, group := range groups {
		size, err := typicalSize(src, members[group])
		if err != nil {
			return nil, err
		}
		if size > 0 && !group.suits(size) {
			labels := recording.Select(src, members[group]).Info().Labels()
			warnings = append(warnings, group.warning(size, labels))
		}
	}
	return warnings, nil
}

// suits reports whether a signal of this size, in the group's unit, can come from a brain.
func (g unitGroup) suits(size float64) bool {
	largest := largestInsideSize
	if g.kind == recording.EEG {
		largest = largestScalpSize
	}
	volts := size * voltsIn(g.unit)
	return volts >= smallestSize && volts <= largest
}

func (g unitGroup) warning(size float64, labels []string) recording.Warning {
	misfit := func(unit string) float64 { return math.Abs(math.Log(size * voltsIn(unit) / usualSize)) }
	likeliest := "V"
	for _, unit := range []string{"mV", "uV", "nV"} {
		if misfit(unit) < misfit(likeliest) {
			likeliest = unit
		}
	}
	remedy := "check the file's calibration"
	if (unitGroup{unit: likeliest, kind: g.kind}).suits(size) {
		remedy = fmt.Sprintf("if the values are really in %s, say so with --force-unit %s", likeliest, likeliest)
	}
	return recording.Warning{
		Code:     "implausible_unit",
		Value:    g.unit,
		Channels: labels,
		Message: fmt.Sprintf("the %s channels vary by about %.3g %s, a size that does not suit the unit; %s",
			g.kind, size, g.unit, remedy),
	}
}

func voltsIn(unit string) float64 {
	volts, _ := recording.Channel{Unit: unit}.Volts()
	return volts
}

// typicalSize returns the median size of some channels, in their unit, or 0 if all are flat or missing.
func typicalSize(src recording.Source, channels []int) (float64, error) {
	stride := len(channels)/channelsMeasured + 1
	var sizes []float64
	for stretch := range stretchesMeasured {
		var ranges []recording.Range
		for k := 0; k < len(channels); k += stride {
			channel := src.Info().Channels[channels[k]]
			length := min(int(stretchSeconds*channel.Rate), longestStretch, channel.Samples)
			start := (channel.Samples - length) * (stretch + 1) / (stretchesMeasured + 1)
			samples := make([]float64, length)
			ranges = append(ranges, recording.Range{Channel: channels[k], Start: start, Samples: samples})
		}
		if err := recording.ReadPhysical(src, ranges...); err != nil {
			return 0, err
		}
		for _, r := range ranges {
			lag := max(1, int(lagSeconds*src.Info().Channels[r.Channel].Rate))
			if size := medianChange(r.Samples, lag); size > 0 {
				sizes = append(sizes, size)
			}
		}
	}
	return median(sizes), nil
}

// medianChange returns the median of |x[n] - x[n-lag]|, over the samples that are not missing.
func medianChange(x []float64, lag int) float64 {
	var changes []float64
	for n := lag; n < len(x); n++ {
		if change := math.Abs(x[n] - x[n-lag]); change < math.Inf(1) { // which NaN is not
			changes = append(changes, change)
		}
	}
	return median(changes)
}

// median sorts values, and returns 0 if there are none.
func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[len(values)/2]
}
