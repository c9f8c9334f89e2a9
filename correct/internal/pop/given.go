package pop

import (
	"context"
	"math"
	"slices"

	"github.com/eegmend/eegmend/recording"
)

// removeGiven fits the largest jump in each given event, whatever it looks like.
func (s *stage) removeGiven(ctx context.Context) ([]Event, error) {
	starts := make([]int, len(s.Given))
	for k, g := range s.Given {
		starts[k] = g.Span.Start
	}
	events := make([][]Event, len(s.Given))
	err := s.inRuns(ctx, starts, 1, func(ctx context.Context, e *examiner, k int) (err error) {
		events[k], err = e.removeGiven(ctx, s.Given[k], s.Given[k+1:])
		return err
	})
	return slices.Concat(events...), err
}

// removeGiven takes a given pop from its channels: as one, if one electrode explains them all, or else from each alone.
func (e *examiner) removeGiven(ctx context.Context, g Given, later []Given) ([]Event, error) {
	var leads []int
	for k, lead := range e.Leads {
		if slices.Contains(g.Channels, lead.Channel) {
			leads = append(leads, k)
		}
	}
	sources, err := e.sourcesOf(g, leads)
	if err != nil {
		return nil, err
	}

	var parts []Event
	var missed []int
	for _, source := range sources {
		gains := make([]float64, len(e.Leads))
		for _, lead := range leads {
			gains[lead] = source.gains[lead]
		}
		f, err := e.fitGiven(ctx, g, source, later)
		if err != nil {
			return nil, err
		}
		if f == nil {
			missed = append(missed, slices.DeleteFunc(slices.Clone(leads), func(lead int) bool { return gains[lead] == 0 })...)
			continue
		}
		part, err := e.keep(e.Arena, f, gains)
		if err != nil {
			return nil, err
		}
		part.Span = g.Span
		parts = append(parts, part)
		e.removed = append(e.removed, removal{f.waveform, gains})
	}

	var events []Event
	if parts != nil {
		events = append(events, joined(parts))
	}
	if missed != nil {
		events = append(events, failed(g.Span, e.channelsOf(missed)))
	}
	return events, nil
}

// givenSource is where a given pop is fitted: the jump of one lead, and the electrode behind it.
type givenSource struct {
	signature
	// moment is nil if the lead is not live there.
	moment *moment
}

// sourcesOf returns one source if one electrode explains a given pop on all its leads, and else one for each lead.
func (e *examiner) sourcesOf(g Given, leads []int) ([]givenSource, error) {
	var sources []givenSource
	var steepest *moment
	for _, lead := range leads {
		m, err := e.momentIn(g, lead)
		if err != nil {
			return nil, err
		}
		sources = append(sources, givenSource{e.wiring.alone(lead), m})
		if m != nil && (steepest == nil || math.Abs(m.leader.edge) > math.Abs(steepest.leader.edge)) {
			steepest = m
		}
	}
	if steepest == nil {
		return sources, nil
	}

	leader := steepest.leader
	traces, err := e.allTraces(leader.at)
	if err != nil || len(traces[leader.lead].y) == 0 {
		return sources, err
	}
	f := e.fieldOf(e.Arena, traces, leader.lead, leader.at)
	missesLead := slices.ContainsFunc(leads, func(lead int) bool { return f.gains[lead] == 0 })
	if f.spreads || missesLead {
		return sources, nil
	}
	return []givenSource{{f.signature, steepest}}, nil
}

// momentIn returns the largest jump of a lead in a given event, with its other phase if it has one.
func (e *examiner) momentIn(g Given, lead int) (*moment, error) {
	defer e.Arena.Scope()()
	// A pop starts with its jump, so a later one within its tail is not taken for it.
	search, inside := g.Span, g.Span.Start+g.Span.Len()/2
	if g.Peak >= 0 {
		search.End, inside = min(search.End, g.Peak+e.samples(longestPhase)), g.Peak
	}
	read := widened(search, e.samples(longestPhase)).Intersect(e.segmentOf(g.Span.Start))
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
	near := widened(edges, e.samples(longestPhase)).Intersect(search)
	opposite := t.steepest(near.Start, near.End, -t.edge(at))
	isSteep := isPhase(t.edge(opposite), t.edge(at), opposite > at)
	movesLevel := -t.shift(opposite)/t.shift(at) > leastPhase
	if isSteep && movesLevel {
		edges = hull(edges, recording.Span{Start: opposite, End: opposite + 1})
	}
	return &moment{leader: &jump{lead: lead, at: t.first + at, edge: t.edge(at)}, edges: moved(edges, t.first)}, nil
}

// fitGiven returns the fit of a given pop within its span, or nil.
func (e *examiner) fitGiven(ctx context.Context, g Given, source givenSource, later []Given) (*fit, error) {
	defer e.Arena.Scope()()
	m := source.moment
	if m == nil {
		return nil, nil
	}
	end := math.MaxInt
	channels := e.channelsOf(source.holders())
	for _, next := range later {
		sharesChannel := slices.ContainsFunc(channels, func(c int) bool { return slices.Contains(next.Channels, c) })
		if sharesChannel {
			end = max(next.Span.Start, next.Peak-e.samples(longestPhase), m.edges.End+e.samples(shortestFit))
			break
		}
	}

	t, err := e.electrodeTrace(source.signature, m.leader.at, end)
	if err != nil {
		return nil, err
	}
	f, err := solve(ctx, e.Workspace, e.problemOf(m, t))
	if f == nil {
		return nil, err
	}
	f.span = f.span.Intersect(g.Span)
	if f.span.Len() == 0 {
		return nil, nil
	}
	return f, nil
}
