package sourcetest

import (
	"slices"

	"github.com/eegmend/eegmend/recording"
)

// Edited stands in for a correction. It is an overlay that changes the stored values in one span.
type Edited struct {
	recording.Source
	// Channels are those that change. Nil means all.
	Channels []int
	Span     recording.Span
	// Edit returns the new value for an old one.
	Edit func(float64) float64
}

// Base implements [recording.Overlay].
func (e Edited) Base() recording.Source { return e.Source }

// Changed implements [recording.Overlay].
func (e Edited) Changed(channel int) []recording.Span {
	if e.Channels != nil && !slices.Contains(e.Channels, channel) {
		return nil
	}
	return []recording.Span{e.Span}
}

func (e Edited) Read(ranges ...recording.Range) error {
	if err := e.Source.Read(ranges...); err != nil {
		return err
	}
	for _, r := range ranges {
		for _, span := range e.Changed(r.Channel) {
			part := r.Span().Intersect(span)
			for n := part.Start; n < part.End; n++ {
				r.Samples[n-r.Start] = e.Edit(r.Samples[n-r.Start])
			}
		}
	}
	return nil
}
