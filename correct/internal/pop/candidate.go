package pop

import (
	"cmp"
	"math"
	"slices"

	"github.com/eegmend/eegmend/recording"
)

// moment is the jumps of all leads at one time: what may be one pop.
type moment struct {
	// leader is the steepest of them.
	leader *jump
	// edges runs from the first to the last jump of the leader's lead. A pop of two phases has two.
	edges recording.Span
	jumps []*jump

	// The rest is known once it has been examined. fit stays nil if nothing of a pop's size is there.
	field   field
	fit     *fit
	verdict verdict
}

// momentsOf groups jumps, which are in order, around the steepest. The moments are in order too.
func (s *stage) momentsOf(jumps []*jump) (moments []*moment) {
	quick := slices.DeleteFunc(slices.Clone(jumps), (*jump).isSlow)
	bySteepness := slices.Clone(quick)
	slices.SortStableFunc(bySteepness, func(a, b *jump) int { return cmp.Compare(math.Abs(b.edge), math.Abs(a.edge)) })

	for _, leader := range bySteepness {
		if leader.moment != nil {
			continue
		}
		m := &moment{leader: leader, edges: recording.Span{Start: leader.at, End: leader.at + 1}}
		for _, j := range jumpsWithin(quick, s.around(leader.at, longestPhase, longestPhase)) {
			if j.lead == leader.lead && j.moment == nil && isPhase(j.edge, leader.edge, j.at > leader.at) {
				m.edges = hull(m.edges, recording.Span{Start: j.at, End: j.at + 1})
			}
		}
		for _, j := range jumpsWithin(quick, widened(m.edges, s.samples(simultaneous))) {
			if j.moment == nil {
				j.moment = m
				m.jumps = append(m.jumps, j)
			}
		}
		// The search's filter rings beside a large jump. Small jumps there are that ringing, and start no moment.
		for _, j := range jumpsWithin(quick, widened(m.edges, s.samples(longestPhase))) {
			if j.moment == nil && math.Abs(j.edge) < leastPhase*math.Abs(leader.edge) {
				j.moment = m
			}
		}
		moments = append(moments, m)
	}
	slices.SortStableFunc(moments, func(a, b *moment) int { return cmp.Compare(a.edges.Start, b.edges.Start) })
	return moments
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
		k, _ := slices.BinarySearchFunc(jumps, sample, func(j *jump, sample int) int { return cmp.Compare(j.at, sample) })
		return k
	}
	return jumps[index(span.Start):index(span.End)]
}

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
// A pop's tail reaches into the next event, so cuts fall in pauses: the longer a run, the shorter a pause will do.
func (s *stage) runs(starts []int) (runs []recording.Span) {
	const patience = 120 // seconds after which half the pause will do
	for k, start := range starts {
		if last := len(runs) - 1; last >= 0 {
			lasted := s.seconds(float64(start - starts[runs[last].Start]))
			pause := s.seconds(float64(start - starts[k-1]))
			if pause < longestTail*math.Exp2(-lasted/patience) {
				runs[last].End++
				continue
			}
		}
		runs = append(runs, recording.Span{Start: k, End: k + 1})
	}
	return runs
}
