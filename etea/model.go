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
	// Order is 1 for a jump that decays as rⁿ (19), or 2 for a bump shaped as (n+1)rⁿ (46).
	Order int
	// R is the decay per sample, in (0, 1]. See [DecayForHalfLife].
	R float64
	// FilterOrder is the paper's d, 1 or 2.
	FilterOrder int
	// Cutoff divides the trend from the rest, in cycles per sample.
	Cutoff float64
}

// DecayForHalfLife returns the r with which a jump halves in the given number of samples.
// It solves r^samples = 1/2.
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
		return fmt.Errorf("etea: cutoff is %g cycles per sample; use at least %g and less than 0.5",
			m.Cutoff, MinCutoff)
	}
	return nil
}

// Lambda applies the paper's rule λ = 2.5 σ |2h| for white noise of standard
// deviation sigma, where h is the impulse response of H²/R. That is (44) at
// order 1 and (48) at order 2.
func (m Model) Lambda(sigma float64) float64 {
	const deviations = 2.5 // of the certificate p, for a signal of noise alone
	return deviations * 2 * sigma * math.Sqrt(m.energy(2))
}

// energy returns |h|², where h is the impulse response of H^passes / R. By Parseval's theorem that is
//
//	1/π ∫ H(ω)^(2·passes) / |R(ω)|² dω,  for ω from 0 to π
//
// With t = tan(ω/2) and corner = tan(π fc), the parts are
//
//	H(ω)    = 1 / (1 + (corner/t)^2d)               highPass
//	|R(ω)|² = ((1 - r)² + 4r t² / (1 + t²))^order   decay^order
//	dω      = 2t / (1 + t²) d(log t)
//
// It integrates over log t, on which the integrand is smooth however low the cutoff is.
func (m Model) energy(passes float64) float64 {
	corner := math.Tan(math.Pi * m.Cutoff)
	integrand := func(logT float64) float64 {
		t := math.Exp(logT)
		highPass := 1 / (1 + math.Pow(corner/t, float64(2*m.FilterOrder)))
		decay := (1-m.R)*(1-m.R) + 4*m.R*t*t/(1+t*t)
		power := math.Pow(highPass, 2*passes) / math.Pow(decay, float64(m.Order))
		return power * 2 * t / (1 + t*t)
	}

	// The integrand vanishes exponentially at both ends. The range between is cut into Gauss-Legendre panels.
	const (
		belowCorner = 20 // where the range starts, in log t
		top         = 30 // where it ends
		panelWidth  = 2
		panelNodes  = 12
	)
	bottom := min(math.Log(corner), 0) - belowCorner
	var sum float64
	for from := bottom; from < top; from += panelWidth {
		sum += quad.Fixed(integrand, from, from+panelWidth, panelNodes, nil, 0)
	}
	return sum / math.Pi
}
