package correct

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct/internal/pop"
	"github.com/eegmend/eegmend/recording"
)

const (
	popBlock = 60 // seconds
	// samplesPerRead bounds a block over all the channels that are read together.
	samplesPerRead = 1 << 21
)

// popTask is one block of one channel.
type popTask struct {
	*run
	*worker
	Assignment
	block
	harvest *harvest
	// scale takes the channel to the unit in which pops are judged.
	scale float64
	// neighbours are the channels in which a spike would show too.
	neighbours []int
}

func (r *run) removePops(ctx context.Context, assignments []Assignment) error {
	rate := r.info.Channels[assignments[0].Channel].Rate
	before, after := int(pop.ContextBefore*rate), int(pop.ContextAfter*rate)
	length := int(min(popBlock*rate, max(10*rate, 1<<16)))
	blocks := r.blocks(assignments[0].Channel, length, before, after)
	batches := slices.Collect(slices.Chunk(assignments, max(1, samplesPerRead/(before+length+after))))
	var brain []int
	for c, l := range r.labels {
		if l.Type.Brain() && r.info.Channels[c].Rate == rate && !r.info.Channels[c].Bad {
			brain = append(brain, c)
		}
	}
	given := map[int][]found{}
	for _, a := range assignments {
		given[a.Channel] = r.givenOn(a.Channel, Pop)
	}
	harvests := make([]harvest, len(blocks)*len(batches))
	err := r.parallel(ctx, len(harvests), (len(batches[0])+8)*(before+length+after), 1, func(ctx context.Context, w *worker, task int) error {
		b, batch := blocks[task/len(batches)], batches[task%len(batches)]
		ranges := w.ranges(channelsOf(batch), b.span)
		if err := recording.ReadPhysical(r.src, ranges...); err != nil {
			return err
		}
		for k, a := range batch {
			t := &popTask{run: r, worker: w, Assignment: a, block: b, harvest: &harvests[task], neighbours: brain}
			if err := t.process(ctx, ranges[k], given[a.Channel]); err != nil {
				return err
			}
		}
		return nil
	})
	r.gather(assignments, harvests)
	return err
}

