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
	// template, unless nil, is the shape of like pops, which is kept unless another fits clearly better.
	template *shape
	// isPromising, unless nil, judges a rough fit. If it returns false, no careful fit is made.
	isPromising func(traits) bool
	// persistent, unless nil, is memory that outlives the call, in which the fit keeps its chooser.
	persistent *dsp.Arena
}

// fit is a fitted pop.
type fit struct {
	waveform waveform
	shape    shape
	// used holds the settings, with those that were estimated filled in.
	used Settings
	// peak is the sample at which it is largest.
	peak    int
	clipped bool
	traits  traits
	// chooser is set only if the problem has persistent memory.
	chooser chooser
}

// fitter solves one problem. Its positions count from the trace's first sample.
type fitter struct {
	work Workspace
	// trace is a copy, with the level before the jump at zero.
	trace trace
	// These come from the problem.
	edges, allowed recording.Span
	used           Settings
	template       *shape
	persistent     *dsp.Arena

	// decays is the range of the decay's time constant. It is one value if that was given.
	decays bounds
	// height is the trace's largest size near the jump.
	height float64
	// background is learned from a quiet part of the trace, and whitened is the trace after its filter.
	background background
	whitened   []float64
}

func (f *fitter) samples(seconds float64) int { return f.trace.samples(seconds) }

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

	// The rough fit is a plain decay.
	best := f.begin(d, start)
	if best == nil {
		return nil, nil
	}
	rough := f.finish(best)
	if p.isPromising != nil && (rough == nil || !p.isPromising(rough.traits)) {
		return rough, nil
	}

	// The careful fit also tries filters, ringing and clipping.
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

// newFitter returns nil if the jump lies at an end of the trace, or has no height.
func newFitter(w Workspace, p problem) *fitter {
	f := &fitter{work: w, trace: p.trace, used: p.settings, template: p.template, persistent: p.persistent}
	f.edges = moved(p.edges, -f.trace.first)
	f.allowed = moved(p.allowed, -f.trace.first)
	if f.edges.Start < 1 || f.edges.End >= len(f.trace.y) {
		return nil
	}

	f.trace.y = w.Arena.Copy(f.trace.y)
	floats.AddConst(-f.trace.levelBefore(f.edges.Start), f.trace.y)
	f.height = dsp.Peak(dsp.Window(f.trace.y, f.allowed.Start, max(f.allowed.End, f.edges.End+1)))
	if f.height == 0 {
		return nil
	}

	f.decays = bounds{quickestDecay * float64(f.trace.rate), slowestDecay * float64(f.trace.rate)}
	if r := p.settings.Model.R; r != 0 {
		// r = exp(-1/decay)
		given := min(1/math.Abs(math.Log(r)), longestTail*float64(f.trace.rate))
		f.decays = bounds{least: given, most: given}
	}
	return f
}

// roughDecay returns how many samples the trace takes to fall to 1/e of its jump.
func (f *fitter) roughDecay() float64 {
	const (
		first  = 0.02 // seconds
		growth = 1.25 // the ratio of one try to the next
	)
	at := f.edges.End - 1
	size := f.trace.level(at, edgeSeconds)
	decay := first
	for decay < slowestDecay && at+f.samples(decay) < len(f.trace.y) && f.trace.level(at, decay)/size > 1/math.E {
		decay *= growth
	}
	return f.decays.clamp(decay * float64(f.trace.rate))
}

// prepare cuts the trace to what a decay needs, and whitens it.
func (f *fitter) prepare(decay float64) {
	const (
		decaysFitted  = 6   // time constants
		leastFitted   = 2.5 // seconds, since the undershoot of a high-pass outlasts a quick decay
		shortestQuiet = 1   // seconds
	)
	// The background is learned before the jump or, if there is too little there, after most of the decay.
	quiet := dsp.Window(f.trace.y, 0, f.allowed.Start)
	later := dsp.Window(f.trace.y, f.edges.End+int(2*decay), len(f.trace.y))
	if len(quiet) < f.samples(shortestQuiet) && len(later) > len(quiet) {
		quiet = later
	}
	f.trace.y = dsp.Window(f.trace.y, 0, f.edges.End+max(f.samples(leastFitted), int(decaysFitted*decay)))
	f.learn(quiet)
}

// learn whitens the trace by a quiet part of it.
func (f *fitter) learn(quiet []float64) {
	const precision = 1e-4 // of the pop's height: no fit is held to more
	f.background = learnBackground(f.work.Arena, quiet, precision*f.height)
	f.whitened = whiten(f.work.Arena, f.trace.y, f.background.filter)
}

// finish measures an attempt, and puts it in the recording's positions. It returns nil if the waveform makes no sense.
func (f *fitter) finish(a *attempt) *fit {
	w := f.waveformOf(a)
	values := w.over(f.work.Arena, w.span)
	// In a short trace a slow curve and the level can cancel, at any size.
	const mostRanges = 2 // times the range of the trace
	height := dsp.Peak(values)
	isPlausible := height > 0 && height < mostRanges*(floats.Max(f.trace.y)-floats.Min(f.trace.y))
	if !isPlausible {
		return nil
	}

	result := &fit{
		shape:  a.best.shape,
		used:   f.used,
		peak:   f.trace.first + dsp.PeakIndex(values),
		traits: f.measure(a, w, values),
	}
	result.used.Model.R = math.Exp(-1 / a.best.shape.decay)
	top := dsp.Window(f.trace.y, a.drive.core.Start, a.drive.core.End+f.samples(longestPlateau))
	result.clipped = isClipped(top, f.trace.rate)
	if f.persistent != nil {
		result.chooser = f.chooser(f.regress(f.persistent, a, a.ringing))
	}

	// An exponential never ends, so it is cut where it is lost in the background.
	const ofNoise, ofHeight = 0.03, 1e-4
	negligible := max(ofNoise*result.traits.noise, ofHeight*result.traits.height)
	w.span = w.spanAbove(negligible, longestTail*float64(f.trace.rate))
	result.waveform = w.moved(f.trace.first)
	return result
}
