package pop

import "math"

// verdict says how well a candidate meets what is asked of a pop.
type verdict struct {
	// margin is that of its worst trait: the trait over its threshold, so that 1 or more passes.
	margin float64
	// limitedBy is the doubt that goes with that trait.
	limitedBy Doubt
	// score is the margin of its size alone.
	score float64
	// veto is a doubt that no likeness to other pops can lift.
	veto Doubt
	// doubt is the outcome, once its family has been judged.
	doubt Doubt
}

// require lowers the margin to that of one more trait. A trait that could not be measured fails.
func (v *verdict) require(limitedBy Doubt, margin float64) {
	if math.IsNaN(margin) {
		margin = 0
	}
	if margin < v.margin {
		v.margin, v.limitedBy = margin, limitedBy
	}
}

// passes reports whether the candidate is a pop on its own evidence.
func (v verdict) passes() bool { return v.veto == "" && v.margin >= 1 }

// atRate returns a limit on the rise, or the quickest rise that the rate can show if that is slower.
func (s *stage) atRate(limit float64) float64 { return max(limit, s.rate.seconds(instantSamples)) }

// isInstant reports whether a rise is faster than that of any brain wave, or as fast as the rate can show.
func (s *stage) isInstant(rise float64) bool { return rise <= s.atRate(instantRise) }

// judge compares each trait of a fit with its threshold.
func (s *stage) judge(t traits, f field) verdict {
	v := verdict{margin: math.Inf(1), score: s.score(t)}
	v.require(doubtWeak, v.score)
	v.require(doubtStep, mostRemains/t.remains)
	v.require(doubtSpike, t.width/leastWidth)
	v.require(doubtSpike, t.kept/leastKept)
	v.require(doubtShape, (afterWaveNoises*t.noise+afterWaveShare*t.height)/t.afterWave)
	v.require(doubtShape, t.isolation/leastIsolation)

	prominence := s.in.Sensitivity * t.height / t.largeWaves
	widthInRises := t.width / t.rise
	if !s.isInstant(t.rise) {
		// The more its rise is like a spike's, the more it must outlast that rise and outdo the background.
		least := t.rise / risePerRatio
		v.require(doubtSpike, widthInRises/least)
		v.require(doubtWeak, prominence/least)
	}

	// Without quiet neighbours, a spike is harder to rule out. A low rate is then no excuse for a slow rise.
	if !f.confined {
		v.require(doubtWeak, prominence/leastLoneProminence)
	}
	if !f.confined && t.rise > instantRise {
		v.require(doubtWeak, prominence/leastRoundedProminence)
		v.require(doubtSpike, s.atRate(slowestLoneRise)/t.rise)
		v.require(doubtSpike, widthInRises/leastLoneWidthInRises)
		v.require(doubtSpike, mostLoneOppositePhase/t.oppositePhase)
		v.require(doubtShape, mostLoneAfterWave*t.height/t.afterWave)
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
	return s.isInstant(t.rise) && t.width >= leastWidth && t.afterWave <= mostLoneAfterWave*t.height
}

// isWorthMarking reports whether a candidate came near enough to being a pop to be reported.
func (s *stage) isWorthMarking(c *candidate) bool {
	return c.verdict.score >= 1 && (c.verdict.margin >= leastMarked || s.isInstant(c.fit.traits.rise))
}

// score returns a pop's size as a multiple of its threshold, or 0 for a wave that rises too slowly to be reported.
func (s *stage) score(t traits) float64 {
	const highest = 1000 // keeps the score finite on a signal without noise
	if !(t.rise <= s.atRate(slowestRise)) {
		return 0
	}
	least := leastNoisesUnscaled * t.noise
	if s.in.Microvolts {
		least = max(leastNoises*t.noise, leastHeight)
	}
	return s.in.Sensitivity * min(t.height/least, t.whitenedSize/leastWhitenedSize, highest)
}
