package ocular

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// step is a quick change from one level to another with the eyes' field, as a saccade makes.
type step struct {
	at int
	// height is signed, and prominence is its size over the noise.
	height, prominence float64
	// vertical is the prominence of its upward or downward part alone.
	vertical float64
	sideways bool
	// score is its size over the least that is accepted.
	score float64
}

// The course of an eye movement, in seconds.
const (
	// stepBlur is the scale at which steps are measured. A saccade is over within twice that.
	// A quick wave hides its own return at that scale, and shows it at the finer one.
	stepBlur     = 0.07
	fineStepBlur = 0.025
	// stepReach is how far from a step the opposite edge of a wave would lie.
	stepReach = 0.35
	// waveLength is how far apart the edges of a K-complex or a slow wave may lie.
	waveLength = 1.2
	// blinkWake is how long a blink's tail may hold vertical steps of its own.
	blinkWake = 2.3
	// Steps within gazeCompany of each other show that the gaze is moving.
	// It then also drifts for gazeReach on either side of each, and of each blink within blinkCompany of one.
	gazeCompany  = 60
	blinkCompany = 30
	gazeReach    = 6
)

// stepKernel returns the filter whose output at a step is the step's height.
func (b *Block) stepKernel(blur float64) []float64 {
	sigma := blur * b.Rate
	half := int(3 * sigma)
	kernel := dsp.Gaussian(sigma, half)
	for k := range kernel {
		kernel[k] *= float64(k - half)
	}
	return scaled(1/floats.Sum(kernel[half:]), kernel)
}

// edges is the height of the step at each sample of a source, and their size in the background.
type edges struct {
	heights []float64
	noise   float64
}

func (b *Block) edgesOf(x []float64, blur float64, quiet mask) edges {
	heights := b.Arena.Room(len(x))
	dsp.Filter(heights, x, b.stepKernel(blur), 0, 1)
	return edges{heights, noiseOf(heights, quiet)}
}

// returns reports whether the largest edge of one sign within a span has one of the other sign beside it, as a wave has and a step has not.
func (e edges) returns(within span, sign, most float64) bool {
	heights := scaled(sign, e.heights[within.start:within.end])
	return -floats.Min(heights) > most*floats.Max(heights)+returnChance*e.noise
}

// stepSearch looks for steps along the vertical and the sideways field.
type stepSearch struct {
	*search
	kernel []float64
	blinks []int
	// basis spans the eyes' fields, and chance is the usual power of a step outside it.
	basis  [][]float64
	chance float64
}

// steps returns the steps of a block in order. The field is that of the blinks, which are given, or else the standard one.
func (s *search) steps(field []float64, g background, quiet mask, blinks []int) []step {
	filters := [][]float64{g.filterFor(field, roughLoading)}
	basis := orthonormal(field)
	sideways := s.scalp.standard.sideways
	// With only two electrodes, their difference is as likely a loose contact as a glance.
	if s.scalp.rank > 2 && len(orthonormal(field, sideways)) == 2 {
		filters = [][]float64{g.filterAgainst(field, sideways, roughLoading), g.filterAgainst(sideways, field, roughLoading)}
		basis = orthonormal(field, sideways)
	}
	finder := stepSearch{search: s, kernel: s.stepKernel(stepBlur), blinks: blinks, basis: basis}
	finder.chance = finder.usualPowerOutside()

	var found []step
	var vertical edges
	for k, filter := range filters {
		x := s.apply(filter)
		coarse, fine := s.edgesOf(x, stepBlur, quiet), s.edgesOf(x, fineStepBlur, quiet)
		if k == 0 {
			vertical = coarse
		}
		for _, candidate := range finder.along(coarse, fine, k > 0) {
			candidate.vertical = math.Abs(vertical.heights[candidate.at]) / vertical.noise
			// A diagonal glance shows along both fields.
			isSame := func(other step) bool { return abs(other.at-candidate.at) < s.samples(stepReach) }
			if !slices.ContainsFunc(found, isSame) {
				found = append(found, candidate)
			}
		}
	}
	slices.SortFunc(found, func(a, b step) int { return cmp.Compare(a.at, b.at) })
	return found
}

func abs(n int) int { return max(n, -n) }

