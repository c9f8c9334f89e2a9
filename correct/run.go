package correct

// A run goes through these steps:
//
//  1. The options are resolved into an assignment for each channel and preset (resolve.go).
//  2. Each preset's stage finds and fits its artifacts. The methods are in the packages pop, ocular
//     and paper, and pops.go, eyes.go and transients.go connect them to the recording.
//  3. What a stage fitted joins the removal (removal.go), and the next stage reads the recording without it.
//  4. The changes are counted (tally.go), and the events of all stages are exported (event.go).
//
// After a review, steps 1 to 3 are done twice (review.go).

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"slices"

	"github.com/eegmend/eegmend/recording"
)

// Run finds and fits the artifacts in src, which must stay open while the result is in use.
func Run(ctx context.Context, src recording.Source, options Options) (*Result, error) {
	return RunDerived(ctx, src, nil, options)
}

// RunDerived is [Run] for a source that a montage has derived from a recorded one. Blinks and eye
// movements are looked for in the recorded channels, so that they are the same under every montage.
// If recorded is nil, or has no EEG or EOG with the rate and length of the channels to correct, src serves.
func RunDerived(ctx context.Context, src, recorded recording.Source, options Options) (*Result, error) {
	r, err := newRun(src, recorded, options)
	if err != nil {
		return nil, err
	}
	result, err := r.correct(ctx, r.reviewedRun(options))
	if err != nil {
		return nil, errors.Join(err, r.removal.store.close())
	}
	return result, nil
}

// run is the state of one call of Run. No stage sees it: [run.stage] hands each the parts that it needs.
type run struct {
	src recording.Source
	// recorded is what a montage derived src from, or nil.
	recorded recording.Source
	header   *header
	pool     *pool

	sensitivity float64
	polarity    Polarity
	// frontalUnknown is that of the [resolution].
	frontalUnknown bool
	// given is nil unless Options.Events is set, and pulses unless Options.At is.
	given  []event
	pulses []burst

	// The rest becomes the result.
	assignments []Assignment
	removal     *removal
	events      []event
	summaries   []Summary
	warnings    *warningList
}

// newRun checks the options against the recording, and finds the events and marks that they name.
func newRun(src, recorded recording.Source, options Options) (*run, error) {
	info := src.Info()
	resolved, err := resolve(info, options, byLabelsOrSignal)
	if err != nil {
		return nil, err
	}
	if err := info.Validate(); err != nil {
		return nil, err
	}
	if len(info.Segments) == 0 {
		return nil, errors.New("the recording has no samples")
	}

	h := newHeader(info)
	given, err := locateGiven(h, options.Events, resolved.eventChannels)
	if err != nil {
		return nil, err
	}
	warnings := &warningList{channels: info.Channels, list: resolved.warnings}
	warnOfSharedLabels(warnings, h, given)
	pulses, err := findPulses(warnings, src, options.At)
	if err != nil {
		return nil, err
	}

	return &run{
		src:            src,
		recorded:       recorded,
		header:         h,
		pool:           &pool{jobs: cmp.Or(options.Jobs, runtime.GOMAXPROCS(0)), progress: options.Progress},
		sensitivity:    cmp.Or(options.Sensitivity, 1),
		polarity:       options.Polarity,
		frontalUnknown: resolved.frontalUnknown,
		given:          given,
		pulses:         pulses,
		assignments:    resolved.assignments,
		removal:        newRemoval(options.TempDir, len(info.Channels)),
		warnings:       warnings,
	}, nil
}

// stageOrder puts pops first, since they would mislead the other presets.
var stageOrder = []Preset{Pop, Ocular, Paper}

// tallyShare is the part of the progress that goes to counting the changes. The stages share the rest.
const tallyShare = 0.1

// correct does the whole run. reviewed is the run whose events a person has edited, or nil.
func (r *run) correct(ctx context.Context, reviewed *run) (*Result, error) {
	warnOfUnits(r.warnings, r.header, r.assignments)
	err := warnOfSigmas(r.warnings, r.header, r.src, r.assignments)
	if err != nil {
		return nil, err
	}

	if reviewed == nil {
		err = r.applyStages(ctx, 1-tallyShare)
	} else {
		err = r.applyReview(ctx, reviewed, 1-tallyShare)
	}
	if err != nil {
		return nil, err
	}

	r.pool.beginStep(tallyShare)
	return r.result(ctx)
}

