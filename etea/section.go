package etea

import (
	"math"
	"slices"
)

// section is a linear filter with two states, in state-space form. At each sample
//
//	out = c·s + d·in
//	s   ← a·s + b·in
//
// where s = (s0, s1), a is a 2×2 matrix, and b and c are vectors. This d is not the paper's.
type section struct {
	a00, a01, a10, a11 float64
	b0, b1             float64
	c0, c1             float64
	d                  float64
}

// butterworth returns g, the causal Butterworth high-pass of order 1 or 2 whose squared gain is H (8).
// With t = tan(π·cutoff) and q = (1 - 1/z) / (1 + 1/z), it is
//
//	order 1   q / (q + t)
//	order 2   q² / (q² + √2·t·q + t²)
//
// It is built as a state-variable filter, each state a trapezoidal integrator,
// which keeps its precision at cutoffs where a ratio of polynomials does not.
func butterworth(order int, cutoff float64) section {
	t := math.Tan(math.Pi * cutoff)
	if order == 1 {
		gain := 1 / (1 + t)
		return section{a00: 1 - 2*t*gain, b0: 2 * t * gain, c0: -gain, d: gain}
	}

	gain := 1 / (1 + math.Sqrt2*t + t*t)
	c0 := -(math.Sqrt2 + t) * gain
	c1 := -gain
	return section{
		a00: 1 + 2*t*c0, a01: 2 * t * c1,
		a10: 2 * t * (1 + t*c0), a11: 1 + 2*t*t*c1,
		b0: 2 * t * gain, b1: 2 * t * t * gain,
		c0: c0, c1: c1,
		d: gain,
	}
}

// squared returns a first-order section applied twice. The first pass has state s0, and the second s1.
func (f *section) squared() section {
	return section{
		a00: f.a00,
		a10: f.b0 * f.c0, a11: f.a00,
		b0: f.b0, b1: f.b0 * f.d,
		c0: f.d * f.c0, c1: f.c0,
		d: f.d * f.d,
	}
}

// transposed returns the section that, run backwards in time, is f's adjoint: a is transposed, and b and c swap.
func (f *section) transposed() section {
	return section{
		a00: f.a00, a01: f.a10,
		a10: f.a01, a11: f.a11,
		b0: f.c0, b1: f.c1,
		c0: f.b0, c1: f.b1,
		d: f.d,
	}
}

// step filters one sample. It must stay small enough to be inlined.
func (f *section) step(in, s0, s1 float64) (out, next0, next1 float64) {
	return f.d*in + f.c0*s0 + f.c1*s1,
		f.b0*in + f.a01*s1 + f.a00*s0,
		f.b1*in + f.a10*s0 + f.a11*s1
}

// firstOrder returns the three numbers that describe a high-pass of order 1, whose recursion is
//
//	out = gain·(in - s)
//	s   ← pole·s + feed·in
func (f *section) firstOrder() (pole, feed, gain float64) {
	return f.a00, f.b0, f.d
}

// filter runs a section from butterworth over the signal in place, starting from the states s0 and s1.
func (f *section) filter(signal []float64, s0, s1 float64) {
	isFirstOrder := f.c1 == 0
	for run := range slices.Chunk(signal, flushEvery) {
		if isFirstOrder {
			pole, feed, gain := f.firstOrder()
			for n, in := range run {
				run[n] = gain * (in - s0)
				s0 = pole*s0 + feed*in
			}
		} else {
			for n, in := range run {
				run[n], s0, s1 = f.step(in, s0, s1)
			}
		}
		s0 = flushed(s0)
		s1 = flushed(s1)
	}
}

// Arithmetic on denormal numbers is slow, and a state that decays never leaves them. So every
// pass over a signal stops after flushEvery samples, and sets the negligible states to zero.
const (
	flushEvery = 512
	negligible = 1e-150
)

// flushed returns v, or 0 if it is negligible.
func flushed(v float64) float64 {
	if math.Abs(v) < negligible {
		return 0
	}
	return v
}
