package recording

import (
	"fmt"
	"slices"
	"time"
)

type described struct {
	Source
	info Info
}

// WithInfo returns src under another description, which must keep the
// channels' order, lengths and stored values.
func WithInfo(src Source, info Info) Overlay { return &described{src, info} }

func (d *described) Info() Info         { return d.info }
func (d *described) Base() Source       { return d.Source }
func (d *described) Changed(int) []Span { return nil }

// window shows some channels of its base, each from its own first sample.
type window struct {
	base     Source
	info     Info
	channels []int
	first    []int
}

func (w *window) Info() Info { return w.info }

func (w *window) Read(ranges ...Range) error {
	if err := w.info.CheckRanges(ranges); err != nil {
		return err
	}
	moved := make([]Range, len(ranges))
	for k, r := range ranges {
		moved[k] = Range{w.channels[r.Channel], r.Start + w.first[r.Channel], r.Samples}
	}
	return w.base.Read(moved...)
}

// Select returns the given channels of src, in the given order. Annotations
// that are tied to none of them are left out.
func Select(src Source, channels []int) Source {
	whole := src.Info()
	if slices.Equal(channels, whole.All()) {
		return src
	}
	info := whole.Clone()
	info.Channels, info.Annotations = nil, nil
	kept := map[string]bool{}
	for _, c := range channels {
		info.Channels = append(info.Channels, whole.Channels[c])
		kept[whole.Channels[c].Label] = true
	}
	for _, a := range whole.Annotations {
		tied := len(a.Channels) > 0
		a.Channels = slices.DeleteFunc(slices.Clone(a.Channels), func(label string) bool { return !kept[label] })
		if !tied || len(a.Channels) > 0 {
			info.Annotations = append(info.Annotations, a)
		}
	}
	return &window{src, info, channels, make([]int, len(channels))}
}

// Crop returns the part of src from one time up to another. The cut falls on
// the next sample of the fastest channel. Start moves with it, and annotations
// are moved and cut to fit.
func Crop(src Source, from, to time.Duration) (Source, error) {
	whole := src.Info()
	fastest := -1
	for c, channel := range whole.Channels {
		if fastest < 0 || channel.Rate > whole.Channels[fastest].Rate {
			fastest = c
		}
	}
	if fastest >= 0 {
		t := whole.Timeline(fastest)
		first, end := t.Sample(from), t.Sample(to)
		if first >= end {
			return nil, fmt.Errorf("there are no samples from %g s to %g s; the recording lasts %g s",
				from.Seconds(), min(to, max(from, whole.Duration())).Seconds(), whole.Duration().Seconds())
		}
		from, to = t.Time(first), t.Time(end-1)+Seconds(1/whole.Channels[fastest].Rate)
	}
	w := &window{base: src, info: whole.Clone(), channels: whole.All()}
	w.info.Segments, w.info.Annotations = nil, nil
	if !whole.Start.IsZero() {
		w.info.Start = whole.Start.Add(from)
	}
	for _, s := range whole.Segments {
		if onset, end := max(s.Onset, from), min(s.End(), to); end-onset > time.Nanosecond {
			w.info.Segments = append(w.info.Segments, Segment{onset - from, end - onset})
		}
	}
	for _, a := range whole.Annotations {
		if end := a.Onset + a.Duration; a.Onset < to && (a.Onset >= from || end > from) {
			a.Onset, a.Duration = max(a.Onset, from)-from, min(end, to)-max(a.Onset, from)
			w.info.Annotations = append(w.info.Annotations, a)
		}
	}
	var shifted []string
	for c := range whole.Channels {
		t := whole.Timeline(c)
		first := t.Sample(from)
		w.first = append(w.first, first)
		w.info.Channels[c].Samples = t.Sample(to-2*time.Nanosecond) - first
		if t.Time(first)-from > time.Microsecond {
			shifted = append(shifted, whole.Channels[c].Label)
		}
	}
	if shifted != nil {
		w.info.Warnings = append(w.info.Warnings, Warning{Code: "cut_between_samples", Channels: shifted,
			Message: fmt.Sprintf("the cut falls between two samples of %d slower channels, which now run early by less than one sample; cut at a whole record to avoid that", len(shifted))})
	}
	return w, nil
}