// applyStages runs the presets in their order, as the given share of the progress.
func (r *run) applyStages(ctx context.Context, share float64) error {
	// The ocular stage may drop assignments, but the progress goes by those that were planned.
	planned := slices.Clone(r.assignments)
	sharePerAssignment := share / float64(len(planned))

	src := r.src
	for _, preset := range stageOrder {
		own := filter(planned, func(a Assignment) bool { return a.Preset == preset })
		if err := r.applyPreset(ctx, preset, src, own, sharePerAssignment); err != nil {
			return err
		}
		src = &corrected{base: r.src, info: r.header.info, removal: r.removal}
	}
	return nil
}

// applyPreset runs a preset's stage on the channels of each rate, and then adds the fits to the removal.
// Until then the removal must stay as it is, since src reads through it.
func (r *run) applyPreset(
	ctx context.Context, preset Preset, src recording.Source, own []Assignment, sharePerAssignment float64,
) error {
	rateOf := func(a Assignment) float64 { return r.header.rate(a.Channel) }

	var outcomes []outcome
	for _, group := range groupBy(own, rateOf) {
		r.pool.beginStep(sharePerAssignment * float64(len(group)))
		out, err := r.stage(preset, src).remove(ctx, group)
		if err != nil {
			return err
		}
		outcomes = append(outcomes, out)

		isDropped := func(a Assignment) bool { return a.Preset == preset && slices.Contains(out.dropped, a.Channel) }
		r.assignments = slices.DeleteFunc(r.assignments, isDropped)
		r.summaries = append(r.summaries, summarise(r.header, without(group, isDropped), out.fits)...)
		r.events = append(r.events, out.events...)
	}

	for _, out := range outcomes {
		r.removal.add(out.patches, out.spared)
	}
	if preset == Pop {
		warnOfPulses(r.warnings, len(r.pulses), outcomes)
	}
	return nil
}

// stage returns the stage of a preset, which is to read from src.
func (r *run) stage(preset Preset, src recording.Source) stage {
	switch preset {
	case Pop:
		return popStage{
			header:      r.header,
			src:         src,
			pool:        r.pool,
			store:       r.removal.store,
			warnings:    r.warnings,
			sensitivity: r.sensitivity,
			given:       r.given,
			pulses:      r.pulses,
		}
	case Ocular:
		return eyeStage{
			header:         r.header,
			src:            src,
			recorded:       r.recorded,
			pool:           r.pool,
			store:          r.removal.store,
			warnings:       r.warnings,
			sensitivity:    r.sensitivity,
			polarity:       r.polarity,
			frontalUnknown: r.frontalUnknown,
			given:          r.given,
			suspected:      filter(r.events, event.isSuspected),
		}
	default:
		return paperStage{
			header:   r.header,
			src:      src,
			pool:     r.pool,
			store:    r.removal.store,
			warnings: r.warnings,
			given:    r.given,
		}
	}
}

// result counts what the stages changed, and puts together all that they found.
func (r *run) result(ctx context.Context) (*Result, error) {
	mended := &corrected{base: r.src, info: r.header.info.Clone(), removal: r.removal}
	slices.SortStableFunc(r.summaries, func(a, b Summary) int { return cmp.Compare(a.Channel, b.Channel) })

	changes, err := tally(ctx, r.header, r.pool, mended, r.summaries)
	if err != nil {
		return nil, err
	}
	warnOfChanges(r.warnings, r.header, summarisedChannels(r.summaries), changes)
	r.pool.release()

	events := reconcile(r.header, r.events)
	addCounts(r.summaries, events, changes)
	exported, err := exportEvents(r.header, r.removal, events)
	if err != nil {
		return nil, err
	}
	mended.info.Annotations = append(mended.info.Annotations, annotationsOf(r.header, exported)...)

	return &Result{
		Events:      exported,
		Assignments: r.assignments,
		Summaries:   r.summaries,
		Warnings:    r.warnings.list,
		corrected:   mended,
	}, nil
}
