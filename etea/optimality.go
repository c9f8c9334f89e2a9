package etea

import "math"

// violation returns the largest departure from the paper's optimality condition, as a share of λ.
// The condition is (39) where v is not zero, and the bound |pₙ| ≤ λₙ at every sample.
func (s *Solver) violation() float64 {
	worst := s.knotViolation()
	for n, p := range s.p {
		if lambda := s.lambdaAt(n); math.Abs(p) > lambda {
			worst = max(worst, math.Abs(p)/lambda-1)
		}
	}
	return worst
}

// knotViolation returns the largest departure from (39) where v is not zero. With (13), that condition is
//
//	pₙ/λₙ = φ'(size) · vₙ/size,  where size = √(vₙ² + ε)
func (s *Solver) knotViolation() float64 {
	var worst float64
	for k := range s.knots {
		knot := &s.knots[k]
		if knot.value == 0 {
			continue
		}
		size := s.smoothAbs(knot.value)
		actual := s.p[knot.at] / s.lambdaAt(knot.at)
		optimal := s.penalty.slope(size) * knot.value / size
		worst = max(worst, math.Abs(actual-optimal))
	}
	return worst
}
