package etea

import (
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
)

// LowPass appends y - Hy to dst. Given the corrected signal y - x, that is the paper's
// low-pass component f (21). The model must be valid, and dst must not overlap y.
func (m Model) LowPass(dst, y []float64) []float64 {
	if len(y) == 0 {
		return dst
	}
	dst = append(dst, y...)
	out := dst[len(dst)-len(y):]
	for n, v := range y {
		out[n] = v - y[0] // H ignores an offset, but a large one would cost digits
	}

	// H = g'g, which is g forwards in time and then g backwards.
	g := butterworth(m.FilterOrder, m.Cutoff)
	g.filter(out, 0, 0)
	removeFreeResponses(out, &g, m.FilterOrder)
	slices.Reverse(out)
	g.filter(out, 0, 0)
	slices.Reverse(out)

	floats.SubTo(out, y, out)
	return dst
}

// responseBuffers holds room for the free responses of a section, one for each of its states.
var responseBuffers = sync.Pool{New: func() any { return new([2][]float64) }}

// removeFreeResponses changes an output of g to what it would have been from the initial state that makes it smallest.
// A free response is g's output without input, when one of its states starts at 1. The responses are
// made orthogonal by Gram-Schmidt, so that removing each in turn is a least-squares fit of them all.
func removeFreeResponses(output []float64, g *section, states int) {
	responses := responseBuffers.Get().(*[2][]float64)
	defer responseBuffers.Put(responses)

	for i := range min(states, len(output)) {
		responses[i] = resize(responses[i], len(output))
		response := responses[i]
		clear(response)
		var initial [2]float64
		initial[i] = 1
		g.filter(response, initial[0], initial[1])

		for _, earlier := range responses[:i] {
			removeComponent(response, earlier)
		}
		removeComponent(output, response)
	}
}

// removeComponent subtracts from signal its projection on direction.
func removeComponent(signal, direction []float64) {
	if energy := floats.Dot(direction, direction); energy > 0 {
		floats.AddScaled(signal, -floats.Dot(signal, direction)/energy, direction)
	}
}
