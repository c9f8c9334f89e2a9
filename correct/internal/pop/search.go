// Package pop finds and fits electrode pops: jumps that decay exponentially, in one channel.
package pop

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// A trace needs this many seconds before and after the stretch that it is searched for.
const (
	ContextBefore = 3
	ContextAfter  = 8
)

// Trace is a stretch of one channel without NaN or a gap.
type Trace struct {
	Samples []float64
	Rate    float64
	// Microvolts reports whether that is the unit. If not, only sizes relative to the background count.
	Microvolts  bool
	Sensitivity float64
	*dsp.Arena
}

// samples converts a duration, to at least one sample.
func (t *Trace) samples(seconds float64) int { return max(1, int(math.Round(seconds*t.Rate))) }

// Jump is a sudden change of level.
type Jump struct {
	// At is the sample after the steepest change.
	At   int
	Size float64
}

// leastMicrovolts is the size below which a pop is not worth the risk.
const leastMicrovolts = 50

// whitener returns the filter that predicts x from its own past and leaves the
// rest. floor, a share of the power, keeps it from amplifying bands that hold nothing.
func whitener(x []float64, order int, floor float64) []float64 {
	filter := append([]float64{1}, make([]float64, order)...)
	if len(x) < 8*order {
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
	if weights := mat.NewVecDense(order, filter[1:]); factor.Factorize(normal) && factor.SolveVecTo(weights, mat.NewVecDense(order, lags[1:])) == nil {
		floats.Scale(-1, filter[1:])
	} else {
		clear(filter[1:])
	}
	return filter
}

// whiten runs a causal filter over x, taking what came before it for zero.
func (t *Trace) whiten(x, filter []float64) []float64 {
	white := t.Take(len(x))
	for k, weight := range filter[:min(len(filter), len(x))] {
		floats.AddScaled(white[k:], weight, x[:len(x)-k])
	}
	return white
}

// Search returns the jumps that stand out from the background and last for more than a moment.
func (t *Trace) Search() (jumps []Jump) {
	const searchRate, order, leastRatio = 512, 12, 6
	factor := int(math.Ceil(t.Rate / searchRate))
	coarse := &Trace{Samples: t.Take(len(t.Samples) / factor), Rate: t.Rate / float64(factor), Arena: t.Arena}
	for n := range coarse.Samples {
		coarse.Samples[n] = floats.Sum(t.Samples[n*factor:][:factor]) / float64(factor)
	}
	y := coarse.Samples
	if len(y) < coarse.samples(0.5) || len(y) < 4*order {
		return nil
	}
	changes, clipped := t.Take(len(y)), t.Take(len(y))
	floats.SubTo(changes[1:], y[1:], y[:len(y)-1])
	floats.AddConst(-stat.Mean(changes, nil), changes)
	limit := 4 * dsp.Spread(changes, nil)
	for n, v := range changes {
		clipped[n] = max(-limit, min(v, limit))
	}
	// Whitening, and then matching to a whitened step, gives the best estimate of a step at each sample.
	filter := whitener(clipped, order, 0.01)
	white, sudden := t.whiten(changes, filter), t.Take(len(y))
	for k, weight := range filter {
		floats.AddScaled(sudden[:len(y)-k], weight/floats.Dot(filter, filter), white[k:])
	}
	gradual := t.Smooth(sudden, max(1, 0.008*coarse.Rate))
	suddenLimit, gradualLimit := leastRatio/t.Sensitivity*dsp.Spread(sudden, nil), leastRatio/t.Sensitivity*dsp.Spread(gradual, nil)
	apart := coarse.samples(0.04)
	for n := apart; n < len(y)-apart; n++ {
		size := math.Abs(sudden[n])
		if size <= suddenLimit && math.Abs(gradual[n]) <= gradualLimit || size < dsp.Peak(sudden[n-apart:n+apart]) {
			continue
		}
		if jump, ok := t.confirm(t.steepest((n-1)*factor, (n+1)*factor, sudden[n]), sudden[n]); ok {
			jumps, n = append(jumps, jump), n+apart
		}
	}
	return jumps
}

// steepest returns the sample, from one up to another, after the steepest change in the direction of sign.
func (t *Trace) steepest(from, to int, sign float64) int {
	at, most := max(from, 1), math.Inf(-1)
	for n := at; n < min(to, len(t.Samples)); n++ {
		if change := math.Copysign(1, sign) * (t.Samples[n] - t.Samples[n-1]); change > most {
			at, most = n, change
		}
	}
	return at
}

// mainsPeriod lies between those of 50 and 60 Hz, so that a mean over it holds little of either.
const mainsPeriod = 0.018

// level returns the mean over one period of the mains that starts some seconds from a sample.
func (t *Trace) level(n int, seconds float64) float64 {
	from := max(0, min(n+int(math.Round(seconds*t.Rate)), len(t.Samples)-1))
	return stat.Mean(dsp.Window(t.Samples, from, from+t.samples(mainsPeriod)), nil)
}

// Shift returns how far the level moves across a sample.
func (t *Trace) Shift(n int) float64 { return t.level(n, 0.004) - t.level(n, -0.012-mainsPeriod) }

func (t *Trace) confirm(at int, estimate float64) (Jump, bool) {
	size := t.Shift(at)
	lasts := size*estimate > 0 && math.Abs(size) > 0.3*math.Abs(estimate)
	// A blink's edge is steep too, but goes on for much longer.
	quick := math.Abs(t.level(at, 0.025)-t.level(at, -0.025-mainsPeriod)) < math.Abs(t.edge(at))*slowestRise*t.Rate/float64(t.samples(edgeSeconds))
	return Jump{at, size}, quick && lasts && (!t.Microvolts || math.Abs(size) > 0.5*leastMicrovolts/t.Sensitivity)
}

// Largest returns the greatest jump from one sample up to another.
func (t *Trace) Largest(from, to int) Jump {
	up, down := t.steepest(from, to, 1), t.steepest(from, to, -1)
	if math.Abs(t.Shift(down)) > math.Abs(t.Shift(up)) {
		up = down
	}
	return Jump{up, t.Shift(up)}
}

// edge returns the change over the 4 ms around a sample.
func (t *Trace) edge(n int) float64 {
	span := t.samples(edgeSeconds)
	return t.Samples[min(n+span/2, len(t.Samples)-1)] - t.Samples[max(0, n+span/2-span)]
}

const edgeSeconds = 0.004

// HasField reports whether the trace's jump at a sample shows in others of the
// same stretch: clearly in one of them, or in so many that it cannot be chance.
func (t *Trace) HasField(n int, others []*Trace) bool {
	const clearShare, clearRatio, commonShare = 0.25, 3.2, 0.5
	for _, change := range []func(*Trace, int) float64{(*Trace).edge, (*Trace).Shift} {
		common := 0
		for _, other := range others {
			own := change(other, n)
			share := own / change(t, n)
			if share > commonShare {
				common++
			}
			if !(math.Abs(share) > clearShare) {
				continue
			}
			var usual []float64
			for k := 0; k < len(other.Samples); k += t.samples(0.007) {
				usual = append(usual, change(other, k))
			}
			if math.Abs(own) > clearRatio*dsp.Spread(usual, nil) {
				return true
			}
		}
		if 2*common > len(others) && common > 1 {
			return true
		}
	}
	return false
}

// InRhythm reports whether jump k is one of a quick series, as the spikes of a seizure are.
func (t *Trace) InRhythm(jumps []Jump, k int) bool {
	const near, far = 1.2, 2.0
	var count float64
	for _, step := range []int{-1, 1} {
		for j := k + step; j >= 0 && j < len(jumps) && (jumps[j].At-jumps[k].At)*step < t.samples(far); j += step {
			switch {
			case jumps[j].Size/jumps[k].Size < 0.4:
			case (jumps[j].At-jumps[k].At)*step < t.samples(near):
				count += 1.5
			default:
				count++
			}
		}
	}
	return count >= 3
}
