package ocular

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// Context is how many seconds a block needs on either side of the stretch that it is searched for.
const Context = 8

// Candidate is what one block says about an event. [Decide] weighs it against the rest of the recording.
type Candidate struct {
	Event
	// Sign is that of a blink's peak.
	Sign float64
	// Sure means that it is large enough to be believed without others like it nearby.
	Sure bool

	width, undershoot, halfway float64
	fieldKnown                 bool
	// outward means that a step leads away from the resting level, unlike the end of a blink.
	outward bool
	// reach is the stretch around it that has a signal.
	reach [2]float64
}

// limits holds the least sizes of events, in microvolts and as multiples of the background.
type limits struct {
	microvolts                      bool
	blinkMicrovolts, stepMicrovolts float64
	weakBlink, sureBlink, weakStep  float64
}

func newLimits(microvolts bool, sensitivity float64) limits {
	if !microvolts {
		return limits{weakBlink: 12 / sensitivity, sureBlink: 17 / sensitivity, weakStep: 10 / sensitivity}
	}
	return limits{true, 60 / sensitivity, 40 / sensitivity, 9 / sensitivity, 13.5 / sensitivity, 6.5 / sensitivity}
}

// Search returns the candidates in a block. Without microvolts, only sizes relative to the background count.
func Search(b *Block, layout Layout, microvolts bool, sensitivity float64) []Candidate {
	v := newView(b, layout, microvolts)
	// The background cannot be told from an event in less time than this.
	const shortest = 1.5
	if v == nil || b.length() < b.samples(shortest) {
		return nil
	}
	l := newLimits(microvolts, sensitivity)
	found := v.blinks(l)
	for k := range found {
		at := b.samples(found[k].Peak - b.Onset)
		found[k].reach = [2]float64{b.time(v.live(at, -1, rovingReach)), b.time(v.live(at, 1, rovingReach) + 1)}
	}
	return append(found, v.movements(l)...)
}

const (
	// companyReach is how far off other events may be and still vouch for a weak one, in seconds.
	companyReach = 60
	// Where two eye movements lie within rovingCompany of an event, the eyes are taken
	// to wander for rovingReach on either side of it.
	rovingCompany = 60
	rovingReach   = 6
)

// Polarity returns the sign of the recording's blinks. That is -1 only on good evidence, since
// K-complexes and sharp waves are negative too; unsure reports evidence that falls short of that.
func Polarity(candidates []Candidate) (sign float64, unsure bool) {
	var positive float64
	var scores, widths, undershoots []float64
	fieldKnown, inBursts, last := false, 0, math.Inf(-1)
	for _, c := range candidates {
		switch {
		case c.Sign < 0 && c.Sure && (c.Doubt == doubtNarrow || c.Doubt == doubtSharp):
			widths = append(widths, c.width) // the widest of many sharp waves are sharp waves too
		case c.Movement || !c.Sure || c.Doubt != "":
		case c.Sign > 0:
			positive += c.Score
		default:
			scores, widths, undershoots = append(scores, c.Score), append(widths, c.width), append(undershoots, c.undershoot)
			if c.Peak-last < 0.5 {
				inBursts++
			}
			fieldKnown, last = c.fieldKnown, c.Peak
		}
	}
	const fewest = 4
	if len(scores) < fewest || float64(len(scores))*dsp.Quantile(scores, 0.5) < 2*positive {
		return 1, false
	}
	width := dsp.Quantile(widths, 0.5)
	// They must be too wide for sharp waves or come in bursts; and without a field, unlike K-complexes, have no second phase.
	if (width >= 0.105 || width >= 0.085 && inBursts >= fewest) && width <= 0.25 && (fieldKnown || width <= 0.16 && dsp.Quantile(undershoots, 0.5) < 0.3) {
		return -1, false
	}
	return 1, true
}

// within returns the candidates, which are in order, that peak from one time up to another.
func within(candidates []Candidate, from, to float64) []Candidate {
	first := sort.Search(len(candidates), func(k int) bool { return candidates[k].Peak >= from })
	return candidates[first:][:sort.Search(len(candidates)-first, func(k int) bool { return candidates[first+k].Peak >= to })]
}

func byPeak(a, b Candidate) int { return cmp.Compare(a.Peak, b.Peak) }

func pick(candidates []Candidate, keep func(Candidate) bool) (kept []Candidate) {
	for _, c := range candidates {
		if keep(c) {
			kept = append(kept, c)
		}
	}
	return kept
}

