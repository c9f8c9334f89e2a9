package ocular

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// The extent of a blink, in seconds from its peak.
const (
	// Every blink has at least its core.
	coreLead = 0.3
	coreTail = 0.5
	// No blink reaches further than these, which hold the response of a high-pass at 0.1 Hz.
	longestLead = 3
	longestTail = 6
	// The fit fades in and out within these margins.
	leadMargin = 0.1
	tailMargin = 0.3
)

// lobes returns the stretches in which a course stays on one side of the baseline, and somewhere reaches a height.
// One that lasts longer than the eyes' lobes do, or goes beyond a limit, is the drift of an electrode.
func (c course) lobes(height, limit float64, longest int) (found []span) {
	for n := 0; n < len(c.values); n++ {
		start, sign, furthest := n, math.Copysign(1, c.values[n]), 0.0
		for ; n < len(c.values) && sign*c.values[n] > lobeSkirt*c.noise; n++ {
			furthest = max(furthest, sign*c.values[n])
		}
		if furthest > height && furthest < limit && n-start < longest {
			found = append(found, span{start, n})
		}
		n = max(start, n-1)
	}
	return found
}

// deflections returns the stretches in which the eyes' source is away from its baseline, blinks included.
// A long run of lobes without a blink among them is a rhythm of the brain, and is left out.
func (s *search) deflections(e *eyes) []span {
	cores := make(mask, s.length())
	for _, at := range e.blinkTimes() {
		cores.set(at-s.samples(coreLead), at+s.samples(coreTail), true)
	}
	deflected := slices.Clone(cores)
	var run []span
	endRun := func() {
		if len(run) < rhythmLobes {
			for _, lobe := range run {
				deflected.set(lobe.start, lobe.end, true)
			}
		}
		run = nil
	}
	height := lobeHeight * e.course.noise
	for _, lobe := range e.course.lobes(height, largestLobe*e.family.rise, s.samples(longestLobe)) {
		atBlink := cores.anyWithin(lobe.start, lobe.end)
		if !atBlink && dsp.Peak(e.course.values[lobe.start:lobe.end]) < leastLobeShare*e.family.rise {
			continue
		}
		if atBlink || run != nil && lobe.start-run[len(run)-1].end > s.samples(pause) {
			endRun()
		}
		run = append(run, lobe)
		if atBlink {
			endRun()
		}
	}
	endRun()

	var joined []span
	for _, next := range deflected.runs() {
		if last := len(joined) - 1; last >= 0 && next.start-joined[last].end < s.samples(pause) {
			joined[last].end = next.end
		} else {
			joined = append(joined, next)
		}
	}
	return joined
}

// blinkEvents gives each blink the extent of the mean blink, or of its own deflection where that is longer.
// It also returns the deflections without a blink that are so large as to be movements of the eyes.
func (s *search) blinkEvents(e *eyes) (events []Event) {
	c := e.course
	blinks := e.blinks()
	for _, deflection := range s.deflections(e) {
		own := Interval{s.time(deflection.start), s.time(deflection.end)}
		if len(blinks) == 0 || !deflection.holds(blinks[0].at) {
			events = append(events, s.slowMovement(e, c, deflection)...)
		}
		for ; len(blinks) > 0 && deflection.holds(blinks[0].at); blinks = blinks[1:] {
			peak := s.time(blinks[0].at)
			reach := own.intersect(Interval{peak - longestLead, peak + longestTail})
			events = append(events, Event{
				Interval:  Interval{min(reach.Start, peak+c.usual.Start) - leadMargin, max(reach.End, peak+c.usual.End) + tailMargin},
				Peak:      peak,
				Score:     blinks[0].score,
				essential: Interval{peak + c.essential.Start, peak + c.essential.End},
			})
		}
	}
	return events
}

// slowMovement returns a deflection as an event, if it has the eyes' field and is about as large as a blink.
func (s *search) slowMovement(e *eyes, c course, deflection span) []Event {
	height := dsp.Peak(c.values[deflection.start:deflection.end])
	seconds := float64(deflection.end-deflection.start) / s.Rate
	score := s.limits.scoreDeflection(height, seconds, c.noise, e.family.rise, s.scalp.showsField())
	if score < 1 {
		return nil
	}

	from := max(0, deflection.start-s.samples(tailMargin))
	to := min(s.length(), deflection.end+s.samples(tailMargin))
	values := slices.Clone(c.values[from:to])
	floats.AddConst(-floats.Sum(values)/float64(len(values)), values)
	gains := make([]float64, len(s.traces))
	for k, trace := range s.traces {
		gains[k] = floats.Dot(values, trace[from:to])
	}
	if !s.scalp.isNear(e.field, s.scalp.fieldFrom(gains)) {
		return nil
	}
	peak := s.time(from + steepest(values))
	return []Event{{
		Interval:  Interval{s.time(from), s.time(to)},
		Movement:  true,
		Peak:      peak,
		Score:     score,
		essential: Interval{peak - leadMargin, peak + leadMargin},
	}}
}

// scoreDeflection returns a deflection's height over the least that is accepted, or 0 if it is too long or too large for the eyes.
func (l limits) scoreDeflection(height, seconds, noise, blinkRise float64, showsField bool) float64 {
	if seconds > longestDeflection || l.inVolts && height > largestMovement {
		return 0
	}
	share := leastBlindDeflection
	if showsField {
		share = leastDeflection
	}
	return height * l.sensitivity / max(deflectionProminence*noise, share*blinkRise)
}

// steepest returns the sample from which x changes most to the next.
func steepest(x []float64) (at int) {
	most := 0.0
	for n := range len(x) - 1 {
		if change := math.Abs(x[n+1] - x[n]); change > most {
			at, most = n, change
		}
	}
	return at
}
