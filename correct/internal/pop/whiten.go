package pop

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// whitener returns the filter that predicts x from its own past and leaves the rest, by the
// Yule-Walker equations. floor, a share of the power, keeps it from amplifying bands that hold nothing.
//
// With c the autocorrelation of x, the weights a solve Toeplitz(c[0]·(1 + floor), c[1], …)·a = (c[1], c[2], …),
// and the filter is (1, -a). If x is too short for that, the filter passes it unchanged.
func whitener(x []float64, order int, floor float64) []float64 {
	const samplesPerWeight = 8
	filter := make([]float64, order+1)
	filter[0] = 1
	if len(x) < samplesPerWeight*order {
		return filter
	}

	lags := make([]float64, order+1)
	for k := range lags {
		lags[k] = floats.Dot(x[k:], x[:len(x)-k])
	}
	normal := mat.NewSymDense(order, nil)
	for i := range order {
		for j := i; j < order; j++ {
			normal.SetSym(i, j, lags[j-i])
		}
		normal.SetSym(i, i, lags[0]*(1+floor))
	}

	var factor mat.Cholesky
	weights := mat.NewVecDense(order, nil)
	if factor.Factorize(normal) && factor.SolveVecTo(weights, mat.NewVecDense(order, lags[1:])) == nil {
		floats.ScaleTo(filter[1:], -1, weights.RawVector().Data)
	}
	return filter
}

// whiten runs a causal filter over x, taking what came before it for zero.
func whiten(arena *dsp.Arena, x, filter []float64) []float64 {
	white := arena.Take(len(x))
	for k, weight := range filter[:min(len(filter), len(x))] {
		floats.AddScaled(white[k:], weight, x[:len(x)-k])
	}
	return white
}
