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
	rejected := missingFrom(r.given, earlier.given)
	accepted := missingFrom(earlier.given, r.given)
	if rejected == nil && accepted == nil {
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

	refits := newRefits(r.header, spansOf(slices.Concat(rejected, accepted)))
	isRefitted := func(e event) bool { return refits.reach(e.span, e.channels...) }
	refitted := filter(r.events, isRefitted)
	markAccepted(refitted, accepted)
	r.events = slices.Concat(without(earlier.events, isRefitted), refitted)

	r.removal = splice(earlier.removal, r.removal, refits)
	r.removal.restored = newRefits(r.header, spansToRestore(rejected, accepted, r.given))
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
		r.warnings.addGeneral("fitted_anew",
			fmt.Sprintf("all events were fitted anew, since the earlier run cannot be repeated: %v", err))
		return nil
	}
	return earlier
}

// missingFrom returns those of some events that a list lacks.
func missingFrom(list, events []event) []event {
	type identity struct {
		kind     Kind
		span     recording.Span
		peak     int
		channels string // a list in print, since a slice cannot be part of a key
	}
	identify := func(e event) identity { return identity{e.kind, e.span, e.peak, fmt.Sprint(e.channels)} }
	isListed := map[identity]bool{}
	for _, e := range list {
		isListed[identify(e)] = true
	}
	return filter(events, func(e event) bool { return !isListed[identify(e)] })
}

// markAccepted marks those of a stage's events that it has corrected for one of the accepted ones.
func markAccepted(events, accepted []event) {
	for k, e := range events {
		isSame := func(given event) bool { return given.kind == e.kind && given.span == e.span }
		events[k].accepted = !e.isSuspected() && slices.ContainsFunc(accepted, isSame)
	}
}

func spansOf(events []event) (spans []channelSpan) {
	for _, e := range events {
		for _, c := range e.channels {
			spans = append(spans, channelSpan{channel: c, span: e.span})
		}
	}
	return spans
}

// spansToRestore returns the samples of rejected events that a longer event would go on changing, as an eye
// movement does with a blink within it. The narrower decision counts, so a shorter event keeps its samples.
// So does one that was accepted.
func spansToRestore(rejected, accepted, listed []event) (spans []channelSpan) {
	for _, e := range rejected {
		overlaps := func(other event) bool { return other.span.Intersect(e.span).Len() > 0 }
		isLonger := func(other event) bool { return other.span.Len() > e.span.Len() }
		overlapping := filter(listed, overlaps)
		longer := filter(overlapping, isLonger)
		prevailing := slices.Concat(without(overlapping, isLonger), filter(accepted, overlaps))

		for _, c := range e.channels {
			if spansOn(c, longer) == nil {
				continue
			}
			for _, span := range uncovered(spansOn(c, prevailing), e.span) {
				spans = append(spans, channelSpan{channel: c, span: span})
			}
		}
	}
	return spans
}

// spansOn returns the spans of those events that lie on a channel.
func spansOn(channel int, events []event) (spans []recording.Span) {
	for _, e := range events {
		if slices.Contains(e.channels, channel) {
			spans = append(spans, e.span)
		}
	}
	return spans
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
