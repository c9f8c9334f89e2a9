package ocular

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// mostInitialSources bounds how many EOG channels, and how many fields taken from the signal, are tried.
const mostInitialSources = 4

// initialSources returns the sources in which blinks are looked for while their field is still unknown.
func (s *search) initialSources() (sources []*source) {
	switch {
	case s.scalp.seesEyes():
		sources = append(sources, s.roughSource(s.scalp.standard.blink, s.scalp.placed))
	case s.scalp.electrodes > s.scalp.placed:
		for _, field := range s.largestFields() {
			sources = append(sources, s.roughSource(field, s.scalp.electrodes))
		}
	}
	for k := range min(len(s.scalp.eog), mostInitialSources) {
		alone := make([]float64, s.scalp.size())
		alone[s.scalp.electrodes+k] = 1
		quiet := s.quietAlong(alone)
		sources = append(sources, s.newSource(alone, s.backgroundOf(quiet, s.scalp.size()), quiet))
	}
	return sources
}

// roughSource estimates the source of a guessed field. The guess covers only the first known potentials,
// so the filter gives the others no weight.
func (s *search) roughSource(field []float64, known int) *source {
	quiet := s.quietAlong(field[:known])
	whole := s.backgroundOf(quiet, s.scalp.size())
	part := whole
	if known < s.scalp.size() {
		part = s.backgroundOf(quiet, known)
	}
	filter := make([]float64, s.scalp.size())
	copy(filter, part.filterFor(field[:known], roughLoading))
	return s.newSource(filter, whole, quiet)
}

// backgroundOf returns the background of the first few potentials over the marked samples.
func (s *search) backgroundOf(quiet mask, potentials int) background {
	part := band{traces: s.filtered.traces[:potentials], stride: s.filtered.stride}
	return newBackground(part.covariance(s.block.Arena, quiet))
}

// quietAlong marks the live samples that lie away from the large waves of a field.
func (s *search) quietAlong(field []float64) mask {
	const guard = 0.2 // seconds on either side of a large point
	defer s.block.Arena.Scope()()
	along := s.block.Arena.Mix(s.filtered.traces, field)
	limit := outlierSize * dsp.Floor(along, func(point int) bool { return s.live[point*s.filtered.stride] })
	var large []int
	for point, v := range along {
		if math.Abs(v) > limit {
			large = append(large, point*s.filtered.stride)
		}
	}
	return s.quietBut(large, guard, guard)
}

// quietBut marks the live samples that lie some seconds away from the given ones.
// Where that leaves too little to learn from, it keeps a smaller distance.
func (s *search) quietBut(samples []int, before, after float64) mask {
	for _, distance := range []float64{1, 0.5} {
		quiet := s.live.without(samples, s.samples(distance*before), s.samples(distance*after))
		if quiet.share() >= leastQuiet {
			return quiet
		}
	}
	return s.live
}

// largestFields returns the fields of a block's largest waves, less those that are like an earlier one.
// They are the only guesses at a blink's field if no electrode has a known place.
func (s *search) largestFields() (fields [][]float64) {
	const (
		spacing = 0.5 // seconds
		tried   = 30  // waves
	)
	electrodes := band{traces: s.filtered.traces[:s.scalp.electrodes], stride: s.filtered.stride}
	power := electrodes.power(s.block.Arena)
	largest := peaks(power, 0, s.samples(spacing)/electrodes.stride)
	slices.SortStableFunc(largest, func(a, b int) int { return cmp.Compare(power[b], power[a]) })

	for _, point := range largest[:min(len(largest), tried)] {
		field := electrodes.at(nil, point)
		isKnown := func(other []float64) bool { return math.Abs(likeness(field, other)) > familyField }
		gain := describeUnplaced(field).gain
		if len(fields) < mostInitialSources && gain != 0 && !slices.ContainsFunc(fields, isKnown) {
			floats.Scale(1/gain, field)
			fields = append(fields, field)
		}
	}
	return fields
}
