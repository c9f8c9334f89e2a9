package ocular

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// template is what the first look has taught about the waves of a block.
type template struct {
	founders *family
	// waveforms has one for each kind of blink, since a person may have quick ones and slow ones.
	waveforms [][]float64
	// inBrainFamily marks the waves of the large families that were refused, less the blinks' own undershoots.
	inBrainFamily mask
	// hasDischarges means that one of those has several fields. Parts of such waves stray into other families.
	hasDischarges bool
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
		if f.doubt == "" || f.members < populous {
			continue
		}
		t.hasDischarges = t.hasDischarges || f.doubt == Complex
		if likeness(f.field, founders.field) > 0 {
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
	least := s.limits.leastCandidate(src.noise)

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
			inTrain:         w.at-lastBlink <= s.samples(trainSpacing),
		}
		r.relativeWidth = r.width / min(t.founders.width, usualWidth)
		for _, waveform := range t.waveforms {
			r.waveformLikeness = max(r.waveformLikeness, floats.Dot(waveform, w.waveform))
		}
		r.inBrainFamily = t.inBrainFamily[w.at] || t.hasDischarges && r.waveformLikeness < familyWaveform

		verdict := judgedWave{wave: w, doubt: s.limits.judgeWave(r, showsField), score: s.limits.score(r, showsField)}
		verdict.lookalike = r.isLookalike()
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
	tolerated := math.Pow(electrodeTolerance(floats.Norm(e.field, 2)/math.Sqrt(freedom))*w.height, 2)

	// Sherman and Morrison's formula adds the glance to the inverse.
	sideways := scaled(glance*w.height, s.scalp.standard.sideways)
	solved := e.source.background.solve(departure, tolerated)
	solvedSideways := e.source.background.solve(sideways, tolerated)
	excused := math.Pow(floats.Dot(sideways, solved), 2) / (1 + floats.Dot(sideways, solvedSideways))
	return (floats.Dot(departure, solved) - excused) / max(1, freedom-1)
}

// electrodeTolerance returns how much blinks differ at one electrode, given the root mean square of their field.
func electrodeTolerance(size float64) float64 { return max(fieldTolerance*size, leastFieldTolerance) }

// isNear reports whether a field is the eyes' but for oddTolerance at each electrode. The tolerance
// is relative to the blink at the forehead, so it allows a wider angle where the forehead is not recorded.
func (s *scalp) isNear(eyes, field []float64) bool {
	power := floats.Dot(eyes, eyes)
	leastCosine := math.Sqrt(power / (power + s.tolerance(oddTolerance)))
	return likeness(eyes, field) > max(leastCosine, leastOddField)
}
