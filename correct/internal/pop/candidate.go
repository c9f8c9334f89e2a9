package pop

import (
	"cmp"
	"math"
	"slices"

	"github.com/eegmend/eegmend/recording"
)

// candidate is what may be one pop: the jumps of all leads at one time.
type candidate struct {
	// mainJump is the steepest of them.
	mainJump *jump
	// edges runs from the first to the last jump of the main jump's lead. A pop of two phases has two.
	edges recording.Span
	jumps []*jump

	// The rest is known once it has been examined. fit stays nil if nothing of a pop's size is there.
	field   field
	fit     *fit
	verdict verdict
}

// candidatesOf groups jumps, which are in order, around the steepest. The candidates are in order too.
func (s *stage) candidatesOf(jumps []*jump) (candidates []*candidate) {
	quick := slices.DeleteFunc(slices.Clone(jumps), (*jump).isSlow)
	bySteepness := slices.Clone(quick)
	slices.SortStableFunc(bySteepness, func(a, b *jump) int { return cmp.Compare(math.Abs(b.edge), math.Abs(a.edge)) })

	for _, mainJump := range bySteepness {
		if mainJump.candidate != nil {
			continue
		}
		c := &candidate{mainJump: mainJump, edges: recording.Span{Start: mainJump.at, End: mainJump.at + 1}}

		// Other phases in the same lead widen the edges. Then the simultaneous jumps of all leads join.
		for _, j := range jumpsWithin(quick, s.around(mainJump.at, longestPhase, longestPhase)) {
			if j.lead == mainJump.lead && j.candidate == nil && isPhase(j.edge, mainJump.edge, j.at > mainJump.at) {
				c.edges = hull(c.edges, recording.Span{Start: j.at, End: j.at + 1})
			}
		}
		for _, j := range jumpsWithin(quick, widened(c.edges, s.samples(simultaneous))) {
			if j.candidate == nil {
				j.candidate = c
				c.jumps = append(c.jumps, j)
			}
		}

		// The search's filter rings beside a large jump. Small jumps there are that ringing, and start no candidate.
		for _, j := range jumpsWithin(quick, widened(c.edges, s.samples(longestPhase))) {
			if j.candidate == nil && math.Abs(j.edge) < leastPhase*math.Abs(mainJump.edge) {
				j.candidate = c
			}
		}
		candidates = append(candidates, c)
	}
	slices.SortStableFunc(candidates, func(a, b *candidate) int { return cmp.Compare(a.edges.Start, b.edges.Start) })
	return candidates
}

// isPhase reports whether an edge is steep enough to be part of the same pop as a main one.
// One that pulls back afterwards must be steeper, or it is just a quick decay.
func isPhase(edge, main float64, isLater bool) bool {
	if isLater && edge*main < 0 {
		return -edge/main > leastPullBack
	}
	return math.Abs(edge/main) > leastPhase
}

// jumpsWithin returns those of some jumps, which are in order, that lie in a span.
func jumpsWithin(jumps []*jump, span recording.Span) []*jump {
	index := func(sample int) int {
		k, _ := slices.BinarySearchFunc(jumps, sample, func(j *jump, sample int) int {
			return cmp.Compare(j.at, sample)
		})
		return k
	}
	return jumps[index(span.Start):index(span.End)]
}

// hull returns the shortest span that holds both.
func hull(a, b recording.Span) recording.Span {
	return recording.Span{Start: min(a.Start, b.Start), End: max(a.End, b.End)}
}

func widened(span recording.Span, samples int) recording.Span {
	return recording.Span{Start: span.Start - samples, End: span.End + samples}
}

func moved(span recording.Span, samples int) recording.Span {
	return recording.Span{Start: span.Start + samples, End: span.End + samples}
}

// runs cuts events, whose starts are given in order, into runs that can be worked on side by side.
// Each run is a span of indices into starts.
// A pop's tail reaches into the next event, so cuts fall in pauses: the longer a run, the shorter a pause will do.
func (s *stage) runs(starts []int) (runs []recording.Span) {
	const halvingTime = 120 // seconds of a run, after which half the pause will do
	for k, start := range starts {
		if last := len(runs) - 1; last >= 0 {
			lasted := s.rate.seconds(float64(start - starts[runs[last].Start]))
			pause := s.rate.seconds(float64(start - starts[k-1]))
			if pause < longestTail*math.Exp2(-lasted/halvingTime) {
				runs[last].End++
				continue
			}
		}
		runs = append(runs, recording.Span{Start: k, End: k + 1})
	}
	return runs
}