func (t *popTask) process(ctx context.Context, samples recording.Range, given []found) error {
	rate := t.info.Channels[t.Channel].Rate
	var inVolts bool
	t.scale, inVolts = t.microvolts(t.Channel)
	floats.Scale(t.scale, samples.Samples)
	for _, live := range liveSpans(samples, t.segment, rate) {
		t.scratch.Reset()
		trace := &pop.Trace{Samples: samples.Samples[live.Start-samples.Start:][:live.Len()], Rate: rate, Microvolts: inVolts, Sensitivity: t.options.Sensitivity, Arena: &t.scratch}
		var err error
		if t.options.Events == nil {
			err = t.detect(ctx, trace, live.Start)
		} else {
			err = t.takeGiven(ctx, trace, live, given)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (t *popTask) fit(ctx context.Context, trace *pop.Trace, jump pop.Jump, end int) (pop.Pop, error) {
	t.scratch.Reset()
	return trace.Fit(ctx, &t.solver, jump, end, pop.Problem{Model: t.model(trace.Rate, 1), Penalty: t.Penalty, Sigma: t.Sigma * t.scale, Lambda: t.Lambda * t.scale})
}

// detect fits a trace's jumps in order, taking each pop out before the next is looked at.
func (t *popTask) detect(ctx context.Context, trace *pop.Trace, first int) error {
	jumps := trace.Search()
	for k, jump := range jumps {
		if first+jump.At >= t.core.End {
			break
		}
		end := len(trace.Samples)
		if next := slices.IndexFunc(jumps[k+1:], func(j pop.Jump) bool { return math.Abs(j.Size) > 0.3*math.Abs(jump.Size) }); next >= 0 {
			end = max(jumps[k+1+next].At-int(0.02*trace.Rate), jump.At+int(0.1*trace.Rate))
		}
		p, err := t.fit(ctx, trace, jump, end)
		if err != nil {
			return err
		}
		if p.Score < 1 {
			continue
		}
		if p.Doubt == "" && trace.InRhythm(jumps, k) {
			p.Doubt = pop.DoubtRhythmic
		}
		if p.Doubt == "" {
			if p.Doubt, err = t.fieldDoubt(first + jump.At); err != nil {
				return err
			}
		}
		if p.Doubt == "" {
			floats.Sub(trace.Samples[p.Start:][:len(p.Waveform)], p.Waveform)
		} else {
			p.Waveform = p.Waveform[:min(len(p.Waveform), int(0.5*trace.Rate))]
		}
		if first+jump.At >= t.core.Start {
			span := recording.Span{Start: first + p.Start, End: first + p.Start + len(p.Waveform)}
			if err := t.keep(p, first, found{span: span, score: p.Score, doubt: p.Doubt}); err != nil {
				return err
			}
		}
	}
	return nil
}

// takeGiven fits the largest jump in each given event, whatever it looks like.
func (t *popTask) takeGiven(ctx context.Context, trace *pop.Trace, live recording.Span, given []found) error {
	for k, f := range given {
		part := f.span.Intersect(live)
		if part.Len() < 2 || part.Start >= t.core.End {
			continue
		}
		// A pop starts with its jump, so a later one within its tail is not taken for it.
		search, end := part, live.End
		if f.peak >= 0 {
			search.End = max(part.Start+2, min(part.End, f.peak+int(0.01*trace.Rate)+1))
		}
		jump := trace.Largest(search.Start-live.Start, search.End-live.Start)
		if k+1 < len(given) {
			end = min(end, max(given[k+1].span.Start, live.Start+jump.At+int(0.1*trace.Rate)))
		}
		p, err := t.fit(ctx, trace, jump, end-live.Start)
		if err != nil {
			return err
		}
		floats.Sub(trace.Samples[p.Start:][:len(p.Waveform)], p.Waveform)
		if part.Start >= t.core.Start {
			if err := t.keep(p, live.Start, found{span: f.span}); err != nil {
				return err
			}
		}
	}
	return nil
}

// keep records a pop as an event and, unless that is in doubt, removes it within the event's span.
func (t *popTask) keep(p pop.Pop, first int, f found) error {
	start := first + p.Start
	f.kind, f.channels, f.peak = ElectrodePop, []int{t.Channel}, start+floats.MaxIdx(p.Waveform)
	if -floats.Min(p.Waveform) > floats.Max(p.Waveform) {
		f.peak = start + floats.MinIdx(p.Waveform)
	}
	f.peak = max(f.span.Start, min(f.peak, f.span.End-1))
	if t.harvest.events = append(t.harvest.events, f); f.doubt != "" {
		return nil
	}
	waveform, err := t.removal.store.put(p.Waveform)
	t.harvest.patches = append(t.harvest.patches, patch{span: f.span.Intersect(recording.Span{Start: start, End: start + len(p.Waveform)}),
		first: start, factor: 1, waveform: waveform, channels: f.channels, gains: []float64{1 / t.scale}})
	t.harvest.used = append(t.harvest.used, Assignment{Channel: t.Channel, Parameters: Parameters{R: p.Model.R, Sigma: p.Sigma / t.scale, Lambda: p.Lambda / t.scale}})
	return err
}

// fieldDoubt looks for the same jump on other electrodes, since a pop has no field.
func (t *popTask) fieldDoubt(at int) (string, error) {
	own, rate := t.labels[t.Channel], t.info.Channels[t.Channel].Rate
	_, inVolts := t.microvolts(t.Channel)
	span := t.segment.Intersect(recording.Span{Start: at - int(0.7*rate), End: at + int(0.3*rate)})
	ranges := []recording.Range{{Channel: t.Channel, Start: span.Start, Samples: t.scratch.Room(span.Len())}}
	chained := t.isElectrode(own.Reference)
	for _, c := range t.neighbours {
		// In a bipolar chain, one electrode is in two channels.
		other := t.labels[c]
		if _, ok := t.microvolts(c); ok == inVolts && c != t.Channel && other.Electrode != own.Electrode && other.Reference != own.Electrode && other.Electrode != own.Reference &&
			(other.Reference != own.Reference || !chained) {
			ranges = append(ranges, recording.Range{Channel: c, Start: span.Start, Samples: t.scratch.Room(span.Len())})
		}
	}
	if err := recording.ReadPhysical(t.src, ranges...); err != nil {
		return "", err
	}
	traces := make([]*pop.Trace, len(ranges))
	for k, r := range ranges {
		scale, _ := t.microvolts(r.Channel)
		floats.Scale(scale, r.Samples)
		traces[k] = &pop.Trace{Samples: r.Samples, Rate: rate}
	}
	if traces[0].HasField(at-span.Start, traces[1:]) {
		return pop.DoubtField, nil
	}
	return "", nil
}

// isElectrode reports whether a reference is one link of a chain, and not shared by most channels.
func (t *popTask) isElectrode(reference string) bool {
	sharing := 0
	for _, c := range t.neighbours {
		if t.labels[c].Reference == reference {
			sharing++
		}
	}
	return reference != "" && sharing <= 4 && 2*sharing < len(t.neighbours)
}
