package correct

// The eyes' field is learned from the events that are corrected, and a pop's background from what lies between
// them. So a change to one event would change the fit of its neighbours, which a person has seen and approved.
// A run with Options.Reviewed therefore fits both lists, and takes the new fit only where they differ.

import (
	"context"
	"fmt"
	"slices"

	"github.com/eegmend/eegmend/recording"
)

// reviewReach is added to either end of an event, in seconds. Events that then meet have one fit,
// which cannot be cut between them without leaving a step.
const reviewReach = 0.05

// stretches holds spans for each sampling rate, in order and apart.
type stretches map[float64][]recording.Span

// applyReview is applyStages for a run whose events are an edited copy of those of an earlier run.
func (r *run) applyReview(ctx context.Context, earlier *run, share float64) error {
	overruled := overruledStretches(r.header, earlier.given, r.given)
	isOverruled := func(channel int, span recording.Span) bool {
		return overlapsAny(span, overruled[r.header.rate(channel)])
	}
	eventIsOverruled := func(e event) bool { return isOverruled(e.channels[0], e.span) }
	isApproved := func(e event) bool { return !eventIsOverruled(e) }
	if len(overruled) == 0 || !slices.ContainsFunc(r.given, isApproved) {
		return r.applyStages(ctx, share)
	}

	earlier.pool = r.pool
	earlier.removal.store = r.removal.store
	if err := earlier.applyStages(ctx, share/2); err != nil {
		return err
	}
	if err := r.applyStages(ctx, share/2); err != nil {
		return err
	}

	r.events = slices.Concat(filter(earlier.events, isApproved), filter(r.events, eventIsOverruled))
	r.removal = splice(earlier.removal, r.removal, isOverruled)
	return nil
}

// reviewedRun returns the run that corrects Options.Reviewed, or nil if there is none.
func (r *run) reviewedRun(options Options) *run {
	if options.Events == nil || options.Reviewed == nil {
		return nil
	}
	options.Events = without(options.Reviewed, func(e Event) bool { return e.Doubt != "" })
	earlier, err := newRun(r.src, r.recorded, options)
	if err != nil {
		// Nothing is removed for these events, so a mistake in one is no reason to fail.
		r.warnings.list = append(r.warnings.list, recording.Warning{
			Code:    "fitted_anew",
			Message: fmt.Sprintf("all events were fitted anew, since the earlier run cannot be repeated: %v", err),
		})
		return nil
	}
	return earlier
}

// overruledStretches returns the time of the events that are in only one of two lists, and of all that they reach.
func overruledStretches(h *header, before, after []event) stretches {
	type identity struct {
		kind     Kind
		span     recording.Span
		peak     int
		channels string // a list in print, since a slice cannot be part of a key
	}
	identify := func(e event) identity { return identity{e.kind, e.span, e.peak, fmt.Sprint(e.channels)} }
	surplus := map[identity]int{}
	for _, e := range before {
		surplus[identify(e)]++
	}
	for _, e := range after {
		surplus[identify(e)]--
	}

	both := slices.Concat(before, after)
	differing := stretchesOf(h, filter(both, func(e event) bool { return surplus[identify(e)] != 0 }))
	all := stretchesOf(h, both)
	overruled := stretches{}
	for rate, spans := range differing {
		overruled[rate] = filter(all[rate], func(span recording.Span) bool { return overlapsAny(span, spans) })
	}
	return overruled
}

// stretchesOf returns the time that some events reach.
func stretchesOf(h *header, events []event) stretches {
	all := stretches{}
	for _, e := range events {
		rate := h.rate(e.channels[0])
		reach := int(reviewReach * rate)
		all[rate] = append(all[rate], recording.Span{Start: e.span.Start - reach, End: e.span.End + reach})
	}
	for rate, spans := range all {
		all[rate] = recording.Union(spans)
	}
	return all
}

// splice returns a removal that is the later one where a test holds, and the earlier one elsewhere.
// The two must share their store.
func splice(earlier, later *removal, isLater func(channel int, span recording.Span) bool) *removal {
	patchIsLater := func(p patch) bool { return len(p.channels) > 0 && isLater(p.channels[0], p.span) }
	patches := slices.Concat(without(earlier.patches, patchIsLater), filter(later.patches, patchIsLater))

	var spared []channelSpan
	for c := range later.spared {
		spanIsLater := func(span recording.Span) bool { return isLater(c, span) }
		spans := slices.Concat(without(earlier.spared[c], spanIsLater), filter(later.spared[c], spanIsLater))
		for _, span := range spans {
			spared = append(spared, channelSpan{channel: c, span: span})
		}
	}

	spliced := &removal{store: later.store, spared: make([][]recording.Span, len(later.spared))}
	spliced.add(patches, spared)
	return spliced
}
