package recording

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// scanSamples is the size of a block over all channels: 2 MB, which stays in cache.
const scanSamples = 1 << 18

// Scan reads the given channels from start to end, and calls visit with the
// stored values of each block of time. Visit may overwrite the samples.
func Scan(ctx context.Context, src Source, channels []int, visit func(block []Range) error) error {
	info, total := src.Info(), 0
	for _, c := range channels {
		total += info.Channels[c].Samples
	}
	blocks := 1 + total/max(scanSamples, 4096*len(channels))
	ranges := make([]Range, len(channels))
	for k, c := range channels {
		ranges[k] = Range{Channel: c, Samples: make([]float64, 0, info.Channels[c].Samples/blocks+2)}
	}
	for b := 1; b <= blocks; b++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		for k := range ranges {
			r := &ranges[k]
			end := int(float64(info.Channels[r.Channel].Samples) * (float64(b) / float64(blocks)))
			r.Start += len(r.Samples)
			r.Samples = r.Samples[:end-r.Start]
		}
		if err := src.Read(ranges...); err != nil {
			return err
		}
		if err := visit(ranges); err != nil {
			return err
		}
	}
	return nil
}

// All returns the index of every channel.
func (i Info) All() []int {
	all := make([]int, len(i.Channels))
	for c := range all {
		all[c] = c
	}
	return all
}

// Stats summarises the finite samples of a channel, in its unit.
type Stats struct {
	// Finite counts them. If it is 0, the other fields mean nothing.
	Finite         int
	Mean, Min, Max float64
	// Whole reports whether every stored value is a whole number.
	Whole bool
}

// Measure reads the given channels and returns their statistics in the same order.
func Measure(ctx context.Context, src Source, channels []int) ([]Stats, error) {
	described := src.Info().Channels
	stats := make([]Stats, len(channels))
	for k := range stats {
		stats[k] = Stats{Min: math.Inf(1), Max: math.Inf(-1), Whole: true}
	}
	err := Scan(ctx, src, channels, func(block []Range) error {
		for k, r := range block {
			stats[k].add(r.Samples, described[r.Channel].Calibration.Digital())
		}
		return nil
	})
	for k, c := range channels {
		s := &stats[k]
		values := []float64{s.Mean / float64(max(s.Finite, 1)), s.Min, s.Max}
		described[c].Calibration.ToPhysical(values)
		s.Mean, s.Min, s.Max = values[0], min(values[1], values[2]), max(values[1], values[2])
	}
	return stats, err
}

// add takes in stored values; Mean holds their sum until Measure ends.
func (s *Stats) add(samples []float64, digital bool) {
	if !digital {
		finite := samples[:0]
		for _, v := range samples {
			if !math.IsNaN(v - v) {
				finite = append(finite, v)
				s.Whole = s.Whole && v == math.Trunc(v)
			}
		}
		samples = finite
	}
	if len(samples) > 0 {
		s.Finite += len(samples)
		s.Mean += floats.Sum(samples)
		s.Min, s.Max = min(s.Min, floats.Min(samples)), max(s.Max, floats.Max(samples))
	}
}
