package ocular

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Steps within gazeCompany of each other show that the gaze is moving. It then also drifts for
// gazeReach on either side of each, and of each blink within blinkCompany of one. All are in seconds.
const (
	gazeCompany  = 60
	blinkCompany = 30
	gazeReach    = 6
)

// showMovingGaze reports whether some steps are evidence enough that the gaze moves. Eyes that
// move do so again, whereas a lone step is as likely an electrode's. Blinks vouch for steps that have
// their field. Other steps have only the standard fields to go by, and much more is demanded of them.
func (l limits) showMovingGaze(steps []step, blinking bool) bool {
	var vertical, plain []float64
	var rises, falls bool
	for _, st := range steps {
		if st.vertical*l.sensitivity >= leastStepProminence {
			vertical = append(vertical, st.vertical*l.sensitivity)
		}
		isLarge := math.Abs(st.height)*l.sensitivity >= l.microvolts(plainStep)
		if isLarge && st.prominence*l.sensitivity >= plainStepProminence {
			plain = append(plain, st.prominence*l.sensitivity)
			rises = rises || st.height > 0
			falls = falls || st.height < 0
		}
	}
	suffice := func(prominences []float64, fewest int, leastEvidence float64) bool {
		return len(prominences) >= fewest && floats.Dot(prominences, prominences) >= leastEvidence
	}
	if blinking {
		return suffice(vertical, fewestSteps, leastVerticalEvidence) || suffice(plain, fewestSteps, leastPlainEvidence)
	}
	// The eyes must also come back, and there is no blink to hide that.
	return rises && falls && suffice(plain, fewestStepsWithoutBlinks, leastPlainEvidence)
}

// gazeEvents returns the eye movements, stretched over the time in which the gaze drifts between them,
// and the steps that are left in doubt.
func (s *search) gazeEvents(steps []step, blinks []int, suspects []Event) (events []Event) {
	if !s.scalp.showsField() {
		// Without a field to go by, an edge soon after a suspected wave is taken for that wave's end.
		steps = slices.DeleteFunc(steps, func(st step) bool {
			before := Interval{s.time(st.at) - waveLength, s.time(st.at) - stepReach}
			return slices.ContainsFunc(suspects, func(wave Event) bool { return before.holds(wave.Peak) })
		})
	}
	isMoving := s.movingSteps(steps, len(blinks) > 0)

	var saccades []step
	var moving []Interval
	for k, st := range steps {
		peak := s.time(st.at)
		switch {
		case isMoving[k]:
			saccades = append(saccades, st)
			moving = append(moving, Interval{peak, peak}.widened(gazeReach))
		case st.prominence*s.limits.sensitivity >= suspectProminence:
			events = append(events, Event{Interval: Interval{peak - coreLead, peak + coreTail}, Movement: true, Peak: peak, Score: st.score, Doubt: Few})
		}
	}
	for _, at := range blinks {
		isNearby := func(st step) bool { return abs(st.at-at) <= s.samples(blinkCompany) }
		if slices.ContainsFunc(saccades, isNearby) {
			moving = append(moving, Interval{s.time(at), s.time(at)}.widened(gazeReach))
		}
	}
	for _, stretch := range union(moving) {
		events = append(events, s.shareOut(stretch, saccades)...)
	}
	return events
}

// movingSteps marks those of some steps, which are in order, that lie in a stretch of gazeCompany that shows a moving gaze.
// A longer stretch would find more by chance in a long recording than in a short one.
func (s *search) movingSteps(steps []step, blinking bool) mask {
	moving := make(mask, len(steps))
	for first := range steps {
		end := first
		for end < len(steps) && steps[end].at <= steps[first].at+s.samples(gazeCompany) {
			end++
		}
		if s.limits.showMovingGaze(steps[first:end], blinking) {
			moving.set(first, end, true)
		}
	}
	return moving
}

// shareOut gives each saccade the part of a stretch that is nearest to it. A stretch without any is one event.
func (s *search) shareOut(stretch Interval, saccades []step) (events []Event) {
	for _, st := range saccades {
		peak := s.time(st.at)
		if !stretch.holds(peak) {
			continue
		}
		e := Event{Interval: stretch, Movement: true, Peak: peak, Score: st.score, essential: Interval{peak, peak}.widened(stepReach)}
		if last := len(events) - 1; last >= 0 {
			e.Start = (events[last].Peak + peak) / 2
			events[last].End = e.Start
		}
		events = append(events, e)
	}
	if events == nil {
		middle := (stretch.Start + stretch.End) / 2
		events = []Event{{Interval: stretch, Movement: true, Peak: middle, Score: 1, essential: Interval{middle, middle}}}
	}
	return events
}
