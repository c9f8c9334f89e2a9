package ocular

import (
	"cmp"
	"slices"
	"sort"
)

const (
	// companyReach is how far off other events may be and still vouch for a weak one, in seconds.
	companyReach = 60
	// Where two eye movements lie within rovingCompany of an event, the eyes are taken
	// to wander for rovingReach on either side of it.
	rovingCompany = 60
	rovingReach   = 6
)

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
	peaks, blinks := decideBlinks(candidates, sign)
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

// decideBlinks returns the peaks of the blinks' sign with their final doubts, and those of them that have none.
func decideBlinks(candidates []Candidate, sign float64) (peaks, blinks []Candidate) {
	peaks = pick(candidates, func(c Candidate) bool { return !c.Movement && c.Sign == sign })
	sure := pick(peaks, func(c Candidate) bool { return c.Sure && c.Doubt == "" })
	dispellable := func(c Candidate) bool {
		return slices.Contains([]string{doubtSlow, doubtBiphasic, doubtNarrow, doubtWideField, doubtLopsided}, c.Doubt)
	}
	unsure := pick(peaks, dispellable)
	opposed := pick(candidates, func(c Candidate) bool {
		return c.Sign == -sign && c.Sure && len(within(sure, c.Peak-longestBlink, c.Peak+1.2)) == 0
	})
	for k := range peaks {
		c := &peaks[k]
		company := len(within(sure, c.Peak-companyReach, c.Peak+companyReach))
		// Someone who blinks is awake and has no K-complexes, and odd blinks are likelier among plain ones.
		if dispellable(*c) && company >= max(2, len(within(unsure, c.Peak-companyReach, c.Peak+companyReach))/3+1) {
			c.Doubt = ""
		}
		// Among the large waves of sleep, one that happens to be positive is no blink.
		asleep := len(within(opposed, c.Peak-companyReach, c.Peak+companyReach)) > company
		if c.Doubt == "" && (c.Score < 1 || (!c.Sure || asleep && c.Score < 2) && company < 3) {
			c.Doubt = doubtWeak
		}
	}
	blinks = pick(peaks, func(c Candidate) bool { return c.Doubt == "" })
	for k := range len(blinks) - 1 {
		// Two blinks that overlap share out the time between them.
		if this, next := &blinks[k], &blinks[k+1]; this.End > next.Start {
			next.Start, next.End = max(next.Start, (this.Peak+next.Peak)/2), max(next.End, this.End)
			this.End = next.Start
		}
	}
	return peaks, blinks
}
