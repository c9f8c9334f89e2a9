package etea

import (
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
)

var freeResponses = sync.Pool{New: func() any { return new([2][]float64) }}

// LowPass appends y - Hy to dst. Given the corrected signal y - x, that is
// the paper's low-pass component f. The model must be valid, and dst must not overlap y.
func (m Model) LowPass(dst, y []float64) []float64 {
	if len(y) == 0 {
		return dst
	}
	g := butterworth(m.FilterOrder, m.Cutoff)
	dst = append(dst, y...)
	high := dst[len(dst)-len(y):]
	for n, v := range y {
		high[n] = v - y[0]
	}
	g.filter(high, 0, 0)

	// Fitting the initial state is the same as removing g's free responses.
	modes := freeResponses.Get().(*[2][]float64)
	defer freeResponses.Put(modes)
	for i := range min(m.FilterOrder, len(y)) {
		modes[i] = resize(modes[i], len(y))
		clear(modes[i])
		g.filter(modes[i], float64(1-i), float64(i))
		for _, earlier := range modes[:i] {
			removeComponent(modes[i], earlier)
		}
		removeComponent(high, modes[i])
	}

	slices.Reverse(high)
	g.filter(high, 0, 0)
	slices.Reverse(high)
	floats.SubTo(high, y, high)
	return dst
}

func (f *section) filter(signal []float64, s0, s1 float64) {
	for run := range slices.Chunk(signal, flushEvery) {
		if f.c1 == 0 { // of first order, where the second state is unused
			keep, take, gain := f.a00, f.b0, f.d
			for n, in := range run {
				run[n], s0 = gain*(in-s0), keep*s0+take*in
			}
		} else {
			for n, in := range run {
				run[n], s0, s1 = f.step(in, s0, s1)
			}
		}
		s := state{s0, s1}
		s.flush()
		s0, s1 = s[0], s[1]
	}
}

func removeComponent(signal, direction []float64) {
	if energy := floats.Dot(direction, direction); energy > 0 {
		floats.AddScaled(signal, -floats.Dot(signal, direction)/energy, direction)
	}
}
