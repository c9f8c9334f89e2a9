package pop

import (
	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/recording"
)

// attempt is the best fit that has been found with one drive.
type attempt struct {
	drive drive
	// rows is the layout of the regression, and signal the trace in that layout.
	rows   rows
	signal []float64
	// ringing is the best so far, and regression is set up for it.
	ringing    ringing
	regression *regression
	// best is the best shape so far.
	best choice
	// plain is the best decay without a filter.
	plain shape
	// dipped is a zero-phase shape that lost only by its cost. Its form is nil if there is none.
	dipped shape
}

// try returns the best fit with a drive, or nil.
func (f *fitter) try(d drive, start shape) *attempt {
	a := f.begin(d, start)
	if a != nil {
		f.improve(a)
	}
	return a
}

// begin returns the best plain decay with a drive, or nil.
func (f *fitter) begin(d drive, start shape) *attempt {
	window := recording.Span{End: len(f.trace.y)}
	a := &attempt{drive: d, ringing: ringing{before: 1, after: 1}}
	a.rows = newRows(f.background, window, d.head(f.trace.rate).Intersect(window), d.onset)
	a.signal = a.rows.ofWhitened(f.work.Arena, f.whitened)
	a.regression = f.regress(f.work.Arena, a, a.ringing)
	if a.regression == nil {
		return nil
	}
	a.best = f.chooser(a.regression).refine(start)
	a.plain = a.best.shape
	return a
}

// improve finds an attempt's form and ringing. It keeps the template, if there is one, unless that fits clearly worse.
func (f *fitter) improve(a *attempt) {
	if f.template != nil {
		byTemplate := choice{shape: *f.template, misfit: a.regression.misfit(*f.template)}
		own := f.chooser(a.regression).refine(*f.template)
		if byTemplate.misfit < min(own.misfit, a.best.misfit)+ownShapeCost {
			a.best = byTemplate
			f.chooseRinging(a)
			return
		}
	}
	a.best, a.dipped = f.chooser(a.regression).choose(a.best)
	f.chooseRinging(a)
	a.best = f.chooser(a.regression).refine(a.best.shape)
}

// regress sets up an attempt's regression for some ringing. It returns nil if that cannot be solved.
func (f *fitter) regress(arena *dsp.Arena, a *attempt, ring ringing) *regression {
	head := a.drive.head(f.trace.rate).Intersect(recording.Span{End: len(f.trace.y)})
	return newRegression(arena, a.rows, a.signal, a.drive.headSigmas(head, ring, f.height))
}

// chooser returns the search for a shape under a regression.
func (f *fitter) chooser(r *regression) chooser {
	const quickestFilter, slowestFilter = 0.03, 8 // seconds, for corners from 5 down to 0.02 Hz
	const timeConstantsSeen = 3                   // that the trace must last, to show a decay
	rate := float64(f.trace.rate)
	longestSeen := float64(len(f.trace.y)-f.edges.End) / timeConstantsSeen
	return chooser{
		misfit:  r.misfit,
		decays:  f.decays,
		filters: bounds{quickestFilter * rate, slowestFilter * rate},
		seen:    bounds{quickestDecay * rate, max(quickestDecay*rate, longestSeen)},
	}
}

// chooseRinging gives an attempt the ringing that is most likely: after the drive, and then before it.
func (f *fitter) chooseRinging(a *attempt) {
	consider := func(ring ringing) {
		r := f.regress(f.work.Arena, a, ring)
		if r == nil {
			return
		}
		if misfit := r.misfit(a.best.shape); misfit < a.best.misfit {
			a.ringing = ring
			a.regression = r
			a.best.misfit = misfit
		}
	}
	for _, after := range ringTimes {
		consider(ringing{before: a.ringing.before, after: after})
	}
	for _, before := range ringTimes {
		consider(ringing{before: before, after: a.ringing.after})
	}
}

// isBetter reports whether a longer drive is worth its extra samples. The two attempts
// have different rows, so it compares their whitened residuals sample by sample.
func (f *fitter) isBetter(longer, shorter *attempt) bool {
	misfit := func(a *attempt) float64 {
		defer f.work.Arena.Scope()()
		residual := f.work.Arena.Copy(f.trace.y)
		f.waveformOf(a).addTo(residual, 0, -1)
		white := whiten(f.work.Arena, residual, f.background.filter)[shorter.rows.near.Start:]
		return floats.Dot(white, white) + a.best.shape.form.cost
	}
	freed := longer.drive.core.Len() - shorter.drive.core.Len()
	return isWorthFreeing(freed, misfit(shorter)-misfit(longer))
}

// isWorthFreeing reports whether a gain, in squared noises, pays for giving up the signal in some samples.
func isWorthFreeing(samples int, gain float64) bool { return gain > plateauCost*float64(samples) }

// waveformOf returns an attempt's waveform, over the whole trace.
func (f *fitter) waveformOf(a *attempt) waveform {
	w := waveform{span: recording.Span{End: len(f.trace.y)}, onset: a.drive.onset, headStart: a.rows.near.Start}
	w.curve, w.head = a.regression.fitted(a.best.shape)
	return w
}

// withoutDip fits again if a zero-phase filter may have put a dip before the pop. The first fit learned its
// background from the samples that hold that dip, so the dip counted for little. This one learns the background
// with the dip removed. It returns nil unless a zero-phase form then wins.
func (f *fitter) withoutDip(a *attempt) (*fitter, *attempt) {
	if a.dipped.form == nil {
		return nil, nil
	}
	dip, _ := a.regression.fitted(a.dipped)
	quiet := f.work.Arena.Copy(dsp.Window(f.trace.y, 0, f.allowed.Start))
	dip.addTo(quiet, -a.drive.onset, -1)

	other := *f
	other.learn(quiet)
	again := other.try(a.drive, a.plain)
	if again == nil || !again.best.shape.form.isZeroPhase() {
		return nil, nil
	}
	return &other, again
}
