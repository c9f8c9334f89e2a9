package report

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

// These bound the part of the page that shows events. Sizes are in bytes.
const (
	mostEvents   = 120
	mostChannels = 512
	// The events get roomPerChannel for each channel, but at least leastRoom and at most mostRoom.
	roomPerChannel = 125_000
	leastRoom      = 4_000_000
	mostRoom       = 16_000_000
)

// How much of an event is shown.
const (
	tracesInCloseUp = 5
	// ownTraces is how many of those are kept for the channels that the event was removed from.
	ownTraces = 2
	// viewMargin lies before and after the event, unless that is further than viewReach from its peak.
	viewMargin = time.Second
	viewReach  = 5 * time.Second
)

// eventView is an event and the signal around it. Times are in seconds.
type eventView struct {
	// Row is the event's place in the table, from 0 and without the header.
	Row       int     `json:"row"`
	Kind      string  `json:"kind"`
	Doubt     string  `json:"doubt"`
	Channels  string  `json:"channels"`
	Onset     float64 `json:"onset"`
	End       float64 `json:"end"`
	Peak      float64 `json:"peak"`
	Amplitude float64 `json:"amplitude"`
	Unit      string  `json:"unit"`
	// From and To are the ends of the stretch that is shown.
	From float64 `json:"from"`
	To   float64 `json:"to"`
	// Signal is a packed [signal].
	Signal []byte `json:"signal"`
}

// stretch is the time around a peak. It ends early where the peak's segment does.
type stretch struct {
	from, peak, to time.Duration
}

// span returns the stretch in a channel's samples.
func (s stretch) span(t recording.Timeline) recording.Span {
	return segmentAt(t, s.peak).Intersect(recording.Span{Start: t.Sample(s.from), End: t.Sample(s.to)})
}

func roomFor(channels int) int { return max(leastRoom, min(roomPerChannel*channels, mostRoom)) }

// views returns as many of the events as fit in a number of bytes, in their order.
func (r *reader) views(ctx context.Context, events []correct.Event, room int) ([]eventView, error) {
	views := []eventView{}
	for _, row := range byMerit(events) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if !r.canShow(events[row]) {
			continue
		}
		v, err := r.view(events[row])
		if err != nil {
			return nil, err
		}
		room -= sizeInPage(v.Signal)
		if room < 0 {
			break
		}
		v.Row = row
		views = append(views, v)
		if len(views) == mostEvents {
			break
		}
	}
	slices.SortFunc(views, func(a, b eventView) int { return cmp.Compare(a.Row, b.Row) })
	return views, nil
}

// canShow reports whether an event lies in the recording. One that a person wrote in a table may not.
func (r *reader) canShow(e correct.Event) bool {
	hasChannel := len(e.Channels) > 0 && slices.Contains(r.info.Labels(), e.Channels[0])
	return hasChannel && e.Peak < r.info.Duration()
}

// view reads the signal around an event.
func (r *reader) view(e correct.Event) (eventView, error) {
	const longestList = 30
	around := stretch{
		from: max(e.Onset-viewMargin, e.Peak-viewReach),
		peak: e.Peak,
		to:   min(e.Onset+e.Duration+viewMargin, e.Peak+viewReach),
	}
	s, err := r.signal(e, around)
	if err != nil {
		return eventView{}, err
	}

	first := r.firstChannel(e)
	t := r.timelines[first]
	span := around.span(t)
	v := eventView{
		Kind:      string(e.Kind),
		Doubt:     shorten(e.Doubt, longestWarning),
		Channels:  listed(e.Channels, longestList),
		Onset:     e.Onset.Seconds(),
		End:       (e.Onset + e.Duration).Seconds(),
		Peak:      e.Peak.Seconds(),
		Amplitude: e.Amplitude,
		From:      t.Time(span.Start).Seconds(),
		To:        t.Time(max(span.Start, span.End-1)).Seconds(),
	}
	v.Unit, _ = r.unit(first)
	if volts, isVoltage := (recording.Channel{Unit: e.Unit}).Volts(); isVoltage {
		v.Amplitude *= volts / voltsInMicrovolt
	}
	v.Signal, err = s.pack()
	return v, err
}

// signal reads all that is drawn for one event.
func (r *reader) signal(e correct.Event, around stretch) (s signal, err error) {
	closeUp := r.channelsFor(e)
	others := slices.DeleteFunc(r.nearestFirst(e), func(c int) bool { return slices.Contains(closeUp, c) })
	channels := slices.Concat(closeUp, others)
	channels = channels[:min(len(channels), mostChannels)]
	slices.Sort(channels)
	for _, c := range closeUp {
		s.CloseUp = append(s.CloseUp, slices.Index(channels, c))
	}

	if s.Recorded, err = r.traces(channels, around); err != nil {
		return s, err
	}
	if r.bipolar != nil {
		if s.Bipolar, err = r.bipolar.traces(r.bipolar.derivations(), around); err != nil {
			return s, err
		}
	}
	field, err := r.field(e)
	s.Field = forJSON(field)
	return s, err
}

func (r *reader) firstChannel(e correct.Event) int {
	return slices.Index(r.info.Labels(), e.Channels[0])
}

// channelsFor returns the channels that show an event best: its own first, and then their neighbours.
// All have one rate and one unit.
func (r *reader) channelsFor(e correct.Event) []int {
	first := r.firstChannel(e)
	firstUnit, _ := r.unit(first)

	var own, neighbours []int
	for _, c := range r.nearestFirst(e) {
		unit, _ := r.unit(c)
		if unit != firstUnit || r.info.Channels[c].Rate != r.info.Channels[first].Rate {
			continue
		}
		switch {
		case len(own) < ownTraces && slices.Contains(e.Channels, r.info.Channels[c].Label):
			own = append(own, c)
		case r.labels[c].Type == r.labels[first].Type:
			neighbours = append(neighbours, c)
		}
	}
	all := slices.Concat(own, neighbours)
	return all[:min(len(all), tracesInCloseUp)]
}

// nearestFirst returns all channels by their distance from an event's source: the eyes, or else its first channel.
// Those without a known place come last, by their distance from that channel in the file.
func (r *reader) nearestFirst(e correct.Event) []int {
	const beyondTheHead = 10
	first := r.firstChannel(e)
	source, _ := r.labels[first].Position()
	if e.Kind == correct.Blink || e.Kind == correct.EyeMovement {
		source = montage.Position{Front: 1}
	}
	distances := make([]float64, len(r.labels))
	for c, label := range r.labels {
		if position, known := label.Position(); known {
			distances[c] = position.Distance(source)
		} else {
			distances[c] = beyondTheHead + math.Abs(float64(c-first))
		}
	}
	return indicesBy(len(distances), func(c int) float64 { return distances[c] })
}
