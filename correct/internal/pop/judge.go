package pop

import "math"

// verdict says how well a moment meets what is asked of a pop.
type verdict struct {
	// margin is its worst trait over the least that is accepted, so 1 or more passes.
	margin float64
	// weakness names that trait.
	weakness Doubt
	// score is the margin of its size alone.
	score float64
	// veto is a doubt that no likeness to other pops can lift.
	veto Doubt
	// doubt is the outcome, once like events have been heard.
	doubt Doubt
}

// demand lowers the margin to that of one more trait. A trait that could not be measured fails.
func (v *verdict) demand(weakness Doubt, margin float64) {
	if math.IsNaN(margin) {
		margin = 0
	}
	if margin < v.margin {
		v.margin, v.weakness = margin, weakness
	}
}

// passes reports whether the moment is a pop on its own evidence.
func (v verdict) passes() bool { return v.veto == "" && v.margin >= 1 }

// atRate returns a limit on the rise, or the quickest rise that the rate can show if that is slower.
func (s *stage) atRate(limit float64) float64 { return max(limit, s.seconds(instantSamples)) }

// isInstant reports whether a rise is faster than that of any brain wave, or as fast as the rate can show.
func (s *stage) isInstant(rise float64) bool { return rise <= s.atRate(instantRise) }

// judge weighs a fit.
func (s *stage) judge(t traits, f field) verdict {
	v := verdict{margin: math.Inf(1), score: s.score(t)}
	v.demand(doubtWeak, v.score)
	v.demand(doubtStep, mostRemains/t.remains)
	v.demand(doubtSpike, t.width/leastWidth)
	v.demand(doubtSpike, t.kept/leastKept)
	v.demand(doubtShape, (strayNoises*t.noise+strayShare*t.height)/t.stray)
	v.demand(doubtShape, t.solitude/leastSolitude)

	swells := s.Sensitivity * t.height / t.swell
	widthInRises := t.width / t.rise
	if !s.isInstant(t.rise) {
		// The more its rise is like a spike's, the more it must outlast that rise and outdo the background.
		least := t.rise / risePerRatio
		v.demand(doubtSpike, widthInRises/least)
		v.demand(doubtWeak, swells/least)
	}

	// Where no neighbour vouches for it, a spike is harder to rule out. A low rate is then no excuse for a slow rise.
	if !f.confined {
		v.demand(doubtWeak, swells/leastLoneSwells)
	}
	if !f.confined && t.rise > instantRise {
		v.demand(doubtWeak, swells/leastRoundedSwells)
		v.demand(doubtSpike, s.atRate(slowestLoneRise)/t.rise)
		v.demand(doubtSpike, widthInRises/leastLoneWidthInRises)
		v.demand(doubtSpike, mostLoneLead/t.lead)
		v.demand(doubtShape, mostLoneStray*t.height/t.stray)
	}

	if f.spreads {
		v.veto = doubtField
	}
	return v
}

// isPromising reports whether a rough fit, which knows nothing of filters or clipping, may yet turn out to be a pop.
func (s *stage) isPromising(rough traits, f field) bool {
	if f.spreads || s.score(rough) < leastOwnMargin {
		return false
	}
	return f.confined || rough.rise <= s.atRate(slowestLoneRise)/leastOwnMargin
}

// isCleanDecay reports whether a fit has a pop's shape beyond doubt, whatever its field.
func (s *stage) isCleanDecay(t traits) bool {
	return s.isInstant(t.rise) && t.width >= leastWidth && t.stray <= mostLoneStray*t.height
}

// isWorthMarking reports whether a moment that is left alone came near enough to being a pop that a person should look.
func (s *stage) isWorthMarking(m *moment) bool {
	return m.verdict.score >= 1 && (m.verdict.margin >= leastMarked || s.isInstant(m.fit.rise))
}

// score returns a pop's size over the least that is accepted, or 0 for a wave that is not even worth a doubt.
func (s *stage) score(t traits) float64 {
	const highest = 1000
	if !(t.rise <= s.atRate(slowestRise)) {
		return 0
	}
	least := leastNoisesUnscaled * t.noise
	if s.Microvolts {
		least = max(leastNoises*t.noise, leastHeight)
	}
	return s.Sensitivity * min(t.height/least, t.clarity/leastClarity, highest)
}
