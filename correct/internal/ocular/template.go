package ocular

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// template is what each wave of a block is compared with. It comes from the families of the initial sources.
type template struct {
	// seed is the best family of blinks.
	seed *family
	// waveforms has one for each kind of blink, since a person may have quick ones and slow ones.
	waveforms [][]float64
	// inBrainFamily marks the waves of the large families that were refused, less the blinks' own undershoots.
	inBrainFamily mask
	// hasDischarges means that one of those has several fields. Parts of such waves stray into other families.
	hasDischarges bool
}

func (s *search) newTemplate(seed *family, families []*family) template {
	t := template{seed: seed, inBrainFamily: make(mask, s.block.length())}
	mark := func(f *family, value bool) {
		slack := s.samples(peakSlack)
		for _, w := range f.waves {
			t.inBrainFamily.set(w.at-slack, w.at+slack+1, value)
		}
	}
	for _, f := range families {
		if f.doubt == "" || f.traits.members < fewestInBrainFamily {
			continue
		}
		t.hasDischarges = t.hasDischarges || f.doubt == Complex
		if likeness(f.field, seed.field) > 0 {
			mark(f, true)
		}
	}
	// If one initial source refused a wave and another accepted it, the latter had the better view of it.
	for _, f := range families {
		if f.doubt == "" && likeness(f.field, seed.field) > familyField {
			t.waveforms = append(t.waveforms, f.waveform)
			mark(f, false)
		}
	}
	return t
}

// judgeWaves compares each peak of the eyes' source with the seed.
func (s *search) judgeWaves(model *blinkModel, t template) (judged []judgedWave) {
	const localReach = 2.5 // seconds
	src := model.source
	calm := s.block.smooth(src.outline, calmBlur)
	typical := median(pick(src.peaks, timesOf(t.seed.waves)))
	if typical <= 0 {
		return nil
	}
	showsField := s.scalp.showsField()
	least := s.limits.leastCandidate(src.noise)

	lastBlink := math.MinInt / 2 // long ago, but not so long that a difference overflows
	for _, w := range s.waves(src, least) {
		around := dsp.Window(src.peaks, w.at-s.samples(localReach), w.at+s.samples(localReach))
		trial := s.block.trialAt(w.at)
		beside := trial.window(src.peaks, w.at-s.samples(shapeReach), w.at+s.samples(shapeReach))
		r := resemblance{
			shape:           w.shape.withCalmOf(s.block.shapeAt(trial.of(calm), w.at-trial.From)),
			prominence:      w.height / src.noise,
			localProminence: w.height / dsp.Floor(around, nil),
			relativeHeight:  w.height / typical,
			dominance:       w.height / dsp.Peak(beside),
			fieldDistance:   s.fieldDistance(model, w),
			fieldNear:       s.scalp.isNear(model.field, w.field),
			inTrain:         w.at-lastBlink <= s.samples(trainSpacing) && lastBlink >= trial.From,
		}
		r.relativeWidth = r.shape.width / min(t.seed.traits.shape.width, usualWidth)
		for _, waveform := range t.waveforms {
			r.waveformLikeness = max(r.waveformLikeness, floats.Dot(waveform, w.waveform))
		}
		mayBeDischarge := t.hasDischarges && r.waveformLikeness < familyWaveform
		r.inBrainFamily = t.inBrainFamily[w.at] || mayBeDischarge

		verdict := judgedWave{wave: w, doubt: s.limits.judgeWave(r, showsField), score: s.limits.score(r, showsField)}
		verdict.lookalike = r.isLookalike()
		if s.limits.isAtypicalBlink(verdict.doubt, r, showsField) {
			verdict.doubt = ""
			verdict.atypical = true
		}
		if s.isPartial(w) {
			verdict.atypical, verdict.lookalike = true, false
		}
		if s.limits.inMicrovolts && r.shape.rise > largestBlink {
			verdict.doubt = Huge
		}
		if verdict.doubt == "" {
			lastBlink = w.at
		}
		judged = append(judged, verdict)
	}
	s.spareEvoked(judged)
	return judged
}

// fieldDistance returns the squared Mahalanobis distance from the blinks' field to a wave's, per degree of freedom.
//
// The covariance is A + gg', where A is the background's plus fieldTolerance at each electrode, and g is a
// sideways glance along with the blink. With d the difference of the fields, Sherman and Morrison's formula gives
//
//	d'(A + gg')⁻¹d = d'A⁻¹d - (g'A⁻¹d)² / (1 + g'A⁻¹g)
func (s *search) fieldDistance(model *blinkModel, w wave) float64 {
	const glance = 0.2 // as a share of the blink
	freedom := float64(max(1, s.scalp.rank+len(s.scalp.eog)))
	departure := slices.Clone(w.field)
	floats.Sub(departure, model.field)
	floats.Scale(w.height, departure)
	fieldRMS := floats.Norm(model.field, 2) / math.Sqrt(freedom)
	tolerated := math.Pow(electrodeTolerance(fieldRMS)*w.height, 2)

	sideways := scaled(glance*w.height, s.scalp.standard.sideways)
	solved := model.source.background.solve(departure, tolerated)
	solvedSideways := model.source.background.solve(sideways, tolerated)
	dueToGlance := math.Pow(floats.Dot(sideways, solved), 2) / (1 + floats.Dot(sideways, solvedSideways))
	return (floats.Dot(departure, solved) - dueToGlance) / max(1, freedom-1)
}

// electrodeTolerance returns how much blinks differ at one electrode, given the root mean square of their field.
func electrodeTolerance(size float64) float64 { return max(fieldTolerance*size, leastFieldTolerance) }

// isNear reports whether a field is the eyes' but for atypicalTolerance at each electrode. The tolerance
// is relative to the blink at the forehead, so it allows a wider angle where the forehead is not recorded.
func (s *scalp) isNear(eyes, field []float64) bool {
	power := floats.Dot(eyes, eyes)
	leastCosine := math.Sqrt(power / (power + s.tolerance(atypicalTolerance)))
	return likeness(eyes, field) > max(leastCosine, leastAtypicalField)
}
