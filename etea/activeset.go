package etea

import (
	"context"
	"math"
	"slices"
)

// stallRounds is how many rounds of guaranteed descent may fail to lower the
// cost before rounding is taken to be the cause.
const stallRounds = 8

// activeSet adds a knot wherever p breaks its bound, solves on the knots, and
// drops those that change sign. Log and Atan are reweighted in every round.
func (s *Solver) activeSet(ctx context.Context) (StopReason, error) {
	reach, stalls, best := 0, 0, math.Inf(1)
	for range s.settings.MaxIterations {
		if err := ctx.Err(); err != nil {
			return "", err
		}
		if added := s.addKnots(); added == 0 && s.knotViolation() <= s.settings.Tolerance {
			if len(s.costs) == 0 {
				s.costs = append(s.costs, s.commit(state{}))
			}
			return Converged, nil
		}
		cost := s.commit(s.solveOnKnots(reach))
		s.costs = append(s.costs, cost)
		switch {
		case cost < best:
			best, stalls = cost, 0
		case reach < len(s.knots):
			reach = max(2, 4*reach)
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
func (s *Solver) addKnots() int {
	old, knots := s.knots, s.spare[:0]
	added := 0
	keepBefore := func(n int) {
		for ; len(old) > 0 && old[0].at < n; old = old[1:] {
			if old[0].value != 0 {
				knots = s.appendKnot(knots, old[0].at, old[0].value)
			}
		}
	}
	for n := s.nextExcess(0); n < len(s.p); n = s.nextExcess(n) {
		worst, worstExcess := -1, 0.0
		for sign := math.Copysign(1, s.p[n]); n < len(s.p); n++ {
			excess := sign*s.p[n] - s.lambdaAt(n)*(1+s.settings.Tolerance)
			if excess <= 0 || s.v[n] != 0 {
				break
			}
			if excess > worstExcess {
				worst, worstExcess = n, excess
			}
		}
		if worst < 0 {
			n++
			continue
		}
		keepBefore(worst)
		knots = s.appendKnot(knots, worst, s.p[worst])
		added++
	}
	keepBefore(len(s.p))
	s.knots, s.spare = knots, s.knots
	return added
}

// nextExcess returns the first sample from n on at which |p| exceeds λ.
func (s *Solver) nextExcess(n int) int {
	p, bound := s.p, s.settings.Lambda*(1+s.settings.Tolerance)
	if weights := s.settings.Weights; weights != nil {
		for n < len(p) && math.Abs(p[n]) <= bound*weights[n] {
			n++
		}
		return n
	}
	for square := bound * bound; n < len(p) && p[n]*p[n] <= square; {
		n++
	}
	return n
}

func (s *Solver) appendKnot(knots []knot, at int, side float64) []knot {
	knots = slices.Grow(knots, 1)[:len(knots)+1]
	kn, value := &knots[len(knots)-1], s.v[at]
	*kn = knot{at: at, value: value, feasible: value, sign: math.Copysign(1, side)}
	kn.pull = (s.p[at] - kn.sign*s.lambdaAt(at)*s.shape.slope(math.Abs(value))) / 2
	return knots
}

// crossing is a knot that reaches zero after a share of the way to its target.
type crossing struct {
	knot  int
	share float64
}

// solveOnKnots sweeps until every knot that is left keeps its sign, and
// returns the step of the initial state.
//
// Of the knots that cross zero, it drops each that crosses before all others
// within reach knots of it. Reach 0 drops them all at once, which is fast but
// can cycle. A reach that covers every knot is Lawson and Hanson's rule,
// under which the cost always falls.
func (s *Solver) solveOnKnots(reach int) state {
	for {
		startStep := s.spans.sweep(s.knots, len(s.y), s.startPull)
		s.crossings = s.crossings[:0]
		for k := range s.knots {
			kn := &s.knots[k]
			if target := kn.value + kn.step; !kn.pinned && target*kn.sign < 0 {
				s.crossings = append(s.crossings, crossing{k, kn.feasible / (kn.feasible - target)})
			}
		}
		if len(s.crossings) == 0 {
			return startStep
		}
		s.dropFirstCrossings(reach)
	}
}

func (s *Solver) dropFirstCrossings(reach int) {
	if reach == 0 {
		for _, c := range s.crossings {
			s.knots[c.knot].pinned = true
		}
		return
	}
	near := s.crossings
	for k := range s.knots {
		for len(near) > 0 && near[0].knot < k-reach {
			near = near[1:]
		}
		first := crossing{knot: -1, share: math.Inf(1)}
		for _, c := range near {
			if c.knot > k+reach {
				break
			}
			if c.share < first.share {
				first = c
			}
		}
		kn := &s.knots[k]
		kn.feasible += min(first.share, 1) * (kn.value + kn.step - kn.feasible)
		if kn.feasible*kn.sign < 0 {
			kn.feasible = 0
		}
		kn.pinned = kn.pinned || first.knot == k
	}
}
