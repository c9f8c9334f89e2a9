package pop

import (
	"context"
	"math"
	"slices"

	"github.com/eegmend/eegmend/recording"
)

// removeGiven fits the largest jump in each given event, whatever it looks like.
func (s *stage) removeGiven(ctx context.Context) ([]Event, error) {
	starts := make([]int, len(s.in.Given))
	for k, given := range s.in.Given {
		starts[k] = given.Span.Start
	}
	events := make([][]Event, len(s.in.Given))
	err := s.inRuns(ctx, starts, 1, func(ctx context.Context, e *examiner, k int) (err error) {
		events[k], err = e.removeGiven(ctx, s.in.Given[k], s.in.Given[k+1:])
		return err
	})
	return slices.Concat(events...), err
}

// removeGiven takes a given pop from its channels: as one, if one electrode explains them all, or else from each alone.
func (e *examiner) removeGiven(ctx context.Context, given Given, later []Given) ([]Event, error) {
	var leads []int
	for k, lead := range e.stage.in.Leads {
		if slices.Contains(given.Channels, lead.Channel) {
			leads = append(leads, k)
		}
	}
	sources, err := e.sourcesOf(given, leads)
	if err != nil {
		return nil, err
	}

	var parts []Event
	var missed []int
	for _, source := range sources {
		gains := make([]float64, len(e.stage.in.Leads))
		for _, lead := range leads {
			gains[lead] = source.signature.gains[lead]
		}
		f, err := e.fitGiven(ctx, given, source, later)
		if err != nil {
			return nil, err
		}
		if f == nil {
			isUntouched := func(lead int) bool { return gains[lead] == 0 }
			missed = append(missed, slices.DeleteFunc(slices.Clone(leads), isUntouched)...)
			continue
		}
		part, err := e.stage.keep(e.work.Arena, f, gains)
		if err != nil {
			return nil, err
		}
		part.Span = given.Span
		parts = append(parts, part)
		e.removed = append(e.removed, removal{waveform: f.waveform, gains: gains})
	}

	var events []Event
	if parts != nil {
		events = append(events, joined(parts))
	}
	if missed != nil {
		events = append(events, failed(given.Span, e.stage.channelsOf(missed)))
	}
	return events, nil
}

// givenSource is where a given pop is fitted: the jump of one lead, and the electrode behind it.
type givenSource struct {
	signature signature
	// candidate is nil if the lead is not live there.
	candidate *candidate
}

// sourcesOf returns one source if one electrode explains a given pop on all its leads, and else one for each lead.
func (e *examiner) sourcesOf(given Given, leads []int) ([]givenSource, error) {
	var sources []givenSource
	var steepest *candidate
	for _, lead := range leads {
		c, err := e.candidateIn(given, lead)
		if err != nil {
			return nil, err
		}
		sources = append(sources, givenSource{signature: e.stage.wiring.alone(lead), candidate: c})
		if c != nil && (steepest == nil || math.Abs(c.mainJump.edge) > math.Abs(steepest.mainJump.edge)) {
			steepest = c
		}
	}
	if steepest == nil {
		return sources, nil
	}

	mainJump := steepest.mainJump
	traces, err := e.allTraces(mainJump.at)
	if err != nil || len(traces[mainJump.lead].y) == 0 {
		return sources, err
	}
	f := e.stage.fieldOf(e.work.Arena, traces, mainJump.lead, mainJump.at)
	missesLead := slices.ContainsFunc(leads, func(lead int) bool { return f.signature.gains[lead] == 0 })
	if f.spreads || missesLead {
		return sources, nil
	}
	return []givenSource{{signature: f.signature, candidate: steepest}}, nil
}

// candidateIn returns the largest jump of a lead in a given event, with its other phase if it has one.
func (e *examiner) candidateIn(given Given, lead int) (*candidate, error) {
	defer e.work.Arena.Scope()()
	// A pop starts with its jump, so a later one within its tail is not taken for it.
	search := given.Span
	inside := given.Span.Start + given.Span.Len()/2 // a sample at which the lead must be live
	if given.Peak >= 0 {
		search.End = min(search.End, given.Peak+e.stage.samples(longestPhase))
		inside = given.Peak
	}
	read := widened(search, e.stage.samples(longestPhase)).Intersect(e.stage.segmentOf(given.Span.Start))
	traces, err := e.traces([]int{lead}, read, max(inside, read.Start+1))
	if err != nil || len(traces[0].y) == 0 {
		return nil, err
	}

	t := traces[0]
	search = moved(search, -t.first).Intersect(recording.Span{Start: 1, End: len(t.y)})
	if search.Len() == 0 {
		return nil, nil
	}
	at := t.largestJump(search.Start, search.End)
	edges := recording.Span{Start: at, End: at + 1}

	// The steepest edge the other way may be another phase of the same pop.
	near := widened(edges, e.stage.samples(longestPhase)).Intersect(search)
	opposite := t.steepest(near.Start, near.End, -t.edge(at))
	isSteep := isPhase(t.edge(opposite), t.edge(at), opposite > at)
	movesLevel := -t.shift(opposite)/t.shift(at) > leastPhase
	if isSteep && movesLevel {
		edges = hull(edges, recording.Span{Start: opposite, End: opposite + 1})
	}
	mainJump := &jump{lead: lead, at: t.first + at, edge: t.edge(at)}
	return &candidate{mainJump: mainJump, edges: moved(edges, t.first)}, nil
}

// fitGiven returns the fit of a given pop within its span, or nil.
func (e *examiner) fitGiven(ctx context.Context, given Given, source givenSource, later []Given) (*fit, error) {
	defer e.work.Arena.Scope()()
	c := source.candidate
	if c == nil {
		return nil, nil
	}

	// The fit ends at the next given pop that shares a channel.
	end := math.MaxInt
	channels := e.stage.channelsOf(source.signature.holders())
	for _, next := range later {
		sharesChannel := slices.ContainsFunc(channels, func(c int) bool { return slices.Contains(next.Channels, c) })
		if sharesChannel {
			nextJump := max(next.Span.Start, next.Peak-e.stage.samples(longestPhase))
			end = max(nextJump, c.edges.End+e.stage.samples(shortestFit))
			break
		}
	}

	t, err := e.electrodeTrace(source.signature, c.mainJump.at, end)
	if err != nil {
		return nil, err
	}
	f, err := solve(ctx, e.work, e.stage.problemOf(c, t))
	if f == nil {
		return nil, err
	}
	f.waveform.span = f.waveform.span.Intersect(given.Span)
	if f.waveform.span.Len() == 0 {
		return nil, nil
	}
	return f, nil
}
