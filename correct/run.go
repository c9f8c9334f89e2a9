package correct

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

// run is the state of one call of Run.
type run struct {
	options Options
	info    recording.Info
	labels  []montage.Label
	// assignments is what is done to each channel. With frontalUnknown, the ocular
	// preset has every EEG channel there until it has found those nearest the eyes.
	assignments    []Assignment
	frontalUnknown bool
	// recorded is what a montage derived the source from, or nil.
	recorded recording.Source
	// src has lost what the stages before this one removed.
	src       recording.Source
	removal   *removal
	timelines map[float64]recording.Timeline
	workers   []*worker
	given     []found
	// pulses is nil unless Options.At is set.
	pulses    []burst
	events    []found
	summaries []Summary
	warnings  []recording.Warning
	// done and share place the current step's progress within the whole.
	done, share float64
}

// Run finds and fits the artifacts in src, which must stay open while the result is in use.
func Run(ctx context.Context, src recording.Source, options Options) (*Result, error) {
	return RunDerived(ctx, src, nil, options)
}

// RunDerived is [Run] for a source that a montage has derived from a recorded one. Blinks and eye
// movements are looked for in the recorded channels, so that they are the same under every montage.
// If recorded is nil, or has no EEG or EOG with the rate and length of the channels to correct, src serves.
func RunDerived(ctx context.Context, src, recorded recording.Source, options Options) (*Result, error) {
	info := src.Info()
	resolved, err := resolve(info, options, true)
	if err != nil {
		return nil, err
	}
	if err := info.Validate(); err != nil {
		return nil, err
	}
	if len(info.Segments) == 0 {
		return nil, errors.New("the recording has no samples")
	}
	options.Sensitivity, options.Jobs = cmp.Or(options.Sensitivity, 1), cmp.Or(options.Jobs, runtime.GOMAXPROCS(0))
	r := &run{options: options, info: info, labels: montage.Describe(info.Channels), src: src, recorded: recorded,
		assignments: resolved.assignments, frontalUnknown: resolved.frontalUnknown, warnings: resolved.warnings,
		removal: newRemoval(options.TempDir, len(info.Channels)), timelines: map[float64]recording.Timeline{}}
	for c, channel := range info.Channels {
		if _, ok := r.timelines[channel.Rate]; !ok {
			r.timelines[channel.Rate] = info.Timeline(c)
		}
	}
	result, err := r.correct(ctx, src, slices.Clone(r.assignments))
	if err != nil {
		return nil, errors.Join(err, r.removal.store.Close())
	}
	return result, nil
}

func (r *run) correct(ctx context.Context, src recording.Source, assignments []Assignment) (*Result, error) {
	if err := r.locateGiven(); err != nil {
		return nil, err
	}
	if len(r.options.At) > 0 {
		var err error
		if r.pulses, err = findPulses(src, r.options.At); err != nil {
			return nil, err
		}
	}
	r.warnOfUnits(assignments)
	if err := r.warnOfSigmas(assignments); err != nil {
		return nil, err
	}
	const tallyShare = 0.1
	for _, preset := range stageOrder {
		own := slices.DeleteFunc(slices.Clone(assignments), func(a Assignment) bool { return a.Preset != preset })
		for _, group := range groupBy(own, func(a Assignment) float64 { return r.info.Channels[a.Channel].Rate }) {
			r.share = (1 - tallyShare) * float64(len(group)) / float64(len(assignments))
			stage := map[Preset]func(context.Context, []Assignment) error{Pop: r.removePops, Ocular: r.removeEyes, Paper: r.removeTransients}[preset]
			if err := stage(ctx, group); err != nil {
				return nil, err
			}
		}
		r.removal.arrange()
		r.src = &corrected{Source: src, info: r.info, removal: r.removal}
	}
	r.share = tallyShare
	return r.finish(ctx, src)
}

func (r *run) locateGiven() error {
	selected, err := montage.Select(r.info.Channels, r.options.Channels...)
	if err != nil {
		return err
	}
	targets := newEventTargets(r.info.Channels, selected)
	for k, e := range r.options.Events {
		channels, err := targets.of(e)
		channels = slices.DeleteFunc(slices.Clone(channels), func(c int) bool { return r.labels[c].Type == recording.Trigger })
		located, locateErr := r.locate(e, channels)
		if err = cmp.Or(err, locateErr); err != nil {
			return fmt.Errorf("event %d, at %g s: %w", k+1, e.Onset.Seconds(), err)
		}
		r.given = append(r.given, located...)
	}
	slices.SortStableFunc(r.given, func(a, b found) int { return cmp.Compare(a.span.Start, b.span.Start) })
	return nil
}

