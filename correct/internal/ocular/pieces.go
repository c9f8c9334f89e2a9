package ocular

import (
	"context"
	"slices"
)

// blend is the time on either side of a joint over which the fits of two windows are faded into each other, in seconds.
const blend = 1

// task is the events that one window sees.
type task struct {
	// events are not cut to the window. indices holds their places in Output.Events.
	events  []Event
	indices []int
	// spans is the part of them that the window has to fill.
	spans []Interval
}

// report is what the fit of one window has to add to the output.
type report struct {
	failed      []int // indices of events
	flat, noisy []int // channels
}

// fitGroup fits the events of one group, window by window. found is what [searchBesideGiven] returns.
func fitGroup(ctx context.Context, in Input, index int, found []Event, out *Output) error {
	group := in.Groups[index]
	if len(group.Channels) == 0 {
		return nil
	}
	// The evidence is read first, and then the channels that are only corrected.
	channels := channelsOf(in.Signal.Leads)
	var targets []int
	for _, c := range group.Channels {
		if !slices.Contains(channels, c) {
			channels = append(channels, c)
		}
		targets = append(targets, slices.Index(channels, c))
	}

	var windows []Window
	var tasks []task
	for _, w := range tile(in.Segments) {
		if t := newTask(w, out.Events, group.Skip); t.spans != nil {
			windows = append(windows, w)
			tasks = append(tasks, t)
		}
	}

	reports := make([]report, len(windows))
	share := (1 - searchShare) / float64(len(in.Groups))
	err := in.Signal.Reader.Visit(ctx, channels, windows, share, func(k int, b *Block) error {
		events := slices.Concat(tasks[k].events, unlisted(windows[k], found, tasks[k].events))
		f := newFit(b, windows[k], in.Signal.Leads, targets, group, events)
		piece, failed, err := f.run(ctx)
		if err != nil {
			return err
		}
		isUnlisted := func(event int) bool { return event >= len(tasks[k].events) }
		failed = slices.DeleteFunc(failed, isUnlisted)
		reports[k] = report{
			failed: pick(tasks[k].indices, failed),
			flat:   pick(channels, f.screened.flat),
			noisy:  pick(channels, f.screened.noisy),
		}

		piece.Group = index
		piece.Window = k
		piece.Channels = group.Channels
		piece.Spans = tasks[k].spans
		for _, component := range piece.Components {
			fade(b, windows[k], component.Waveform)
		}
		for _, part := range piece.byTrial(b) {
			if err := in.Keep(part); err != nil {
				return err
			}
		}
		return nil
	})
	out.addReports(reports, windows, index)
	return err
}

// addReports adds what each window of a group has reported. A failure counts in the window in which its event peaks.
func (out *Output) addReports(reports []report, windows []Window, group int) {
	for k, r := range reports {
		for _, event := range r.failed {
			if windows[k].Core.holds(out.Events[event].Peak) {
				out.Failures = append(out.Failures, Failure{Event: event, Group: group})
			}
		}
		out.Flat = append(out.Flat, r.flat...)
		out.Noisy = append(out.Noisy, r.noisy...)
	}
	out.Flat = slices.Compact(slices.Sorted(slices.Values(out.Flat)))
	out.Noisy = slices.Compact(slices.Sorted(slices.Values(out.Noisy)))
}

// newTask collects the events that reach into a window, less those that are in doubt or to be skipped.
func newTask(w Window, events []Event, skip []int) (t task) {
	own := w.Segment.intersect(w.Core.widened(blend))
	for k := range events {
		e := &events[k]
		if e.Doubt != "" || !e.overlaps(w.Span) || slices.Contains(skip, k) {
			continue
		}
		t.events = append(t.events, *e)
		t.indices = append(t.indices, k)
		if e.overlaps(own) {
			t.spans = append(t.spans, e.intersect(own))
		}
	}
	t.spans = union(t.spans)
	return t
}

// fade scales a waveform down where its window meets the next, so that their sum has no seam.
func fade(b *Block, w Window, waveform []float64) {
	// The fade is over a little before the spans end, since interpolation reaches further.
	// It is a straight line that passes 0.5 at the joint.
	const length = 2 * 0.8 * blend
	if w.Core.Start != w.Segment.Start {
		for n := range min(len(waveform), b.index(w.Core.Start+blend)) {
			waveform[n] *= max(0, min(0.5+(b.time(n)-w.Core.Start)/length, 1))
		}
	}
	if w.Core.End != w.Segment.End {
		for n := max(0, b.index(w.Core.End-blend)); n < len(waveform); n++ {
			waveform[n] *= max(0, min(0.5+(w.Core.End-b.time(n))/length, 1))
		}
	}
}
