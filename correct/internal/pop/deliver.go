package pop

import (
	"slices"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/recording"
)

// deliver keeps the pops among some moments, and returns an event for each that is one or comes near.
func (s *stage) deliver(moments []*moment) (events []Event, err error) {
	var arena dsp.Arena
	for _, m := range moments {
		if m.fit == nil || !s.isWorthMarking(m) {
			continue
		}
		var event Event
		if m.verdict.doubt == "" {
			event, err = s.keep(&arena, m.fit, m.field.gains)
		} else {
			event = s.suspected(m)
		}
		if err != nil {
			return nil, err
		}
		event.Score = m.verdict.score
		events = append(events, event)
	}
	return events, nil
}

// suspected returns the event of a moment that is left alone, on the leads that jump.
func (s *stage) suspected(m *moment) Event {
	const longestMark = 0.5
	var leads []int
	for _, j := range m.jumps {
		leads = append(leads, j.lead)
	}
	slices.Sort(leads)

	mark := hull(m.edges, m.fit.span.Intersect(s.around(m.edges.Start, driveReach, longestMark)))
	return Event{
		Span:            mark,
		Peak:            max(mark.Start, min(m.fit.peak, mark.End-1)),
		Channels:        s.channelsOf(slices.Compact(leads)),
		Doubt:           m.verdict.doubt,
		LikeStimulation: m.field.spreads && s.isCleanDecay(m.fit.traits),
	}
}

// keep hands over a fit for the leads that have a gain and are to be corrected, and returns its event.
func (s *stage) keep(arena *dsp.Arena, f *fit, gains []float64) (Event, error) {
	defer arena.Scope()()
	piece := Piece{Start: f.span.Start, Waveform: f.over(arena, f.span), Used: f.used}
	for k, lead := range s.Leads {
		if gains[k] != 0 && lead.Settings != nil {
			piece.Channels = append(piece.Channels, lead.Channel)
			piece.Gains = append(piece.Gains, gains[k])
		}
	}
	peak := f.span.Start + dsp.PeakIndex(piece.Waveform)
	return Event{Span: f.span, Peak: peak, Channels: piece.Channels, Clipped: f.clipped}, s.Keep(piece)
}

// joined returns one event for the parts that were fitted to different leads.
func joined(parts []Event) Event {
	whole := parts[0]
	whole.Channels = nil
	for _, part := range parts {
		whole.Span = hull(whole.Span, part.Span)
		whole.Channels = append(whole.Channels, part.Channels...)
		whole.Clipped = whole.Clipped || part.Clipped
	}
	slices.Sort(whole.Channels)
	return whole
}

// failed returns the event of channels on which no decay could be fitted.
func failed(span recording.Span, channels []int) Event {
	return Event{Span: span, Peak: span.Start, Channels: channels, Doubt: doubtFailed}
}
