package etea

import (
	"context"
	"math"
)

// majorise runs the paper's iteration. Each step minimises the quadratic
// majoriser, whose weights are Λ = λ / 2ψ(v), with a knot at every sample.
func (s *Solver) majorise(ctx context.Context) (StopReason, error) {
	if len(s.knots) == 0 {
		s.startFromSignal()
	}
	for range s.settings.MaxIterations {
		if err := ctx.Err(); err != nil {
			return "", err
		}
		for k := range s.knots {
			kn := &s.knots[k]
			size := s.smoothed(kn.value)
			kn.ridge = s.lambdaAt(kn.at) * s.shape.slope(size) / (2 * size)
			kn.pull = s.p[kn.at]/2 - kn.ridge*kn.value
		}
		cost := s.commit(s.spans.sweep(s.knots, len(s.y), s.startPull))
		s.costs = append(s.costs, cost)
		if n := len(s.costs); n > 1 && s.costs[n-2]-cost <= s.settings.Tolerance*cost {
			return Converged, nil
		}
	}
	return IterationLimit, nil
}

// startFromSignal sets x = y, since MM is very slow to move v away from zero.
func (s *Solver) startFromSignal() {
	var x, u float64
	for n, y := range s.y {
		y -= s.y[0]
		next := y - s.cascade.r1*x
		if !math.IsInf(s.lambdaAt(n), 1) {
			s.knots = append(s.knots, knot{at: n, step: next - s.cascade.r0*u})
		}
		x, u = y, next
	}
	s.commit(state{})
}