// Decide returns the events among a recording's candidates, doubtful ones included, in the order of their peaks.
func Decide(candidates []Candidate, sign float64) []Event {
	slices.SortStableFunc(candidates, byPeak)
	peaks := pick(candidates, func(c Candidate) bool { return !c.Movement && c.Sign == sign })
	sure := pick(peaks, func(c Candidate) bool { return c.Sure && c.Doubt == "" })
	dispellable := func(c Candidate) bool {
		return slices.Contains([]string{doubtSlow, doubtBiphasic, doubtNarrow, doubtWideField, doubtLopsided}, c.Doubt)
	}
	unsure := pick(peaks, dispellable)
	for k := range peaks {
		c := &peaks[k]
		company := len(within(sure, c.Peak-companyReach, c.Peak+companyReach))
		// Someone who blinks is awake and has no K-complexes, and odd blinks are likelier among plain ones.
		if dispellable(*c) && company >= max(2, len(within(unsure, c.Peak-companyReach, c.Peak+companyReach))/3+1) {
			c.Doubt = ""
		}
		if c.Doubt == "" && (c.Score < 1 || !c.Sure && company < 3) {
			c.Doubt = doubtWeak
		}
	}
	blinks := pick(peaks, func(c Candidate) bool { return c.Doubt == "" })
	for k := range len(blinks) - 1 {
		// Two blinks that overlap share out the time between them.
		if this, next := &blinks[k], &blinks[k+1]; this.End > next.Start {
			next.Start, next.End = max(next.Start, (this.Peak+next.Peak)/2), max(next.End, this.End)
			this.End = next.Start
		}
	}
	// What lies in a blink's wake is its undershoot or its plateau.
	apart := func(c Candidate) bool { return len(within(blinks, c.Peak-movementTail, c.Peak+0.45)) == 0 }
	doubtful := pick(peaks, func(c Candidate) bool { return c.Doubt != "" && apart(c) })
	var moves []Candidate
	for _, c := range pick(candidates, func(c Candidate) bool { return c.Movement || c.Sign == -sign }) {
		switch {
		case c.Movement && (apart(c) || c.outward && len(within(blinks, c.Peak-1.3, c.Peak+0.45)) == 0):
			moves = append(moves, c)
		case c.Movement || len(within(blinks, c.Peak-movementTail, c.Peak+0.2)) > 0:
		case len(within(blinks, c.Peak, c.Peak+1.2)) > 0:
			// A downward glance often ends in a blink, too soon for its plateau to show.
			if c.Movement, c.Sure, c.Peak = true, false, c.halfway; c.Doubt == "" || c.Doubt == doubtLopsided {
				c.Doubt = ""
				moves = append(moves, c)
			}
		case c.Sure:
			c.Doubt = cmp.Or(c.Doubt, doubtInverted)
			doubtful = append(doubtful, c)
		}
	}
	slices.SortStableFunc(moves, byPeak)
	slices.SortStableFunc(doubtful, byPeak)
	brainLike := pick(doubtful, func(c Candidate) bool {
		// A small wave that is only of the wrong sign is, among eye movements, one more of them.
		const large = 1.7
		return c.Sure && c.Doubt != doubtWeak && c.Doubt != doubtOneSided && (c.Score > large || c.Doubt != doubtInverted && c.Doubt != doubtBiphasic)
	})
	steps, doubtfulSteps := decideSteps(moves, blinks, brainLike)
	movements := roving(steps, blinks, pick(brainLike, func(c Candidate) bool { return len(within(steps, c.Peak-1.5, c.Peak+1.5)) == 0 }))
	doubtful = slices.Concat(doubtfulSteps, pick(doubtful, func(c Candidate) bool { return len(within(steps, c.Peak-0.5, c.Peak+0.5)) == 0 }))
	var events []Event
	for _, c := range slices.Concat(blinks, movements, suspects(doubtful)) {
		events = append(events, c.Event)
	}
	slices.SortStableFunc(events, func(a, b Event) int { return cmp.Compare(a.Peak, b.Peak) })
	return events
}

// suspects returns the doubtful waves that are large enough to mention, with each run of them as one.
func suspects(doubtful []Candidate) (runs []Candidate) {
	const shown = 0.5 // seconds after the peak
	slices.SortStableFunc(doubtful, byPeak)
	for _, c := range pick(doubtful, func(c Candidate) bool { return c.Score >= 1 }) {
		c.End = min(c.End, c.Peak+shown)
		last := len(runs) - 1
		if last < 0 || c.Start >= runs[last].End {
			runs = append(runs, c)
			continue
		}
		if runs[last].End = c.End; c.Score > runs[last].Score {
			c.Start = runs[last].Start
			runs[last] = c
		}
	}
	return runs
}