// givenOn returns the given events of a preset that lie on a channel.
func (r *run) givenOn(channel int, preset Preset) []found {
	return slices.DeleteFunc(slices.Clone(r.given), func(f found) bool { return f.kind.preset() != preset || !slices.Contains(f.channels, channel) })
}

func (r *run) warnOfUnits(assignments []Assignment) {
	var unknown []int
	for _, a := range assignments {
		_, inVolts := r.microvolts(a.Channel)
		if !inVolts && a.Preset != Paper && !slices.Contains(unknown, a.Channel) {
			unknown = append(unknown, a.Channel)
		}
	}
	r.warn("unknown_unit", unknown, "the unit is unknown, so events are detected by relative thresholds alone, which miss more")
}

// warn adds a warning about some channels, if there are any.
func (r *run) warn(code string, channels []int, message string) {
	if len(channels) == 0 {
		return
	}
	const listed = 12
	labels := labelsOf(r.info.Channels, channels)
	message += ": " + strings.Join(labels[:min(len(labels), listed)], ", ")
	if len(labels) > listed {
		message += fmt.Sprintf(" and %d more", len(labels)-listed)
	}
	r.warnings = append(r.warnings, recording.Warning{Code: code, Channels: labels, Message: message})
}

func (r *run) timeline(channel int) recording.Timeline {
	return r.timelines[r.info.Channels[channel].Rate]
}

// segmentOf returns the segment that holds one of a channel's samples.
func (r *run) segmentOf(channel, sample int) recording.Span {
	t := r.timeline(channel)
	return t.Spans[t.Segment(sample)]
}

func (r *run) byRate(channels []int) [][]int {
	return groupBy(channels, func(c int) float64 { return r.info.Channels[c].Rate })
}

func (r *run) microvolts(channel int) (float64, bool) { return microvolts(r.info.Channels[channel]) }

// microvolts returns the factor that takes a channel to microvolts, or 1 and false if its unit is unknown.
func microvolts(channel recording.Channel) (float64, bool) {
	volts, known := channel.Volts()
	return cmp.Or(volts/1e-6, 1), known
}

// groupBy splits items by a key, keeping their order.
func groupBy[T any, K comparable](items []T, key func(T) K) (groups [][]T) {
	index := map[K]int{}
	for _, item := range items {
		k := key(item)
		if _, ok := index[k]; !ok {
			index[k], groups = len(groups), append(groups, nil)
		}
		groups[index[k]] = append(groups[index[k]], item)
	}
	return groups
}

// harvest is what one task has to add to the run. Tasks are gathered in order, which makes the result independent of timing.
type harvest struct {
	patches []patch
	events  []found
	spared  []channelSpan
	used    []Assignment
	// unsolved means that a solve stopped short of its optimality check.
	unsolved bool
}

type channelSpan struct {
	channel int
	recording.Span
}

// gather adds the harvests of a stage, and a summary for each of its assignments.
func (r *run) gather(assignments []Assignment, harvests []harvest) {
	used := map[int][]Parameters{}
	for _, h := range harvests {
		r.removal.add(h.patches, h.spared)
		r.events = append(r.events, h.events...)
		for _, a := range h.used {
			used[a.Channel] = append(used[a.Channel], a.Parameters)
		}
	}
	for _, a := range assignments {
		median := func(given float64, field func(Parameters) float64) float64 {
			var values []float64
			for _, p := range used[a.Channel] {
				values = append(values, field(p))
			}
			return cmp.Or(given, dsp.Quantile(values, 0.5))
		}
		s := Summary{Assignment: a}
		s.R = median(a.model(r.info.Channels[a.Channel].Rate, 1).R, func(p Parameters) float64 { return p.R })
		s.Cutoff = median(a.Cutoff, func(p Parameters) float64 { return p.Cutoff })
		s.Sigma = median(a.Sigma, func(p Parameters) float64 { return p.Sigma })
		s.Lambda = median(a.Lambda, func(p Parameters) float64 { return p.Lambda })
		r.summaries = append(r.summaries, s)
	}
}
