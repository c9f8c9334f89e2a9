// Package dsp holds the small filters and robust measures that the detectors share.
package dsp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/window"
	"gonum.org/v1/gonum/floats"
)

// LowPass returns a kernel with unit gain that falls from pass to stop, both in cycles per sample.
func LowPass(pass, stop float64) []float64 {
	half := int(math.Ceil(1.65 / (stop - pass))) // for Hamming's window
	kernel := make([]float64, 2*half+1)
	for j := range kernel {
		if kernel[j] = 1; j != half {
			phase := math.Pi * (pass + stop) * float64(j-half)
			kernel[j] = math.Sin(phase) / phase
		}
	}
	floats.Scale(1/floats.Sum(window.Hamming(kernel)), kernel)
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

// Quantile returns the value below which the given share of values lie, or 0 if there are none. It reorders them.
func Quantile(values []float64, share float64) float64 {
	if len(values) == 0 {
		return 0
	}
	// Quickselect narrows the values down to a few, which is much faster than sorting them all.
	rank := int(share*float64(len(values)-1) + 0.5)
	for len(values) > 8 {
		a, b, c := values[0], values[len(values)/2], values[len(values)-1]
		below := partition(values, max(min(a, b), min(max(a, b), c)))
		if below == 0 {
			break // ties, or NaN
		}
		if rank < below {
			values = values[:below]
		} else {
			values, rank = values[below:], rank-below
		}
	}
	slices.Sort(values)
	return values[rank]
}

// partition moves the values below pivot to the front, and counts them. It swaps
// every value, since a branch on noise is mispredicted half the time.
func partition(values []float64, pivot float64) (below int) {
	for n, v := range values {
		values[n], values[below] = values[below], v
		step := 0
		if v < pivot {
			step = 1
		}
		below += step
	}
	return below
}

// MedianOfNormal is the median size of Gaussian noise, in standard deviations.
const MedianOfNormal = 0.6745

// Spread returns the standard deviation of x about zero in a way that ignores
// outliers. It looks at a few hundred samples that use accepts; nil accepts all.
func Spread(x []float64, use func(n int) bool) float64 {
	return sizeQuantile(x, use, 0.5) / MedianOfNormal
}

// Floor is Spread for a signal of which more than half may be outliers. It goes by the smallest three tenths.
func Floor(x []float64, use func(n int) bool) float64 {
	const share, quantileOfNormal = 0.3, 0.3853
	return sizeQuantile(x, use, share) / quantileOfNormal
}

// sizeQuantile returns the size below which a share of the accepted samples lie.
func sizeQuantile(x []float64, use func(n int) bool, share float64) float64 {
	var buffer [512]float64
	sizes := buffer[:0]
	// An odd stride does not lock on to the mains, at the usual rates.
	for n, stride := 0, (len(x)/len(buffer)+1)|1; n < len(x); n += stride {
		if use == nil || use(n) {
			sizes = append(sizes, math.Abs(x[n]))
		}
	}
	return Quantile(sizes, share)
}

// RMS returns the root mean square, or 0 if there are no samples.
func RMS(x []float64) float64 { return math.Sqrt(floats.Dot(x, x) / float64(max(len(x), 1))) }

// Peak returns the largest size of any sample, or 0 if there are none.
func Peak(x []float64) (peak float64) {
	for _, v := range x {
		if v = math.Abs(v); v > peak {
			peak = v
		}
	}
	return peak
}

// PeakIndex returns the first sample that has the largest size, or 0 if there are none.
func PeakIndex(x []float64) (peak int) {
	for n, v := range x {
		if math.Abs(v) > math.Abs(x[peak]) {
			peak = n
		}
	}
	return peak
}

// Window returns x[from:to], cut to what exists.
func Window(x []float64, from, to int) []float64 {
	from = max(0, min(from, len(x)))
	return x[from:max(from, min(to, len(x)))]
}

// Thinned returns at most count items, spread evenly from first to last.
func Thinned[T any](items []T, count int) []T {
	if len(items) <= count {
		return items
	}
	picked := make([]T, count)
	for k := range picked {
		picked[k] = items[k*len(items)/count]
	}
	return picked
}

// Bridge replaces each stretch of NaN by a straight line between its neighbours, or by zeros if it has none.
func Bridge(x []float64) {
	for n := 0; n < len(x); n++ {
		if !math.IsNaN(x[n]) {
			continue
		}
		first := n
		for n < len(x) && math.IsNaN(x[n]) {
			n++
		}
		var before, after float64
		switch {
		case first > 0 && n < len(x):
			before, after = x[first-1], x[n]
		case first > 0:
			before, after = x[first-1], x[first-1]
		case n < len(x):
			before, after = x[n], x[n]
		}
		for k := first; k < n; k++ {
			x[k] = before + (after-before)*float64(k-first+1)/float64(n-first+1)
		}
	}
}
