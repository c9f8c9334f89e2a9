package ocular

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// bursts returns the stretches of strong and lasting activity that is not the eyes', such as a seizure or a movement.
// The height is that of a typical blink, or 0 if there are none.
func (s *search) bursts(field []float64, height float64) (found []Interval) {
	const (
		frame     = 0.5 // seconds
		calmShare = 0.2 // the quantile of the frames that stands for the calm background
	)
	defer s.block.Arena.Scope()()
	basis := orthonormal(field, s.scalp.standard.sideways)
	if len(basis) >= s.scalp.rank {
		return nil
	}

	// The size of each frame is its root mean square outside the eyes' fields.
	_, other := s.filtered.splitPower(s.block, basis)
	points := s.samples(frame) / s.filtered.stride
	samplesPerFrame := points * s.filtered.stride
	var sizes []float64
	for part := range slices.Chunk(other, points) {
		sizes = append(sizes, math.Sqrt(floats.Sum(part)/float64(len(part))))
	}

	// Each frame counts as the largest of itself and its neighbours. So discharges
	// that never stop are this recording's background, however flat it is between them.
	var usual []float64
	for k := range sizes {
		if s.live[k*samplesPerFrame] {
			usual = append(usual, floats.Max(dsp.Window(sizes, k-1, k+2)))
		}
	}
	limit := max(burstRatio*dsp.Quantile(usual, calmShare), burstShare*height*floats.Norm(field, 2))

	strong := make(mask, len(sizes))
	for k, size := range sizes {
		strong[k] = size > limit
	}
	for _, run := range strong.runs() {
		burst := Interval{s.block.time(run.start * samplesPerFrame), s.block.time(run.end * samplesPerFrame)}
		if burst.length() >= shortestBurst {
			found = append(found, burst.widened(frame/2))
		}
	}
	return found
}
