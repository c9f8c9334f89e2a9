package correct

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/eegmend/eegmend/recording"
)

// Kind is what an event is taken for.
type Kind string

// The kinds of event.
const (
	Blink        Kind = "blink"
	EyeMovement  Kind = "eye_movement"
	ElectrodePop Kind = "pop"
	// Transient is whatever the Paper preset removed.
	Transient Kind = "transient"
)

// preset returns the preset that removes events of this kind, or "" if there is no such kind.
func (k Kind) preset() Preset {
	switch k {
	case Blink, EyeMovement:
		return Ocular
	case ElectrodePop:
		return Pop
	case Transient:
		return Paper
	}
	return ""
}

// Event is one artifact, on all the channels that it was removed from.
type Event struct {
	Kind Kind
	// Onset and Duration cover every sample that was changed for it.
	Onset, Duration time.Duration
	// Peak is when it is largest, or for an eye movement steepest.
	Peak     time.Duration
	Channels []string
	// Amplitude is what was removed at the peak, in Unit, from the channel that lost most.
	Amplitude float64
	Unit      string
	// Score is its size divided by the detection threshold, or 0 if it was not detected but given.
	Score float64
	// Doubt is empty if it was corrected. Otherwise it says why it may be the brain's, and nothing was changed.
	Doubt string
	// Accepted marks an event that was corrected although the run of [Options.Reviewed] had not done so.
	Accepted bool
}

// Label returns the text of the event's annotation, such as "corrected_blink" or "suspected_pop".
func (e Event) Label() string {
	if e.Doubt != "" {
		return "suspected_" + string(e.Kind)
	}
	return "corrected_" + string(e.Kind)
}

// event is the one form that an artifact has within this package: in the samples of its channels,
// which have one rate, and within one segment. Given events and those of each stage are converted
// to it as they come in, and [exportEvent] alone turns it into an [Event].
type event struct {
	kind Kind
	span recording.Span
	// peak is a sample of the span, or unknownPeak in a given event.
	peak int
	// channels is in ascending order. Events may share the list, so it must not be changed in place.
	channels []int
	// score, doubt and accepted are those of an [Event].
	score    float64
	doubt    string
	accepted bool
	// clipped marks a pop that held the amplifier at its limit.
	clipped bool
	// likeStimulation marks a decay that was left alone only because several electrodes show it.
	likeStimulation bool
}

// unknownPeak is the peak of a given event that states none. The stage finds it.
const unknownPeak = -1

// isSuspected reports whether the event is only reported, and its samples left as they were.
func (e event) isSuspected() bool { return e.doubt != "" }

// timeGrain is what the times of an [Event] are rounded to.
const timeGrain = time.Microsecond

// exportEvents returns the events as the user sees them, in the order of their onsets.
func exportEvents(h *header, removed *removal, events []event) ([]Event, error) {
	var all []Event
	var lastLabels []string
	for _, e := range events {
		exported, err := exportEvent(h, removed, e)
		if err != nil {
			return nil, err
		}
		// Most events have the channels of the one before, and a day has tens of thousands, so they share the list.
		if slices.Equal(exported.Channels, lastLabels) {
			exported.Channels = lastLabels
		}
		lastLabels = exported.Channels
		all = append(all, exported)
	}
	slices.SortStableFunc(all, func(a, b Event) int { return cmp.Compare(a.Onset, b.Onset) })
	return all, nil
}

func exportEvent(h *header, removed *removal, e event) (Event, error) {
	onset, end := e.edges(h)
	exported := Event{
		Kind:     e.kind,
		Onset:    onset,
		Duration: end - onset,
		Peak:     e.peakTime(h).Round(timeGrain),
		Channels: labelsOf(h.info.Channels, e.channels),
		Unit:     h.channel(e.channels[0]).Unit,
		Score:    e.score,
		Doubt:    e.doubt,
		Accepted: e.accepted,
	}
	if e.isSuspected() {
		return exported, nil
	}

	var err error
	exported.Amplitude, exported.Unit, err = e.amplitude(h, removed)
	return exported, err
}

// edges returns when an event begins and ends. Both times lie a quarter of a sample outside its
// samples, as far as the segment allows, so that it covers them however a reader rounds times to samples.
func (e event) edges(h *header) (onset, end time.Duration) {
	const margin = 0.25
	timeline := h.timeline(e.channels[0])
	rate := h.rate(e.channels[0])
	onset = timeline.Time(e.span.Start) - recording.Seconds(margin/rate)
	end = timeline.Time(e.span.End-1) + recording.Seconds((1+margin)/rate)

	segment := h.info.Segments[timeline.Segment(e.span.Start)]
	onset = max(onset, segment.Onset)
	end = min(end, segment.End())
	return onset.Truncate(timeGrain), end.Truncate(timeGrain)
}

func (e event) peakTime(h *header) time.Duration { return h.timeline(e.channels[0]).Time(e.peak) }

// amplitude returns what is removed at the event's peak from the channel that loses most, and that channel's unit.
func (e event) amplitude(h *header, removed *removal) (amplitude float64, unit string, err error) {
	taken := make([]float64, len(e.channels))
	ranges := make([]recording.Range, len(e.channels))
	for k, c := range e.channels {
		ranges[k] = recording.Range{Channel: c, Start: e.peak, Samples: taken[k : k+1]}
	}
	if err := removed.render(ranges); err != nil {
		return 0, "", err
	}

	largest := math.Inf(-1)
	for k, c := range e.channels {
		microvolts := microvoltsPerUnit(h.channel(c)) * math.Abs(taken[k])
		if microvolts > largest {
			largest = microvolts
			amplitude, unit = taken[k], h.channel(c).Unit
		}
	}
	return amplitude, unit, nil
}

// annotationsOf returns an annotation for each event. One that covers exactly the EEG channels is tied to none.
func annotationsOf(h *header, events []Event) []recording.Annotation {
	eegLabels := labelsOf(h.info.Channels, h.eeg())
	annotations := make([]recording.Annotation, len(events))
	for k, e := range events {
		annotations[k] = recording.Annotation{Onset: e.Onset, Duration: e.Duration, Text: e.Label()}
		if !slices.Equal(e.Channels, eegLabels) {
			annotations[k].Channels = e.Channels
		}
	}
	return annotations
}
