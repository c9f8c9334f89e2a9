package correct

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

// locateGiven returns Options.Events in samples, in the order of their starts. The list is nil only if that one is.
// eventChannels is that of the [resolution].
func locateGiven(h *header, events []Event, eventChannels [][]int) ([]event, error) {
	if events == nil {
		return nil, nil
	}
	isTrigger := func(c int) bool { return h.labels[c].Type == recording.Trigger }

	all := []event{}
	for k, given := range events {
		located, err := locate(h, given, without(eventChannels[k], isTrigger))
		if err != nil {
			return nil, givenError(k, given, err)
		}
		all = append(all, located...)
	}
	slices.SortStableFunc(all, func(a, b event) int { return cmp.Compare(a.span.Start, b.span.Start) })
	return all, nil
}

// warnOfSharedLabels names the channels that lose a given event together with another of the same label.
// An event knows its channels by their labels, so it may have been found on only one of them.
func warnOfSharedLabels(warnings *warningList, h *header, given []event) {
	labelOf := func(c int) string { return h.channel(c).Label }
	var shared []int
	for _, namesakes := range groupBy(channelsWith(given), labelOf) {
		if len(namesakes) > 1 {
			shared = append(shared, namesakes...)
		}
	}
	warnings.add("shared_label", shared,
		"the given events are corrected on channels that have the same label; to mean one, give its number, as #2")
}

// givenError says which of Options.Events an error is about.
func givenError(index int, given Event, err error) error {
	return fmt.Errorf("event %d, at %g s: %w", index+1, given.Onset.Seconds(), err)
}

// locate returns a given event in samples, once for each rate among its channels.
func locate(h *header, given Event, channels []int) ([]event, error) {
	if given.Duration <= 0 || given.Duration > longestGiven {
		return nil, fmt.Errorf("its duration is %g s; it must be above 0 and at most %g s",
			given.Duration.Seconds(), longestGiven.Seconds())
	}
	var all []event
	for _, group := range groupBy(channels, h.rate) {
		e, err := locateAtOneRate(h, given, group)
		if err != nil {
			return nil, err
		}
		all = append(all, e)
	}
	return all, nil
}

func locateAtOneRate(h *header, given Event, channels []int) (event, error) {
	// Times in a table are rounded, and an exported event has its edges between samples. So each takes the nearest.
	timeline := h.timeline(channels[0])
	halfSample := recording.Seconds(0.5 / h.rate(channels[0]))
	span := recording.Span{
		Start: timeline.Sample(given.Onset - halfSample),
		End:   timeline.Sample(given.Onset + given.Duration - halfSample),
	}

	segment := slices.IndexFunc(timeline.Spans, func(s recording.Span) bool { return s.Intersect(span).Len() > 0 })
	if segment < 0 {
		return event{}, fmt.Errorf("it covers no sample; the recording lasts %g s", h.info.Duration().Seconds())
	}
	if span.End > timeline.Spans[segment].End {
		return event{}, errors.New("it crosses a gap in the recording; split it in two")
	}

	peak := timeline.Sample(given.Peak - halfSample)
	if given.Peak <= given.Onset || peak >= span.End {
		peak = unknownPeak
	}
	return event{kind: given.Kind, span: span, peak: peak, channels: channels}, nil
}

// eventTargets finds the channels on which given events lie.
type eventTargets struct {
	channels []recording.Channel
	// selected holds the channels of Options.Channels, which serve for an event that names none.
	selected []int
	// known keeps the answers, since a long table names the same few channels again and again.
	known map[string][]int
}

func newEventTargets(channels []recording.Channel, selected []int) *eventTargets {
	return &eventTargets{channels: channels, selected: selected, known: map[string][]int{}}
}

// of returns an event's channels in ascending order. The caller must not change the list.
func (t *eventTargets) of(given Event) ([]int, error) {
	key := string(given.Kind.preset()) + "\x00" + strings.Join(given.Channels, "\x00")
	if channels, isKnown := t.known[key]; isKnown {
		return channels, nil
	}

	channels, err := t.find(given)
	if err != nil {
		return nil, err
	}
	slices.Sort(channels)
	t.known[key] = channels
	return channels, nil
}

func (t *eventTargets) find(given Event) ([]int, error) {
	switch {
	case given.Kind.preset() == "":
		return nil, fmt.Errorf("%q is not a kind of event; use blink, eye_movement, pop or transient", given.Kind)
	case len(given.Channels) > 0:
		return montage.Select(t.channels, given.Channels...)
	case t.selected != nil:
		return slices.Clone(t.selected), nil
	case given.Kind.preset() == Ocular:
		frontal, _, err := montage.Frontal(t.channels)
		return frontal, err
	}
	return nil, errors.New("it names no channel")
}
