package correct

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/eegmend/eegmend/montage"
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
	// Score is its size over the least that is accepted, or 0 if it was not detected but given.
	Score float64
	// Doubt is empty if it was corrected. Otherwise it says why it may be the brain's, and nothing was changed.
	Doubt string
}

// Label returns the text of the event's annotation, such as "corrected_blink" or "suspected_pop".
func (e Event) Label() string {
	if e.Doubt != "" {
		return "suspected_" + string(e.Kind)
	}
	return "corrected_" + string(e.Kind)
}

// found is an event in the samples of its channels, which have one rate and lie in one segment.
type found struct {
	kind     Kind
	span     recording.Span
	peak     int
	channels []int
	score    float64
	doubt    string
}

// eventTargets finds the channels of given events.
type eventTargets struct {
	channels []recording.Channel
	selected []int
	known    map[string][]int
}

func newEventTargets(channels []recording.Channel, selected []int) *eventTargets {
	return &eventTargets{channels, selected, map[string][]int{}}
}

func (t *eventTargets) of(e Event) (channels []int, err error) {
	key := string(e.Kind.preset()) + "\x00" + strings.Join(e.Channels, "\x00")
	switch known, ok := t.known[key]; {
	case ok:
		return known, nil
	case e.Kind.preset() == "":
		return nil, fmt.Errorf("%q is not a kind of event; use blink, eye_movement, pop or transient", e.Kind)
	case len(e.Channels) > 0:
		channels, err = montage.Select(t.channels, e.Channels...)
	case t.selected != nil:
		channels = slices.Clone(t.selected)
	case e.Kind.preset() == Ocular:
		channels, _, err = montage.Frontal(t.channels)
	default:
		err = errors.New("it names no channel")
	}
	slices.Sort(channels)
	t.known[key] = channels
	return channels, err
}

// longestGiven bounds a given event, which must fit in a block with room to spare.
const longestGiven = 10 * time.Minute

// locate returns a given event in the samples of each rate among its channels.
func (r *run) locate(e Event, channels []int) ([]found, error) {
	if e.Duration <= 0 || e.Duration > longestGiven {
		return nil, fmt.Errorf("its duration is %g s; it must be above 0 and at most %g s", e.Duration.Seconds(), longestGiven.Seconds())
	}
	var all []found
	for _, group := range r.byRate(channels) {
		t := r.timeline(group[0])
		// Times in a table are rounded, and describe puts edges between samples.
		slack := recording.Seconds(0.5 / r.info.Channels[group[0]].Rate)
		span := recording.Span{Start: t.Sample(e.Onset - slack), End: t.Sample(e.Onset + e.Duration - slack)}
		s := slices.IndexFunc(t.Spans, func(segment recording.Span) bool { return segment.Intersect(span).Len() > 0 })
		switch {
		case s < 0:
			return nil, fmt.Errorf("it covers no sample; the recording lasts %g s", r.info.Duration().Seconds())
		case span.End > t.Spans[s].End:
			return nil, errors.New("it crosses a gap in the recording; split it in two")
		}
		f := found{kind: e.Kind, span: span, peak: t.Sample(e.Peak - slack), channels: group}
		if e.Peak <= e.Onset || f.peak >= span.End {
			f.peak = -1
		}
		all = append(all, f)
	}
	return all, nil
}

// describe returns an event in time. Its edges lie a quarter of a sample outside
// its samples, so that it covers them however a reader rounds times to samples.
func (r *run) describe(f found) Event {
	const grain = time.Microsecond
	t, channel := r.timeline(f.channels[0]), r.info.Channels[f.channels[0]]
	s := t.Segment(f.span.Start)
	onset := max(r.info.Segments[s].Onset, t.Time(f.span.Start)-recording.Seconds(0.25/channel.Rate)).Truncate(grain)
	end := min(r.info.Segments[s].End(), t.Time(f.span.End-1)+recording.Seconds(1.25/channel.Rate)).Truncate(grain)
	return Event{Kind: f.kind, Onset: onset, Duration: end - onset, Peak: t.Time(f.peak).Round(grain),
		Channels: labelsOf(r.info.Channels, f.channels), Unit: channel.Unit, Score: f.score, Doubt: f.doubt}
}
