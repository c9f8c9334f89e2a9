package pop

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/recording"
)

// problem is a jump that is to be fitted. Positions are those in the recording.
type problem struct {
	// trace ends where the fit must stop looking, as before the next pop.
	trace trace
	// edges runs from the first to the last sample that follows a steep edge.
	edges recording.Span
	// allowed is where else the pop may be driven.
	allowed  recording.Span
	settings Settings
	// usual, unless nil, is the shape of like pops, which is kept unless another fits clearly better.
	usual *shape
	// isPromising, unless nil, is shown a rough fit first, and can spare the work of a careful one.
	isPromising func(traits) bool
	// lasting, unless nil, is memory in which the fit keeps its chooser.
	lasting *dsp.Arena
}

// fit is a fitted pop.
type fit struct {
	waveform
	shape shape
	used  Settings
	// peak is the sample at which it is largest.
	peak    int
	clipped bool
	traits
	// chooser is set only if the problem has lasting memory.
	chooser chooser
}

// fitter solves one problem. Its positions count from the trace's first sample.
type fitter struct {
	Workspace
	// trace is a copy, with the level before the jump at zero.
	trace
	edges, allowed recording.Span
	used           Settings
	usual          *shape
	lasting        *dsp.Arena

	// decays is the range of the decay's time constant. It is one value if that was given.
	decays     bounds
	height     float64
	background background
	whitened   []float64
}

// solve fits a problem. It returns nil if there is no jump in it, or too little signal.
func solve(ctx context.Context, w Workspace, p problem) (*fit, error) {
	defer w.Arena.Scope()()
	f := newFitter(w, p)
	if f == nil {
		return nil, nil
	}
	start := shape{form: plainDecay, order: p.settings.Model.Order, decay: f.roughDecay()}
	f.prepare(start.decay)
	d, err := f.findDrive(ctx, start.decay)
	if err != nil {
		return nil, err
	}

	best := f.begin(d, start)
	if best == nil {
		return nil, nil
	}
	rough := f.finish(best)
	if p.isPromising != nil && (rough == nil || !p.isPromising(rough.traits)) {
		return rough, nil
	}

	f.improve(best)
	if longer, ok := f.plateau(d); ok {
		if clipped := f.try(longer, start); clipped != nil && f.isBetter(clipped, best) {
			best = clipped
		}
	}
	if other, better := f.withoutDip(best); better != nil {
		f, best = other, better
	}
	return cmp.Or(f.finish(best), rough), nil
}

func newFitter(w Workspace, p problem) *fitter {
	f := &fitter{Workspace: w, trace: p.trace, used: p.settings, usual: p.usual, lasting: p.lasting}
	f.edges = moved(p.edges, -f.first)
	f.allowed = moved(p.allowed, -f.first)
	if f.edges.Start < 1 || f.edges.End >= len(f.y) {
		return nil
	}
	f.y = w.Arena.Copy(f.y)
	floats.AddConst(-f.levelBefore(f.edges.Start), f.y)
	f.height = dsp.Peak(dsp.Window(f.y, f.allowed.Start, max(f.allowed.End, f.edges.End+1)))
	if f.height == 0 {
		return nil
	}

	f.decays = bounds{quickestDecay * float64(f.sampling), slowestDecay * float64(f.sampling)}
	if r := p.settings.Model.R; r != 0 {
		given := min(1/math.Abs(math.Log(r)), longestTail*float64(f.sampling))
		f.decays = bounds{given, given}
	}
	return f
}

// roughDecay returns how many samples the trace takes to come most of the way back.
func (f *fitter) roughDecay() float64 {
	const first, growth = 0.02, 1.25
	at := f.edges.End - 1
	size := f.level(at, edgeSeconds)
	decay := first
	for decay < slowestDecay && at+f.samples(decay) < len(f.y) && f.level(at, decay)/size > 1/math.E {
		decay *= growth
	}
	return f.decays.clamp(decay * float64(f.sampling))
}

// prepare cuts the trace to what a decay needs, and whitens it.
func (f *fitter) prepare(decay float64) {
	// The undershoot of a high-pass outlasts a quick decay.
	const decaysFitted, leastFitted = 6, 2.5
	const shortestQuiet = 1
	quiet := dsp.Window(f.y, 0, f.allowed.Start)
	later := dsp.Window(f.y, f.edges.End+int(2*decay), len(f.y))
	if len(quiet) < f.samples(shortestQuiet) && len(later) > len(quiet) {
		quiet = later
	}
	f.y = dsp.Window(f.y, 0, f.edges.End+max(f.samples(leastFitted), int(decaysFitted*decay)))
	f.learn(quiet)
}

// learn whitens the trace by a quiet part of it.
func (f *fitter) learn(quiet []float64) {
	const precision = 1e-4 // of the pop's height: no fit is held to more
	f.background = learnBackground(f.Arena, quiet, precision*f.height)
	f.whitened = whiten(f.Arena, f.y, f.background.filter)
}

// finish measures an attempt, and puts it in the recording's positions. It returns nil if the waveform makes no sense.
func (f *fitter) finish(a *attempt) *fit {
	w := f.waveformOf(a)
	values := w.over(f.Arena, w.span)
	// In a short trace a slow curve and the level can cancel, at any size.
	const mostRanges = 2
	if height := dsp.Peak(values); !(height > 0 && height < mostRanges*(floats.Max(f.y)-floats.Min(f.y))) {
		return nil
	}

	result := &fit{shape: a.shape, used: f.used, peak: f.first + dsp.PeakIndex(values), traits: f.measure(a, w, values)}
	result.used.Model.R = math.Exp(-1 / a.decay)
	result.clipped = isClipped(dsp.Window(f.y, a.drive.core.Start, a.drive.core.End+f.samples(longestPlateau)), f.sampling)

	if f.lasting != nil {
		result.chooser = f.chooser(f.regress(f.lasting, a, a.settling))
	}

	// An exponential never ends, so it is cut where it is lost in the background.
	const ofNoise, ofHeight = 0.03, 1e-4
	negligible := max(ofNoise*result.noise, ofHeight*result.height)
	before, after := w.curve.reach(negligible)
	longest := longestTail * float64(f.sampling)
	w.span = recording.Span{Start: w.onset - int(min(before, longest)), End: w.onset + int(min(after, longest)) + 1}
	for k, v := range w.head {
		if n := w.headStart + k; math.Abs(v) > negligible {
			w.span = hull(w.span, recording.Span{Start: n, End: n + 1})
		}
	}

	w.span = moved(w.span, f.first)
	w.onset += f.first
	w.headStart += f.first
	result.waveform = w
	return result
}
