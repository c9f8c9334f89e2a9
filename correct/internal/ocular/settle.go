package ocular

import (
	"cmp"
	"slices"
	"sort"
)

// settle joins the findings of all windows into events in the order of their peaks. No corrected event
// overlaps a suspected one, and blinks that overlap share out the time between them.
//
// A doubtful wave ends the events beside it. Only where it falls within the essential part of one is
// that event corrected all the same; the fit then bridges the wave, which is kept but not reported.
func settle(found []findings, spare []Event) []Event {
	var blinks, movements, suspects []Event
	var excluded []Interval
	for _, f := range found {
		excluded = append(excluded, f.excluded...)
		for _, e := range f.events {
			switch {
			case e.Doubt != "":
				suspects = append(suspects, e)
			case e.Movement:
				movements = append(movements, e)
			default:
				blinks = append(blinks, e)
			}
		}
	}
	corrected := slices.Concat(shareOverlaps(blinks), shareOverlaps(movements))

	var essentials []Interval
	for _, e := range corrected {
		essentials = append(essentials, e.essential)
	}
	essentials = union(essentials)
	suspects = joinRuns(outside(suspects, essentials))
	for _, e := range slices.Concat(suspects, outside(spare, essentials)) {
		excluded = append(excluded, e.Interval)
	}

	events := slices.Concat(outside(corrected, union(excluded)), suspects)
	slices.SortStableFunc(events, byPeak)
	return events
}

func byPeak(a, b Event) int { return cmp.Compare(a.Peak, b.Peak) }

// shareOverlaps puts events of one kind in order, each once, and divides the time in which two overlap.
func shareOverlaps(events []Event) []Event {
	events = joinDuplicates(events)

	// An event's lead may reach back over the peaks before it, and its tail over those after it.
	for k := len(events) - 1; k > 0; k-- {
		if events[k-1].overlaps(events[k].Interval) {
			events[k-1].Start = min(events[k-1].Start, events[k].Start)
		}
	}

	for k := 1; k < len(events); k++ {
		previous, next := &events[k-1], &events[k]
		if previous.End <= next.Start {
			continue
		}
		next.End = max(next.End, previous.End)
		// What lies between two blinks is mostly the first one's tail.
		joint := max(next.Peak-coreLead-leadMargin, (previous.Peak+next.Peak)/2)
		next.Start = max(next.Start, min(joint, previous.End))
		previous.End = next.Start
	}
	return events
}

// joinDuplicates sorts events, and joins those with one peak: two windows have found them, or two kinds of search.
// The two halves of a blink that a joint cuts stay apart.
func joinDuplicates(events []Event) (joined []Event) {
	slices.SortStableFunc(events, byPeak)
	for _, e := range events {
		last := len(joined) - 1
		if last >= 0 && e.Peak-joined[last].Peak < peakSpacing && e.overlaps(joined[last].Interval) {
			joined[last].Interval = joined[last].hull(e.Interval)
		} else {
			joined = append(joined, e)
		}
	}
	return joined
}

// outside cuts each event to the stretch around its peak that lies outside some intervals, which
// are in order and apart. It leaves out the events that peak within one.
func outside(events []Event, intervals []Interval) (kept []Event) {
	for _, e := range events {
		next := sort.Search(len(intervals), func(k int) bool { return intervals[k].End > e.Peak })
		if next < len(intervals) {
			if intervals[next].holds(e.Peak) {
				continue
			}
			e.End = min(e.End, intervals[next].Start)
		}
		if next > 0 {
			e.Start = max(e.Start, intervals[next-1].End)
		}
		kept = append(kept, e)
	}
	return kept
}

// joinRuns makes one event of each run of overlapping suspects, with the peak and the doubt of its largest wave.
func joinRuns(suspects []Event) (runs []Event) {
	slices.SortStableFunc(suspects, byPeak)
	for _, e := range suspects {
		last := len(runs) - 1
		if last < 0 || e.Start >= runs[last].End {
			runs = append(runs, e)
			continue
		}
		whole := runs[last].hull(e.Interval)
		if e.Score > runs[last].Score {
			runs[last] = e
		}
		runs[last].Interval = whole
	}
	return runs
}
