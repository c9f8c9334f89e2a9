package ocular

import (
	"cmp"
	"math"
	"slices"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// suspects returns the large waves that were not accepted, less those that are only part of an accepted event.
// The model is nil if the block has no blinks.
func (s *search) suspects(families []*family, model *blinkModel, accepted []Event) (events []Event) {
	for _, f := range families {
		for _, w := range f.waves {
			score := s.limits.scoreSuspect(w.height/f.noise, w.shape.rise*math.Abs(f.traits.topography.gain))
			isLopsided := w.shape.fall < leastFall || w.shape.fall > mostFall
			if score < 1 || isLopsided {
				continue
			}
			suspect := Event{Peak: s.block.time(w.at), Score: score, Doubt: cmp.Or(f.doubt, Unlike)}
			suspect.Interval = coreOf(suspect)
			if model != nil {
				if s.isPartOf(accepted, model, w) {
					continue
				}
				suspect.Doubt = cmp.Or(model.doubtNear(w.at, s.samples(peakSpacing)), suspect.Doubt)
			}
			events = append(events, suspect)
		}
	}
	return events
}

// scoreSuspect returns a wave's prominence as a multiple of the threshold for reporting it,
// or 0 if its size at the forehead is too small.
func (l limits) scoreSuspect(prominence, size float64) float64 {
	if size*l.sensitivity < l.microvolts(suspectSize) {
		return 0
	}
	return prominence * l.sensitivity / suspectProminence
}

// isPartOf reports whether a wave is the undershoot, the plateau or the ringing of a blink: it lies within
// the blink's extent, and has the eyes' field. A sharp one must have just that field, and enough
// channels to show it, unless the eyes go on to something larger.
func (s *search) isPartOf(accepted []Event, model *blinkModel, w wave) bool {
	if !anyHolds(accepted, s.block.time(w.at)) {
		return false
	}
	cosine := likeness(model.field, w.field)
	if w.shape.width > usualWidth || s.precedesDeflection(model, w) {
		// Scaling by the cosine turns an inverted field upright.
		return s.scalp.isNear(model.field, scaled(cosine, w.field))
	}
	return cosine > familyField || -cosine > familyField && s.scalp.showsField()
}

// precedesDeflection reports whether the eyes' source moves further than
// a wave does right after it, and not for a blink.
func (s *search) precedesDeflection(model *blinkModel, w wave) bool {
	after := span{w.at + s.samples(riseReach), w.at + s.samples(waveLength)}
	withRise := span{after.start, after.end + s.samples(riseReach)}
	return dsp.Peak(dsp.Window(model.course.values, after.start, after.end)) > w.shape.rise &&
		!slices.ContainsFunc(model.blinkTimes(), withRise.holds)
}

// anyHolds reports whether a time lies within one of some events.
func anyHolds(events []Event, time float64) bool {
	return slices.ContainsFunc(events, func(e Event) bool { return e.holds(time) })
}

// doubtNear returns the doubt about the peak that was judged within reach of a sample, if there is one.
func (model *blinkModel) doubtNear(at, reach int) Doubt {
	for _, w := range model.judged {
		if abs(w.wave.at-at) <= reach {
			return w.doubt
		}
	}
	return ""
}
