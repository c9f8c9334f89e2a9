package paper

import (
	"cmp"
	"math"
	"slices"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/recording"
)

// deliver hands a block's part of the transient x, which covers a live span, to [Input.Keep].
// It returns an event for each piece, and overwrites x.
func (in *Input) deliver(b block, live recording.Span, x []float64, sigma float64) ([]Event, error) {
	spans := b.trim(x, live.Start, in.negligible(sigma), in.eventsApart())
	if in.Given != nil {
		spans = in.givenWithin(live)
	}

	events := make([]Event, len(spans))
	for k, span := range spans {
		waveform := x[span.Start-live.Start:][:span.Len()]
		if err := in.Keep(Piece{Block: b.number, Start: span.Start, Waveform: waveform}); err != nil {
			return nil, err
		}
		events[k] = Event{Span: span, Peak: span.Start + dsp.PeakIndex(waveform), size: dsp.Peak(waveform)}
	}
	return events, nil
}

// negligible returns the size up to which a sample of a transient is not worth removing.
func (in *Input) negligible(sigma float64) float64 {
	if in.Digital {
		return negligibleSteps * math.Abs(in.Step)
	}
	return negligibleSigmas * sigma
}

// eventsApart returns how many samples must lie between two stretches for them to be two events.
func (in *Input) eventsApart() int {
	if in.Given != nil {
		return 0 // joining would cover samples that were not given
	}
	return int(joinedWithin*in.Rate) + 1
}

// givenWithin returns the parts of a span that were given, in order and apart.
func (in *Input) givenWithin(span recording.Span) []recording.Span {
	var parts []recording.Span
	for _, given := range in.Given {
		if part := given.Intersect(span); part.Len() > 0 {
			parts = append(parts, part)
		}
	}
	return recording.Union(parts)
}

// trim zeroes the negligible samples of x, which begins at the sample first, and scales the others
// by the block's weight. It returns the spans that are left, joined unless they are some samples apart.
func (b block) trim(x []float64, first int, negligible float64, apart int) []recording.Span {
	var spans []recording.Span
	for n := range x {
		sample := first + n
		weight := b.weight(sample)
		if math.Abs(x[n]) <= negligible || weight <= 0 {
			x[n] = 0
			continue
		}
		x[n] *= weight

		last := len(spans) - 1
		if last >= 0 && sample < spans[last].End+apart {
			spans[last].End = sample + 1
		} else {
			spans = append(spans, recording.Span{Start: sample, End: sample + 1})
		}
	}
	return spans
}

// joinEvents sorts events, and joins those of one segment unless they are some samples apart.
// A joined event has the peak of its largest part.
func joinEvents(events []Event, apart int, segments []recording.Span) []Event {
	slices.SortStableFunc(events, func(a, b Event) int { return cmp.Compare(a.Span.Start, b.Span.Start) })
	timeline := recording.Timeline{Spans: segments}
	continues := func(earlier, later Event) bool {
		isClose := later.Span.Start < earlier.Span.End+apart
		return isClose && timeline.Segment(earlier.Span.Start) == timeline.Segment(later.Span.Start)
	}

	var joined []Event
	for _, e := range events {
		if len(joined) == 0 || !continues(joined[len(joined)-1], e) {
			joined = append(joined, e)
			continue
		}
		last := &joined[len(joined)-1]
		last.Span.End = max(last.Span.End, e.Span.End)
		if e.size > last.size {
			last.Peak = e.Peak
			last.size = e.size
		}
	}
	return joined
}
