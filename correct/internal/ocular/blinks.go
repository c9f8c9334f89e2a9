package ocular

import "math"

// blinkModel is what has been learned about the blinks of one block.
type blinkModel struct {
	// field is 1 at the forehead, or -1 if the recording is upside down, so that blinks are peaks of the source.
	field  []float64
	source *source
	// quiet marks the samples away from the blinks.
	quiet mask
	// family holds the plain blinks: those that were accepted and are not atypical.
	family *family
	// judged holds every peak of the source, in order.
	judged []judgedWave
	course course
}

// judgedWave is a wave and its verdict.
type judgedWave struct {
	wave  wave
	doubt Doubt
	score float64
	// atypical marks a blink that was accepted for its size alone, or that a joint cuts. It is left
	// out of the blinks' means.
	atypical bool
	// lookalike marks a wave of about the size and the waveform of the blinks, accepted or not.
	lookalike bool
}

func (w *judgedWave) isPlainBlink() bool { return w.doubt == "" && !w.atypical }

// rise returns that of the mean blink, in the source.
func (model *blinkModel) rise() float64 { return model.family.traits.shape.rise }

// blinks returns the waves that were accepted.
func (model *blinkModel) blinks() (accepted []judgedWave) {
	for _, w := range model.judged {
		if w.doubt == "" {
			accepted = append(accepted, w)
		}
	}
	return accepted
}

// blinkTimes returns the samples at which the accepted waves peak.
func (model *blinkModel) blinkTimes() (times []int) {
	for _, w := range model.judged {
		if w.doubt == "" {
			times = append(times, w.wave.at)
		}
	}
	return times
}

// lookalikes returns the plain blinks, and the other waves that look like them.
func (model *blinkModel) lookalikes() (waves []wave) {
	for _, w := range model.judged {
		if w.lookalike || w.isPlainBlink() {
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

// learnBlinks starts from one family of blinks, the seed, and takes in every wave that is like it. It returns
// nil and a doubt if the whole is no longer like blinks: the seed was then a chance group among brain waves.
func (s *search) learnBlinks(seed *family, families []*family) (*blinkModel, Doubt) {
	// The second round has the background without the blinks that the first one found.
	const rounds = 2
	model := &blinkModel{field: scaled(1/math.Abs(seed.traits.topography.gain), seed.field)}
	times := timesOf(seed.waves)
	t := s.newTemplate(seed, families)

	for range rounds {
		model.quiet = s.quietBut(times, blinkLead, blinkTail)
		bg := s.backgroundOf(model.quiet, s.scalp.size())
		model.source = s.newSource(bg.filterFor(model.field, fineLoading), bg, model.quiet)
		model.judged = s.judgeWaves(model, t)

		var plain []wave
		for _, w := range model.judged {
			if w.isPlainBlink() {
				plain = append(plain, w.wave)
			}
		}
		if plain == nil {
			return nil, Weak
		}
		model.family = s.newFamily(model.source, plain)
		model.field = model.family.field
		times = model.blinkTimes()
	}

	if doubt := s.judgeModel(model); doubt != "" {
		return nil, doubt
	}
	model.course = s.newCourse(model)
	return model, ""
}

// judgeModel returns why the waves that were taken in are not blinks after all.
// Among many discharges, a few always pass for blinks.
func (s *search) judgeModel(model *blinkModel) Doubt {
	lookalikes := model.lookalikes()
	switch {
	case model.family.doubt != "":
		return model.family.doubt
	case float64(model.family.traits.members) < leastPlainShare*float64(len(lookalikes)):
		return Lookalikes
	case !model.family.traits.topography.conclusive && s.isPersistent(lookalikes):
		return Rhythmic
	}
	return ""
}
