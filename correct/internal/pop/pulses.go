package pop

import (
	"context"
	"math"
	"slices"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/recording"
)

// removePulses fits a decay at each pulse, on every lead that is to be corrected.
//
// A lead's decay has much the same shape after every pulse. So that shape is learned from
// some pulses first, and most fits have only a size to find, which takes less of the brain's signal.
func (s *stage) removePulses(ctx context.Context) ([]Event, error) {
	const learningShare, leadsPerTask = 0.3, 8
	batches := slices.Collect(slices.Chunk(s.corrected(), leadsPerTask))
	usual := make([]*shape, len(s.Leads))
	err := s.Reader.Each(ctx, len(batches), s.examinerSize(), learningShare, func(ctx context.Context, w Workspace, task int) error {
		return (&examiner{stage: s, Workspace: w}).learnShapes(ctx, batches[task], usual)
	})
	if err != nil {
		return nil, err
	}

	// parts holds, for each batch and pulse, the event on that batch's leads.
	parts := make([][]Event, len(batches))
	err = s.Reader.Each(ctx, len(batches), s.examinerSize(), 1-learningShare, func(ctx context.Context, w Workspace, task int) error {
		e := &examiner{stage: s, Workspace: w}
		parts[task] = make([]Event, len(s.Pulses))
		for pulse := range s.Pulses {
			var own []Event
			err := e.fitPulse(ctx, pulse, batches[task], usual, func(lead int, f *fit) error {
				part, err := s.keep(w.Arena, f, s.wiring.alone(lead).gains)
				own = append(own, part)
				return err
			})
			if err != nil {
				return err
			}
			if own != nil {
				parts[task][pulse] = joined(own)
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}

	var events []Event
	for pulse := range s.Pulses {
		var own []Event
		for _, batch := range parts {
			if batch[pulse].Channels != nil {
				own = append(own, batch[pulse])
			}
		}
		if own != nil {
			events = append(events, joined(own))
		}
	}
	return events, nil
}

// learnShapes sets the usual shape of each of some leads: the one that suits its first decays best, all together.
func (e *examiner) learnShapes(ctx context.Context, leads []int, usual []*shape) error {
	const fewestLearned, mostLearned = 3, 32
	e.lasting = new(dsp.Arena)
	choosers := map[int][]chooser{}
	for pulse := range min(len(e.Pulses), mostLearned) {
		err := e.fitPulse(ctx, pulse, leads, usual, func(lead int, f *fit) error {
			choosers[lead] = append(choosers[lead], f.chooser)
			usual[lead] = &f.shape // for now, since it spares the next fit most of its search
			return nil
		})
		if err != nil {
			return err
		}
	}

	for lead, own := range choosers {
		if len(own) < fewestLearned {
			usual[lead] = nil
			continue
		}
		all := pooled(own)
		start := shape{form: plainDecay, order: usual[lead].order, decay: usual[lead].decay}
		best, _ := all.choose(all.refine(start))
		usual[lead] = &best.shape
	}
	return nil
}

// fitPulse fits one pulse on some leads, and calls take for each lead on which it left an artifact.
func (e *examiner) fitPulse(ctx context.Context, pulse int, leads []int, usual []*shape, take func(lead int, f *fit) error) error {
	marked := e.Pulses[pulse]
	e.begin(marked.Start)
	segment := e.segmentOf(marked.Start)
	span := e.around(marked.Start, fitBefore, fitAfter)
	next := recording.Span{Start: segment.End, End: segment.End}
	if pulse+1 < len(e.Pulses) {
		next = e.Pulses[pulse+1]
		span.End = min(span.End, next.End+e.samples(markSlack))
	}
	traces, err := e.traces(leads, span, max(marked.Start, segment.Start+1))
	if err != nil {
		return err
	}

	for k, t := range traces {
		lead := leads[k]
		// A decay ends where the next begins, and what is left of it is fitted as part of that one.
		end := min(segment.End, next.Start)
		if next.Len() > 0 && next.Start < t.first+len(t.y) {
			end = pulseEdges(t, next).Start
			t.y = dsp.Window(t.y, 0, next.Start-e.samples(markSlack)-t.first)
		}

		// Only the edges themselves are left free, since an evoked response may follow within milliseconds.
		p := problem{trace: t, edges: pulseEdges(t, marked), settings: *e.Leads[lead].Settings, usual: usual[lead], lasting: e.lasting}
		p.allowed = widened(p.edges, e.samples(edgeSeconds))
		p.isPromising = showsPulse
		f, err := solve(ctx, e.Workspace, p)
		if err != nil {
			return err
		}
		if f == nil || !showsPulse(f.traits) {
			continue
		}

		f.span = f.span.Intersect(recording.Span{Start: segment.Start, End: end})
		e.removed = append(e.removed, removal{f.waveform, e.wiring.alone(lead).gains})
		if err := take(lead, f); err != nil {
			return err
		}
	}
	return nil
}

// showsPulse reports whether a fit has an edge that the background could not have made.
func showsPulse(t traits) bool { return t.sharpness >= leastPulseSharpness }

// pulseEdges returns the samples from the first to the last steep change near a pulse's mark.
func pulseEdges(t trace, marked recording.Span) recording.Span {
	search := moved(widened(marked, t.samples(markSlack)), -t.first).Intersect(recording.Span{Start: 1, End: len(t.y)})
	change := func(n int) float64 { return math.Abs(t.y[n] - t.y[n-1]) }
	steepest := search.Start
	for n := search.Start; n < search.End; n++ {
		if change(n) > change(steepest) {
			steepest = n
		}
	}

	edges := recording.Span{Start: steepest, End: steepest + 1}
	for n := search.Start; n < search.End; n++ {
		if change(n) > leastPhase*change(steepest) {
			edges = hull(edges, recording.Span{Start: n, End: n + 1})
		}
	}
	return moved(edges, t.first)
}
