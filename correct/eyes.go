package correct

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/eegmend/eegmend/correct/internal/ocular"
	"github.com/eegmend/eegmend/recording"
)

// eyeCutoff is the lowest cutoff, in hertz. It is raised where the signal drifts.
const eyeCutoff = 0.04

// nearestCount is how many channels are corrected by default where the labels do not say which are frontal.
const nearestCount = 2

// removeEyes runs the ocular stage on channels of one rate.
func (r *run) removeEyes(ctx context.Context, assignments []Assignment) error {
	targets := channelsOf(assignments)
	reader := r.newDecimator(r.src, targets[0])
	keeper := &pieceKeeper{reader: reader, store: r.removal.store}
	in := r.eyeInput(reader, targets)
	in.Keep = keeper.keep

	var given []found
	if r.options.Events != nil {
		given = slices.DeleteFunc(slices.Clone(r.given), func(f found) bool {
			return f.kind.preset() != Ocular || !slices.Contains(targets, f.channels[0])
		})
		in.Given = make([]ocular.Event, len(given))
		for k, f := range given {
			in.Given[k] = eyeEventOf(reader, f)
		}
	}
	in.Groups = r.eyeGroups(reader, assignments, given)

	out, err := ocular.Run(ctx, in)
	if err != nil {
		return err
	}
	if out.Nearest != nil {
		isOther := func(a Assignment) bool { return !slices.Contains(out.Nearest, a.Channel) }
		assignments = slices.DeleteFunc(slices.Clone(assignments), isOther)
		r.assignments = slices.DeleteFunc(r.assignments, func(a Assignment) bool {
			return a.Preset == Ocular && isOther(a) && slices.Contains(targets, a.Channel)
		})
		targets = out.Nearest
	}

	outcome := eyeOutcome(reader, out, in.Groups, targets, given)
	outcome.spared = append(outcome.spared, reader.flat...)
	r.gather(assignments, append(keeper.harvests(), outcome))
	r.warnOfEyes(in, out, targets, outcome.events)
	return nil
}

// eyeInput describes the recording to the ocular stage.
func (r *run) eyeInput(reader *decimator, targets []int) ocular.Input {
	model := r.info.Channels[targets[0]]
	_, inVolts := model.Volts()
	in := ocular.Input{
		Signal:      ocular.Evidence{Reader: reader, Leads: chooseLeads(r.info.Channels, model, targets)},
		Microvolts:  inVolts,
		Sensitivity: r.options.Sensitivity,
		Polarity:    float64(r.options.Polarity),
	}
	in.Search = in.Signal
	if r.recorded != nil {
		leads := chooseLeads(r.recorded.Info().Channels, model, nil)
		if len(leads) > 0 {
			in.Search = ocular.Evidence{Reader: r.newDecimator(r.recorded, targets[0]), Leads: leads}
		}
	}
	for _, segment := range r.timeline(targets[0]).Spans {
		if segment.Len() > 0 {
			in.Segments = append(in.Segments, reader.interval(segment))
		}
	}
	for _, f := range r.events {
		if f.doubt != "" && slices.Contains(targets, f.channels[0]) {
			in.Spare = append(in.Spare, eyeEventOf(reader, f))
		}
	}

	for c, channel := range r.info.Channels {
		if r.labels[c].Type == recording.EEG && canBeEvidence(channel, model) {
			in.Survey = append(in.Survey, c)
		}
	}
	if r.frontalUnknown {
		in.Nearest = nearestCount
		in.Survey = slices.DeleteFunc(in.Survey, func(c int) bool { return !slices.Contains(targets, c) })
	}
	return in
}

func eyeEventOf(reader *decimator, f found) ocular.Event {
	e := ocular.Event{Interval: reader.interval(f.span), Movement: f.kind == EyeMovement, Peak: math.NaN()}
	if f.peak >= 0 {
		e.Peak = float64(f.peak) / reader.rate
	}
	return e
}

// eyeGroups puts together the channels that have the same settings and lose the same given events.
func (r *run) eyeGroups(reader *decimator, assignments []Assignment, given []found) (groups []ocular.Group) {
	skippedBy := func(channel int) (skipped []int) {
		for k, f := range given {
			if !slices.Contains(f.channels, channel) {
				skipped = append(skipped, k)
			}
		}
		return skipped
	}
	type key struct {
		Parameters
		skipped string
	}
	keyOf := func(a Assignment) key {
		scale, _ := r.microvolts(a.Channel)
		a.Sigma *= scale
		a.Lambda *= scale
		return key{a.Parameters, fmt.Sprint(skippedBy(a.Channel))}
	}

	for _, members := range groupBy(assignments, keyOf) {
		p := keyOf(members[0]).Parameters
		fixedCutoff := p.Cutoff != 0
		p.Cutoff = cmp.Or(p.Cutoff, eyeCutoff)
		groups = append(groups, ocular.Group{
			Channels:    channelsOf(members),
			Skip:        skippedBy(members[0].Channel),
			Model:       p.model(reader.rate, reader.factor),
			FixedCutoff: fixedCutoff,
			Penalty:     p.Penalty,
			Sigma:       p.Sigma,
			Lambda:      p.Lambda,
		})
	}
	return groups
}

// doubtFailed is the doubt of an event that was found or given, and that the fit could not remove.
const doubtFailed = "the fit failed"

// eyeOutcome returns the stage's events. On channels where its fit failed, an event is only suspected, and its samples are spared.
func eyeOutcome(reader *decimator, out ocular.Output, groups []ocular.Group, targets []int, given []found) (h harvest) {
	failedOn := map[int][]int{}
	for _, failure := range out.Failures {
		failedOn[failure.Event] = append(failedOn[failure.Event], groups[failure.Group].Channels...)
	}
	for k, e := range out.Events {
		f := found{kind: Blink, span: reader.span(e.Interval), channels: targets, score: e.Score, doubt: string(e.Doubt)}
		if e.Movement {
			f.kind = EyeMovement
		}
		if given != nil {
			f.channels = given[k].channels
		}
		f.peak = max(f.span.Start, min(reader.sample(e.Peak), f.span.End-1))
		if f.span.Len() == 0 {
			continue
		}

		if failed := failedOn[k]; failed != nil {
			suspected := f
			suspected.doubt = doubtFailed
			suspected.channels = slices.DeleteFunc(slices.Clone(f.channels), func(c int) bool { return !slices.Contains(failed, c) })
			f.channels = slices.DeleteFunc(slices.Clone(f.channels), func(c int) bool { return slices.Contains(failed, c) })
			h.events = append(h.events, suspected)
			for _, c := range suspected.channels {
				h.spared = append(h.spared, channelSpan{c, f.span})
			}
		}
		if len(f.channels) > 0 {
			h.events = append(h.events, f)
		}
	}
	return h
}

func channelsOf(assignments []Assignment) []int {
	channels := make([]int, len(assignments))
	for k, a := range assignments {
		channels[k] = a.Channel
	}
	return channels
}
