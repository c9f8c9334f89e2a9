package correct

import (
	"slices"
	"time"

	"github.com/eegmend/eegmend/recording"
)

// reconcile brings what one preset suspected in line with what another corrected. It overwrites events.
func reconcile(h *header, events []event) []event {
	events = dropBlinkEdges(h, events)
	for _, preset := range stageOrder {
		events = dropChangedSuspects(events, preset)
	}
	return events
}

// dropBlinkEdges takes out the suspected pops that have turned out to be the steep edge of a blink.
func dropBlinkEdges(h *header, events []event) []event {
	var blinks []time.Duration
	for _, e := range events {
		if e.kind == Blink && !e.isSuspected() {
			blinks = append(blinks, e.peakTime(h))
		}
	}
	slices.Sort(blinks)

	return slices.DeleteFunc(events, func(e event) bool {
		if e.kind != ElectrodePop || !e.isSuspected() {
			return false
		}
		peak := e.peakTime(h)
		next, _ := slices.BinarySearch(blinks, peak-blinkEdge)
		return next < len(blinks) && blinks[next] < peak+blinkEdge
	})
}

// dropChangedSuspects takes from each suspected event the channels on which a preset changed its samples,
// since such an event promises that they are as they were recorded. An event that has no channel left goes too.
func dropChangedSuspects(events []event, preset Preset) []event {
	mayBeChanged := func(e event) bool {
		// The ocular stage keeps clear of its own suspects.
		isSpared := preset == Ocular && e.kind.preset() == Ocular
		return e.isSuspected() && !isSpared
	}
	if !slices.ContainsFunc(events, mayBeChanged) {
		return events
	}

	changed := spansCorrectedBy(preset, events)
	for k, e := range events {
		isChanged := func(channel int) bool { return overlapsAny(e.span, changed[channel]) }
		if mayBeChanged(e) && slices.ContainsFunc(e.channels, isChanged) {
			events[k].channels = without(e.channels, isChanged)
		}
	}
	return slices.DeleteFunc(events, func(e event) bool { return len(e.channels) == 0 })
}

// spansCorrectedBy returns, for each channel, the spans of a preset's corrected events, in order and apart.
func spansCorrectedBy(preset Preset, events []event) map[int][]recording.Span {
	spansOf := map[int][]recording.Span{}
	for _, e := range events {
		if e.isSuspected() || e.kind.preset() != preset {
			continue
		}
		for _, c := range e.channels {
			spansOf[c] = append(spansOf[c], e.span)
		}
	}
	for c, spans := range spansOf {
		spansOf[c] = recording.Union(spans)
	}
	return spansOf
}

// overlapsAny reports whether a span shares a sample with one of some others, which are in order and apart.
func overlapsAny(span recording.Span, others []recording.Span) bool {
	next := firstEndingAfter(others, span.Start)
	return next < len(others) && others[next].Start < span.End
}
