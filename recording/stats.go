package recording

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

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
	tallies := make([]tally, len(channels))
	for k, c := range channels {
		tallies[k] = tally{calibration: described[c].Calibration, min: math.Inf(1), max: math.Inf(-1), whole: true}
	}

	err := Scan(ctx, src, channels, func(block []Range) error {
		for k, r := range block {
			tallies[k].add(r.Samples)
		}
		return nil
	})

	stats := make([]Stats, len(channels))
	for k := range tallies {
		stats[k] = tallies[k].stats()
	}
	return stats, err
}

// tally sums up the finite stored values of a channel.
type tally struct {
	calibration   Calibration
	count         int
	sum, min, max float64
	whole         bool
}

// add takes in stored values, which it may overwrite.
func (t *tally) add(samples []float64) {
	// Digital values are always finite and whole.
	if !t.calibration.Digital() {
		finite := samples[:0]
		for _, v := range samples {
			if isFinite(v) {
				finite = append(finite, v)
				t.whole = t.whole && v == math.Trunc(v)
			}
		}
		samples = finite
	}
	if len(samples) == 0 {
		return
	}
	t.count += len(samples)
	t.sum += floats.Sum(samples)
	t.min = min(t.min, floats.Min(samples))
	t.max = max(t.max, floats.Max(samples))
}

// stats returns the result in the channel's unit.
func (t *tally) stats() Stats {
	physical := func(stored float64) float64 {
		value := []float64{stored}
		t.calibration.ToPhysical(value)
		return value[0]
	}
	// A negative gain swaps the extremes.
	atMin := physical(t.min)
	atMax := physical(t.max)
	return Stats{
		Finite: t.count,
		Mean:   physical(t.sum / float64(max(t.count, 1))),
		Min:    min(atMin, atMax),
		Max:    max(atMin, atMax),
		Whole:  t.whole,
	}
}
