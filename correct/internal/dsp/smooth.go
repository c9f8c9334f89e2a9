package dsp

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Smooth returns x blurred by about a Gaussian of sigma samples.
func (a *Arena) Smooth(x []float64, sigma float64) []float64 {
	const (
		wideSigma = 4 // from which running means are used, whose cost does not grow with sigma
		reach     = 3 // standard deviations, at which a kernel is cut off
	)
	dst := a.Room(len(x))
	if sigma < wideSigma {
		Filter(dst, x, Gaussian(sigma, int(reach*sigma+1)), 0, 1)
		return dst
	}

	// Three running means of 2·half + 1 samples are nearly a Gaussian.
	// Its variance is half·(half + 1), or about (half + ½)².
	defer a.Scope()()
	half := int(math.Round(sigma - 0.5))
	spare := a.Room(len(x))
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

// runningMean sets dst[n] to the mean of x from n - half to n + half, as far as those samples exist.
func runningMean(dst, x []float64, half int) {
	count := min(half, len(x))
	sum := floats.Sum(x[:count])
	for n := 0; n < len(dst); n++ {
		// Away from the ends the count is constant, and the fast loop takes over.
		inner := (len(x) - half - n) / lanes * lanes
		if n > half && inner > 0 {
			sum = slide(dst[n:n+inner], x[n+half:], x[n-half-1:], sum, 1/float64(count))
			n += inner - 1
			continue
		}

		if n+half < len(x) {
			sum += x[n+half]
			count++
		}
		if n > half {
			sum -= x[n-half-1]
			count--
		}
		dst[n] = sum / float64(count)
	}
}

// slidePortable adds each of entering to sum, takes each of leaving from it, and sets dst to the
// sums times scale. Four at once shorten the chain of additions, whose latency bounds the loop.
func slidePortable(dst, entering, leaving []float64, sum, scale float64) float64 {
	for k := 0; k < len(dst); k += lanes {
		out := (*[lanes]float64)(dst[k:])
		in := (*[lanes]float64)(entering[k:])
		old := (*[lanes]float64)(leaving[k:])

		// The change of the sum after one, two, three and four samples.
		one := in[0] - old[0]
		two := one + (in[1] - old[1])
		thirdAlone := in[2] - old[2]
		three := two + thirdAlone
		four := two + (thirdAlone + (in[3] - old[3]))

		out[0] = (sum + one) * scale
		out[1] = (sum + two) * scale
		out[2] = (sum + three) * scale
		out[3] = (sum + four) * scale
		sum += four
	}
	return sum
}
