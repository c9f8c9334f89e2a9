package recording

import "fmt"

// memory is a source that holds all of its stored values, in a slice for each channel.
type memory struct {
	info    Info
	samples [][]float64
}

// FromSamples returns a source for stored values that are already in memory,
// one slice a channel. It sets each channel's Samples, and makes the recording
// continuous if info has no segments. The samples are not copied.
func FromSamples(info Info, samples [][]float64) (Source, error) {
	if len(samples) != len(info.Channels) {
		return nil, fmt.Errorf("there are samples for %d channels, but %d are described",
			len(samples), len(info.Channels))
	}

	info = info.Clone()
	for c := range info.Channels {
		info.Channels[c].Samples = len(samples[c])
	}
	if len(info.Segments) == 0 && len(samples) > 0 && info.Channels[0].Rate > 0 {
		info.Segments = Continuous(len(samples[0]), info.Channels[0].Rate)
	}
	return &memory{info: info, samples: samples}, info.Validate()
}

func (m *memory) Info() Info { return m.info }

func (m *memory) Read(ranges ...Range) error {
	if err := m.info.CheckRanges(ranges); err != nil {
		return err
	}
	for _, r := range ranges {
		copy(r.Samples, m.samples[r.Channel][r.Start:])
	}
	return nil
}
