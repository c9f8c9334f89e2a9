package pop

import "math"

// chooser finds the shape that fits best.
type chooser struct {
	// misfit returns −2 log of a shape's likelihood, less a constant, with the cost of its form.
	misfit func(shape) float64
	// decays is the range of a decay's time constant, which is one value if that was given. filters is that of a high-pass.
	decays, filters bounds
	// seen is the range that the trace is long enough to show. Two free decays
	// can follow any drift, which would then be carried far beyond what was seen.
	seen bounds
}

// choice is a shape and its misfit.
type choice struct {
	shape
	misfit float64
}

// pooled returns a chooser for the shape that several fits have in common, by their mean misfit.
//
// Together they can show a high-pass that is faint in each, so its cost falls with their number. It does not
// fall to nothing, and that of two free decays not at all, since an evoked response is common to them too.
func pooled(choosers []chooser) chooser {
	count := float64(len(choosers))
	all := choosers[0]
	all.misfit = func(s shape) (mean float64) {
		for _, c := range choosers {
			mean += c.misfit(s) / count
		}
		if s.highPass != nil {
			mean -= s.cost * (1 - 1/math.Sqrt(count))
		}
		return mean
	}
	return all
}

// choose returns the form that fits best for what it costs, given the best plain decay.
// dipped is the best zero-phase shape, provided that it would win if its form cost nothing. Otherwise its form is nil.
func (c chooser) choose(plain choice) (best choice, dipped shape) {
	// A form is refined only if its survey has come some of the way to beating the best so far.
	const hopeShare = 0.6
	best = plain
	leastDipped := plain.misfit
	for _, form := range filteredForms {
		own := c.survey(plain.shape, form)
		gain := plain.misfit - own.misfit + form.cost
		wanted := plain.misfit - best.misfit + form.cost
		if gain > hopeShare*wanted {
			own = c.refine(own.shape)
		}
		if own.misfit < best.misfit {
			best = own
		}
		if form.isZeroPhase() && own.misfit-form.cost < leastDipped {
			dipped, leastDipped = own.shape, own.misfit-form.cost
		}
	}
	if leastDipped > best.misfit {
		return best, shape{}
	}
	return best, dipped
}

// The steps of a search, in the natural logarithm of a time constant.
const coarseStep, fineStep = 0.3, 0.05

func (c chooser) secondBounds(of *form) bounds {
	if of.twoDecays {
		return c.seen
	}
	return c.filters
}

// survey returns a shape of a form from which refine will find the best.
func (c chooser) survey(plain shape, of *form) (best choice) {
	const growth = 3
	within := c.secondBounds(of)
	s := shape{form: of, order: plain.order, decay: plain.decay, second: within.most}
	for ; s.second >= within.least; s.second /= growth {
		own := c.refineDecay(s, coarseStep, coarseStep)
		if best.form == nil || own.misfit < best.misfit {
			best = own
		}
		s = own.shape
	}
	return best
}

// refine returns the time constants near those of a shape that fit best.
func (c chooser) refine(s shape) choice {
	if s.form != plainDecay {
		s.second, _ = minimise(func(second float64) float64 {
			s.second = second
			own := c.refineDecay(s, fineStep, fineStep)
			s.decay = own.decay
			return own.misfit
		}, s.second, coarseStep, fineStep, c.secondBounds(s.form))
	}
	return c.refineDecay(s, coarseStep, fineStep)
}

func (c chooser) refineDecay(s shape, step, finest float64) choice {
	within := c.decays
	if s.twoDecays {
		within.most = within.clamp(c.seen.most)
	}
	best := choice{shape: s}
	best.decay, best.misfit = minimise(func(decay float64) float64 {
		s.decay = decay
		return c.misfit(s)
	}, s.decay, step, finest, within)
	return best
}
