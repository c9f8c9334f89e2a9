//go:build !amd64

package dsp

// Without assembly, each of the innermost loops is its portable twin.

func filterInside(dst, x, kernel []float64, stride int) { filterPortable(dst, x, kernel, stride) }

func slide(dst, entering, leaving []float64, sum, scale float64) float64 {
	return slidePortable(dst, entering, leaving, sum, scale)
}

func addWeighted(sum []float64, traces *[lanes][]float64, weights *[lanes]float64) {
	addWeightedPortable(sum, traces, weights, 0)
}
