package correct

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/correct/internal/electrode"
	"github.com/eegmend/eegmend/correct/internal/pop"
	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

// removePops runs the pop stage on channels of one rate.
func (r *run) removePops(ctx context.Context, assignments []Assignment) error {
	// Channels whose unit is unknown cannot be compared with the others.
	isInVolts := func(a Assignment) bool {
		_, known := r.microvolts(a.Channel)
		return known
	}
	for _, group := range groupBy(assignments, isInVolts) {
		keeper := &popKeeper{run: r}
		in := r.popInput(group)
		in.Reader = popReader{r, float64(len(group)) / float64(len(assignments))}
		in.Keep = keeper.keep
		events, err := pop.Run(ctx, in)
		if err != nil {
			return err
		}

		outcome := keeper.harvest()
		for _, e := range events {
			outcome.events = append(outcome.events, found{kind: ElectrodePop, span: e.Span, peak: e.Peak, channels: e.Channels, score: e.Score, doubt: string(e.Doubt)})
		}
		r.gather(group, []harvest{outcome})
		r.warnOfPops(events)
	}
	return nil
}

// popInput describes some channels, and those that can bear witness for them, to the pop stage.
func (r *run) popInput(assignments []Assignment) pop.Input {
	model := r.info.Channels[assignments[0].Channel]
	_, inVolts := model.Volts()
	timeline := r.timeline(assignments[0].Channel)
	in := pop.Input{Rate: model.Rate, Segments: timeline.Spans, Microvolts: inVolts, Sensitivity: r.options.Sensitivity}

	settings := map[int]*pop.Settings{}
	for _, a := range assignments {
		scale, _ := r.microvolts(a.Channel)
		settings[a.Channel] = &pop.Settings{Model: a.model(model.Rate, 1), Penalty: a.Penalty, Sigma: a.Sigma * scale, Lambda: a.Lambda * scale}
	}
	for c, channel := range r.info.Channels {
		isWitness := r.labels[c].Type.Brain() && canBeEvidence(channel, model)
		if isWitness || settings[c] != nil {
			lead := popLead(c, r.labels[c])
			lead.Witness, lead.Settings = isWitness, settings[c]
			in.Leads = append(in.Leads, lead)
		}
	}

	if r.options.Events != nil {
		in.Given = []pop.Given{}
	}
	for _, f := range r.given {
		channels := slices.DeleteFunc(slices.Clone(f.channels), func(c int) bool { return settings[c] == nil })
		if f.kind == ElectrodePop && len(channels) > 0 {
			in.Given = append(in.Given, pop.Given{Span: f.span, Peak: f.peak, Channels: channels})
		}
	}
	if r.pulses != nil {
		in.Pulses = pulseSpans(r.pulses, timeline, model.Rate)
	}
	return in
}

// popLead returns the electrodes at the ends of a channel.
func popLead(channel int, l montage.Label) pop.Lead {
	own := fmt.Sprint("#", channel+1)
	if !l.Type.Brain() {
		return pop.Lead{Channel: channel, Plus: pop.Electrode{Name: own + "+"}, Minus: pop.Electrode{Name: own + "-"}}
	}
	plus, minus := electrode.Ends(l)
	plus.Name = cmp.Or(plus.Name, own)
	return pop.Lead{Channel: channel, Plus: plus, Minus: minus}
}

// warnOfPops tells of what the user should know, or could do about, the pop stage's events.
func (r *run) warnOfPops(events []pop.Event) {
	const fewestStimuli = 3
	var clipped, stimulated []int
	stimuli := 0
	for _, e := range events {
		if e.Clipped {
			clipped = append(clipped, e.Channels...)
		}
		if e.LikeStimulation {
			stimulated = append(stimulated, e.Channels...)
			stimuli++
		}
	}
	distinct := func(channels []int) []int { return slices.Compact(slices.Sorted(slices.Values(channels))) }

	r.warn("pop_clipped", distinct(clipped), "some pops held the amplifier at its limit; the signal beneath is lost, and has been bridged")
	if stimuli >= fewestStimuli {
		r.warn("like_stimulation", distinct(stimulated),
			fmt.Sprintf("%d decays were left alone because several electrodes show them; if they follow stimulation, give its marks with Options.At", stimuli))
	}
	if missed := len(r.pulses) - len(events); missed > 0 {
		r.warnings = append(r.warnings, recording.Warning{Code: "no_decay_at_mark",
			Message: fmt.Sprintf("%d of %d marks have no jump within 10 ms on any channel, so nothing was changed there; check that the marks are on time", missed, len(r.pulses))})
	}
}

// popReader gives the pop stage the recording in microvolts. share is its part of the current step.
type popReader struct {
	run   *run
	share float64
}

func (p popReader) Read(arena *dsp.Arena, channels []int, span recording.Span) ([]pop.Stretch, error) {
	ranges := rangesIn(arena, channels, span)
	if err := recording.ReadPhysical(p.run.src, ranges...); err != nil {
		return nil, err
	}
	stretches := make([]pop.Stretch, len(ranges))
	for k, samples := range ranges {
		scale, _ := p.run.microvolts(samples.Channel)
		floats.Scale(scale, samples.Samples)
		segment := p.run.segmentOf(samples.Channel, span.Start)
		stretches[k] = pop.Stretch{Range: samples, Live: liveSpans(samples, segment, p.run.info.Channels[samples.Channel].Rate)}
	}
	return stretches, nil
}

func (p popReader) Each(ctx context.Context, tasks, samples int, share float64, do func(context.Context, pop.Workspace, int) error) error {
	return p.run.parallel(ctx, tasks, samples, p.share*share, func(ctx context.Context, w *worker, task int) error {
		return do(ctx, pop.Workspace{Arena: &w.arena, Solver: &w.solver}, task)
	})
}
