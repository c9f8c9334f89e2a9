package ocular

import (
	"slices"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// screening sorts the traces of a block into those that can serve as evidence and those that cannot.
type screening struct {
	// usable, flat and noisy hold indices of traces.
	usable, flat, noisy []int
	// live marks the samples at which most usable traces have a signal.
	live mask
}

// screen sorts the first traces of a block by their noise against the median trace's.
// They are given in the blink band.
func screen(b *Block, filtered band) screening {
	sizes := make([]float64, len(filtered.traces))
	var alive []int
	for k, trace := range filtered.traces {
		dead := b.Dead[k]
		sizes[k] = dsp.Spread(trace, func(point int) bool { return dead == nil || !dead[point*filtered.stride] })
		if sizes[k] > 0 {
			alive = append(alive, k)
		}
	}

	s := screening{live: liveSamples(b, alive)}
	typical := median(pick(sizes, alive))
	for k, size := range sizes {
		switch {
		case size <= flatRatio*typical || lostShare(b.Dead[k], s.live) > mostLost:
			s.flat = append(s.flat, k)
		case size > noisyRatio*typical:
			s.noisy = append(s.noisy, k)
		default:
			s.usable = append(s.usable, k)
		}
	}
	return s
}

// liveSamples marks the samples at which at least half of some traces have a signal.
func liveSamples(b *Block, traces []int) mask {
	live := slices.Repeat(mask{true}, b.length())
	if !slices.ContainsFunc(traces, func(k int) bool { return b.Dead[k] != nil }) {
		return live
	}
	for n := range live {
		dead := 0
		for _, k := range traces {
			if b.Dead[k] != nil && b.Dead[k][n] {
				dead++
			}
		}
		live[n] = 2*dead <= len(traces)
	}
	return live
}

// lostShare returns the share of a block in which a trace is dead while the others are live.
func lostShare(dead []bool, live mask) float64 {
	lost := 0
	for n, isDead := range dead {
		if isDead && live[n] {
			lost++
		}
	}
	return float64(lost) / float64(len(live))
}
