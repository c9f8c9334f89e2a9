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
		start := n
		sign := math.Copysign(1, c.values[n])
		furthest := 0.0
		for ; n < len(c.values) && sign*c.values[n] > lobeEdge*c.noise; n++ {
			furthest = max(furthest, sign*c.values[n])
		}
		if furthest > height && furthest < limit && n-start < longest {
			found = append(found, span{start, n})
		}
		n = max(start, n-1)
	}
	return found
}

// lobes returns those of the eyes' source. In a trial one may last to the end, as an offset does.
func (s *search) lobes(model *blinkModel, height float64) (found []span) {
	limit := largestLobe * model.rise()
	if s.block.Trials == nil {
		return model.course.lobes(height, limit, s.samples(longestLobe))
	}
	for _, t := range s.block.Trials {
		own := course{values: t.of(model.course.values), noise: model.course.noise}
		for _, lobe := range own.lobes(height, limit, math.MaxInt) {
			found = append(found, span{t.From + lobe.start, t.From + lobe.end})
		}
	}
	return found
}

// deflections returns the stretches in which the eyes' source is away from its baseline, blinks included.
// A long run of lobes without a blink among them is a rhythm of the brain, and is left out.
func (s *search) deflections(model *blinkModel) []span {
	cores := make(mask, s.block.length())
	for _, at := range model.blinkTimes() {
		t := s.block.trialAt(at)
		cores.set(max(t.From, at-s.samples(coreLead)), min(t.To, at+s.samples(coreTail)), true)
	}

	// Lobes that follow each other closely make a run, which counts unless it is a rhythm.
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
	height := lobeHeight * model.course.noise
	for _, lobe := range s.lobes(model, height) {
		atBlink := cores.anyWithin(lobe.start, lobe.end)
		if !atBlink && dsp.Peak(model.course.values[lobe.start:lobe.end]) < leastLobeShare*model.rise() {
			continue
		}
		afterPause := run != nil && lobe.start-run[len(run)-1].end > s.samples(pause)
		afterJoint := run != nil && s.block.trialAt(lobe.start).From > run[len(run)-1].start
		if atBlink || afterPause || afterJoint {
			endRun()
		}
		run = append(run, lobe)
		if atBlink {
			endRun()
		}
	}
	endRun()

	var joined []span
	for _, t := range s.block.trials() {
		for _, own := range joinSpans(deflected[t.From:t.To].runs(), s.samples(pause)) {
			joined = append(joined, span{t.From + own.start, t.From + own.end})
		}
	}
	return joined
}

// joinSpans joins those of some spans, which are in order, that lie less than a gap apart.
func joinSpans(spans []span, gap int) (joined []span) {
	for _, next := range spans {
		last := len(joined) - 1
		if last >= 0 && next.start-joined[last].end < gap {
			joined[last].end = next.end
		} else {
			joined = append(joined, next)
		}
	}
	return joined
}

// blinkEvents gives each blink the extent of the mean blink, or of its own deflection where that is longer.
// It also returns the deflections without a blink that are so large as to be movements of the eyes.
func (s *search) blinkEvents(model *blinkModel) (events []Event) {
	c := model.course
	blinks := model.blinks()
	for _, deflection := range s.deflections(model) {
		own := Interval{s.block.time(deflection.start), s.block.time(deflection.end)}
		if len(blinks) == 0 || !deflection.holds(blinks[0].wave.at) {
			events = append(events, s.slowMovement(model, deflection)...)
		}
		for ; len(blinks) > 0 && deflection.holds(blinks[0].wave.at); blinks = blinks[1:] {
			peak := s.block.time(blinks[0].wave.at)
			reach := own.intersect(Interval{peak - longestLead, peak + longestTail})
			if s.block.Trials != nil {
				reach = own
			}
			extent := reach.hull(Interval{peak + c.usual.Start, peak + c.usual.End})
			events = append(events, Event{
				Interval:  Interval{extent.Start - leadMargin, extent.End + tailMargin},
				Peak:      peak,
				Score:     blinks[0].score,
				essential: Interval{peak + c.essential.Start, peak + c.essential.End},
			})
		}
	}
	return events
}

// slowMovement returns a deflection as an event, if it has the eyes' field and is about as large as a blink.
func (s *search) slowMovement(model *blinkModel, deflection span) []Event {
	if s.block.Trials != nil {
		return s.trialMovement(model, deflection)
	}
	c := model.course
	height := dsp.Peak(c.values[deflection.start:deflection.end])
	seconds := float64(deflection.end-deflection.start) / s.block.Rate
	score := s.limits.scoreDeflection(height, seconds, c.noise, model.rise(), s.scalp.showsField())
	if score < 1 {
		return nil
	}

	from := max(0, deflection.start-s.samples(tailMargin))
	to := min(s.block.length(), deflection.end+s.samples(tailMargin))
	if !s.scalp.isNear(model.field, s.deflectionField(c, span{from, to})) {
		return nil
	}

	peak := s.block.time(from + steepest(c.values[from:to]))
	return []Event{{
		Interval:  Interval{s.block.time(from), s.block.time(to)},
		Movement:  true,
		Peak:      peak,
		Score:     score,
		essential: Interval{peak - leadMargin, peak + leadMargin},
	}}
}

// deflectionField returns the covariance of each potential with a course, over some samples.
func (s *search) deflectionField(c course, over span) []float64 {
	values := slices.Clone(c.values[over.start:over.end])
	floats.AddConst(-floats.Sum(values)/float64(len(values)), values)
	gains := make([]float64, len(s.traces))
	for k, trace := range s.traces {
		gains[k] = floats.Dot(values, trace[over.start:over.end])
	}
	return s.scalp.fieldFrom(gains)
}

// scoreDeflection returns a deflection's height as a multiple of its threshold,
// or 0 if it is too long or too large for the eyes.
func (l limits) scoreDeflection(height, seconds, noise, blinkRise float64, showsField bool) float64 {
	if seconds > longestDeflection || l.inMicrovolts && height > largestMovement {
		return 0
	}
	share := leastDeflectionWithoutField
	if showsField {
		share = leastDeflectionWithField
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
