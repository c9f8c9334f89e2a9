package ocular

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// measureBlinks returns the median height of the blinks in each surveyed channel, or nil if there are none.
func measureBlinks(ctx context.Context, in Input, events []Event) ([]float64, error) {
	const (
		enough = 25 // blinks
		// topReach and footReach average the brain's quicker waves away, in seconds.
		topReach  = 0.02
		footReach = 0.1
	)
	isOther := func(e Event) bool { return e.Movement || e.Doubt != "" }
	blinks := dsp.Thinned(slices.DeleteFunc(slices.Clone(events), isOther), enough)
	if len(blinks) == 0 || len(in.Survey) == 0 {
		return nil, nil
	}

	windows := make([]Window, len(blinks))
	for k, e := range blinks {
		windows[k] = windowAround(in.Segments, e.Peak, coreOf(e))
	}
	heights := make([][]float64, len(in.Survey))
	for c := range heights {
		heights[c] = make([]float64, len(blinks))
	}
	err := in.Signal.Reader.Visit(ctx, in.Survey, windows, 0, func(k int, b *Block) error {
		peak := min(b.index(blinks[k].Peak), b.length()-1)
		for c, trace := range b.Traces {
			top := dsp.Window(trace, peak-b.samples(topReach), peak+b.samples(topReach)+1)
			foot := dsp.Window(trace, 0, b.samples(footReach))
			heights[c][k] = stat.Mean(top, nil) - stat.Mean(foot, nil)
		}
		return nil
	})

	sizes := make([]float64, len(heights))
	for c := range sizes {
		sizes[c] = median(heights[c])
	}
	return sizes, err
}

// nearestChannels returns the surveyed channels in which the blinks are largest, or nil if there are no blinks.
func nearestChannels(in Input, sizes []float64) []int {
	if sizes == nil {
		return nil
	}
	order := make([]int, len(sizes))
	for k := range order {
		order[k] = k
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(math.Abs(sizes[b]), math.Abs(sizes[a])) })
	nearest := pick(in.Survey, order[:min(len(order), in.Nearest)])
	slices.Sort(nearest)
	return nearest
}

// restrictGroups returns the groups with only some of their channels.
func restrictGroups(groups []Group, channels []int) []Group {
	isOther := func(channel int) bool { return !slices.Contains(channels, channel) }
	groups = slices.Clone(groups)
	for k, g := range groups {
		groups[k].Channels = slices.DeleteFunc(slices.Clone(g.Channels), isOther)
	}
	return groups
}
