package correct

import (
	"slices"
	"sort"
	"time"

	"github.com/eegmend/eegmend/recording"
)

// reconciled returns the events of all presets, with what one suspected brought in line with what another corrected.
func (r *run) reconciled() []found {
	events := r.withoutExplained()
	for _, preset := range stageOrder {
		events = withoutChanged(events, preset)
	}
	return events
}

// withoutExplained returns the events, less the suspected pops that were the steep edge of a blink.
func (r *run) withoutExplained() []found {
	const reach = 200 * time.Millisecond
	peak := func(f found) time.Duration { return r.timeline(f.channels[0]).Time(f.peak) }
	var blinks []time.Duration
	for _, f := range r.events {
		if f.kind == Blink && f.doubt == "" {
			blinks = append(blinks, peak(f))
		}
	}
	slices.Sort(blinks)
	return slices.DeleteFunc(r.events, func(f found) bool {
		k, _ := slices.BinarySearch(blinks, peak(f)-reach)
		return f.kind == ElectrodePop && f.doubt != "" && k < len(blinks) && blinks[k] < peak(f)+reach
	})
}

// withoutChanged takes from the suspected events the channels on which one preset
// changed them. A suspected event promises that its samples are as they were recorded.
func withoutChanged(events []found, preset Preset) []found {
	// The ocular stage keeps clear of its own suspects.
	isAtRisk := func(f found) bool { return f.doubt != "" && (preset != Ocular || f.kind.preset() != Ocular) }
	if !slices.ContainsFunc(events, isAtRisk) {
		return events
	}
	changed := map[int][]recording.Span{}
	for _, f := range events {
		if f.doubt == "" && f.kind.preset() == preset {
			for _, c := range f.channels {
				changed[c] = append(changed[c], f.span)
			}
		}
	}
	for c, spans := range changed {
		changed[c] = recording.Union(spans)
	}

	for k, f := range events {
		isChanged := func(channel int) bool {
			spans := changed[channel]
			next := sort.Search(len(spans), func(i int) bool { return spans[i].End > f.span.Start })
			return next < len(spans) && spans[next].Start < f.span.End
		}
		if isAtRisk(f) && slices.ContainsFunc(f.channels, isChanged) {
			events[k].channels = slices.DeleteFunc(slices.Clone(f.channels), isChanged)
		}
	}
	return slices.DeleteFunc(events, func(f found) bool { return len(f.channels) == 0 })
}
