package dsp

// Mix returns the weighted sum of some traces, which are as long as the first.
func (a *Arena) Mix(traces [][]float64, weights []float64) []float64 {
	sum := a.Take(len(traces[0]))
	whole := len(sum) / lanes * lanes
	// Adding several traces in one pass saves most of the trips to memory.
	for first := 0; first < len(weights); first += lanes {
		// A last group that is not full repeats the last trace, with a weight of zero.
		var some [lanes][]float64
		var factors [lanes]float64
		for k := range lanes {
			some[k] = traces[min(first+k, len(weights)-1)][:len(sum)]
		}
		copy(factors[:], weights[first:])
		if whole > 0 {
			addWeighted(sum[:whole], &some, &factors)
		}
		addWeightedPortable(sum, &some, &factors, whole)
	}
	return sum
}

// addWeightedPortable adds the traces, each times its weight, to sum from one sample on.
// It rounds and adds in the order that the assembly does.
func addWeightedPortable(sum []float64, traces *[lanes][]float64, weights *[lanes]float64, from int) {
	for n := from; n < len(sum); n++ {
		first := float64(weights[0]*traces[0][n]) + float64(weights[1]*traces[1][n])
		second := float64(weights[2]*traces[2][n]) + float64(weights[3]*traces[3][n])
		sum[n] += first + second
	}
}
