package etea

import (
	"context"
	"math"
	"slices"
)

// The active set meets the optimality condition (39) directly, and is not in the paper. If each knot
// keeps its sign, |v| is linear and the cost is a quadratic, which one sweep minimises. What is left
// to find is which samples are knots, and their signs.

const (
	// When a round fails to lower the cost, the reach of solveOnKnots grows: from 0 to firstReach, then by a factor.
	firstReach  = 2
	reachGrowth = 4

	// stallRounds is how many rounds of guaranteed descent may fail to lower the
	// cost before rounding is taken to be the cause.
	stallRounds = 8
)

// activeSet minimises the cost in rounds. Each adds a knot wherever p breaks the bound |p| ≤ λ, solves on the
// knots, and drops those that change sign. Log and Atan are replaced by their tangents anew in every round.
func (s *Solver) activeSet(ctx context.Context) (StopReason, error) {
	var reach, stalls int
	lowestCost := math.Inf(1)
	for range s.settings.MaxIterations {
		if err := ctx.Err(); err != nil {
			return "", err
		}

		added := s.addKnots()
		if added == 0 && s.knotViolation() <= s.settings.Tolerance {
			if len(s.costs) == 0 { // optimal from the start, but the result still needs its cost
				s.costs = append(s.costs, s.takeSteps(state{}))
			}
			return Converged, nil
		}

		startStep := s.solveOnKnots(reach)
		cost := s.takeSteps(startStep)
		s.costs = append(s.costs, cost)

		switch {
		case cost < lowestCost:
			lowestCost = cost
			stalls = 0
		case reach < len(s.knots):
			reach = max(firstReach, reachGrowth*reach)
		case stalls == stallRounds:
			return Stalled, nil
		default:
			stalls++
		}
	}
	return IterationLimit, nil
}

// addKnots rebuilds the knots from the non-zeros of v and the worst sample
// of each run in which |p| exceeds λ. It returns how many are new.
func (s *Solver) addKnots() (added int) {
	old := s.knots
	knots := s.spareKnots[:0]
	// keepBefore carries over the old knots before sample n, less those that were dropped.
	keepBefore := func(n int) {
		for ; len(old) > 0 && old[0].at < n; old = old[1:] {
			if old[0].value != 0 {
				knots = s.appendKnot(knots, old[0].at, old[0].value)
			}
		}
	}

	for n := s.nextExcess(0); n < len(s.p); n = s.nextExcess(n) {
		worst, end := s.worstOfRun(n)
		if worst == noSample { // as at a sample that is a knot already
			n = end + 1
			continue
		}
		keepBefore(worst)
		knots = s.appendKnot(knots, worst, s.p[worst])
		added++
		n = end
	}
	keepBefore(len(s.p))

	s.knots, s.spareKnots = knots, s.knots
	return added
}

// nextExcess returns the first sample from n on at which |p| exceeds λ by more than the tolerance.
// If there is none, it returns the signal's length.
func (s *Solver) nextExcess(n int) int {
	p := s.p
	bound := s.settings.Lambda * (1 + s.settings.Tolerance)
	if weights := s.settings.Weights; weights != nil {
		for n < len(p) && math.Abs(p[n]) <= bound*weights[n] {
			n++
		}
		return n
	}

	squaredBound := bound * bound
	for n < len(p) && p[n]*p[n] <= squaredBound {
		n++
	}
	return n
}

// worstOfRun follows the run of samples, from first on, in which v is zero and p exceeds λ with one sign.
// It returns the sample of the largest excess, and the sample after the run.
func (s *Solver) worstOfRun(first int) (worst, end int) {
	sign := math.Copysign(1, s.p[first])
	worst = noSample
	var worstExcess float64
	for end = first; end < len(s.p); end++ {
		excess := sign*s.p[end] - s.lambdaAt(end)*(1+s.settings.Tolerance)
		if excess <= 0 || s.v[end] != 0 {
			break
		}
		if excess > worstExcess {
			worst, worstExcess = end, excess
		}
	}
	return worst, end
}

// noSample is what worstOfRun returns for a run without any excess.
const noSample = -1

// appendKnot appends a knot at the given sample, which must keep the sign of side.
// With the penalty replaced by its tangent, a step δ changes the cost by
// |Kδ|² - pδ + sign·λφ'(|v|)·δ, so ridge = 0 and pull = (p - sign·λφ'(|v|)) / 2.
func (s *Solver) appendKnot(knots []knot, at int, side float64) []knot {
	value := s.v[at]
	sign := math.Copysign(1, side)

	// A knot is large, so it is written in place, where append would copy it.
	knots = slices.Grow(knots, 1)[:len(knots)+1]
	added := &knots[len(knots)-1]
	*added = knot{at: at, value: value, feasible: value, sign: sign}
	added.pull = (s.p[at] - sign*s.lambdaAt(at)*s.penalty.slope(math.Abs(value))) / 2
	return knots
}

// crossing is a knot that the last sweep would take to the wrong side of zero.
type crossing struct {
	knot  int     // an index into Solver.knots
	share float64 // of the way from its feasible value to its target, at which it reaches zero
}

// solveOnKnots sweeps until every knot that is left keeps its sign, and
// returns the step of the initial state.
//
// Of the knots that cross zero, it drops each that crosses before all others
// within reach knots of it. Reach 0 drops them all at once, which is fast but
// can cycle. A reach that covers every knot is Lawson and Hanson's rule,
// under which the cost always falls.
func (s *Solver) solveOnKnots(reach int) (startStep state) {
	for {
		startStep = s.spans.sweep(s.knots, len(s.y), s.startPull)
		s.findCrossings()
		switch {
		case len(s.crossings) == 0:
			return startStep
		case reach == 0:
			s.dropAllCrossings()
		default:
			s.dropFirstCrossings(reach)
		}
	}
}

// findCrossings lists the knots whose target, value + step, has the wrong sign.
func (s *Solver) findCrossings() {
	s.crossings = s.crossings[:0]
	for k := range s.knots {
		knot := &s.knots[k]
		target := knot.value + knot.step
		if !knot.pinned && target*knot.sign < 0 {
			share := knot.feasible / (knot.feasible - target)
			s.crossings = append(s.crossings, crossing{knot: k, share: share})
		}
	}
}

func (s *Solver) dropAllCrossings() {
	for _, c := range s.crossings {
		s.knots[c.knot].pinned = true
	}
}

// dropFirstCrossings moves each knot's feasible value towards its target, until the first
// knot within reach of it arrives at zero. A knot that is itself that first one is dropped.
func (s *Solver) dropFirstCrossings(reach int) {
	ahead := s.crossings // those that are not yet out of reach behind knot k
	for k := range s.knots {
		for len(ahead) > 0 && ahead[0].knot < k-reach {
			ahead = ahead[1:]
		}
		first := firstCrossing(ahead, k+reach)

		knot := &s.knots[k]
		target := knot.value + knot.step
		knot.feasible += min(first.share, 1) * (target - knot.feasible)
		if knot.feasible*knot.sign < 0 {
			knot.feasible = 0
		}
		if first.knot == k {
			knot.pinned = true
		}
	}
}

// firstCrossing returns the crossing that reaches zero soonest, of those up to lastKnot.
// If there is none, it returns one that belongs to no knot and has an infinite share.
func firstCrossing(crossings []crossing, lastKnot int) crossing {
	first := crossing{knot: -1, share: math.Inf(1)}
	for _, c := range crossings {
		if c.knot > lastKnot {
			break
		}
		if c.share < first.share {
			first = c
		}
	}
	return first
}
