package pop

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/recording"
)

// removePulses fits a decay at each pulse, on every lead that is to be corrected.
//
// A lead's decay has much the same shape after every pulse. So a template of that shape is learned from
// some pulses first, and most fits have only a size to find, which takes less of the brain's signal.
func (s *stage) removePulses(ctx context.Context) (Output, error) {
	const (
		learningShare = 0.3 // of the stage's work
		leadsPerTask  = 8
	)
	batches := slices.Collect(slices.Chunk(s.corrected(), leadsPerTask))

	templates := make([]*shape, len(s.in.Leads))
	learn := func(ctx context.Context, w Workspace, task int) error {
		e := &examiner{stage: s, work: w}
		return e.learnTemplates(ctx, batches[task], templates)
	}
	if err := s.in.Reader.Each(ctx, len(batches), s.examinerSize(), learningShare, learn); err != nil {
		return Output{}, err
	}

	results := make([]pulseBatch, len(batches))
	remove := func(ctx context.Context, w Workspace, task int) (err error) {
		e := &examiner{stage: s, work: w}
		results[task], err = e.removePulses(ctx, batches[task], templates)
		return err
	}
	if err := s.in.Reader.Each(ctx, len(batches), s.examinerSize(), 1-learningShare, remove); err != nil {
		return Output{}, err
	}
	return s.joinBatches(results), nil
}

// pulseBatch is what became of the pulses on some leads.
type pulseBatch struct {
	// events has one for each pulse, which has no channels if the pulse left no artifact.
	events []Event
	// dead holds the leads that were left alone at some pulse for want of a signal.
	dead map[int]bool
}

// removePulses removes every pulse's decay from some leads.
func (e *examiner) removePulses(ctx context.Context, leads []int, templates []*shape) (pulseBatch, error) {
	batch := pulseBatch{events: make([]Event, len(e.stage.in.Pulses)), dead: map[int]bool{}}
	for pulse := range e.stage.in.Pulses {
		var parts []Event
		dead, err := e.fitPulse(ctx, pulse, leads, templates, func(lead int, f *fit) error {
			part, err := e.stage.keep(e.work.Arena, f, e.stage.wiring.alone(lead).gains)
			parts = append(parts, part)
			return err
		})
		if err != nil {
			return pulseBatch{}, err
		}
		if parts != nil {
			batch.events[pulse] = joined(parts)
		}
		for _, lead := range dead {
			batch.dead[lead] = true
		}
	}
	return batch, nil
}

// joinBatches returns one event for each pulse that left an artifact in any batch of leads.
func (s *stage) joinBatches(batches []pulseBatch) (out Output) {
	for pulse := range s.in.Pulses {
		var parts []Event
		for _, batch := range batches {
			if batch.events[pulse].Channels != nil {
				parts = append(parts, batch.events[pulse])
			}
		}
		if parts != nil {
			out.Events = append(out.Events, joined(parts))
			out.Decayed = append(out.Decayed, pulse)
		}
	}

	for _, batch := range batches {
		dead := slices.Sorted(maps.Keys(batch.dead))
		out.Dead = append(out.Dead, s.channelsOf(dead)...)
	}
	return out
}

// learnTemplates sets the template of each of some leads: the shape that suits its first decays best, all together.
func (e *examiner) learnTemplates(ctx context.Context, leads []int, templates []*shape) error {
	const fewestLearned, mostLearned = 3, 32 // pulses
	e.persistent = new(dsp.Arena)
	choosers := map[int][]chooser{}
	for pulse := range min(len(e.stage.in.Pulses), mostLearned) {
		_, err := e.fitPulse(ctx, pulse, leads, templates, func(lead int, f *fit) error {
			choosers[lead] = append(choosers[lead], f.chooser)
			templates[lead] = &f.shape // for now, since it spares the next fit most of its search
			return nil
		})
		if err != nil {
			return err
		}
	}

	for lead, own := range choosers {
		if len(own) < fewestLearned {
			templates[lead] = nil
			continue
		}
		all := pooled(own)
		start := shape{form: plainDecay, order: templates[lead].order, decay: templates[lead].decay}
		best, _ := all.choose(all.refine(start))
		templates[lead] = &best.shape
	}
	return nil
}

// fitPulse fits one pulse on some leads, and calls take for each lead on which it left an artifact.
// It returns those of the other leads that are flat or NaN near the mark, and so may hide one.
func (e *examiner) fitPulse(
	ctx context.Context, pulse int, leads []int, templates []*shape, take func(lead int, f *fit) error,
) (dead []int, err error) {
	marked := e.stage.in.Pulses[pulse]
	e.begin(marked.Start)
	segment := e.stage.segmentOf(marked.Start)
	span := e.stage.around(marked.Start, fitBefore, fitAfter)
	next := recording.Span{Start: segment.End, End: segment.End}
	if pulse+1 < len(e.stage.in.Pulses) {
		next = e.stage.in.Pulses[pulse+1]
		span.End = min(span.End, next.End+e.stage.samples(markSlack))
	}
	traces, err := e.traces(leads, span, max(marked.Start, segment.Start+1))
	if err != nil {
		return nil, err
	}
	nearMark := widened(marked, e.stage.samples(markSlack)).Intersect(span)

	for k, t := range traces {
		lead := leads[k]
		live := recording.Span{Start: t.first, End: t.first + len(t.y)}
		isLiveNearMark := live.Intersect(nearMark) == nearMark

		// A decay ends where the next begins, and what is left of it is fitted as part of that one.
		end := min(segment.End, next.Start)
		if next.Len() > 0 && next.Start < live.End {
			end = pulseEdges(t, next).Start
			t.y = dsp.Window(t.y, 0, next.Start-e.stage.samples(markSlack)-t.first)
		}

		// Only the edges themselves are left free, since an evoked response may follow within milliseconds.
		edges := pulseEdges(t, marked)
		f, err := solve(ctx, e.work, problem{
			trace:       t,
			edges:       edges,
			allowed:     widened(edges, e.stage.samples(edgeSeconds)),
			settings:    *e.stage.in.Leads[lead].Settings,
			template:    templates[lead],
			isPromising: showsPulse,
			persistent:  e.persistent,
		})
		if err != nil {
			return nil, err
		}
		if f == nil || !showsPulse(f.traits) {
			if !isLiveNearMark {
				dead = append(dead, lead)
			}
			continue
		}

		f.waveform.span = f.waveform.span.Intersect(recording.Span{Start: segment.Start, End: end})
		e.removed = append(e.removed, removal{waveform: f.waveform, gains: e.stage.wiring.alone(lead).gains})
		if err := take(lead, f); err != nil {
			return nil, err
		}
	}
	return dead, nil
}

// showsPulse reports whether a fit has an edge that the background could not have made.
func showsPulse(t traits) bool { return t.sharpness >= leastPulseSharpness }

// pulseEdges returns the samples from the first to the last steep change near a pulse's mark.
func pulseEdges(t trace, marked recording.Span) recording.Span {
	nearMark := widened(marked, t.samples(markSlack))
	search := moved(nearMark, -t.first).Intersect(recording.Span{Start: 1, End: len(t.y)})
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
