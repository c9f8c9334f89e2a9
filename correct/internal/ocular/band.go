package ocular

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// passBand is the difference of two Gaussian blurs, whose standard deviations are in seconds.
type passBand struct {
	fine, coarse float64
	// rate is the lowest sampling rate that holds the band, in hertz.
	rate float64
}

var (
	// blinkBand, about 1.3 to 6 Hz, holds the peak of a blink. It lies above the usual high-pass
	// filters, which therefore hardly change it, and below the alpha rhythm.
	blinkBand = passBand{fine: 0.028, coarse: 0.14, rate: 26}
	// tailBand, about 0.2 to 1.2 Hz, holds a blink's tail and a resting gaze.
	tailBand = passBand{fine: 0.15, coarse: 1, rate: 5}
)

// gaussianReach is where a Gaussian kernel is cut off, in standard deviations.
const gaussianReach = 3

// filter returns one trace in a band.
func (b *Block) filter(x []float64, pass passBand) []float64 {
	return b.byTrial(x, func(_ Trial, part []float64) []float64 {
		return b.Arena.Band(part, pass.fine*b.Rate, pass.coarse*b.Rate)
	})
}

// band is several traces in a pass band, decimated. A point is one of its values:
// point k lies at sample k·stride of the block.
type band struct {
	traces [][]float64
	stride int
}

// band filters some traces, and keeps only as many points as the pass band needs.
func (b *Block) band(traces [][]float64, pass passBand) band {
	stride := max(1, int(b.Rate/pass.rate))
	points := (b.length() + stride - 1) / stride
	fine := pass.fine * b.Rate
	kernel := dsp.Gaussian(fine, int(gaussianReach*fine+1))
	// Blurs add in variance, so this much takes the fine one to the coarse one.
	further := math.Sqrt(pass.coarse*pass.coarse-pass.fine*pass.fine) * b.Rate / float64(stride)

	filtered := make([][]float64, len(traces))
	for k, trace := range traces {
		filtered[k] = b.Arena.Room(points)
		for _, t := range b.trials() {
			first := (t.From + stride - 1) / stride
			part := filtered[k][first : (t.To+stride-1)/stride]
			dsp.Filter(part, t.of(trace), kernel, first*stride-t.From, stride)
			free := b.Arena.Scope()
			floats.Sub(part, b.Arena.Smooth(part, further))
			free()
		}
	}
	return band{traces: filtered, stride: stride}
}

func (b band) points() int { return len(b.traces[0]) }

// point returns the point nearest to a sample.
func (b band) point(sample int) int {
	return max(0, min((sample+b.stride/2)/b.stride, b.points()-1))
}

// at returns the value of every trace at a point. It reuses the memory of dst, which may be nil.
func (b band) at(dst []float64, point int) []float64 {
	dst = slices.Grow(dst[:0], len(b.traces))
	for _, trace := range b.traces {
		dst = append(dst, trace[point])
	}
	return dst
}

// power returns the sum of the traces' squares at each point.
func (b band) power(arena *dsp.Arena) []float64 {
	power := arena.Take(b.points())
	for _, trace := range b.traces {
		for n, v := range trace[:len(power)] {
			power[n] += v * v
		}
	}
	return power
}

// splitPower divides the power at each point into the part that some orthonormal fields explain, and the residual.
func (b band) splitPower(block *Block, fields [][]float64) (explained, residual []float64) {
	along := band{stride: b.stride}
	for _, field := range fields {
		along.traces = append(along.traces, block.Arena.Mix(b.traces, field))
	}
	explained = along.power(block.Arena)
	residual = b.power(block.Arena)
	for n := range residual {
		residual[n] = max(0, residual[n]-explained[n])
	}
	return explained, residual
}

// typical returns the median of values, which has one for each point, over the marked samples.
func (b band) typical(values []float64, use mask) float64 {
	const enough = 400 // points
	var sample []float64
	for point := 0; point < len(values); point += len(values)/enough + 1 {
		if use[point*b.stride] {
			sample = append(sample, values[point])
		}
	}
	return dsp.Quantile(sample, 0.5)
}

// pick returns the items at some indices.
func pick[T any](items []T, indices []int) []T {
	picked := make([]T, len(indices))
	for k, index := range indices {
		picked[k] = items[index]
	}
	return picked
}

// median returns the middle one of some values, or 0 if there are none.
func median(values []float64) float64 { return dsp.Quantile(slices.Clone(values), 0.5) }
