package pop

import (
	"slices"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/recording"
)

// deliver hands the pops among some candidates to Input.Keep. It returns an event for each pop and each near miss.
func (s *stage) deliver(candidates []*candidate) (events []Event, err error) {
	var arena dsp.Arena
	for _, c := range candidates {
		if c.fit == nil || !s.isWorthMarking(c) {
			continue
		}
		var event Event
		if c.verdict.doubt == "" {
			event, err = s.keep(&arena, c.fit, c.field.signature.gains)
		} else {
			event = s.suspected(c)
		}
		if err != nil {
			return nil, err
		}
		event.Score = c.verdict.score
		events = append(events, event)
	}
	return events, nil
}

// suspected returns the event of a candidate that is left alone, on the leads that jump.
func (s *stage) suspected(c *candidate) Event {
	const longestMark = 0.5 // seconds
	var leads []int
	for _, j := range c.jumps {
		leads = append(leads, j.lead)
	}
	slices.Sort(leads)

	mark := hull(c.edges, c.fit.waveform.span.Intersect(s.around(c.edges.Start, driveReach, longestMark)))
	return Event{
		Span:            mark,
		Peak:            max(mark.Start, min(c.fit.peak, mark.End-1)),
		Channels:        s.channelsOf(slices.Compact(leads)),
		Doubt:           c.verdict.doubt,
		LikeStimulation: c.field.spreads && s.isCleanDecay(c.fit.traits),
	}
}

// keep hands over a fit for the leads that have a gain and are to be corrected, and returns its event.
func (s *stage) keep(arena *dsp.Arena, f *fit, gains []float64) (Event, error) {
	defer arena.Scope()()
	piece := Piece{Start: f.waveform.span.Start, Waveform: f.waveform.over(arena, f.waveform.span), Used: f.used}
	for k, lead := range s.in.Leads {
		if gains[k] != 0 && lead.Settings != nil {
			piece.Channels = append(piece.Channels, lead.Channel)
			piece.Gains = append(piece.Gains, gains[k])
		}
	}
	peak := f.waveform.span.Start + dsp.PeakIndex(piece.Waveform)
	return Event{Span: f.waveform.span, Peak: peak, Channels: piece.Channels, Clipped: f.clipped}, s.in.Keep(piece)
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
