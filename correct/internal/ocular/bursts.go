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
		calmShare = 0.2
	)
	defer s.Arena.Scope()()
	basis := orthonormal(field, s.scalp.standard.sideways)
	if len(basis) >= s.scalp.rank {
		return nil
	}
	_, other := s.filtered.splitPower(s.Block, basis)
	points := s.samples(frame) / s.filtered.stride
	var sizes []float64
	for part := range slices.Chunk(other, points) {
		sizes = append(sizes, math.Sqrt(floats.Sum(part)/float64(len(part))))
	}
	// Discharges that never stop are this recording's background, however flat it is between them.
	var usual []float64
	for k := range sizes {
		if s.live[k*points*s.filtered.stride] {
			usual = append(usual, floats.Max(dsp.Window(sizes, k-1, k+2)))
		}
	}
	limit := max(burstRatio*dsp.Quantile(usual, calmShare), burstShare*height*floats.Norm(field, 2))

	strong := make(mask, len(sizes))
	for k, size := range sizes {
		strong[k] = size > limit
	}
	samplesPerFrame := points * s.filtered.stride
	for _, run := range strong.runs() {
		burst := Interval{s.time(run.start * samplesPerFrame), s.time(run.end * samplesPerFrame)}
		if burst.length() >= shortestBurst {
			found = append(found, burst.widened(frame/2))
		}
	}
	return found
}
