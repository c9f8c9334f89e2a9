package correct

import (
	"cmp"
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/correct/internal/electrode"
	"github.com/eegmend/eegmend/correct/internal/pop"
	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

// popStage connects package pop to a recording.
type popStage struct {
	header   *header
	src      recording.Source
	pool     *pool
	store    *store
	warnings *warningList

	sensitivity float64
	// given and pulses each replace the search, unless they are nil.
	given  []event
	pulses []burst
}

// remove fits the pops in channels of one rate.
func (s popStage) remove(ctx context.Context, assignments []Assignment) (outcome, error) {
	// Channels whose unit is unknown cannot be compared with the others, so they go by themselves.
	isInVolts := func(a Assignment) bool { return hasVoltageUnit(s.header.channel(a.Channel)) }

	// burstOf holds, for each of the pulses that package pop is given, its index in s.pulses.
	var pulses []recording.Span
	var burstOf []int
	if s.pulses != nil {
		first := assignments[0].Channel
		pulses, burstOf = pulseSpans(s.pulses, s.header.timeline(first), s.header.rate(first))
	}

	var all outcome
	for _, group := range groupBy(assignments, isInVolts) {
		keeper := &popKeeper{header: s.header, src: s.src, store: s.store}
		in := s.input(group, float64(len(group))/float64(len(assignments)))
		in.Pulses = pulses
		in.Keep = keeper.keep
		out, err := pop.Run(ctx, in)
		if err != nil {
			return outcome{}, err
		}

		events := make([]event, len(out.Events))
		for k, e := range out.Events {
			events[k] = eventOfPop(e)
		}
		warnOfPops(s.warnings, events)
		all.events = append(all.events, events...)
		keeper.addTo(&all)

		for _, pulse := range out.Decayed {
			all.decayed = append(all.decayed, burstOf[pulse])
		}
		all.deadAtPulse = append(all.deadAtPulse, out.Dead...)
	}
	return all, nil
}

// input describes some channels, which are the given share of the stage's work, to package pop.
func (s popStage) input(assignments []Assignment, share float64) pop.Input {
	target := s.header.channel(assignments[0].Channel)
	in := pop.Input{
		Reader:      popReader{header: s.header, src: s.src, pool: s.pool, share: share},
		Rate:        target.Rate,
		Segments:    s.header.timeline(assignments[0].Channel).Spans,
		Leads:       s.leads(assignments),
		Microvolts:  hasVoltageUnit(target),
		Sensitivity: s.sensitivity,
	}
	if s.given != nil {
		in.Given = s.givenOn(channelsOf(assignments))
	}
	return in
}

// leads returns the assigned channels, and the other channels of the brain that would show a discharge.
func (s popStage) leads(assignments []Assignment) []pop.Lead {
	target := s.header.channel(assignments[0].Channel)
	settings := map[int]*pop.Settings{}
	for _, a := range assignments {
		parameters := s.header.inMicrovolts(a)
		settings[a.Channel] = &pop.Settings{
			Model:   parameters.model(target.Rate, 1),
			Penalty: parameters.Penalty,
			Sigma:   parameters.Sigma,
			Lambda:  parameters.Lambda,
		}
	}

	var leads []pop.Lead
	for c, label := range s.header.labels {
		isWitness := label.Type.Brain() && canBeEvidence(s.header.channel(c), target)
		if !isWitness && settings[c] == nil {
			continue
		}
		plus, minus := popElectrodes(c, label)
		leads = append(leads, pop.Lead{Channel: c, Plus: plus, Minus: minus, Witness: isWitness, Settings: settings[c]})
	}
	return leads
}

// popElectrodes returns the electrodes at the ends of a channel. One that is not the brain's shares neither.
func popElectrodes(channel int, label montage.Label) (plus, minus pop.Electrode) {
	own := unnamedElectrode(channel)
	if !label.Type.Brain() {
		return pop.Electrode{Name: own + "+"}, pop.Electrode{Name: own + "-"}
	}
	plus, minus = electrode.Ends(label)
	plus.Name = cmp.Or(plus.Name, own)
	return plus, minus
}

// givenOn returns the given pops as far as they lie on some channels. The list is never nil.
func (s popStage) givenOn(targets []int) []pop.Given {
	given := []pop.Given{}
	for _, e := range s.given {
		if e.kind != ElectrodePop {
			continue
		}
		if channels := filter(e.channels, among(targets)); len(channels) > 0 {
			given = append(given, pop.Given{Span: e.span, Peak: e.peak, Channels: channels})
		}
	}
	return given
}

func eventOfPop(e pop.Event) event {
	return event{
		kind:            ElectrodePop,
		span:            e.Span,
		peak:            e.Peak,
		channels:        e.Channels,
		score:           e.Score,
		doubt:           string(e.Doubt),
		clipped:         e.Clipped,
		likeStimulation: e.LikeStimulation,
	}
}

// warnOfPops says what the user should know about the pop stage's events.
func warnOfPops(warnings *warningList, events []event) {
	clipped := filter(events, func(e event) bool { return e.clipped })
	warnings.add("pop_clipped", channelsWith(clipped),
		"some pops held the amplifier at its limit; the signal beneath is lost, and has been bridged")

	stimuli := filter(events, func(e event) bool { return e.likeStimulation })
	if len(stimuli) >= fewestStimuli {
		warnings.add("like_stimulation", channelsWith(stimuli), fmt.Sprintf(
			"%d decays were left alone because several electrodes show them; "+
				"if they follow stimulation, give its marks with Options.At", len(stimuli)))
	}
}

// channelsWith returns the channels that have any of some events, each once and in order.
func channelsWith(events []event) []int {
	var channels []int
	for _, e := range events {
		channels = append(channels, e.channels...)
	}
	return sortedSet(channels)
}

// popReader is the [pop.Reader] of a source. It gives microvolts where the unit is known.
type popReader struct {
	header *header
	src    recording.Source
	pool   *pool
	// share is its channels' part of the stage's work.
	share float64
}

// Read implements [pop.Reader].
func (p popReader) Read(arena *dsp.Arena, channels []int, span recording.Span) ([]pop.Stretch, error) {
	ranges := rangesIn(arena, channels, span)
	if err := recording.ReadPhysical(p.src, ranges...); err != nil {
		return nil, err
	}

	stretches := make([]pop.Stretch, len(ranges))
	for k, samples := range ranges {
		channel := p.header.channel(samples.Channel)
		floats.Scale(microvoltsPerUnit(channel), samples.Samples)
		segment := p.header.segmentOf(samples.Channel, span.Start)
		stretches[k] = pop.Stretch{Range: samples, Live: liveSpans(samples, segment, channel.Rate)}
	}
	return stretches, nil
}

// Each implements [pop.Reader].
func (p popReader) Each(
	ctx context.Context, tasks, samples int, share float64, do func(context.Context, pop.Workspace, int) error,
) error {
	return p.pool.each(ctx, tasks, samples, p.share*share, func(ctx context.Context, w *worker, task int) error {
		return do(ctx, pop.Workspace{Arena: &w.arena, Solver: &w.solver}, task)
	})
}
