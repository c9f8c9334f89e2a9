package correct

import (
	"cmp"
	"slices"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// Summary is what one preset did to one channel. Its Parameters are those that
// were used: medians where they varied, and 0 where nothing was fitted. R is at the channel's rate.
type Summary struct {
	Assignment
	// Events counts those that were corrected.
	Events int
	// Changed and Saturated count the channel's samples, for all presets together.
	Changed, Saturated int
}

// summarise returns a summary, still without its counts, for each assignment of one stage.
// A parameter that was not assigned is the median over the channel's fits.
func summarise(h *header, assignments []Assignment, fits []fit) []Summary {
	fitsOf := map[int][]fit{}
	for _, f := range fits {
		fitsOf[f.channel] = append(fitsOf[f.channel], f)
	}

	summaries := make([]Summary, len(assignments))
	for k, a := range assignments {
		median := medianFit(fitsOf[a.Channel])
		a.R = cmp.Or(a.model(h.rate(a.Channel), 1).R, median.r)
		a.Cutoff = cmp.Or(a.Cutoff, median.cutoff)
		a.Sigma = cmp.Or(a.Sigma, median.sigma)
		a.Lambda = cmp.Or(a.Lambda, median.lambda)
		summaries[k] = Summary{Assignment: a}
	}
	return summaries
}

// medianFit returns the median of each value by itself, or zeros if there are no fits.
func medianFit(fits []fit) fit {
	values := make([]float64, len(fits))
	median := func(valueOf func(fit) float64) float64 {
		for k, f := range fits {
			values[k] = valueOf(f)
		}
		return dsp.Quantile(values, 0.5)
	}
	return fit{
		r:      median(func(f fit) float64 { return f.r }),
		cutoff: median(func(f fit) float64 { return f.cutoff }),
		sigma:  median(func(f fit) float64 { return f.sigma }),
		lambda: median(func(f fit) float64 { return f.lambda }),
	}
}

// addCounts fills in how many events each summary's preset corrected, and how many samples of its channel changed.
func addCounts(summaries []Summary, events []event, changes map[int]changeCount) {
	type key struct {
		channel int
		preset  Preset
	}
	eventCounts := map[key]int{}
	for _, e := range events {
		if e.isSuspected() {
			continue
		}
		for _, c := range e.channels {
			eventCounts[key{c, e.kind.preset()}]++
		}
	}

	for k := range summaries {
		s := &summaries[k]
		s.Events = eventCounts[key{s.Channel, s.Preset}]
		s.Changed = changes[s.Channel].changed
		s.Saturated = changes[s.Channel].saturated
	}
}

// summarisedChannels returns the channels of some summaries, each once. The summaries must be in their order.
func summarisedChannels(summaries []Summary) []int {
	var channels []int
	for _, s := range summaries {
		channels = append(channels, s.Channel)
	}
	return slices.Compact(channels)
}
