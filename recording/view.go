package recording

import "slices"

// redescribed is a source under another description.
type redescribed struct {
	base Source
	info Info
}

// WithInfo returns src under another description, which must keep the
// channels' order, lengths and stored values.
func WithInfo(src Source, info Info) Overlay { return &redescribed{base: src, info: info} }

func (r *redescribed) Info() Info                 { return r.info }
func (r *redescribed) Read(ranges ...Range) error { return r.base.Read(ranges...) }
func (r *redescribed) Base() Source               { return r.base }
func (r *redescribed) Changed(int) []Span         { return nil }

// window shows a part of another source: some of its channels, or a stretch of its time.
type window struct {
	base Source
	info Info
	// For each channel of the window, channels holds its index in base, and
	// firstSamples the sample of base at which it starts.
	channels     []int
	firstSamples []int
}

func (w *window) Info() Info { return w.info }

func (w *window) Read(ranges ...Range) error {
	if err := w.info.CheckRanges(ranges); err != nil {
		return err
	}
	inBase := make([]Range, len(ranges))
	for k, r := range ranges {
		inBase[k] = Range{
			Channel: w.channels[r.Channel],
			Start:   w.firstSamples[r.Channel] + r.Start,
			Samples: r.Samples,
		}
	}
	return w.base.Read(inBase...)
}

// Select returns the given channels of src, in the given order. Annotations
// that are tied to none of them are left out.
func Select(src Source, channels []int) Source {
	whole := src.Info()
	if slices.Equal(channels, whole.All()) {
		return src
	}

	info := whole.Clone()
	info.Channels = nil
	for _, c := range channels {
		info.Channels = append(info.Channels, whole.Channels[c])
	}
	info.Annotations = annotationsOf(whole.Annotations, info.Labels())
	return &window{base: src, info: info, channels: channels, firstSamples: make([]int, len(channels))}
}

// annotationsOf returns the annotations that apply to any of the labels, tied to no other label.
func annotationsOf(annotations []Annotation, labels []string) []Annotation {
	selected := map[string]bool{}
	for _, label := range labels {
		selected[label] = true
	}
	leftOut := func(label string) bool { return !selected[label] }

	var kept []Annotation
	for _, a := range annotations {
		appliesToAll := len(a.Channels) == 0
		a.Channels = slices.DeleteFunc(slices.Clone(a.Channels), leftOut)
		if appliesToAll || len(a.Channels) > 0 {
			kept = append(kept, a)
		}
	}
	return kept
}
