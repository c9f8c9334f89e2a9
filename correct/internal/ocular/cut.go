package ocular

import (
	"gonum.org/v1/gonum/floats"
)

// trialMovement is slowMovement for a deflection within a trial. That may also be a blink whose peak
// lies at the trial's end or beyond it, so that it has no shape to go by, and only its field tells.
func (s *search) trialMovement(model *blinkModel, deflection span) []Event {
	c := model.course
	t := s.block.trialAt(deflection.start)
	// A baseline correction turns an artifact at the start of a trial into an offset of all that follows.
	around := span{deflection.start - s.samples(tailMargin), deflection.end + s.samples(tailMargin)}
	if around.start < t.From+s.samples(pause) {
		around.start = t.From
	}
	around.end = min(around.end, t.To)
	values := c.values[around.start:around.end]
	top := around.start + floats.MaxIdx(values)

	// Only a change within the trial counts, so that an offset is no event.
	height := floats.Max(values) - floats.Min(values)
	seconds := min(float64(deflection.end-deflection.start)/s.block.Rate, longestDeflection)
	score := s.limits.scoreDeflection(height, seconds, c.noise, model.rise(), s.scalp.showsField())
	isBlink := s.block.isCut(top, fieldReach, fieldReach)
	if isBlink && s.scalp.showsField() {
		score = max(score, s.limits.scoreCutBlink(height, c.noise, model.rise()))
	}
	if score < 1 || !s.hasBlinksField(model, s.deflectionField(c, around)) {
		return nil
	}

	extent := Interval{s.block.time(around.start), s.block.time(around.end)}
	if isBlink {
		blink := cutBlink(c, s.block.time(top), score)
		blink.Interval = blink.hull(extent)
		return []Event{blink}
	}
	peak := s.block.time(around.start + steepest(values))
	essential := Interval{peak, peak}.widened(leadMargin)
	return []Event{{Interval: extent, Movement: true, Peak: peak, Score: score, essential: essential}}
}

// flanks returns the blinks of which a trial shows so little, at its start or its end, that they make no deflection.
// It leaves out those that lie within some other events.
func (s *search) flanks(model *blinkModel, others []Event) (events []Event) {
	if s.block.Trials == nil || !s.scalp.showsField() {
		return nil
	}
	b := s.block
	x := b.smooth(model.source.outline, calmBlur)
	x = floats.SubTo(b.Arena.Room(len(x)), x, b.evoked(x, model.quiet, median))
	quick := course{values: x, noise: max(model.course.noise, noiseOf(x, model.quiet))}

	reach := s.samples(fieldReach)
	for _, t := range b.Trials {
		for _, end := range []span{{t.From, t.clamp(t.From+reach) + 1}, {t.clamp(t.To - 1 - reach), t.To}} {
			values := x[end.start:end.end]
			top := end.start + floats.MaxIdx(values)
			height := x[top] - floats.Min(values)
			score := s.limits.scoreCutBlink(height, quick.noise, model.rise())
			isNew := b.isCut(top, leastRoom, leastRoom) && !anyHolds(others, b.time(top))
			if score < 1 || !isNew || !s.hasBlinksField(model, s.deflectionField(quick, end)) {
				continue
			}
			events = append(events, cutBlink(model.course, b.time(top), score))
		}
	}
	return events
}

// cutBlink returns the event of a blink that is highest at a joint. It has the extent of the mean blink.
func cutBlink(c course, peak, score float64) Event {
	return Event{
		Interval:  Interval{peak + c.usual.Start - leadMargin, peak + c.usual.End + tailMargin},
		Peak:      peak,
		Score:     score,
		essential: Interval{peak, peak}.widened(leadMargin),
	}
}

// hasBlinksField reports whether a field is near the blinks', and falls off more steeply than the brain's.
func (s *search) hasBlinksField(model *blinkModel, field []float64) bool {
	isNear := s.scalp.isNear(model.field, field) && likeness(model.field, field) > familyField
	return isNear && s.scalp.describe(field).spread < mostDeflectionSpread
}

// scoreCutBlink returns the height of a blink's flank as a multiple of its threshold, or 0 if it is too large for one.
func (l limits) scoreCutBlink(height, noise, blinkRise float64) float64 {
	if height > familySizes*blinkRise {
		return 0
	}
	return height * l.sensitivity / max(cutProminence*noise, leastCutBlink*blinkRise)
}

// splitAtJoints returns the parts of some spans that lie in each trial.
func (b *Block) splitAtJoints(spans []span) (parts []span) {
	for _, s := range spans {
		for s.start < s.end {
			end := min(s.end, b.trialAt(s.start).To)
			parts = append(parts, span{s.start, end})
			s.start = end
		}
	}
	return parts
}
