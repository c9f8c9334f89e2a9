package etea

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/integrate/quad"
)

// MinCutoff is the lowest cutoff in cycles per sample: 0.003 Hz at 30 kHz.
const MinCutoff = 1e-7

// Model describes the transients and the trend. It is in samples, as in the paper.
type Model struct {
	// Order is 1 for a jump that decays as rⁿ, or 2 for a bump shaped as (n+1)rⁿ.
	Order int
	// R is the decay per sample, in (0, 1]. See [DecayForHalfLife].
	R float64
	// FilterOrder is the paper's d, 1 or 2.
	FilterOrder int
	// Cutoff divides the trend from the rest, in cycles per sample.
	Cutoff float64
}

// DecayForHalfLife returns the r with which a jump halves in the given number of samples.
func DecayForHalfLife(samples float64) float64 {
	return math.Exp2(-1 / samples)
}

// Validate reports the first field that is out of range.
func (m Model) Validate() error {
	switch {
	case m.Order != 1 && m.Order != 2:
		return fmt.Errorf("etea: order is %d; use 1 or 2", m.Order)
	case !(m.R > 0 && m.R <= 1):
		return fmt.Errorf("etea: r is %g; use a value above 0 and at most 1", m.R)
	case m.FilterOrder != 1 && m.FilterOrder != 2:
		return fmt.Errorf("etea: filter order is %d; use 1 or 2", m.FilterOrder)
	case !(m.Cutoff >= MinCutoff && m.Cutoff < 0.5):
		return fmt.Errorf("etea: cutoff is %g cycles per sample; use at least %g and less than 0.5", m.Cutoff, MinCutoff)
	}
	return nil
}

// Lambda applies the paper's rule λ = 2.5 σ |2h| for white noise of standard
// deviation sigma, where h is the impulse response of H²/R.
func (m Model) Lambda(sigma float64) float64 {
	return 5 * sigma * math.Sqrt(m.energy(4))
}

// energy is the mean of H^power / |R|² over frequency. It integrates over
// log tan(ω/2), on which the integrand is smooth however low the cutoff is.
func (m Model) energy(power float64) float64 {
	corner := math.Tan(math.Pi * m.Cutoff)
	integrand := func(u float64) float64 {
		t := math.Exp(u)
		h := 1 / (1 + math.Pow(corner/t, float64(2*m.FilterOrder)))
		r := (1-m.R)*(1-m.R) + 4*m.R*t*t/(1+t*t)
		return math.Pow(h, power) / math.Pow(r, float64(m.Order)) * 2 * t / (1 + t*t)
	}
	const step, nodes, top = 2, 12, 30
	var sum float64
	for u := min(math.Log(corner), 0) - 20; u < top; u += step {
		sum += quad.Fixed(integrand, u, u+step, nodes, nil, 0)
	}
	return sum / math.Pi
}
