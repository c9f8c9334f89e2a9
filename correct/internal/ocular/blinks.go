package ocular

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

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

// template is what the first look has taught about the waves of a block.
type template struct {
	founders *family
	// waveforms has one for each kind of blink, since a person may have quick ones and slow ones.
	waveforms [][]float64
	// inBrainFamily marks the peaks of the large families that were refused, and that have the blinks' sign.
	inBrainFamily mask
}

func (s *search) newTemplate(founders *family, families []*family) template {
	t := template{founders: founders, inBrainFamily: make(mask, s.length())}
	mark := func(f *family, value bool) {
		slack := s.samples(peakSlack)
		for _, w := range f.waves {
			t.inBrainFamily.set(w.at-slack, w.at+slack+1, value)
		}
	}
	for _, f := range families {
		if f.doubt != "" && f.members >= populous && likeness(f.field, founders.field) > 0 {
			mark(f, true)
		}
	}
	// Where there were several looks, the one that accepted a wave had the better view of it.
	for _, f := range families {
		if f.doubt == "" && likeness(f.field, founders.field) > familyField {
			t.waveforms = append(t.waveforms, f.waveform)
			mark(f, false)
		}
	}
	return t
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
	if e.family.doubt != "" {
		return nil, e.family.doubt
	}
	// Among many discharges, a few always pass for blinks.
	lookalikes := e.lookalikes()
	switch {
	case float64(e.family.members) < leastPlainShare*float64(len(lookalikes)):
		return nil, Lookalikes
	case !e.family.telling && s.isPersistent(lookalikes):
		return nil, Rhythmic
	}
	e.course = s.newCourse(e)
	return e, ""
}

// judgeWaves compares each peak of the eyes' source with the founders.
func (s *search) judgeWaves(e *eyes, t template) (judged []judgedWave) {
	const localReach = 2.5 // seconds
	src := e.source
	calm := s.smooth(src.outline, calmBlur)
	typical := median(pick(src.peaks, timesOf(t.founders.waves)))
	if typical <= 0 {
		return nil
	}
	showsField := s.scalp.showsField()
	least := max(candidateNoise*src.noise, s.limits.microvolts(candidateHeight)) / s.limits.sensitivity

	lastBlink := math.MinInt / 2
	for _, w := range s.waves(src, least) {
		around := dsp.Window(src.peaks, w.at-s.samples(localReach), w.at+s.samples(localReach))
		beside := dsp.Window(src.peaks, w.at-s.samples(shapeReach), w.at+s.samples(shapeReach))
		r := resemblance{
			shape:           w.shape.withCalmOf(s.shapeAt(calm, w.at)),
			prominence:      w.height / src.noise,
			localProminence: w.height / dsp.Floor(around, nil),
			relativeHeight:  w.height / typical,
			dominance:       w.height / dsp.Peak(beside),
			fieldDistance:   s.fieldDistance(e, w),
			fieldNear:       s.scalp.isNear(e.field, w.field),
			inBrainFamily:   t.inBrainFamily[w.at],
			inTrain:         w.at-lastBlink <= s.samples(trainSpacing),
		}
		r.relativeWidth = r.width / min(t.founders.width, usualWidth)
		for _, waveform := range t.waveforms {
			r.waveformLikeness = max(r.waveformLikeness, floats.Dot(waveform, w.waveform))
		}

		verdict := judgedWave{wave: w, doubt: s.limits.judgeWave(r, showsField), score: s.limits.score(r, showsField)}
		verdict.lookalike = r.relativeHeight > lookalikeHeight && r.waveformLikeness > leastOddLikeness
		if s.limits.excuses(verdict.doubt, r, showsField) {
			verdict.doubt, verdict.odd = "", true
		}
		if s.limits.inVolts && r.rise > largestBlink {
			verdict.doubt = Huge
		}
		if verdict.doubt == "" {
			lastBlink = w.at
		}
		judged = append(judged, verdict)
	}
	return judged
}

// fieldDistance returns the squared Mahalanobis distance, for each degree of freedom, from the blinks' field to a wave's.
// The covariance is the background's, plus fieldTolerance at each electrode, plus a sideways glance along with the blink.
func (s *search) fieldDistance(e *eyes, w wave) float64 {
	const glance = 0.2 // as a share of the blink
	freedom := float64(max(1, s.scalp.rank+len(s.scalp.eog)))
	departure := slices.Clone(w.field)
	floats.Sub(departure, e.field)
	floats.Scale(w.height, departure)
	perElectrode := max(fieldTolerance*floats.Norm(e.field, 2)/math.Sqrt(freedom), leastFieldTolerance)
	tolerated := math.Pow(perElectrode*w.height, 2)

	// Sherman and Morrison's formula adds the glance to the inverse.
	sideways := scaled(glance*w.height, s.scalp.standard.sideways)
	solved := e.source.background.solve(departure, tolerated)
	solvedSideways := e.source.background.solve(sideways, tolerated)
	excused := math.Pow(floats.Dot(sideways, solved), 2) / (1 + floats.Dot(sideways, solvedSideways))
	return (floats.Dot(departure, solved) - excused) / max(1, freedom-1)
}

// isNear reports whether a field is the eyes' but for oddTolerance at each electrode. The tolerance
// is relative to the blink at the forehead, so it allows a wider angle where the forehead is not recorded.
func (s *scalp) isNear(eyes, field []float64) bool {
	power := floats.Dot(eyes, eyes)
	leastCosine := math.Sqrt(power / (power + s.tolerance(oddTolerance)))
	return likeness(eyes, field) > max(leastCosine, leastOddField)
}
