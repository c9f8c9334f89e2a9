// Package changes tells a writer that copies a file which parts of it an overlay has changed.
package changes

import (
	"sort"

	"github.com/eegmend/eegmend/recording"
)

// Tracker knows where each channel has changed. Several goroutines may ask it at once.
type Tracker struct {
	// spans holds the changed spans of each channel, in order.
	spans [][]recording.Span
	// channels are those with any change.
	channels []int
}

// Track returns a tracker of where src may differ from the recording beneath all its overlays.
func Track(src recording.Source) *Tracker {
	t := new(Tracker)
	for c := range recording.Original(src).Info().Channels {
		spans := recording.Changes(src, c)
		t.spans = append(t.spans, spans)
		if len(spans) > 0 {
			t.channels = append(t.channels, c)
		}
	}
	return t
}

// Channels returns the channels that have any change, in order.
func (t *Tracker) Channels() []int { return t.channels }

// Touches reports whether any of some samples may have changed.
func (t *Tracker) Touches(channel int, samples recording.Span) bool {
	return len(t.reaching(channel, samples)) > 0
}

// Within returns the shortest span that holds all changes among some samples. It may be empty.
func (t *Tracker) Within(channel int, samples recording.Span) recording.Span {
	spans := t.reaching(channel, samples)
	if len(spans) == 0 {
		return recording.Span{}
	}
	return samples.Intersect(recording.Span{Start: spans[0].Start, End: spans[len(spans)-1].End})
}

// reaching returns the changed spans of a channel that reach into some samples.
func (t *Tracker) reaching(channel int, samples recording.Span) []recording.Span {
	spans := t.spans[channel]
	first := sort.Search(len(spans), func(k int) bool { return spans[k].End > samples.Start })
	end := sort.Search(len(spans), func(k int) bool { return spans[k].Start >= samples.End })
	return spans[first:max(first, end)]
}
