package ocular

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/etea"
)

// fit estimates the artifact of some events in one block. It goes by the events and the signal
// alone, so that events from an edited table are treated like those that were found.
type fit struct {
	block  *Block
	window Window
	group  Group
	events []Event
	// leads describes the block's first traces, which are the evidence.
	leads []Lead
	// targets holds the indices of the traces to correct.
	targets []int

	// separate sets these two.
	screened screening
	scalp    *scalp

	// peaks holds the sample of each event's peak, for those that peak within the block.
	peaks []int
	// inside marks the events, and quiet the samples in which the blink band holds only the brain.
	inside, quiet mask
	// moving holds the runs of inside in which the gaze moves for so long that its baseline cannot be seen.
	moving []span
}

func newFit(b *Block, w Window, leads []Lead, targets []int, group Group, events []Event) *fit {
	f := &fit{block: b, window: w, group: group, events: events, leads: leads, targets: targets}
	f.inside = make(mask, b.length())
	var movements []Interval
	for _, e := range events {
		own := b.samplesOf(e.Interval)
		f.inside.set(own.start, own.end, true)
		if peak := b.sampleOf(e.Peak); peak >= 0 && peak <= b.length() {
			f.peaks = append(f.peaks, min(peak, b.length()-1))
		}
		if e.Movement {
			movements = append(movements, e.Interval)
		}
	}
	if f.peaks == nil {
		// The block lies wholly within one long event, so it is sampled evenly.
		for n := 0; n < b.length(); n += b.samples(gazeReach) {
			f.peaks = append(f.peaks, n)
		}
	}

	if b.Trials != nil {
		return f
	}

	long := slices.DeleteFunc(union(movements), func(stretch Interval) bool { return stretch.length() < gazeReach })
	for _, run := range f.inside.runs() {
		if slices.ContainsFunc(long, Interval{b.time(run.start), b.time(run.end)}.overlaps) {
			f.moving = append(f.moving, run)
		}
	}
	return f
}

func (f *fit) samples(seconds float64) int { return f.block.samples(seconds) }

func (f *fit) gazeMoves() bool { return f.moving != nil }

// run returns the artifact, which is zero outside the events, and the indices of the events whose fit failed.
func (f *fit) run(ctx context.Context) (piece Piece, failed []int, err error) {
	piece.Onset = f.block.Onset
	separated := f.separate()
	if len(separated.sources) == 0 {
		for k := range f.events {
			failed = append(failed, k)
		}
		return piece, failed, nil
	}

	strongest := f.block.filter(separated.sources[0], blinkBand)
	weights := f.weights()
	taper := f.taper()
	rests := false // whether a moving gaze mostly rests, as the strongest source shows
	for rank, source := range separated.sources {
		noise := f.noise(source)
		x, model := f.removeBaseline(f.bridged(source, separated.intruded), noise)
		sigma, lambda := f.regularisation(model, noise)

		var waveform []float64
		if rank == 0 {
			piece.Cutoff = model.Cutoff * f.block.Rate
			piece.Sigma, piece.Lambda = sigma, lambda
			waveform, err = f.exciseStrongest(ctx, x, strongest, model, lambda, weights)
		} else {
			waveform, err = f.excise(ctx, x, model, weakSourceWeight*lambda, weights)
		}
		if err != nil {
			return piece, nil, err
		}

		switch {
		case f.gazeMoves():
			if rank == 0 {
				rests = f.rests(waveform, noise)
			}
			f.centre(waveform, noise, rests)
		case rank > 0:
			f.confine(waveform, piece.Components[0].Waveform)
		}
		floats.Mul(waveform, taper)
		gains := pick(separated.gains[rank], f.targets)
		piece.Components = append(piece.Components, Component{Waveform: waveform, Gains: gains})
	}
	return piece, f.failures(strongest, piece.Components), nil
}

