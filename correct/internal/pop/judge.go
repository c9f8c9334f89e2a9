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

func (v *verdict) demand(weakness Doubt, margin float64) {
	if !(margin >= v.margin) {
		v.margin, v.weakness = margin, weakness
	}
}

// passes reports whether the moment is a pop on its own evidence.
func (v verdict) passes() bool { return v.veto == "" && v.margin >= 1 }

// isInstant reports whether a rise is faster than that of any brain wave, or as fast as the rate can show.
func (s *stage) isInstant(rise float64) bool {
	return rise <= max(instantRise, s.seconds(instantSamples))
}

// judge weighs a fit. Where no neighbour vouches for it, a spike is harder to rule out, and more is asked.
func (s *stage) judge(t traits, f field) verdict {
	v := verdict{margin: math.Inf(1), score: s.score(t)}
	v.demand(doubtWeak, v.score)
	v.demand(doubtStep, mostRemains/t.remains)

	instant := s.isInstant(t.rise)
	v.demand(doubtSpike, t.width/leastWidth)
	v.demand(doubtSpike, t.kept/leastKept)
	if !instant {
		// The more its rise is like a spike's, the more it must outlast that rise and outdo the background.
		least := t.rise / risePerRatio
		v.demand(doubtSpike, t.width/t.rise/least)
		v.demand(doubtWeak, s.Sensitivity*t.height/t.swell/least)
	}
	v.demand(doubtShape, (strayNoises*t.noise+strayShare*t.height)/t.stray)

	v.demand(doubtShape, t.solitude/leastSolitude)

	if !f.confined {
		v.demand(doubtWeak, s.Sensitivity*t.height/t.swell/leastLoneSwells)
		if !instant {
			v.demand(doubtWeak, s.Sensitivity*t.height/t.swell/leastRoundedSwells)
			v.demand(doubtSpike, slowestLoneRise/t.rise)
			v.demand(doubtSpike, t.width/t.rise/leastLoneWidthInRises)
			v.demand(doubtSpike, mostLoneLead/t.lead)
			v.demand(doubtShape, mostLoneStray*t.height/t.stray)
		}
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
	return f.confined || rough.rise <= slowestLoneRise/leastOwnMargin || s.isInstant(rough.rise)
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
	if !(t.rise <= max(slowestRise, s.seconds(instantSamples))) {
		return 0
	}
	least := leastNoisesUnscaled * t.noise
	if s.Microvolts {
		least = max(leastNoises*t.noise, leastHeight)
	}
	return s.Sensitivity * min(t.height/least, t.clarity/leastClarity, highest)
}
