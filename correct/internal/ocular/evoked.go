package ocular

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// An evoked response is the reason for which trials are cut. It recurs in them as blinks do, but at one latency.

// latency returns the seconds from the start of its trial to a sample.
func (b *Block) latency(at int) float64 { return b.time(at) - b.trialAt(at).Start }

// isLocked reports whether some samples crowd at the latency of one, far more closely than blinks follow a stimulus.
func (b *Block) isLocked(at int, all []int) bool {
	if b.Trials == nil {
		return false
	}
	own := b.latency(at)
	var same, beside int
	for _, other := range all {
		switch distance := math.Abs(b.latency(other) - own); {
		case distance <= lockedJitter:
			same++
		case distance <= lockedFlank:
			beside++
		}
	}
	return same >= fewestLocked && same > beside
}

// lockedShare returns the share of some waves that are locked to the trials.
func (b *Block) lockedShare(waves []wave) float64 {
	times := timesOf(waves)
	locked := 0
	for _, at := range times {
		if b.isLocked(at, times) {
			locked++
		}
	}
	return float64(locked) / float64(len(times))
}

// outgrowsEvoked reports whether a wave with some field and size at the forehead cannot be an evoked response.
func (l limits) outgrowsEvoked(field topography, size float64) bool {
	return field.conclusive && field.doubt == "" && l.inMicrovolts && size >= largestEvoked
}

// spareEvoked puts in doubt the accepted waves that are locked to the trials, unless they are plainly the eyes'.
func (s *search) spareEvoked(judged []judgedWave) {
	var times []int
	for _, w := range judged {
		times = append(times, w.wave.at)
	}
	for k, w := range judged {
		if w.doubt != "" || !s.block.isLocked(w.wave.at, times) {
			continue
		}
		if !s.limits.outgrowsEvoked(s.scalp.describe(w.wave.field), w.wave.shape.rise) {
			judged[k].doubt = Evoked
		}
	}
}

// withoutLocked returns the steps that are not locked to the trials. The onset of a sustained response is.
func (s *search) withoutLocked(steps []step) []step {
	times := make([]int, len(steps))
	for k, st := range steps {
		times[k] = st.at
	}
	return slices.DeleteFunc(steps, func(st step) bool { return s.block.isLocked(st.at, times) })
}

// distinct counts some waves, up to enough of them. Trials may overlap, and a wave that two of them hold is still one.
func (b *Block) distinct(waves []wave) int {
	if b.Trials == nil {
		return len(waves)
	}
	var seen []wave
	for _, w := range waves {
		isCopy := func(other wave) bool {
			sameHeight := math.Abs(w.height/other.height-1) < copyHeight
			return sameHeight && likeness(w.field, other.field) > copyField
		}
		if !slices.ContainsFunc(seen, isCopy) {
			seen = append(seen, w)
		}
		if len(seen) == enoughMembers {
			break
		}
	}
	return len(seen)
}

// evoked returns, in every trial, the average over the trials of the marked samples of a levelled source.
// Where few trials are marked, it is drawn towards zero.
func (b *Block) evoked(x []float64, use mask, average func(values []float64) float64) []float64 {
	var response, values []float64
	repeated := b.Arena.Room(len(x))
	for _, own := range b.Trials {
		for lag := len(response); lag < own.To-own.From; lag++ {
			values = values[:0]
			for _, t := range b.Trials {
				if n := t.From + lag; n < t.To && use[n] {
					values = append(values, x[n])
				}
			}
			trust := min(1, float64(len(values))/fewestTrials)
			response = append(response, trust*average(values))
		}
		copy(own.of(repeated), response)
	}
	return repeated
}

// meanOf returns the mean of some values, or 0 if there are none.
func meanOf(values []float64) float64 { return floats.Sum(values) / float64(max(1, len(values))) }
