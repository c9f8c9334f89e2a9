package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/eegmend/eegmend/correct"
)

// A report shows at most mostEvents, of which some are kept for those that most deserve a look.
const (
	mostEvents         = 120
	largestEvents      = mostEvents / 4
	weakestCorrected   = mostEvents / 4
	strongestSuspected = mostEvents / 6
)

// chooseEvents returns the events to show, in their order.
func chooseEvents(events []correct.Event) []correct.Event {
	if len(events) <= mostEvents {
		return events
	}
	chosen := map[int]bool{}
	chooseFirst := func(count int, rank func(correct.Event) float64) {
		order := indicesBy(len(events), func(k int) float64 { return rank(events[k]) })
		for _, k := range order[:count] {
			chosen[k] = true
		}
	}
	chooseFirst(largestEvents, largestFirst)
	chooseFirst(weakestCorrected, weakestCorrectedFirst)
	chooseFirst(strongestSuspected, strongestSuspectedFirst)

	// The places that are left go to an even sample.
	left := mostEvents - len(chosen)
	for k := range left {
		chosen[k*len(events)/left] = true
	}

	var shown []correct.Event
	for k, e := range events {
		if chosen[k] {
			shown = append(shown, e)
		}
	}
	return shown
}

func largestFirst(e correct.Event) float64 { return -math.Abs(e.Amplitude) }

func weakestCorrectedFirst(e correct.Event) float64 {
	const aboveAnyScore = 1e9
	if isSuspected(e) {
		return e.Score + aboveAnyScore
	}
	return e.Score
}

func strongestSuspectedFirst(e correct.Event) float64 {
	if isSuspected(e) {
		return -e.Score
	}
	return 0
}

// indicesBy returns the numbers below count, from the lowest rank to the highest. Ties keep their order.
func indicesBy(count int, rank func(index int) float64) []int {
	indices := make([]int, count)
	for k := range indices {
		indices[k] = k
	}
	slices.SortStableFunc(indices, func(a, b int) int { return cmp.Compare(rank(a), rank(b)) })
	return indices
}
