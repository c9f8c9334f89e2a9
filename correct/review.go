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

// applyReview is applyStages for a run whose events are an edited copy of those of an earlier run.
func (r *run) applyReview(ctx context.Context, earlier *run, share float64) error {
	overruled := overruledEvents(earlier.given, r.given)
	if len(overruled) == 0 {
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

	refits := newRefits(r.header, overruled)
	isRefitted := func(e event) bool { return refits.reach(e.span, e.channels...) }
	r.events = slices.Concat(without(earlier.events, isRefitted), filter(r.events, isRefitted))
	r.removal = splice(earlier.removal, r.removal, refits)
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

// overruledEvents returns the events that are in only one of two lists.
func overruledEvents(before, after []event) []event {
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
	return filter(slices.Concat(before, after), func(e event) bool { return surplus[identify(e)] != 0 })
}

// splice returns a removal that is the later one within the refits, and the earlier one elsewhere.
// The two must share their store.
func splice(earlier, later *removal, refits refits) *removal {
	patches := slices.Clone(earlier.patches)
	for _, p := range later.patches {
		if refits.reach(p.span, p.channels...) {
			p.isRefit = true
			patches = append(patches, p)
		}
	}

	// Where the two disagree on whether a stretch may be changed, it stays as it was recorded.
	var spared []channelSpan
	for c := range later.spared {
		isRefitted := func(span recording.Span) bool { return refits.reach(span, c) }
		spans := slices.Concat(earlier.spared[c], filter(later.spared[c], isRefitted))
		for _, span := range spans {
			spared = append(spared, channelSpan{channel: c, span: span})
		}
	}

	spliced := &removal{store: later.store, spared: make([][]recording.Span, len(later.spared)), refits: refits}
	spliced.add(patches, spared)
	return spliced
}
