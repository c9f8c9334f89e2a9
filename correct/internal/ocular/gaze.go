package ocular

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Steps within saccadeWindow of each other show that the gaze is moving. It then also drifts for
// gazeReach on either side of each, and of each blink within blinkToSaccade of one. All are in seconds.
const (
	saccadeWindow  = 60
	blinkToSaccade = 30
	gazeReach      = 6
)

// showMovingGaze reports whether some steps are evidence enough that the gaze moves. Eyes that
// move do so again, whereas a lone step is as likely an electrode's. Little evidence is needed of steps that
// have the field of the block's blinks. Much more is needed of others, which match only the standard fields.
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
			before := Interval{s.block.time(st.at) - waveLength, s.block.time(st.at) - stepReach}
			return slices.ContainsFunc(suspects, func(wave Event) bool { return before.holds(wave.Peak) })
		})
	}
	steps = s.withoutLocked(steps)
	isMoving := s.movingSteps(steps, len(blinks) > 0)

	var saccades []step
	var moving []Interval
	for k, st := range steps {
		peak := s.block.time(st.at)
		switch {
		case isMoving[k] && s.block.Trials != nil:
			// The next trial may be minutes away, so the gaze is followed only within this one.
			e := Event{Interval: Interval{peak, peak}.widened(gazeReach), Movement: true, Peak: peak, Score: st.score}
			e.essential = Interval{peak, peak}.widened(stepReach)
			events = append(events, e)
		case isMoving[k]:
			saccades = append(saccades, st)
			moving = append(moving, Interval{peak, peak}.widened(gazeReach))
		case st.prominence*s.limits.sensitivity >= suspectProminence:
			lone := Event{Movement: true, Peak: peak, Score: st.score, Doubt: Few}
			lone.Interval = coreOf(lone)
			events = append(events, lone)
		}
	}
	for _, at := range blinks {
		isNearby := func(st step) bool { return abs(st.at-at) <= s.samples(blinkToSaccade) }
		if slices.ContainsFunc(saccades, isNearby) {
			moving = append(moving, Interval{s.block.time(at), s.block.time(at)}.widened(gazeReach))
		}
	}
	for _, stretch := range union(moving) {
		events = append(events, s.splitAmongSaccades(stretch, saccades)...)
	}
	return events
}

// movingSteps marks those of some steps, which are in order,
// that lie in a stretch of saccadeWindow that shows a moving gaze.
// A longer stretch would find more by chance in a long recording than in a short one.
func (s *search) movingSteps(steps []step, blinking bool) mask {
	moving := make(mask, len(steps))
	for first := range steps {
		end := first
		for end < len(steps) && steps[end].at <= steps[first].at+s.samples(saccadeWindow) {
			end++
		}
		if s.limits.showMovingGaze(steps[first:end], blinking) {
			moving.set(first, end, true)
		}
	}
	return moving
}

// splitAmongSaccades gives each saccade the part of a stretch that is nearest to it.
// A stretch without any is one event.
func (s *search) splitAmongSaccades(stretch Interval, saccades []step) (events []Event) {
	for _, st := range saccades {
		peak := s.block.time(st.at)
		if !stretch.holds(peak) {
			continue
		}
		e := Event{Interval: stretch, Movement: true, Peak: peak, Score: st.score}
		e.essential = Interval{peak, peak}.widened(stepReach)
		if last := len(events) - 1; last >= 0 {
			e.Start = (events[last].Peak + peak) / 2
			events[last].End = e.Start
		}
		events = append(events, e)
	}
	if events == nil {
		middle := (stretch.Start + stretch.End) / 2
		e := Event{Interval: stretch, Movement: true, Peak: middle, Score: 1, essential: Interval{middle, middle}}
		return []Event{e}
	}
	return events
}
