package ocular

import "math"

// eyes is what a block has taught about its blinks.
type eyes struct {
	// field is 1 at the forehead, or -1 if the recording is upside down, so that blinks are peaks of the source.
	field  []float64
	source *source
	// quiet marks the samples away from the blinks.
	quiet mask
	// family holds the plain blinks, and judged every peak of the source.
	family *family
	judged []judgedWave
	course course
}

// judgedWave is a wave and its verdict.
type judgedWave struct {
	wave
	doubt Doubt
	score float64
	// odd marks a blink that was accepted for its size alone, and must not teach what blinks are like.
	odd bool
	// lookalike marks a wave of about the size and the waveform of the blinks, accepted or not.
	lookalike bool
}

// blinks returns the waves that were accepted.
func (e *eyes) blinks() (accepted []judgedWave) {
	for _, w := range e.judged {
		if w.doubt == "" {
			accepted = append(accepted, w)
		}
	}
	return accepted
}

// blinkTimes returns the samples at which the accepted waves peak.
func (e *eyes) blinkTimes() (times []int) {
	for _, w := range e.judged {
		if w.doubt == "" {
			times = append(times, w.at)
		}
	}
	return times
}

// lookalikes returns the plain blinks, and the other waves that look like them.
func (e *eyes) lookalikes() (waves []wave) {
	for _, w := range e.judged {
		if w.lookalike || w.doubt == "" && !w.odd {
			waves = append(waves, w.wave)
		}
	}
	return waves
}

// A blink's peak and undershoot fill the blink band for this many seconds before and after it.
const (
	blinkLead = 0.35
	blinkTail = 0.6
)

// bestFamily returns the accepted family with the most evidence, or nil. Upright blinks are by far the likelier.
func bestFamily(families []*family) (best *family) {
	most := 0.0
	for _, f := range families {
		weight := f.weight()
		if f.polarity() < 0 {
			weight /= invertedHandicap
		}
		if f.doubt == "" && weight > most {
			best, most = f, weight
		}
	}
	return best
}

// learnEyes starts from one family of blinks, and takes in every wave that is like it. It returns nil
// and a doubt if the whole is no longer like blinks: the founders were then the odd ones among brain waves.
func (s *search) learnEyes(founders *family, families []*family) (*eyes, Doubt) {
	// The second round has the background without the blinks that the first one found.
	const rounds = 2
	e := &eyes{field: scaled(1/math.Abs(founders.gain), founders.field)}
	times := timesOf(founders.waves)
	t := s.newTemplate(founders, families)
	for range rounds {
		e.quiet = s.quietBut(times, blinkLead, blinkTail)
		g := s.backgroundOf(e.quiet, s.scalp.size())
		e.source = s.newSource(g.filterFor(e.field, fineLoading), g, e.quiet)
		e.judged = s.judgeWaves(e, t)

		var plain []wave
		for _, w := range e.blinks() {
			if !w.odd {
				plain = append(plain, w.wave)
			}
		}
		if plain == nil {
			return nil, Weak
		}
		e.family = s.newFamily(e.source, plain)
		e.field = e.family.field
		times = e.blinkTimes()
	}
	if doubt := s.judgeEyes(e); doubt != "" {
		return nil, doubt
	}
	e.course = s.newCourse(e)
	return e, ""
}

// judgeEyes returns why the waves that were taken in are not blinks after all. Among many discharges, a few always pass for blinks.
func (s *search) judgeEyes(e *eyes) Doubt {
	lookalikes := e.lookalikes()
	switch {
	case e.family.doubt != "":
		return e.family.doubt
	case float64(e.family.members) < leastPlainShare*float64(len(lookalikes)):
		return Lookalikes
	case !e.family.telling && s.isPersistent(lookalikes):
		return Rhythmic
	}
	return ""
}
