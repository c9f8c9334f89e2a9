package pop

import (
	"math"
	"math/cmplx"
	"slices"
)

// term is size·exp(pole·n), where n counts samples from a pop's onset; only its real part counts.
// A term that decays holds from the onset on. One that grows holds before it, as a zero-phase filter leaves it.
type term struct {
	size, pole complex128
}

func (t term) isBefore() bool { return real(t.pole) > 0 }

// curve is a sum of terms.
type curve []term

// addTo adds the curve, times a gain, to dst, whose first value is that at n = first.
func (c curve) addTo(dst []float64, first int, gain float64) {
	const negligible = 1e-100 // subnormal numbers are slow
	onset := max(0, min(-first, len(dst)))
	for _, t := range c {
		// Each term is followed away from the onset, the way that it fades.
		k, step := onset, 1
		if t.isBefore() {
			k, step = onset-1, -1
		}
		value := complex(gain, 0) * t.size * cmplx.Exp(t.pole*complex(float64(first+k), 0))
		ratio := cmplx.Exp(t.pole * complex(float64(step), 0))
		for ; k >= 0 && k < len(dst) && math.Abs(real(value))+math.Abs(imag(value)) > negligible; k += step {
			dst[k] += real(value)
			value *= ratio
		}
	}
}

// reach returns how many samples before and after the onset the curve may exceed a size.
func (c curve) reach(size float64) (before, after float64) {
	for _, t := range c {
		samples := math.Log(cmplx.Abs(t.size)/size) / math.Abs(real(t.pole))
		if t.isBefore() {
			before = max(before, samples)
		} else {
			after = max(after, samples)
		}
	}
	return before, after
}

// form is a kind of decay: plain, through some high-pass, or the sum of two.
type form struct {
	// highPass holds the poles of a Butterworth high-pass with its corner at 1.
	highPass []complex128
	// twoDecays means that it is the sum of two, each of any size.
	twoDecays bool
	// cost is by how much it must fit better than a plain decay, in squared noises.
	cost float64
}

func (f *form) isZeroPhase() bool {
	return slices.ContainsFunc(f.highPass, func(pole complex128) bool { return real(pole) > 0 })
}

var (
	plainDecay    = &form{}
	filteredForms = []*form{
		{highPass: butterworth(1), cost: filterCost},
		{highPass: butterworth(2), cost: rareFilterCost},
		{highPass: bothWays(butterworth(1)), cost: rareFilterCost},
		{highPass: bothWays(butterworth(2)), cost: rareFilterCost},
		// This one is steep enough to stand for a long FIR filter too.
		{highPass: bothWays(butterworth(4)), cost: rareFilterCost},
		{twoDecays: true, cost: twoDecaysCost},
	}
)

// butterworth returns the poles of that filter, which lie evenly on the left half of the unit circle.
func butterworth(order int) (poles []complex128) {
	for k := range order {
		poles = append(poles, cmplx.Rect(1, math.Pi/2+math.Pi*(float64(k)+0.5)/float64(order)))
	}
	return poles
}

// bothWays returns the poles of a filter that is run forwards and backwards, for zero phase.
func bothWays(poles []complex128) []complex128 {
	for _, pole := range poles {
		poles = append(poles, -pole)
	}
	return poles
}

// shape is a form with its time constants, in samples.
type shape struct {
	form *form
	// order is ETEA's: 1 for a jump, 2 for a bump.
	order int
	decay float64
	// second is the time constant of the high-pass, or of the second decay.
	second float64
}

// curves returns the one or two curves of which a pop of this shape is a sum.
func (s shape) curves() []curve {
	if s.form.twoDecays {
		return []curve{response(s.order, s.decay, nil, 0), response(1, s.second, nil, 0)}
	}
	return []curve{response(s.order, s.decay, s.form.highPass, s.second)}
}

// response returns a decay after a high-pass with m poles p, by the partial fractions of
//
//	X(s) = s^m / ((s + 1/decay)^order · Π(s − p/timeConstant)).
func response(order int, decay float64, highPass []complex128, timeConstant float64) curve {
	var poles []complex128
	add := func(pole complex128) {
		// Partial fractions need distinct poles, and so small a move does not show.
		const apart = 1e-3
		for _, other := range poles {
			if cmplx.Abs(pole-other) < apart*cmplx.Abs(pole) {
				pole = other * (1 + 2*apart)
			}
		}
		poles = append(poles, pole)
	}
	for range order {
		add(complex(-1/decay, 0))
	}
	for _, pole := range highPass {
		add(pole / complex(timeConstant, 0))
	}

	// The residue at a pole is pole^m / Π(pole − other). A term before the onset takes the opposite sign.
	c := make(curve, len(poles))
	for k, pole := range poles {
		residue := complex(1, 0)
		for range highPass {
			residue *= pole
		}
		for j, other := range poles {
			if j != k {
				residue /= pole - other
			}
		}
		c[k] = term{size: residue, pole: pole}
		if c[k].isBefore() {
			c[k].size = -residue
		}
	}
	return c
}
