package synth

import (
	"fmt"

	"github.com/eegmend/eegmend/recording"
)

// tiled is a source that repeats a short recording.
type tiled struct {
	// tile holds the stored values of each channel of the short recording.
	tile [][]float64
	info recording.Info
}

// Tile repeats a short recording of one rate, in time and over channels, until it has the given size.
// The added channels are labelled by their number, as in E20.
func Tile(src recording.Source, seconds, channels int) (recording.Source, error) {
	short := src.Info()
	t := &tiled{info: recording.Info{Format: short.Format, Start: short.Start}}
	for c, channel := range short.Channels {
		t.tile = append(t.tile, make([]float64, channel.Samples))
		if err := src.Read(recording.Range{Channel: c, Samples: t.tile[c]}); err != nil {
			return nil, err
		}
	}

	for c := range channels {
		channel := short.Channels[c%len(t.tile)]
		channel.Samples = int(float64(seconds) * channel.Rate)
		if c >= len(t.tile) {
			channel.Label = fmt.Sprint("E", c+1)
		}
		t.info.Channels = append(t.info.Channels, channel)
	}
	first := t.info.Channels[0]
	t.info.Segments = recording.Continuous(first.Samples, first.Rate)
	return t, nil
}

func (t *tiled) Info() recording.Info { return t.info }

func (t *tiled) Read(ranges ...recording.Range) error {
	if err := t.info.CheckRanges(ranges); err != nil {
		return err
	}
	for _, r := range ranges {
		tile := t.tile[r.Channel%len(t.tile)]
		for done := 0; done < len(r.Samples); {
			inTile := (r.Start + done) % len(tile)
			done += copy(r.Samples[done:], tile[inTile:])
		}
	}
	return nil
}
