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

// eyeStage connects package ocular to a recording.
type eyeStage struct {
	header *header
	src    recording.Source
	// recorded is what a montage derived src from, or nil.
	recorded recording.Source
	pool     *pool
	store    *store
	warnings *warningList

	sensitivity float64
	polarity    Polarity
	// frontalUnknown leaves it to the stage to choose, among its channels, those with the largest blinks.
	frontalUnknown bool
	// given, unless nil, replaces the search.
	given []event
	// suspected holds what earlier stages left alone, since it may be the brain's.
	suspected []event
}

// remove fits the blinks and eye movements in channels of one rate, which are called its targets.
func (s eyeStage) remove(ctx context.Context, assignments []Assignment) (outcome, error) {
	targets := channelsOf(assignments)
	rate := s.header.rate(targets[0])
	clock := eyeClock(rate)
	given := filter(s.given, func(e event) bool {
		return e.kind.preset() == Ocular && slices.Contains(targets, e.channels[0])
	})

	reader := newDecimator(s.src, rate, s.pool)
	keeper := &eyeKeeper{header: s.header, store: s.store, clock: clock, factor: reader.factor}
	in := s.input(reader, assignments, given)
	in.Keep = keeper.keep
	out, err := ocular.Run(ctx, in)
	if err != nil {
		return outcome{}, err
	}

	var result outcome
	result.patches, result.fits = keeper.finish()
	if out.Nearest != nil {
		result.dropped = without(targets, among(out.Nearest))
		targets = out.Nearest
	}

	// An event that was found lies on all the targets. Given ones come back in their order, and keep their channels.
	failedOn := failedChannels(out.Failures, in.Groups)
	for k, found := range out.Events {
		channels := targets
		if given != nil {
			channels = given[k].channels
		}
		addEyeEvent(&result, eventOfEyes(clock, found, channels), failedOn[k])
	}
	result.spared = append(result.spared, reader.spared...)

	warnOfEyes(s.warnings, s.header, in, out, targets, result.events)
	return result, nil
}

// input describes the recording, and the given events on the assigned channels, to package ocular.
func (s eyeStage) input(reader *decimator, assignments []Assignment, given []event) ocular.Input {
	targets := channelsOf(assignments)
	target := s.header.channel(targets[0])
	clock := eyeClock(target.Rate)
	signal := ocular.Evidence{Reader: reader, Leads: chooseEyeLeads(s.header.info.Channels, target, targets)}
	in := ocular.Input{
		Signal:      signal,
		Search:      s.searchEvidence(signal, target),
		Rate:        target.Rate,
		Microvolts:  hasVoltageUnit(target),
		Sensitivity: s.sensitivity,
		Polarity:    float64(s.polarity),
		Groups:      s.groups(assignments, given),
		Survey:      filter(s.header.eeg(), func(c int) bool { return canBeEvidence(s.header.channel(c), target) }),
	}
	if s.frontalUnknown {
		in.Nearest = nearestCount
		in.Survey = filter(in.Survey, among(targets))
	}

	for _, segment := range s.header.timeline(targets[0]).Spans {
		if segment.Len() > 0 {
			in.Segments = append(in.Segments, clock.interval(segment))
		}
	}
	for _, e := range s.suspected {
		if slices.Contains(targets, e.channels[0]) {
			in.Spare = append(in.Spare, e.forOcular(clock))
		}
	}
	if s.given != nil {
		in.Given = make([]ocular.Event, len(given))
		for k, e := range given {
			in.Given[k] = e.forOcular(clock)
		}
	}
	return in
}

// searchEvidence returns where events are looked for: in the recorded channels if they will do, or else in signal.
func (s eyeStage) searchEvidence(signal ocular.Evidence, target recording.Channel) ocular.Evidence {
	if s.recorded == nil {
		return signal
	}
	leads := chooseEyeLeads(s.recorded.Info().Channels, target, nil)
	if len(leads) == 0 {
		return signal
	}
	return ocular.Evidence{Reader: newDecimator(s.recorded, target.Rate, s.pool), Leads: leads}
}

// groups puts together the channels that can be fitted as one: they have the same settings and lose the same events.
func (s eyeStage) groups(assignments []Assignment, given []event) []ocular.Group {
	type key struct {
		parameters Parameters
		// skipped is a list in print, since a slice cannot be part of a key.
		skipped string
	}
	keyOf := func(a Assignment) key {
		return key{parameters: s.header.inMicrovolts(a), skipped: fmt.Sprint(eventsNotOn(a.Channel, given))}
	}

	var groups []ocular.Group
	for _, members := range groupBy(assignments, keyOf) {
		first := members[0]
		rate := s.header.rate(first.Channel)
		parameters := s.header.inMicrovolts(first)
		parameters.Cutoff = cmp.Or(first.Cutoff, eyeCutoff)
		groups = append(groups, ocular.Group{
			Channels:    channelsOf(members),
			Skip:        eventsNotOn(first.Channel, given),
			Model:       parameters.model(rate, decimation(rate)),
			FixedCutoff: first.Cutoff != 0,
			Penalty:     parameters.Penalty,
			Sigma:       parameters.Sigma,
			Lambda:      parameters.Lambda,
		})
	}
	return groups
}

// eventsNotOn returns the indices of the events that do not lie on a channel.
func eventsNotOn(channel int, events []event) []int {
	var indices []int
	for k, e := range events {
		if !slices.Contains(e.channels, channel) {
			indices = append(indices, k)
		}
	}
	return indices
}

// forOcular returns an event as package ocular takes it.
func (e event) forOcular(clock eyeClock) ocular.Event {
	peak := math.NaN()
	if e.peak != unknownPeak {
		peak = clock.seconds(e.peak)
	}
	return ocular.Event{Interval: clock.interval(e.span), Movement: e.kind == EyeMovement, Peak: peak}
}

func eventOfEyes(clock eyeClock, e ocular.Event, channels []int) event {
	kind := Blink
	if e.Movement {
		kind = EyeMovement
	}
	span := clock.span(e.Interval)
	peak := max(span.Start, min(clock.sample(e.Peak), span.End-1))
	return event{kind: kind, span: span, peak: peak, channels: channels, score: e.Score, doubt: string(e.Doubt)}
}

// failedChannels returns the channels on which the fit failed, by the index of the event.
func failedChannels(failures []ocular.Failure, groups []ocular.Group) map[int][]int {
	failedOn := map[int][]int{}
	for _, failure := range failures {
		failedOn[failure.Event] = append(failedOn[failure.Event], groups[failure.Group].Channels...)
	}
	return failedOn
}

// doubtFailed is the doubt of an event that was found or given, and that the fit could not remove.
const doubtFailed = "the fit failed"

// addEyeEvent adds an event to an outcome, unless it is empty. On the channels
// where its fit failed it becomes a suspected event, and its samples are spared.
func addEyeEvent(result *outcome, e event, failedOn []int) {
	if e.span.Len() == 0 {
		return
	}
	if failedOn != nil {
		failed := e
		failed.doubt = doubtFailed
		failed.channels = filter(e.channels, among(failedOn))
		result.events = append(result.events, failed)
		for _, c := range failed.channels {
			result.spared = append(result.spared, channelSpan{channel: c, span: e.span})
		}
		e.channels = without(e.channels, among(failedOn))
	}
	if len(e.channels) > 0 {
		result.events = append(result.events, e)
	}
}
