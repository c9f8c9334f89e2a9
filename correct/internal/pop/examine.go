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
	fieldBefore, fieldAfter = 0.7, 0.3 // of every lead, for its field
	fitBefore, fitAfter     = 4, 16    // of the electrode's leads, for its fit
	// shortestFit is read after a jump even if the next one comes sooner.
	shortestFit = 0.1
)

// examiner looks at events in the order of time, and sees each without the pops before it.
type examiner struct {
	stage *stage
	work  Workspace
	// removed holds the earlier pops, which are subtracted from all that is read.
	removed []removal
	// persistent is memory that is not freed between events, or nil.
	persistent *dsp.Arena
}

// removal is a waveform, and its gain in each lead.
type removal struct {
	waveform waveform
	gains    []float64
}

// inRuns calls do for each of some events, whose starts are given in order. Those that are close share an examiner.
func (s *stage) inRuns(
	ctx context.Context, starts []int, share float64,
	do func(ctx context.Context, e *examiner, event int) error,
) error {
	runs := s.runs(starts)
	examineRun := func(ctx context.Context, w Workspace, task int) error {
		e := &examiner{stage: s, work: w}
		for event := runs[task].Start; event < runs[task].End; event++ {
			e.begin(starts[event])
			if err := do(ctx, e, event); err != nil {
				return err
			}
		}
		return nil
	}
	return s.in.Reader.Each(ctx, len(runs), s.examinerSize(), share, examineRun)
}

// mostTraced is the number of leads whose mean is enough to follow a reference.
const mostTraced = 16

// examinerSize returns about how many samples an examiner holds.
func (s *stage) examinerSize() int {
	return len(s.in.Leads)*s.samples(fieldBefore+fieldAfter) + 2*mostTraced*s.samples(fitBefore+fitAfter)
}

// begin frees the memory of the last event, and forgets the pops that cannot reach one at a sample.
func (e *examiner) begin(sample int) {
	e.work.Arena.Reset()
	earliest := sample - e.stage.samples(fitBefore+longestPhase)
	e.removed = slices.DeleteFunc(e.removed, func(r removal) bool { return r.waveform.span.End < earliest })
}

// traces returns, for each of some leads, the part of a span that is live around an edge,
// less the earlier pops. The trace of a lead that is not live there is empty.
func (e *examiner) traces(leads []int, span recording.Span, edge int) ([]trace, error) {
	stretches, err := e.stage.in.Reader.Read(e.work.Arena, e.stage.channelsOf(leads), span)
	traces := make([]trace, len(stretches))
	for k, stretch := range stretches {
		live := stretch.liveAround(edge)
		if live.Len() == 0 {
			continue
		}
		traces[k] = trace{y: stretch.within(live), first: live.Start, rate: e.stage.rate}
		for _, r := range e.removed {
			if gain := r.gains[leads[k]]; gain != 0 {
				r.waveform.addTo(traces[k].y, live.Start, -gain)
			}
		}
	}
	return traces, err
}

// allTraces returns every lead around an edge, for as long as its field needs.
func (e *examiner) allTraces(edge int) ([]trace, error) {
	all := make([]int, len(e.stage.in.Leads))
	for k := range all {
		all[k] = k
	}
	return e.traces(all, e.stage.around(edge, fieldBefore, fieldAfter), edge)
}

// electrodeTrace returns an electrode's own signal around an edge and before end.
// It is the least-squares estimate from the leads that hold the electrode: Σ gain·trace / Σ gain².
func (e *examiner) electrodeTrace(of signature, edge, end int) (trace, error) {
	leads := dsp.Thinned(of.holders(), mostTraced)
	span := e.stage.around(edge, fitBefore, fitAfter)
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

	own := trace{y: e.work.Arena.Take(span.Len()), first: span.Start, rate: e.stage.rate}
	for k, t := range traces {
		if len(t.y) > 0 {
			floats.AddScaled(own.y, of.gains[leads[k]]/power, t.y[span.Start-t.first:][:span.Len()])
		}
	}
	return own, nil
}

// examine finds the electrode, the fit and the verdict of each candidate.
func (s *stage) examine(ctx context.Context, candidates []*candidate) error {
	starts := make([]int, len(candidates))
	for k, c := range candidates {
		starts[k] = c.edges.Start
	}
	return s.inRuns(ctx, starts, 1-searchShare, func(ctx context.Context, e *examiner, k int) error {
		return e.examine(ctx, candidates[k], candidates[k+1:])
	})
}

// examine fills in one candidate's field, fit and verdict, as far as it is worth it.
func (e *examiner) examine(ctx context.Context, c *candidate, later []*candidate) error {
	mainJump := c.mainJump
	traces, err := e.allTraces(mainJump.at)
	if err != nil {
		return err
	}
	// The jump may have been the quick decay of the pop before.
	own := traces[mainJump.lead]
	if len(own.y) == 0 || own.shift(mainJump.at-own.first)/mainJump.size < leastLasting {
		return nil
	}

	c.field = e.stage.fieldOf(e.work.Arena, traces, mainJump.lead, mainJump.at)
	source := c.field.signature
	if c.field.spreads {
		if mainJump.rise > e.stage.atRate(slowestLoneRise) {
			return nil // a wave with a field, such as a blink, which is not even worth a doubt
		}
		source = e.stage.wiring.alone(mainJump.lead)
	}

	t, err := e.electrodeTrace(source, mainJump.at, e.nextJump(c, source, later))
	if err != nil {
		return err
	}
	p := e.stage.problemOf(c, t)
	p.isPromising = func(rough traits) bool { return e.stage.isPromising(rough, c.field) }
	c.fit, err = solve(ctx, e.work, p)
	if c.fit == nil {
		return err
	}

	c.fit.waveform.span = c.fit.waveform.span.Intersect(e.stage.segmentOf(mainJump.at))
	c.verdict = e.stage.judge(c.fit.traits, c.field)
	if c.verdict.veto == "" && c.verdict.margin >= leastOwnMargin {
		e.removed = append(e.removed, removal{waveform: c.fit.waveform, gains: source.gains})
	}
	return nil
}

// problemOf returns the problem of a candidate, whose electrode has the signal t.
func (s *stage) problemOf(c *candidate, t trace) problem {
	return problem{
		trace:    t,
		edges:    c.edges,
		allowed:  widened(c.edges, s.samples(driveReach)),
		settings: *s.in.Leads[c.mainJump.lead].Settings,
	}
}

// nextJump returns the sample at which a candidate's fit must end, because a lead that it uses is about to jump again.
func (e *examiner) nextJump(c *candidate, source signature, later []*candidate) int {
	farthest := c.edges.End + e.stage.samples(fitAfter)
	disturbs := func(j *jump) bool {
		return source.holds(j.lead) && math.Abs(j.edge) > leastPhase*math.Abs(c.mainJump.edge)
	}
	for _, next := range later {
		if next.edges.Start > farthest {
			break
		}
		if slices.ContainsFunc(next.jumps, disturbs) {
			return max(next.edges.Start-e.stage.samples(simultaneous), c.edges.End+e.stage.samples(shortestFit))
		}
	}
	return farthest
}
