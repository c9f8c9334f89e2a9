package etea

import (
	"context"
	"math"
)

// majorise runs the paper's majorisation-minimisation (Table 2), with a knot at every sample.
// Each iteration minimises the quadratic (23), which lies above the cost and touches it at the current v.
// The sweep does that in place of the paper's banded solve (26).
func (s *Solver) majorise(ctx context.Context) (StopReason, error) {
	if len(s.knots) == 0 {
		s.startFromSignal()
	}
	for range s.settings.MaxIterations {
		if err := ctx.Err(); err != nil {
			return "", err
		}

		s.setMajoriser()
		startStep := s.spans.sweep(s.knots, len(s.y), s.startPull)
		s.costs = append(s.costs, s.takeSteps(startStep))
		if s.costHasSettled() {
			return Converged, nil
		}
	}
	return IterationLimit, nil
}

// setMajoriser replaces the penalty at each knot by Λv², where
//
//	Λ = λ / 2ψ(v)                               (24)
//	ψ(v) = size / φ'(size), size = √(v² + ε)    Table 1
//
// A step δ then changes the cost by |Kδ|² - pδ + Λδ² + 2Λvδ, so ridge = Λ and pull = p/2 - Λv.
func (s *Solver) setMajoriser() {
	for k := range s.knots {
		knot := &s.knots[k]
		size := s.smoothAbs(knot.value)
		knot.ridge = s.lambdaAt(knot.at) * s.penalty.slope(size) / (2 * size)
		knot.pull = s.p[knot.at]/2 - knot.ridge*knot.value
	}
}

// costHasSettled reports whether the last iteration lowered the cost by no more than the tolerance.
func (s *Solver) costHasSettled() bool {
	last := len(s.costs) - 1
	if last < 1 {
		return false
	}
	fall := s.costs[last-1] - s.costs[last]
	return fall <= s.settings.Tolerance*s.costs[last]
}

// startFromSignal sets x to the signal less its first sample, since MM is very slow to move v away from zero.
// It makes a knot of each sample whose weight allows one, and gives it v = Rx (20), one factor of R at a time:
//
//	u[n] = x[n] - r1·x[n-1]
//	v[n] = u[n] - r0·u[n-1]
func (s *Solver) startFromSignal() {
	var previousX, previousU float64
	for n, y := range s.y {
		x := y - s.y[0]
		u := x - s.cascade.r1*previousX
		if !math.IsInf(s.lambdaAt(n), 1) {
			s.knots = append(s.knots, knot{at: n, step: u - s.cascade.r0*previousU})
		}
		previousX, previousU = x, u
	}
	s.takeSteps(state{})
}
