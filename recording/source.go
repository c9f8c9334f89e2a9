package recording

import "fmt"

// Source is a recording that can be read piece by piece, from several
// goroutines at once.
type Source interface {
	// Info describes the recording. Clone it before changing its lists.
	Info() Info
	// Read fills each range with stored values. Formats that interleave their
	// channels are fastest when the ranges of one call cover the same time.
	Read(ranges ...Range) error
}

// Range asks for len(Samples) samples of a channel, beginning at Start.
// Samples are numbered without regard to gaps.
type Range struct {
	Channel, Start int
	Samples        []float64
}

// Span returns the samples that the range covers.
func (r Range) Span() Span { return Span{Start: r.Start, End: r.Start + len(r.Samples)} }

// Overlay is a Source that has the channels and samples of another, except in
// known spans. Writers use that to copy all else from the original file.
type Overlay interface {
	Source
	// Base returns the source underneath.
	Base() Source
	// Changed returns the spans in which a channel may differ, in order and apart.
	Changed(channel int) []Span
}

// Original returns the source beneath all overlays.
func Original(src Source) Source {
	for {
		overlay, ok := src.(Overlay)
		if !ok {
			return src
		}
		src = overlay.Base()
	}
}

// Changes returns the spans in which a channel may differ from [Original], in order and apart.
func Changes(src Source, channel int) []Span {
	var spans []Span
	for {
		overlay, ok := src.(Overlay)
		if !ok {
			return Union(spans)
		}
		spans = append(spans, overlay.Changed(channel)...)
		src = overlay.Base()
	}
}

// CheckRanges returns an error unless every range lies within the recording.
func (i Info) CheckRanges(ranges []Range) error {
	for _, r := range ranges {
		if r.Channel < 0 || r.Channel >= len(i.Channels) {
			return fmt.Errorf("there is no channel %d among %d", r.Channel, len(i.Channels))
		}
		channel := &i.Channels[r.Channel]
		lastStart := channel.Samples - len(r.Samples)
		if r.Start < 0 || r.Start > lastStart {
			return fmt.Errorf("samples %d to %d lie outside channel %q, which has %d",
				r.Start, r.Span().End, channel.Label, channel.Samples)
		}
	}
	return nil
}

// ReadPhysical fills each range with values in its channel's unit.
func ReadPhysical(src Source, ranges ...Range) error {
	if err := src.Read(ranges...); err != nil {
		return err
	}
	channels := src.Info().Channels
	for _, r := range ranges {
		channels[r.Channel].Calibration.ToPhysical(r.Samples)
	}
	return nil
}