// along returns the steps of one source, given its edges.
func (s *stepSearch) along(coarse, fine edges, sideways bool) (found []step) {
	least := max(leastStepProminence*coarse.noise, s.limits.microvolts(leastStep)) / s.limits.sensitivity
	sizes := s.Arena.Room(s.length())
	for n, v := range coarse.heights {
		sizes[n] = math.Abs(v)
	}
	reach, wake := s.samples(stepReach), s.samples(blinkWake)
	if sideways {
		wake = s.samples(blinkTail)
	}
	most := mostBlindReturn
	if s.scalp.showsField() {
		most = mostReturn
	}
	inBlink := func(at int) bool {
		return slices.ContainsFunc(s.blinks, func(blink int) bool { return at > blink-reach && at < blink+wake })
	}
	candidates := slices.DeleteFunc(peaks(sizes, rivalEdge*least, reach/2), inBlink)

	for _, at := range candidates {
		around := span{at - reach, at + reach}
		if sizes[at] < least || around.start < 0 || around.end > s.length() || s.dead.anyWithin(around.start, around.end) {
			continue
		}
		// A glance has one more edge nearby, on its way back. A K-complex or a rhythm has more.
		rivals := 0
		for _, other := range candidates {
			if other != at && abs(other-at) <= s.samples(waveLength) && sizes[other] > rivalEdge*sizes[at] {
				rivals++
			}
		}
		sign := math.Copysign(1, coarse.heights[at])
		isWave := rivals > 1 || coarse.returns(around, sign, most) || fine.returns(around, sign, most)
		isSlow := dsp.Peak(dsp.Window(fine.heights, at-reach/3, at+reach/3)) < leastSuddenness*sizes[at]
		tooLarge := s.limits.inVolts && sizes[at] > largestMovement
		if isWave || isSlow || tooLarge || !s.hasOcularField(at) {
			continue
		}
		found = append(found, step{at: at, height: coarse.heights[at], prominence: sizes[at] / coarse.noise, sideways: sideways, score: sizes[at] / least})
	}
	return found
}

// stepAt returns the step of every potential at a sample.
func (s *stepSearch) stepAt(at int) []float64 {
	heights := make([]float64, len(s.traces))
	for k, trace := range s.traces {
		dsp.Filter(heights[k:k+1], trace, s.kernel, at, 1)
	}
	return s.scalp.fieldFrom(heights)
}

func (s *stepSearch) usualPowerOutside() float64 {
	powers := make([]float64, 41)
	for k := range powers {
		powers[k] = powerOutside(s.basis, s.stepAt(k*s.length()/len(powers)))
	}
	return median(powers)
}

func (s *stepSearch) hasOcularField(at int) bool {
	heights := s.stepAt(at)
	unexplained := powerOutside(s.basis, heights) - s.chance
	return unexplained <= mostStepMisfit*mostStepMisfit*floats.Dot(heights, heights)
}

// endsWave reports whether a step is only the fall of a peak that lies within reach before it, such as a blink that was not accepted.
func (e *eyes) endsWave(st step, reach int) bool {
	return !st.sideways && st.height < 0 && slices.ContainsFunc(e.judged, func(w judgedWave) bool {
		return span{st.at - reach, st.at}.holds(w.at) && w.shape.rise > rivalEdge*-st.height
	})
}

// showMovingGaze reports whether some steps are evidence enough that the gaze moves. Eyes that
// move do so again, whereas a lone step is as likely an electrode's. Blinks vouch for steps that have
// their field. Other steps have only the standard fields to go by, and must be plain, and go both ways.
func (l limits) showMovingGaze(steps []step, blinking bool) bool {
	var vertical, rising, falling int
	evidence := 0.0
	for _, st := range steps {
		if prominence := st.vertical * l.sensitivity; prominence >= leastStepProminence {
			vertical++
			evidence += prominence * prominence
		}
		isPlain := st.prominence*l.sensitivity >= plainStepProminence && math.Abs(st.height)*l.sensitivity >= l.microvolts(plainStep)
		switch {
		case isPlain && st.height > 0:
			rising++
		case isPlain:
			falling++
		}
	}
	if blinking {
		// A blink may hide the way back.
		return vertical >= fewestSteps && evidence >= leastVerticalEvidence || rising+falling >= fewestSteps
	}
	return rising > 0 && falling > 0 && rising+falling >= fewestStepsWithoutBlinks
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
	isMoving := func(at int) bool {
		isFar := func(st step) bool { return abs(st.at-at) > s.samples(gazeCompany) }
		return s.limits.showMovingGaze(slices.DeleteFunc(slices.Clone(steps), isFar), len(blinks) > 0)
	}

	var saccades []step
	var moving []Interval
	for _, st := range steps {
		peak := s.time(st.at)
		switch {
		case isMoving(st.at):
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
