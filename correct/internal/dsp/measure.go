package dsp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Quantile returns the value below which the given share of values lie, or 0 if there are none. It reorders them.
func Quantile(values []float64, share float64) float64 {
	if len(values) == 0 {
		return 0
	}
	rank := int(share*float64(len(values)-1) + 0.5)

	// Quickselect narrows the values down to a few, which is much faster than sorting them all.
	const few = 8
	for len(values) > few {
		pivot := middleOf(values[0], values[len(values)/2], values[len(values)-1])
		below := partition(values, pivot)
		if below == 0 {
			break // ties, or NaN
		}
		if rank < below {
			values = values[:below]
		} else {
			values = values[below:]
			rank -= below
		}
	}
	slices.Sort(values)
	return values[rank]
}

// middleOf returns the median of three values.
func middleOf(a, b, c float64) float64 { return max(min(a, b), min(max(a, b), c)) }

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
	const (
		share            = 0.3
		quantileOfNormal = 0.3853 // that share of Gaussian noise is smaller, in standard deviations
	)
	return sizeQuantile(x, use, share) / quantileOfNormal
}

// sizeQuantile returns the size below which a share of the accepted samples lie.
func sizeQuantile(x []float64, use func(n int) bool, share float64) float64 {
	var buffer [512]float64
	sizes := buffer[:0]
	// An odd stride does not lock on to the mains, at the usual rates.
	stride := (len(x)/len(buffer) + 1) | 1
	for n := 0; n < len(x); n += stride {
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
		if size := math.Abs(v); size > peak {
			peak = size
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
