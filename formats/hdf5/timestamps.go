package hdf5

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
)

// eachStep calls visit with the time of each sample from the second on, and the step to it.
func eachStep(timestamps h5.Node, count int, visit func(sample int, at, step float64)) error {
	piece, previous := make([]float64, min(count, 1<<16)), 0.0
	for first := 0; first < count; first += len(piece) {
		times := piece[:min(len(piece), count-first)]
		if err := timestamps.ReadSlab([]int{first}, []int{len(times)}, times); err != nil {
			return err
		}
		for k, at := range times {
			if first+k > 0 {
				visit(first+k, at, at-previous)
			}
			previous = at
		}
	}
	return nil
}

// readTimestamps returns the rate, and makes a segment of each stretch between gaps.
func (f *File) readTimestamps(timestamps h5.Node) (rate float64, err error) {
	const sampled, mostGaps = 100000, 1 << 20
	count := f.info.Channels[0].Samples
	if len(timestamps.Shape) != 1 || timestamps.Shape[0] != count || count < 2 {
		return 0, fmt.Errorf("timestamps has the shape %v for %d samples, so it gives no rate", timestamps.Shape, count)
	}
	var steps []float64
	err = eachStep(timestamps, min(count, sampled), func(sample int, at, step float64) {
		if steps = append(steps, step); sample == 1 {
			f.sessionOffset = at - step
		}
	})
	if err != nil {
		return 0, err
	}
	slices.Sort(steps)
	usual := steps[len(steps)/2]
	if !(usual > 0) {
		return 0, errors.New("the timestamps do not increase, so they give no rate")
	}
	// A step is a gap if it lies well beyond the jitter of the others.
	jitter := steps[len(steps)*9/10] - steps[len(steps)/10]
	longest := 1.5*usual + 2*jitter
	firsts, onsets, backwards := []int{0}, []float64{0}, 0
	var sum, regular float64
	err = eachStep(timestamps, count, func(sample int, at, step float64) {
		switch {
		case step > longest && len(firsts) <= mostGaps:
			firsts, onsets = append(firsts, sample), append(onsets, at-f.sessionOffset)
		case !(step >= 0):
			backwards++
		default:
			sum, regular = sum+step, regular+1
		}
	})
	switch {
	case err != nil:
		return 0, err
	case len(firsts) > mostGaps:
		return 0, fmt.Errorf("the timestamps have over %d gaps, so this is not a regularly sampled signal", mostGaps)
	case backwards > 0:
		f.warn("irregular_timestamps", "the timestamps jump backwards %d times; the samples are read as evenly spaced, at the median step", backwards)
		return 1 / usual, nil
	case jitter > 0.01*usual:
		f.warn("irregular_timestamps", "the steps between timestamps vary by %.0f%%; the samples are read as evenly spaced, at their mean", 100*jitter/usual)
	}
	// Timestamps are rounded, and the rate that was meant is usually a round one.
	if rate = regular / sum; math.Abs(rate-math.Round(rate)) < 1e-7*rate {
		rate = math.Round(rate)
	}
	end := 0.0
	firsts = append(firsts, count)
	for k := range onsets {
		onset, duration := max(onsets[k], end), float64(firsts[k+1]-firsts[k])/rate
		if err := f.addSegment(onset, duration); err != nil {
			return 0, err
		}
		end = onset + duration
	}
	return rate, nil
}
