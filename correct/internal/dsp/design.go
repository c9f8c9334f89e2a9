package dsp

import (
	"math"

	"gonum.org/v1/gonum/dsp/window"
	"gonum.org/v1/gonum/floats"
)

// LowPass returns a kernel with unit gain that falls from pass to stop, both in cycles per sample.
// It is a sinc whose cutoff lies halfway between them, under a Hamming window.
func LowPass(pass, stop float64) []float64 {
	// Under that window, a kernel of N taps falls over 3.3/N cycles per sample.
	const hammingTransition = 3.3
	half := int(math.Ceil(hammingTransition / 2 / (stop - pass)))

	kernel := make([]float64, 2*half+1)
	for j := range kernel {
		if j == half {
			kernel[j] = 1
			continue
		}
		phase := math.Pi * (pass + stop) * float64(j-half)
		kernel[j] = math.Sin(phase) / phase
	}
	window.Hamming(kernel)
	floats.Scale(1/floats.Sum(kernel), kernel)
	return kernel
}

// Gaussian returns a kernel with unit gain, of the given standard deviation and half length in samples.
func Gaussian(sigma float64, half int) []float64 {
	kernel := make([]float64, 2*half+1)
	for j := range kernel {
		kernel[j] = math.Exp(-0.5 * math.Pow(float64(j-half)/sigma, 2))
	}
	floats.Scale(1/floats.Sum(kernel), kernel)
	return kernel
}
