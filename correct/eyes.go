package correct

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/correct/internal/ocular"
	"github.com/eegmend/eegmend/recording"
)

// The background and the eyes' field are learnt anew for each block. Neighbouring
// fits are blended over eyeBlend on either side of their joint. All are in seconds.
const (
	eyeBlock   = 150
	eyeBlend   = 1
	eyeContext = 12
	// eyeCutoff is the lowest cutoff, in hertz; it is raised where the signal drifts.
	eyeCutoff = 0.04
)

// eyeStage removes the eyes' artifacts from channels of one rate.
type eyeStage struct {
	*decimator
	evidence
	troubles map[ocular.Trouble][]int
}

func (r *run) removeEyes(ctx context.Context, assignments []Assignment) error {
	targets := channelsOf(assignments)
	s := &eyeStage{r.newDecimator(r.info.Channels[targets[0]].Rate), r.chooseEvidence(targets), map[ocular.Trouble][]int{}}
	const searchPart = 0.25
	var events []found
	var err error
	if r.options.Events == nil {
		events, err = s.search(ctx, targets, searchPart)
	} else {
		events, err = s.takeGiven(ctx, targets, searchPart)
	}
	if err != nil {
		return err
	}
	r.events = append(r.events, events...)
	events = slices.DeleteFunc(slices.Clone(events), func(f found) bool { return f.doubt != "" })
	// Channels are fitted together if they have the same settings and lose the same events.
	type fitKey struct {
		Parameters
		scale  float64
		events string
	}
	for _, group := range groupBy(assignments, func(a Assignment) fitKey {
		key := fitKey{Parameters: a.Parameters}
		if a.Sigma != 0 || a.Lambda != 0 {
			key.scale, _ = r.microvolts(a.Channel)
		}
		for k := 0; k < len(events) && r.options.Events != nil; k++ {
			if !slices.Contains(events[k].channels, a.Channel) {
				key.events += fmt.Sprint(k, " ")
			}
		}
		return key
	}) {
		own := slices.DeleteFunc(slices.Clone(events), func(f found) bool { return !slices.Contains(f.channels, group[0].Channel) })
		if err := s.fit(ctx, group, own, (1-searchPart)*float64(len(group))/float64(len(assignments))); err != nil {
			return err
		}
	}
	r.warn("evidence_flat", s.troubles[ocular.Flat], "these channels are flat or NaN, at least in places, and were not used as evidence there")
	r.warn("evidence_noisy", s.troubles[ocular.Noisy], "these channels are noisy, at least in places, and were not used as evidence there")
	r.warn("evidence_scarce", s.troubles[ocular.Scarce], "there is too little signal between events to learn from all channels, so these were not always used as evidence")
	return nil
}

func channelsOf(assignments []Assignment) []int {
	channels := make([]int, len(assignments))
	for k, a := range assignments {
		channels[k] = a.Channel
	}
	return channels
}

func (s *eyeStage) samples(seconds float64) int { return int(math.Round(seconds * s.rate)) }

// blockSamples is about how many samples a worker holds for a block of some channels.
func (s *eyeStage) blockSamples(channels int) int {
	return (channels + 40) * s.samples(eyeBlock+2*eyeContext) / s.factor
}

func (s *eyeStage) search(ctx context.Context, targets []int, part float64) ([]found, error) {
	blocks := s.blocks(targets[0], s.samples(eyeBlock), s.samples(ocular.Context), s.samples(ocular.Context))
	candidates := make([][]ocular.Candidate, len(blocks))
	_, inVolts := s.microvolts(s.watched[0])
	err := s.parallel(ctx, len(blocks), s.blockSamples(3*len(s.watched)), part, func(_ context.Context, w *worker, task int) error {
		b := blocks[task]
		traces, _, err := s.read(w, s.watched, b)
		if err != nil {
			return err
		}
		candidates[task] = slices.DeleteFunc(ocular.Search(traces, s.layout, inVolts, s.options.Sensitivity), func(c ocular.Candidate) bool {
			return s.samples(c.Peak) < b.core.Start || s.samples(c.Peak) >= b.core.End
		})
		return nil
	})
	if err != nil {
		return nil, err
	}
	all := slices.Concat(candidates...)
	sign, unsure := ocular.Polarity(all)
	switch {
	case s.options.Polarity != AnyPolarity:
		sign = float64(s.options.Polarity)
	case sign < 0:
		s.warn("inverted_blinks", targets, "the blinks point downwards, as if the recording were stored upside down, and were corrected so")
	case unsure:
		s.warn("negative_waves", targets, "negative waves that look like blinks were left alone; if the recording is stored upside down, set the polarity to negative")
	}
	var events []found
	timeline := s.timeline(targets[0])
	for _, e := range ocular.Decide(all, sign) {
		f := found{kind: Blink, peak: s.samples(e.Peak), channels: targets, score: e.Score, doubt: e.Doubt}
		if e.Movement {
			f.kind = EyeMovement
		}
		segment := timeline.Spans[timeline.Segment(f.peak)]
		if f.span = segment.Intersect(recording.Span{Start: s.samples(e.Start), End: s.samples(e.End)}); f.span.Len() > 0 {
			events = append(events, f)
		}
	}
	return events, nil
}

