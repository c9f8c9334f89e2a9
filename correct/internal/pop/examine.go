package pop

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/recording"
)

// The seconds that are read before and after a jump.
const (
	fieldBefore, fieldAfter = 0.7, 0.3
	fitBefore, fitAfter     = 4, 16
	// shortestFit is read after a jump even if the next one comes sooner.
	shortestFit = 0.1
)

// examiner looks at events in the order of time, and sees each without the pops before it.
type examiner struct {
	*stage
	Workspace
	removed []removal
	// lasting is memory that outlives an event, or nil.
	lasting *dsp.Arena
}

// removal is a waveform, and its gain in each lead.
type removal struct {
	waveform
	gains []float64
}

// inRuns calls do for each of some events, whose starts are given in order. Those that are close share an examiner.
func (s *stage) inRuns(ctx context.Context, starts []int, share float64, do func(ctx context.Context, e *examiner, event int) error) error {
	runs := s.runs(starts)
	return s.Reader.Each(ctx, len(runs), s.examinerSize(), share, func(ctx context.Context, w Workspace, task int) error {
		e := &examiner{stage: s, Workspace: w}
		for event := runs[task].Start; event < runs[task].End; event++ {
			e.begin(starts[event])
			if err := do(ctx, e, event); err != nil {
				return err
			}
		}
		return nil
	})
}

// mostTraced is the number of leads whose mean is enough to follow a reference.
const mostTraced = 16

// examinerSize returns about how many samples an examiner holds.
func (s *stage) examinerSize() int {
	return len(s.Leads)*s.samples(fieldBefore+fieldAfter) + 2*mostTraced*s.samples(fitBefore+fitAfter)
}

// begin frees the memory of the last event, and forgets the pops that cannot reach one at a sample.
func (e *examiner) begin(sample int) {
	e.Arena.Reset()
	e.removed = slices.DeleteFunc(e.removed, func(r removal) bool { return r.span.End < sample-e.samples(fitBefore+longestPhase) })
}

// traces returns, for each of some leads, the part of a span that is live around an edge.
func (e *examiner) traces(leads []int, span recording.Span, edge int) ([]trace, error) {
	stretches, err := e.Reader.Read(e.Arena, e.channelsOf(leads), span)
	traces := make([]trace, len(stretches))
	for k, stretch := range stretches {
		live := stretch.liveAround(edge)
		if live.Len() == 0 {
			continue
		}
		traces[k] = trace{stretch.within(live), live.Start, e.sampling}
		for _, r := range e.removed {
			if gain := r.gains[leads[k]]; gain != 0 {
				r.addTo(traces[k].y, live.Start, -gain)
			}
		}
	}
	return traces, err
}

// allTraces returns every lead around an edge, for as long as its field needs.
func (e *examiner) allTraces(edge int) ([]trace, error) {
	all := make([]int, len(e.Leads))
	for k := range all {
		all[k] = k
	}
	return e.traces(all, e.around(edge, fieldBefore, fieldAfter), edge)
}

// electrodeTrace returns an electrode's own signal around an edge and before end, by least squares from the leads that hold it.
func (e *examiner) electrodeTrace(of signature, edge, end int) (trace, error) {
	leads := dsp.Thinned(of.holders(), mostTraced)
	span := e.around(edge, fitBefore, fitAfter)
	span.End = min(span.End, end)
	traces, err := e.traces(leads, span, edge)
	if err != nil {
		return trace{}, err
	}

	power := 0.0
	for k, t := range traces {
		if len(t.y) > 0 {
			span = span.Intersect(recording.Span{Start: t.first, End: t.first + len(t.y)})
			power += of.gains[leads[k]] * of.gains[leads[k]]
		}
	}
	if power == 0 {
		return trace{}, nil
	}
	own := trace{e.Arena.Take(span.Len()), span.Start, e.sampling}
	for k, t := range traces {
		if len(t.y) > 0 {
			floats.AddScaled(own.y, of.gains[leads[k]]/power, t.y[span.Start-t.first:][:span.Len()])
		}
	}
	return own, nil
}

// examine finds the electrode, the fit and the verdict of each moment.
func (s *stage) examine(ctx context.Context, moments []*moment) error {
	starts := make([]int, len(moments))
	for k, m := range moments {
		starts[k] = m.edges.Start
	}
	return s.inRuns(ctx, starts, 1-searchShare, func(ctx context.Context, e *examiner, k int) error {
		return e.examine(ctx, moments[k], moments[k+1:])
	})
}

func (e *examiner) examine(ctx context.Context, m *moment, later []*moment) error {
	leader := m.leader
	traces, err := e.allTraces(leader.at)
	if err != nil {
		return err
	}
	// The jump may have been the quick decay of the pop before.
	own := traces[leader.lead]
	if len(own.y) == 0 || own.shift(leader.at-own.first)/leader.size < leastLasting {
		return nil
	}

	m.field = e.fieldOf(e.Arena, traces, leader.lead, leader.at)
	source := m.field.signature
	if m.field.spreads {
		if leader.rise > e.atRate(slowestLoneRise) {
			return nil // a wave with a field, such as a blink, which is not even worth a doubt
		}
		source = e.wiring.alone(leader.lead)
	}
	t, err := e.electrodeTrace(source, leader.at, e.nextJump(m, source, later))
	if err != nil {
		return err
	}
	p := e.problemOf(m, t)
	p.isPromising = func(rough traits) bool { return e.isPromising(rough, m.field) }
	m.fit, err = solve(ctx, e.Workspace, p)
	if m.fit == nil {
		return err
	}

	m.fit.span = m.fit.span.Intersect(e.segmentOf(leader.at))
	m.verdict = e.judge(m.fit.traits, m.field)
	if m.verdict.veto == "" && m.verdict.margin >= leastOwnMargin {
		e.removed = append(e.removed, removal{m.fit.waveform, source.gains})
	}
	return nil
}

// problemOf returns the problem of a moment, whose electrode has the signal t.
func (s *stage) problemOf(m *moment, t trace) problem {
	return problem{trace: t, edges: m.edges, allowed: widened(m.edges, s.samples(driveReach)), settings: *s.Leads[m.leader.lead].Settings}
}

// nextJump returns the sample at which a moment's fit must end, because a lead that it uses is about to jump again.
func (e *examiner) nextJump(m *moment, source signature, later []*moment) int {
	farthest := m.edges.End + e.samples(fitAfter)
	for _, next := range later {
		disturbs := func(j *jump) bool {
			return source.holds(j.lead) && math.Abs(j.edge) > leastPhase*math.Abs(m.leader.edge)
		}
		if next.edges.Start > farthest {
			break
		}
		if slices.ContainsFunc(next.jumps, disturbs) {
			return max(next.edges.Start-e.samples(simultaneous), m.edges.End+e.samples(shortestFit))
		}
	}
	return farthest
}
