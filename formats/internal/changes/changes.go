// Package changes tells a writer that copies a file which parts of it an overlay has changed.
package changes

import "github.com/eegmend/eegmend/recording"

// Tracker follows a writer through each channel from start to end.
type Tracker struct {
	// ahead holds, for each channel, the changed spans that the writer has not yet passed.
	ahead [][]recording.Span
	// channels are those with any change.
	channels []int
}

// Track returns a tracker of where src may differ from the recording beneath all its overlays.
func Track(src recording.Source) *Tracker {
	t := new(Tracker)
	for c := range recording.Original(src).Info().Channels {
		spans := recording.Changes(src, c)
		t.ahead = append(t.ahead, spans)
		if len(spans) > 0 {
			t.channels = append(t.channels, c)
		}
	}
	return t
}

// Channels returns the channels that have any change, in order.
func (t *Tracker) Channels() []int { return t.channels }

// Touches reports whether any of some samples may have changed. A channel's spans must be asked about in order.
func (t *Tracker) Touches(channel int, samples recording.Span) bool {
	ahead := t.ahead[channel]
	for len(ahead) > 0 && ahead[0].End <= samples.Start {
		ahead = ahead[1:]
	}
	t.ahead[channel] = ahead
	return len(ahead) > 0 && ahead[0].Start < samples.End
}
