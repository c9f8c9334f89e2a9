package ocular

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// isolateInTrials is removeBaseline for a block of trials. It also takes
// out the evoked response, which the fit then never sees and so cannot remove.
func (f *fit) isolateInTrials(source []float64, noise float64) []float64 {
	const levelBlur = 0.25 // seconds
	b := f.block
	between := f.inside.inverse()
	// Where events fill a trial, its level has to come from their tails.
	calm := slices.Clone(between)
	outsideCores := f.screened.live.without(f.peaks, f.samples(coreLead), f.samples(coreLead))
	for _, t := range b.Trials {
		if !between.anyWithin(t.From, t.To) {
			copy(calm[t.From:t.To], outsideCores[t.From:t.To])
		}
	}

	slack := levelSlack * f.typicalSwing(source)
	x := floats.SubTo(b.Arena.Room(len(source)), source, b.trialLevels(source, calm, slack))
	clean := slices.Clone(between)
	for n, live := range f.screened.live {
		clean[n] = clean[n] && live
	}
	floats.Sub(x, b.evoked(x, clean, meanOf))

	local := b.levelAcross(x, between, levelBlur)
	isolated := b.Arena.Take(len(x))
	for n, inside := range f.inside {
		if inside {
			isolated[n] = x[n] - beyondChance(local[n], noise)
		}
	}
	return isolated
}

// exciseTrials runs ETEA on each trial of a source that has events.
func (f *fit) exciseTrials(ctx context.Context, x []float64, lambda float64, weights []float64) ([]float64, error) {
	// An artifact may be under way at either end. So the solver sees it grow from zeros, and return to them.
	const rampSeconds, restSeconds = 0.3, 1
	ramp := f.samples(rampSeconds)
	margin := ramp + f.samples(restSeconds)

	waveform := f.block.Arena.Take(len(x))
	if err := f.block.Solver.Reset(f.group.Model); err != nil {
		return nil, err
	}
	for _, t := range f.block.Trials {
		if !f.inside.anyWithin(t.From, t.To) {
			continue
		}
		free := f.block.Arena.Scope()
		length := t.To - t.From
		signal := f.block.Arena.Take(length + 2*margin)
		signalWeights := f.block.Arena.Take(len(signal))
		floats.AddConst(math.Inf(1), signalWeights)
		copy(signal[margin:], t.of(x))
		copy(signalWeights[margin:], t.of(weights))
		for k := range ramp {
			share := 1 - float64(k+1)/float64(ramp)
			before, after := margin-1-k, margin+length+k
			signal[before], signal[after] = share*x[t.From], share*x[t.To-1]
			signalWeights[before], signalWeights[after] = peakWeight, peakWeight
		}

		transient, err := f.solve(ctx, signal, lambda, signalWeights)
		if err != nil {
			return nil, err
		}
		copy(t.of(waveform), transient[margin:])
		free()
	}
	return waveform, nil
}

// byTrial returns a piece for each trial that has a part of it, so that no interpolation crosses a joint.
func (p Piece) byTrial(b *Block) (pieces []Piece) {
	if b.Trials == nil {
		return []Piece{p}
	}
	for _, t := range b.Trials {
		own := p
		own.Spans, own.Components = nil, nil
		for _, s := range p.Spans {
			if s.overlaps(t.Interval) {
				own.Spans = append(own.Spans, s.intersect(t.Interval))
			}
		}
		if own.Spans == nil {
			continue
		}

		// The trial may begin before its first sample at this rate, so the waveforms begin one sample earlier.
		own.Onset = b.time(t.From - 1)
		for _, c := range p.Components {
			own.Components = append(own.Components, Component{Waveform: continued(t.of(c.Waveform)), Gains: c.Gains})
		}
		pieces = append(pieces, own)
	}
	return pieces
}

// continued returns x with one more value at either end, on the straight line through the two beside it.
func continued(x []float64) []float64 {
	last := len(x) - 1
	before := 2*x[0] - x[min(1, last)]
	after := 2*x[last] - x[max(0, last-1)]
	return slices.Concat([]float64{before}, x, []float64{after})
}
