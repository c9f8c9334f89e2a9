package ocular

import (
	"math"
	"slices"
)

// decideSteps parts the steps that are taken for eye movements from the doubtful ones.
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