// regularisation returns sigma and lambda for a source with some noise, unless they are given.
func (f *fit) regularisation(model etea.Model, noise float64) (sigma, lambda float64) {
	// The paper's rule is for white noise. The brain's is not, so its effect does not fall with the rate.
	// The rule is taken to hold at ruleRate, and is scaled by √(rate/ruleRate) from there.
	const ruleRate = 64 // hertz
	sigma = cmp.Or(f.group.Sigma, noise)
	return sigma, cmp.Or(f.group.Lambda, model.Lambda(sigma)*math.Sqrt(f.block.Rate/ruleRate))
}

// exciseStrongest is excise for the strongest source, which is also given in the blink band.
// If the blinks are faint, it fits what their mean leaves.
func (f *fit) exciseStrongest(
	ctx context.Context, x, filtered []float64, model etea.Model, lambda float64, weights []float64,
) ([]float64, error) {
	weights = f.block.Arena.Copy(weights)
	mean := f.meanOfFaint(x, filtered, weights)
	waveform, err := f.excise(ctx, floats.SubTo(f.block.Arena.Room(len(x)), x, mean), model, lambda, weights)
	if err != nil {
		return nil, err
	}
	floats.Add(waveform, mean)
	return waveform, nil
}

// The weights on lambda. A small one lets the fit follow the signal closely, as it must at a blink's peak.
// A large one leaves all but the slowest of the brain's waves, where the artifact is slow too.
const (
	peakWeight  = 0.015
	blinkWeight = 0.04
	stepWeight  = 0.15
	driftWeight = 0.3
	tailWeight  = 0.35
	// The sources after the first have less to gain, and as much brain signal to lose.
	weakSourceWeight = 4
)

// weightAt returns the weight on lambda some seconds after an event's peak.
func weightAt(e Event, lag float64) float64 {
	const peakReach, undershootEnd = 0.16, 0.7 // seconds
	switch {
	case e.Movement && math.Abs(lag) < coreLead:
		return stepWeight
	case e.Movement:
		return driftWeight
	case math.Abs(lag) < peakReach:
		return peakWeight
	case lag > -coreLead && lag < undershootEnd:
		return blinkWeight
	}
	return tailWeight
}

// weights returns the weight on lambda at each sample. It is infinite outside the events, where no transient may start.
func (f *fit) weights() []float64 {
	weights := f.block.Arena.Take(f.block.length())
	floats.AddConst(math.Inf(1), weights)
	for _, e := range f.events {
		own := f.block.samplesOf(e.Interval)
		for n := max(0, own.start); n < min(f.block.length(), own.end); n++ {
			weights[n] = min(weights[n], weightAt(e, f.block.time(n)-e.Peak))
		}
	}
	return weights
}

// taper is 1 within the events, and falls to 0 just inside their ends, unless the recording itself ends there.
func (f *fit) taper() []float64 {
	// Interpolation to the recording's rate spreads each sample over two on either side.
	const guard = 2       // samples
	const rampShare = 0.7 // of an event's margins
	rise := rampShare * leadMargin * f.block.Rate
	fall := rampShare * tailMargin * f.block.Rate

	taper := f.block.Arena.Take(f.block.length())
	for _, run := range f.block.splitAtJoints(f.inside.runs()) {
		// At an end of the segment, the ramp is moved out of it.
		t := f.block.trialAt(run.start)
		if run.start <= t.From+1 && f.window.Span.Start == f.window.Segment.Start {
			run.start = -f.block.length()
		}
		if run.end >= t.To-1 && f.window.Span.End == f.window.Segment.End {
			run.end = 2 * f.block.length()
		}
		for n := max(t.From, run.start); n < min(run.end, t.To); n++ {
			rising := float64(n+1-run.start-guard) / rise
			falling := float64(run.end-n-guard) / fall
			taper[n] = max(0, min(rising, falling, 1))
		}
	}
	return taper
}

// slowWaveBand holds the brain's delta waves.
var slowWaveBand = passBand{fine: 0.05, coarse: 0.22}

// noise returns the size of the brain's slow waves in a source, which is what the fit could mistake for the eyes.
func (f *fit) noise(x []float64) float64 {
	defer f.block.Arena.Scope()()
	return noiseOf(f.block.filter(x, slowWaveBand), f.quiet)
}

