package dsp

import "math"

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
