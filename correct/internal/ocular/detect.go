package ocular

import (
	"context"
	"math"
	"slices"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// detect searches every window of a recording, and settles what they found.
func detect(ctx context.Context, in Input) (Output, error) {
	if newScalp(new(dsp.Arena), in.Search.Leads).blind() {
		return Output{Polarity: 1, Blind: true}, nil
	}
	windows := tile(in.Segments)
	found := make([]findings, len(windows))
	channels := channelsOf(in.Search.Leads)
	searchWindows := func(indices []int, share float64, limitsFor func(window int) limits) error {
		return in.Search.Reader.Visit(ctx, channels, pick(windows, indices), share, func(k int, b *Block) error {
			window := indices[k]
			found[window] = searchBlock(b, in.Search.Leads, limitsFor(window)).within(windows[window])
			return nil
		})
	}

	all := make([]int, len(windows))
	for k := range all {
		all[k] = k
	}
	first := limits{sensitivity: in.Sensitivity, inMicrovolts: in.Microvolts, polarity: in.Polarity}
	if err := searchWindows(all, searchShare, func(int) limits { return first }); err != nil {
		return Output{}, err
	}

	// A window with few blinks is searched again, with the polarity and the blinks of the other windows.
	polarity := in.Polarity
	if polarity == 0 {
		polarity = votePolarity(found)
	}
	known := nearestBlinks(found, polarity)
	unsettled := slices.DeleteFunc(all, func(k int) bool {
		outvoted := found[k].blinks != nil && found[k].blinks.size*polarity < 0
		canBorrow := found[k].needsSecondPass && known[k] != nil
		return !outvoted && !canBorrow
	})
	err := searchWindows(unsettled, 0, func(window int) limits {
		second := first
		second.polarity = polarity
		second.known = known[window]
		return second
	})
	return Output{Events: settle(found, in.Spare), Polarity: polarity}, err
}

// within keeps the findings that peak in a window's core, and cuts them to its segment.
func (f findings) within(w Window) findings {
	var own []Event
	for _, e := range f.events {
		e.Interval = e.intersect(w.Segment)
		// Two windows may place a peak at their joint a sample apart, so both report it.
		if e.length() > 0 && w.Core.widened(peakSpacing/2).holds(e.Peak) {
			own = append(own, e)
		}
	}
	f.events = own
	return f
}

// votePolarity returns the sign that most of the evidence for blinks has.
func votePolarity(found []findings) float64 {
	var upright, inverted float64
	for _, f := range found {
		switch {
		case f.blinks == nil:
		case f.blinks.size > 0:
			upright += f.weight
		default:
			inverted += f.weight
		}
	}
	if inverted > invertedHandicap*upright {
		return -1
	}
	return 1
}

// nearestBlinks returns for each window the blinks of the nearest one that has some of the right polarity.
// Only the next few windows count, since the person may have fallen asleep.
func nearestBlinks(found []findings, polarity float64) []*profile {
	const furthest = 4 // windows
	nearest := make([]*profile, len(found))
	for k := range found {
		least := math.MaxInt
		for other := max(0, k-furthest); other < min(len(found), k+furthest+1); other++ {
			blinks := found[other].blinks
			if blinks != nil && blinks.size*polarity > 0 && abs(other-k) < least {
				nearest[k], least = blinks, abs(other-k)
			}
		}
	}
	return nearest
}
