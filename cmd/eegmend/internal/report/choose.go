package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/eegmend/eegmend/correct"
)

// byMerit returns the indices of all events, with those that most deserve a look first. It takes turns between the
// largest, the weakest corrected, the strongest suspected and an even sample, so the list may be cut anywhere.
func byMerit(events []correct.Event) []int {
	largest := indicesBy(len(events), func(k int) float64 { return -math.Abs(events[k].Amplitude) })
	weakest := indicesBy(len(events), func(k int) float64 { return events[k].Score })
	strongest := indicesBy(len(events), func(k int) float64 { return -events[k].Score })
	queues := [][]int{
		largest,
		slices.DeleteFunc(weakest, func(k int) bool { return isSuspected(events[k]) }),
		slices.DeleteFunc(strongest, func(k int) bool { return !isSuspected(events[k]) }),
		evenlySpread(len(events)),
	}

	var order []int
	isTaken := make([]bool, len(events))
	for turn := range events {
		for _, queue := range queues {
			if turn < len(queue) && !isTaken[queue[turn]] {
				isTaken[queue[turn]] = true
				order = append(order, queue[turn])
			}
		}
	}
	return order
}

// evenlySpread returns the numbers below count, in such an order that the first few of them cover the whole range.
func evenlySpread(count int) []int {
	return indicesBy(count, func(k int) float64 { return math.Mod(float64(k)*math.Phi, 1) })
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