// excise runs ETEA on one source.
func (f *fit) excise(
	ctx context.Context, x []float64, model etea.Model, lambda float64, weights []float64,
) ([]float64, error) {
	if f.block.Trials != nil {
		return f.exciseTrials(ctx, x, lambda, weights)
	}
	waveform := f.block.Arena.Take(len(x))
	if err := f.block.Solver.Reset(model); err != nil {
		return nil, err
	}
	defer f.block.Arena.Scope()()

	// The spans are joined end to end, solved as one signal, and put back in their places.
	spans := f.solvedSpans()
	signal := f.block.Arena.Room(len(x))[:0]
	signalWeights := f.block.Arena.Room(len(x))[:0]
	for _, s := range spans {
		signal = append(signal, x[s.start:s.end]...)
		signalWeights = append(signalWeights, weights[s.start:s.end]...)
	}

	transient, err := f.solve(ctx, signal, lambda, signalWeights)
	if err != nil {
		return nil, err
	}
	for _, s := range spans {
		copied := copy(waveform[s.start:s.end], transient)
		transient = transient[copied:]
	}
	return waveform, nil
}

// solve returns the transients of a signal, by the model that the block's solver has been given.
func (f *fit) solve(ctx context.Context, signal []float64, lambda float64, weights []float64) ([]float64, error) {
	// After this many rounds, the solver moves the fit by less than the background does.
	const mostRounds, tolerance = 8, 0.1
	solved, err := f.block.Solver.Solve(ctx, signal, etea.Settings{
		Lambda:        lambda,
		Weights:       weights,
		Penalty:       f.group.Penalty,
		Tolerance:     tolerance,
		MaxIterations: mostRounds,
	})
	if err != nil {
		return nil, err
	}
	return solved.Transient, nil
}

// solvedSpans returns the samples that the solver sees. Between events there is nothing to fit,
// so only enough of that is kept for a transient to end in. A moving gaze needs all of its baseline.
func (f *fit) solvedSpans() []span {
	const margin = 0.5 // seconds
	if f.gazeMoves() {
		return []span{{0, f.block.length()}}
	}
	solved := slices.Clone(f.inside)
	for _, run := range f.inside.runs() {
		solved.set(run.start-f.samples(margin), run.end+f.samples(margin), true)
	}
	return solved.runs()
}

// confine limits a weaker source's fit to the size that the strongest has nearby. It is a part
// of the same blinks, so whatever is larger than they are is drift, or the brain's.
func (f *fit) confine(waveform, strongest []float64) {
	const blur = 0.2 // seconds
	defer f.block.Arena.Scope()()
	squares := floats.MulTo(f.block.Arena.Room(len(strongest)), strongest, strongest)
	for n, power := range f.block.smooth(squares, blur) {
		limit := math.Sqrt(max(0, power))
		waveform[n] = max(-limit, min(waveform[n], limit))
	}
}

// failures returns the indices of the events whose fit failed: the blinks that stand out in the
// strongest source and are mostly still there after its fit, and the events from which nothing at all
// is taken. before is the strongest source in the blink band.
func (f *fit) failures(before []float64, components []Component) (failed []int) {
	defer f.block.Arena.Scope()()
	removed := f.block.filter(components[0].Waveform, blinkBand)
	noise := f.quiet.spread(before)
	for k, e := range f.events {
		peak := max(0, min(f.block.sampleOf(e.Peak), f.block.length()-1))
		standsOut := !e.Movement && math.Abs(before[peak]) > clearProminence*noise
		isLeft := math.Abs(before[peak]-removed[peak]) > mostLeft*math.Abs(before[peak])
		takes := func(c Component) bool {
			return dsp.Peak(dsp.Window(c.Waveform, f.block.index(e.Start), f.block.index(e.End))) > 0
		}
		isUntouched := !slices.ContainsFunc(components, takes)
		if (standsOut && isLeft) || isUntouched {
			failed = append(failed, k)
		}
	}
	return failed
}