func decideSteps(all, blinks, brainLike []Candidate) (steps, doubtful []Candidate) {
	const same = 0.25 // a diagonal movement shows in both traces
	var plausible []Candidate
	for _, c := range all {
		for _, wave := range within(brainLike, c.Peak-0.8, c.Peak+0.8) {
			if c.Doubt == "" && (wave.Doubt == doubtSpike || wave.Doubt == doubtRhythmic || wave.Doubt == doubtSharp) {
				c.Doubt = wave.Doubt
			}
		}
		switch last := len(plausible) - 1; {
		case c.Doubt != "":
			doubtful = append(doubtful, c)
		case last < 0 || c.Peak-plausible[last].Peak > same:
			plausible = append(plausible, c)
		case c.Score > plausible[last].Score:
			plausible[last] = c
		}
	}
	for _, c := range plausible {
		// Eyes that move also blink, and move again; a lone step is more likely an electrode or a slow wave.
		others := within(plausible, c.Peak-rovingCompany, c.Peak+rovingCompany)
		blinking := len(within(blinks, c.Peak-companyReach, c.Peak+companyReach)) >= 2
		if len(others) >= 2 && (blinking || len(pick(others, func(c Candidate) bool { return c.Sure })) >= 2) || c.Sure && blinking {
			steps = append(steps, c)
		} else {
			c.Doubt = doubtWeak
			doubtful = append(doubtful, c)
		}
	}
	return steps, doubtful
}

// roving returns the eye movements, stretched over the time in which the gaze
// wanders between them. Waves that may be the brain's are left out of that time.
func roving(steps, blinks, brainLike []Candidate) (movements []Candidate) {
	var stretches []Candidate
	for _, c := range slices.Concat(steps, blinks) {
		if len(within(steps, c.Peak-rovingCompany, c.Peak+rovingCompany)) >= 2 {
			c.Start, c.End = c.reach[0], c.reach[1]
		} else if !c.Movement {
			continue
		}
		for _, wave := range within(brainLike, c.Start-shortestBlink, c.End+shortestBlink) {
			if wave.Peak < c.Peak {
				c.Start = max(c.Start, min(wave.Peak+shortestBlink, c.Peak-movementLead))
			} else {
				c.End = min(c.End, max(wave.Peak-shortestBlink, c.Peak+movementLead))
			}
		}
		stretches = append(stretches, c)
	}
	slices.SortStableFunc(stretches, byPeak)
	for _, c := range stretches {
		last := len(movements) - 1
		joins := last >= 0 && c.Start < movements[last].End
		switch {
		case joins && (!c.Movement || !movements[last].Movement):
			// The wandering around a blink belongs to the movement next to it.
			c.Start, c.End = math.Min(c.Start, movements[last].Start), math.Max(c.End, movements[last].End)
			if c.Movement {
				movements[last] = c
			}
			movements[last].End = c.End
			continue
		case joins:
			c.Start, c.End = max(c.Start, c.Peak-movementLead, (c.Peak+movements[last].Peak)/2), max(c.End, movements[last].End)
			movements[last].End = c.Start
		}
		movements = append(movements, c)
	}
	for k := range movements {
		movements[k].Movement = true
	}
	return movements
}

// Peak returns when the one event in a block is largest or, if it is a movement, steepest.
func Peak(b *Block, layout Layout, movement bool) float64 {
	x := b.mean(slices.Concat(layout.Poles[0], layout.Poles[1]))
	if x == nil {
		x = b.mean(b.guessPoles()[0])
	}
	x = b.Smooth(x, 0.03*b.Rate)
	at, most := 0, 0.0
	for n := 1; n < len(x); n++ {
		size := math.Abs(x[n] - x[max(0, n-b.samples(0.2))])
		if movement {
			size = math.Abs(x[n] - x[n-1])
		} else if (x[n]-x[0])*(x[n]-x[max(0, n-b.samples(0.2))]) < 0 || size < 1.6*most && n-at > b.samples(0.1) && most > 0.3*(floats.Max(x)-floats.Min(x)) {
			continue // the fall into an undershoot can be larger than the blink's own rise
		}
		if size > most {
			at, most = n, size
		}
	}
	return b.time(at)
}
