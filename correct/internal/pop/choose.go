package pop

import "math"

// chooser finds the shape that fits best.
type chooser struct {
	// misfit returns −2 log of a shape's likelihood, less a constant, with the cost of its form.
	misfit func(shape) float64
	// decays is the range of a decay's time constant, which is one value if that was given.
	decays bounds
	// filters is the range of a high-pass's time constant.
	filters bounds
	// seen is the range that the trace is long enough to show. Two free decays
	// can follow any drift, which would then be carried far beyond what was seen.
	seen bounds
}

// choice is a shape and its misfit.
type choice struct {
	shape  shape
	misfit float64
}

// pooled returns a chooser for the shape that several fits have in common, by their mean misfit.
//
// Together they can show a high-pass that is faint in each, so its cost is divided by √count.
// It falls no faster, and that of two free decays not at all, since an evoked response is common to them too.
func pooled(choosers []chooser) chooser {
	count := float64(len(choosers))
	all := choosers[0]
	all.misfit = func(s shape) (mean float64) {
		for _, c := range choosers {
			mean += c.misfit(s) / count
		}
		if s.form.highPass != nil {
			mean -= s.form.cost * (1 - 1/math.Sqrt(count))
		}
		return mean
	}
	return all
}

// choose returns the form that fits best for what it costs, given the best plain decay.
// dipped is the best zero-phase shape, provided that it would win if its form cost nothing. Otherwise its form is nil.
func (c chooser) choose(plain choice) (best choice, dipped shape) {
	// A form is refined only if its coarse search has this share of the gain that would beat the best so far.
	const promisingShare = 0.6
	best = plain
	leastDipped := plain.misfit
	for _, form := range filteredForms {
		own := c.coarseSearch(plain.shape, form)
		gain := plain.misfit - own.misfit + form.cost
		wanted := plain.misfit - best.misfit + form.cost
		if gain > promisingShare*wanted {
			own = c.refine(own.shape)
		}
		if own.misfit < best.misfit {
			best = own
		}
		if form.isZeroPhase() && own.misfit-form.cost < leastDipped {
			dipped = own.shape
			leastDipped = own.misfit - form.cost
		}
	}

	if leastDipped > best.misfit {
		return best, shape{}
	}
	return best, dipped
}

// The steps of a search, in the natural logarithm of a time constant.
const coarseStep, fineStep = 0.3, 0.05

// secondBounds returns the range of a form's second time constant.
func (c chooser) secondBounds(of *form) bounds {
	if of.twoDecays {
		return c.seen
	}
	return c.filters
}

// coarseSearch tries a form over the whole range of its second time constant,
// and returns the best as a start for refine.
func (c chooser) coarseSearch(plain shape, of *form) (best choice) {
	const growth = 3 // the ratio of one try to the next
	within := c.secondBounds(of)
	s := shape{form: of, order: plain.order, decay: plain.decay, second: within.most}
	for ; s.second >= within.least; s.second /= growth {
		own := c.refineDecay(s, coarseStep, coarseStep)
		if best.shape.form == nil || own.misfit < best.misfit {
			best = own
		}
		s = own.shape
	}
	return best
}

// refine returns the time constants near those of a shape that fit best.
func (c chooser) refine(s shape) choice {
	if s.form != plainDecay {
		// Each value of the second time constant is judged with the decay that suits it best.
		misfitAt := func(second float64) float64 {
			s.second = second
			own := c.refineDecay(s, fineStep, fineStep)
			s.decay = own.shape.decay
			return own.misfit
		}
		s.second, _ = minimise(misfitAt, s.second, coarseStep, fineStep, c.secondBounds(s.form))
	}
	return c.refineDecay(s, coarseStep, fineStep)
}

// refineDecay is refine for the decay alone. The steps are as for minimise.
func (c chooser) refineDecay(s shape, step, finest float64) choice {
	within := c.decays
	if s.form.twoDecays {
		within.most = within.clamp(c.seen.most)
	}
	best := choice{shape: s}
	misfitAt := func(decay float64) float64 {
		s.decay = decay
		return c.misfit(s)
	}
	best.shape.decay, best.misfit = minimise(misfitAt, s.decay, step, finest, within)
	return best
}
