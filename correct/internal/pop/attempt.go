package pop

import (
	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/recording"
)

// attempt is the best fit that has been found with one drive.
type attempt struct {
	drive    drive
	rows     rows
	signal   []float64
	settling settling
	// regression is that of the settling.
	regression *regression
	choice
	// plain is the best plain decay. For dipped, see chooser.choose.
	plain, dipped shape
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
	window := recording.Span{End: len(f.y)}
	a := &attempt{drive: d, settling: settling{before: 1, after: 1}}
	a.rows = newRows(f.background, window, d.head(f.sampling).Intersect(window), d.onset)
	a.signal = a.rows.ofWhitened(f.Arena, f.whitened)
	a.regression = f.regress(f.Arena, a, a.settling)
	if a.regression == nil {
		return nil
	}
	a.choice = f.chooser(a.regression).refine(start)
	a.plain = a.shape
	return a
}

// improve finds an attempt's form and ringing.
func (f *fitter) improve(a *attempt) {
	if f.usual != nil {
		usual := choice{*f.usual, a.regression.misfit(*f.usual)}
		own := f.chooser(a.regression).refine(*f.usual)
		if usual.misfit < min(own.misfit, a.misfit)+ownShapeCost {
			a.choice = usual
			f.chooseSettling(a)
			return
		}
	}
	a.choice, a.dipped = f.chooser(a.regression).choose(a.choice)
	f.chooseSettling(a)
	a.choice = f.chooser(a.regression).refine(a.shape)
}

func (f *fitter) regress(arena *dsp.Arena, a *attempt, s settling) *regression {
	head := a.drive.head(f.sampling).Intersect(recording.Span{End: len(f.y)})
	return newRegression(arena, a.rows, a.signal, a.drive.leeway(head, s, f.height))
}

// chooser returns the search for a shape under a regression.
func (f *fitter) chooser(r *regression) chooser {
	const quickestFilter, slowestFilter = 0.03, 8 // seconds, for corners from 5 down to 0.02 Hz
	const timeConstantsSeen = 3
	rate := float64(f.sampling)
	longestSeen := float64(len(f.y)-f.edges.End) / timeConstantsSeen
	return chooser{
		misfit:  r.misfit,
		decays:  f.decays,
		filters: bounds{quickestFilter * rate, slowestFilter * rate},
		seen:    bounds{quickestDecay * rate, max(quickestDecay*rate, longestSeen)},
	}
}

// chooseSettling gives an attempt the ringing that is most likely: after the drive, and then before it.
func (f *fitter) chooseSettling(a *attempt) {
	consider := func(s settling) {
		r := f.regress(f.Arena, a, s)
		if r == nil {
			return
		}
		if misfit := r.misfit(a.shape); misfit < a.misfit {
			a.settling, a.regression, a.misfit = s, r, misfit
		}
	}
	for _, after := range settlings {
		consider(settling{a.settling.before, after})
	}
	for _, before := range settlings {
		consider(settling{before, a.settling.after})
	}
}

// isBetter compares attempts with different drives. Their rows differ, so it goes by every whitened sample.
func (f *fitter) isBetter(longer, shorter *attempt) bool {
	left := func(a *attempt) float64 {
		defer f.Arena.Scope()()
		rest := f.Arena.Copy(f.y)
		f.waveformOf(a).addTo(rest, 0, -1)
		white := whiten(f.Arena, rest, f.background.filter)[shorter.rows.near.Start:]
		return floats.Dot(white, white) + a.cost
	}
	freed := longer.drive.core.Len() - shorter.drive.core.Len()
	return isWorthFreeing(freed, left(shorter)-left(longer))
}

// isWorthFreeing reports whether a gain, in squared noises, pays for giving up the signal in some samples.
func isWorthFreeing(samples int, gain float64) bool { return gain > plateauCost*float64(samples) }

// waveformOf returns an attempt's waveform, over the whole trace.
func (f *fitter) waveformOf(a *attempt) waveform {
	w := waveform{span: recording.Span{End: len(f.y)}, onset: a.drive.onset, headStart: a.rows.near.Start}
	w.curve, w.head = a.regression.fitted(a.shape)
	return w
}

// withoutDip fits again if a zero-phase filter may have put a dip before the pop. Such a dip was
// learned as part of the background, and then hardly counted. It returns nil unless it now does.
func (f *fitter) withoutDip(a *attempt) (*fitter, *attempt) {
	if a.dipped.form == nil {
		return nil, nil
	}
	dip, _ := a.regression.fitted(a.dipped)
	quiet := f.Arena.Copy(dsp.Window(f.y, 0, f.allowed.Start))
	dip.addTo(quiet, -a.drive.onset, -1)

	other := *f
	other.learn(quiet)
	again := other.try(a.drive, a.plain)
	if again == nil || !again.isZeroPhase() {
		return nil, nil
	}
	return &other, again
}
