package ocular

import (
	"context"
	"slices"
)

// Given events may be only some of the eyes'. In trials the fit would take the others for the evoked
// response and the background, and so leave their like in place. They are therefore looked for,
// and fitted along with the given ones, but never reported or removed.

// searchBesideGiven returns what a search finds, if events are given and there are trials. Otherwise it returns nil.
func searchBesideGiven(ctx context.Context, in Input) ([]Event, error) {
	hasTrials := slices.ContainsFunc(tile(in.Segments), func(w Window) bool { return w.Trials != nil })
	if len(in.Given) == 0 || !hasTrials {
		return nil, nil
	}
	in.Search.Reader = uncounted{in.Search.Reader}
	out, err := detect(ctx, in)
	return out.Events, err
}

// uncounted is a [Reader] whose work is no part of the progress.
type uncounted struct{ reader Reader }

// Visit implements [Reader].
func (u uncounted) Visit(
	ctx context.Context, channels []int, windows []Window, _ float64, visit func(window int, b *Block) error,
) error {
	return u.reader.Visit(ctx, channels, windows, 0, visit)
}

// unlisted returns the events that were found in a window's trials, and touch no given one.
// A doubtful one counts only if another with the same doubt was given.
func unlisted(w Window, found, given []Event) (events []Event) {
	// Events that are nearer to each other may be fitted as one, with no taper between them.
	const leastGap = 0.05 // seconds

	if w.Trials == nil {
		return nil
	}
	// These doubts do not keep an event out: none, and those that a given event overrules.
	allowed := []Doubt{""}
	for _, e := range found {
		if w.Core.holds(e.Peak) && anyHolds(given, e.Peak) {
			allowed = append(allowed, e.Doubt)
		}
	}
	for _, e := range found {
		trial := slices.IndexFunc(w.Trials, func(t Interval) bool { return t.holds(e.Peak) })
		if trial < 0 || !slices.Contains(allowed, e.Doubt) {
			continue
		}
		around := e.widened(leastGap).intersect(w.Trials[trial].widened(-leastGap))
		if !slices.ContainsFunc(given, func(g Event) bool { return g.overlaps(around) || g.overlaps(e.Interval) }) {
			events = append(events, e)
		}
	}
	return events
}
