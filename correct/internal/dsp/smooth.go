package dsp

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Smooth returns x blurred by about a Gaussian of sigma samples.
func (a *Arena) Smooth(x []float64, sigma float64) []float64 {
	dst := a.Room(len(x))
	if sigma < 4 {
		Filter(dst, x, Gaussian(sigma, int(3*sigma+1)), 0, 1)
		return dst
	}
	defer a.Scope()()
	half, spare := int(math.Round(sigma-0.5)), a.Room(len(x))
	runningMean(dst, x, half)
	runningMean(spare, dst, half)
	runningMean(dst, spare, half)
	return dst
}

// Band returns x blurred by fine less x blurred by coarse, both in samples.
func (a *Arena) Band(x []float64, fine, coarse float64) []float64 {
	band := a.Smooth(x, fine)
	defer a.Scope()()
	floats.Sub(band, a.Smooth(x, coarse))
	return band
}

// runningMean averages over the samples within half of each, of those that exist.
func runningMean(dst, x []float64, half int) {
	count := min(half, len(x))
	sum := floats.Sum(x[:count])
	for n := 0; n < len(dst); n++ {
		if inner := (len(x) - half - n) / lanes * lanes; n > half && inner > 0 {
			sum = slide(dst[n:n+inner], x[n+half:], x[n-half-1:], sum, 1/float64(count))
			n += inner - 1
			continue
		}
		if n+half < len(x) {
			sum, count = sum+x[n+half], count+1
		}
		if n > half {
			sum, count = sum-x[n-half-1], count-1
		}
		dst[n] = sum / float64(count)
	}
}

// slidePortable adds each of entering to sum, takes each of leaving from it, and sets dst to the
// sums times scale. Four at once shorten the chain of additions, whose latency bounds the loop.
func slidePortable(dst, entering, leaving []float64, sum, scale float64) float64 {
	for k := 0; k < len(dst); k += lanes {
		out, in, old := (*[lanes]float64)(dst[k:]), (*[lanes]float64)(entering[k:]), (*[lanes]float64)(leaving[k:])
		a, c := in[0]-old[0], in[2]-old[2]
		b, d := a+(in[1]-old[1]), c+(in[3]-old[3])
		c, d = b+c, b+d
		out[0], out[1], out[2], out[3] = (sum+a)*scale, (sum+b)*scale, (sum+c)*scale, (sum+d)*scale
		sum += d
	}
	return sum
}