// takeGiven returns the given events on the targets, and finds the peaks that were not given.
func (s *eyeStage) takeGiven(ctx context.Context, targets []int, part float64) ([]found, error) {
	events := slices.DeleteFunc(slices.Clone(s.given), func(f found) bool { return f.kind.preset() != Ocular || !slices.Contains(targets, f.channels[0]) })
	return events, s.parallel(ctx, len(events), s.blockSamples(len(s.watched)), part, func(_ context.Context, w *worker, task int) error {
		f := &events[task]
		if f.peak >= 0 {
			return nil
		}
		b := block{f.span, f.span, f.span}
		traces, _, err := s.read(w, s.watched, b)
		if err == nil {
			f.peak = min(s.samples(ocular.Peak(traces, s.layout, f.kind == EyeMovement)), f.span.End-1)
		}
		return err
	})
}

func (s *eyeStage) fit(ctx context.Context, group []Assignment, events []found, part float64) error {
	targets := channelsOf(group)
	read := union(s.channels, targets)
	scale, _ := s.microvolts(targets[0])
	p := group[0].Parameters
	problem := ocular.Problem{Evidence: len(s.channels), Near: s.near, FixedCutoff: p.Cutoff != 0, Penalty: p.Penalty, Sigma: p.Sigma * scale, Lambda: p.Lambda * scale}
	p.Cutoff = cmp.Or(p.Cutoff, eyeCutoff)
	problem.Model = p.model(s.rate, s.factor)
	for _, c := range targets {
		problem.Targets = append(problem.Targets, slices.Index(read, c))
	}
	blocks := s.blocks(targets[0], s.samples(eyeBlock), s.samples(eyeContext), s.samples(eyeContext))
	harvests, troubles := make([]harvest, len(blocks)), make([][]ocular.Trouble, len(blocks))
	err := s.parallel(ctx, len(blocks), s.blockSamples(len(read)+4*len(targets)), part, func(ctx context.Context, w *worker, task int) error {
		b, problem := blocks[task], problem
		within, spans := s.eventsIn(b, events)
		if spans == nil {
			return nil
		}
		traces, spared, err := s.read(w, read, b)
		if err != nil {
			return err
		}
		problem.OpenStart, problem.OpenEnd = b.span.Start == b.segment.Start, b.span.End == b.segment.End
		solution, err := ocular.Fit(ctx, &w.solver, traces, problem, within)
		if err != nil {
			return err
		}
		h := &harvests[task]
		h.spared, troubles[task] = slices.DeleteFunc(spared, func(flat channelSpan) bool { return !slices.Contains(targets, flat.channel) }), solution.Troubles
		for _, c := range targets {
			own, _ := s.microvolts(c)
			h.used = append(h.used, Assignment{Channel: c, Parameters: Parameters{Cutoff: solution.Cutoff * traces.Rate, Sigma: solution.Sigma / own, Lambda: solution.Lambda / own}})
		}
		h.patches, err = s.patches(b, spans, targets, solution.Components)
		return err
	})
	for _, block := range troubles {
		for k, trouble := range block {
			s.troubles[trouble] = union(s.troubles[trouble], s.channels[k:k+1])
		}
	}
	s.gather(group, harvests)
	return err
}

// eventsIn returns the events that a block sees, and the spans that it has to fill.
func (s *eyeStage) eventsIn(b block, events []found) (within []ocular.Event, spans []recording.Span) {
	own := b.segment.Intersect(recording.Span{Start: b.core.Start - s.samples(eyeBlend), End: b.core.End + s.samples(eyeBlend)})
	for k := range events {
		if f := &events[k]; f.span.Start < b.span.End && f.span.End > b.span.Start {
			within = append(within, ocular.Event{Movement: f.kind == EyeMovement,
				Start: float64(f.span.Start) / s.rate, Peak: float64(f.peak) / s.rate, End: float64(f.span.End) / s.rate})
			if part := f.span.Intersect(own); part.Len() > 0 {
				spans = append(spans, part)
			}
		}
	}
	return within, recording.Union(spans)
}

// patches stores a block's components, faded in and out where it meets its neighbours.
func (s *eyeStage) patches(b block, spans []recording.Span, targets []int, components []ocular.Component) (patches []patch, err error) {
	first := s.first(b)
	for _, c := range components {
		// The fade is over a little before the spans end, since interpolation reaches further.
		reach := (eyeContext + eyeBlend) * (int(s.rate)/s.factor + 1)
		for k := range c.Waveform {
			if k < reach || k >= len(c.Waveform)-reach {
				c.Waveform[k] *= b.share(first+k*s.factor, 0.8*eyeBlend*s.rate)
			}
		}
		p := patch{factor: s.factor}
		for k, channel := range targets {
			if scale, _ := s.microvolts(channel); c.Gains[k] != 0 {
				p.channels, p.gains = append(p.channels, channel), append(p.gains, c.Gains[k]/scale)
			}
		}
		for _, p.span = range spans {
			from := max(0, (p.span.Start-first)/s.factor-1)
			waveform := dsp.Window(c.Waveform, from, (p.span.End-first)/s.factor+3)
			if p.first = first + from*s.factor; dsp.Peak(waveform) == 0 {
				continue
			}
			if p.waveform, err = s.removal.store.put(waveform); err != nil {
				return nil, err
			}
			patches = append(patches, p)
		}
	}
	return patches, nil
}
