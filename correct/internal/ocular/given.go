package ocular

import (
	"context"
	"math"
	"slices"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// locateGiven returns the given events, with a peak for those that had none.
func locateGiven(ctx context.Context, in Input) (Output, error) {
	events := slices.Clone(in.Given)
	var missing []int
	var windows []Window
	for k, e := range events {
		if math.IsNaN(e.Peak) {
			missing = append(missing, k)
			windows = append(windows, windowAround(in.Segments, (e.Start+e.End)/2, e.Interval))
		}
	}

	channels := channelsOf(in.Search.Leads)
	err := in.Search.Reader.Visit(ctx, channels, windows, searchShare, func(k int, b *Block) error {
		e := &events[missing[k]]
		peak := peakOf(b, newScalp(b.Arena, in.Search.Leads), e.Movement)
		e.Peak = max(e.Start, b.time(peak))
		return nil
	})
	return Output{Events: events, Polarity: 1}, err
}

// peakOf returns the sample at which the one event in a block is largest or, if it is a movement, steepest.
func peakOf(b *Block, s *scalp, movement bool) int {
	potentials := s.potentials(b.Arena, b.Traces)
	// Without placed electrodes, the event is followed where it is largest.
	views := slices.Concat(potentials, b.Traces)
	if s.seesEyes() {
		views = [][]float64{b.Arena.Mix(potentials, normalised(s.standard.blink))}
		if movement {
			views = append(views, b.Arena.Mix(potentials, normalised(s.standard.sideways)))
		}
	}

	var clearest []float64
	for _, x := range views {
		var response []float64
		if movement {
			response = b.Arena.Room(len(x))
			dsp.Filter(response, x, b.stepKernel(stepBlur), 0, 1)
		} else {
			response = b.filter(x, blinkBand)
		}
		if clearest == nil || dsp.Peak(response) > dsp.Peak(clearest) {
			clearest = response
		}
	}

	// The undershoot of a filtered blink may be a little larger than its peak, which comes first.
	const nearlyLargest = 0.75
	least := nearlyLargest * dsp.Peak(clearest)
	at := slices.IndexFunc(clearest, func(v float64) bool { return math.Abs(v) >= least })
	for at+1 < len(clearest) && math.Abs(clearest[at+1]) > math.Abs(clearest[at]) {
		at++
	}
	return at
}
