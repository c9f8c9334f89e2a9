package montage

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/eegmend/eegmend/internal/finite"
	"github.com/eegmend/eegmend/recording"
)

// How inputs are checked for being dead, which is railed or flat.
const (
	// probeCount stretches are read, spread evenly over the recording. Each lasts a second, within these limits.
	probeCount    = 32
	shortestProbe = 64
	longestProbe  = 1024
	// deadShare of the stretches make an input dead.
	deadShare = 1.0 / 8

	// A stretch is railed if railedShare of it lies within railSteps digital steps of a limit of the range.
	// In a narrow digital range, railMargin of that range counts instead.
	railedShare = 0.9
	railSteps   = 16
	railMargin  = 1.0 / 256

	// A rail that the header does not show is known by a level of farOffset times the usual spread,
	// together with almost no signal. An offset alone is normal for a DC amplifier.
	farOffset = 20
	// Almost no signal is either faintShare of the usual spread, or quietShare of it in at most fewLevels values.
	faintShare = 0.02
	quietShare = 0.5
	fewLevels  = 8
)

// usualReferences are the electrodes that amplifiers most often record against.
var usualReferences = []string{"Cz", "FCz", "CPz", "VREF", "E65", "E129", "E257"}

// findDead returns those of some electrodes whose inputs are railed or flat.
func (p *planner) findDead(electrodes []string) []string {
	var channels []int
	for _, node := range electrodes {
		if c := p.graph.home(node); p.graph.labels[c].Electrode == node {
			channels = append(channels, c)
		}
	}
	if p.src == nil || len(channels) == 0 {
		return nil
	}
	inputs, err := probeInputs(p.src, channels)
	if err != nil {
		p.readErr = err
		return nil
	}

	var dead, zero []string
	for k, input := range inputs {
		label := p.graph.labels[channels[k]]
		if input.isDead() {
			dead = append(dead, label.Electrode)
		}
		_, minus := label.ends()
		if input.isZero() && minus == commonReference {
			zero = append(zero, label.Electrode)
		}
	}
	reference := p.referenceAmong(zero)
	return slices.DeleteFunc(dead, func(node string) bool { return node == reference })
}

// referenceAmong returns which of the electrodes that are zero throughout is the recording's reference.
// That one is zero because it is measured against itself, which is no fault.
func (p *planner) referenceAmong(zero []string) string {
	if len(zero) == 1 {
		return zero[0]
	}
	for _, node := range zero {
		othersNameIt := len(p.graph.edges[node]) > 1
		if othersNameIt || slices.Contains(usualReferences, node) {
			return node
		}
	}
	return commonReference
}

// inputTally counts in how many stretches an input was judged, and was dead or zero.
type inputTally struct{ judged, dead, zero int }

func (t inputTally) isDead() bool {
	return t.dead > 0 && float64(t.dead) >= deadShare*float64(t.judged)
}
func (t inputTally) isZero() bool { return t.zero > 0 && t.zero == t.judged }

// probeInputs reads short stretches of some channels, and returns a tally for each.
func probeInputs(src recording.Source, channels []int) ([]inputTally, error) {
	described := src.Info().Channels
	ranges := make([]recording.Range, len(channels))
	for k, c := range channels {
		length := min(max(int(described[c].Rate), shortestProbe), longestProbe, described[c].Samples)
		ranges[k] = recording.Range{Channel: c, Samples: make([]float64, length)}
	}

	tallies := make([]inputTally, len(channels))
	stretches := make([]stretch, len(channels))
	for probe := range probeCount {
		for k := range ranges {
			r := &ranges[k]
			lastStart := described[r.Channel].Samples - len(r.Samples)
			r.Start = lastStart * probe / (probeCount - 1)
		}
		if err := recording.ReadPhysical(src, ranges...); err != nil {
			return nil, err
		}
		for k, r := range ranges {
			stretches[k] = measureStretch(r.Samples, described[r.Channel])
		}
		tallyStretches(tallies, stretches)
	}
	return tallies, nil
}

// tallyStretches judges the stretches of one time against each other. A time at
// which no input has a signal, as while the amplifier is unplugged, does not count.
func tallyStretches(tallies []inputTally, stretches []stretch) {
	var spreads []float64
	for _, s := range stretches {
		if s.levels > 1 && !s.railed {
			spreads = append(spreads, s.spread)
		}
	}
	if len(spreads) == 0 {
		return
	}
	slices.Sort(spreads)
	usualSpread := spreads[len(spreads)/2]

	for k, s := range stretches {
		if s.levels == 0 {
			continue
		}
		tallies[k].judged++
		if s.isDead(usualSpread) {
			tallies[k].dead++
		}
		if s.zero {
			tallies[k].zero++
		}
	}
}

// stretch describes the finite samples of a channel over a short time.
type stretch struct {
	// levels counts the distinct values.
	levels int
	// offset is the size of the mean, and spread the distance from the least value to the greatest, both in volts.
	offset, spread float64
	railed, zero   bool
}

// measureStretch describes some physical values of a channel, and overwrites them.
func measureStretch(samples []float64, channel recording.Channel) stretch {
	samples = slices.DeleteFunc(samples, func(v float64) bool { return !finite.Is(v) })
	if len(samples) == 0 {
		return stretch{}
	}
	mean := stat.Mean(samples, nil)
	spread := floats.Max(samples) - floats.Min(samples)
	s := stretch{
		offset: math.Abs(mean) * voltsOrOne(channel),
		spread: spread * voltsOrOne(channel),
		railed: isRailed(samples, channel.Calibration),
		// Zero need not be one of the values that a calibration can give.
		zero: spread == 0 && math.Abs(mean) <= stepOf(channel.Calibration),
	}
	slices.Sort(samples)
	s.levels = len(slices.Compact(samples))
	return s
}

func (s stretch) isDead(usualSpread float64) bool {
	isFlat := s.levels == 1
	isFaint := s.spread < faintShare*usualSpread
	isQuiet := s.spread < quietShare*usualSpread && s.levels <= fewLevels
	isStuck := s.offset > farOffset*usualSpread && (isFaint || isQuiet)
	return s.railed || isFlat || isStuck
}

// isRailed reports whether physical values stay at the limits of their range.
func isRailed(samples []float64, limits recording.Calibration) bool {
	if !limits.Digital() {
		return false
	}
	low := min(limits.PhysicalMin, limits.PhysicalMax)
	high := max(limits.PhysicalMin, limits.PhysicalMax)
	margin := min(railSteps*stepOf(limits), railMargin*(high-low))

	atRail := func(v float64) bool { return math.Abs(v-low) <= margin || math.Abs(v-high) <= margin }
	return float64(floats.Count(atRail, samples)) >= railedShare*float64(len(samples))
}

// stepOf returns the physical size of one digital step, or 0 if physical values are stored directly.
func stepOf(limits recording.Calibration) float64 {
	if !limits.Digital() {
		return 0
	}
	gain, _ := limits.Scale()
	return math.Abs(gain)
}
