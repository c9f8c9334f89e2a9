package correct

import (
	"math"
	"slices"

	"github.com/eegmend/eegmend/recording"
)

// artifact is the original less the corrected recording, in physical values, on the channels that were corrected.
type artifact struct {
	corrected *corrected
	info      recording.Info
	// channels holds, for each of the artifact's channels, its index in the recording.
	channels []int
}

func newArtifact(c *corrected, channels []int) *artifact {
	info := recording.Select(c, channels).Info().Clone()
	for k := range info.Channels {
		info.Channels[k].Calibration = recording.Calibration{}
	}
	return &artifact{corrected: c, info: info, channels: channels}
}

func (a *artifact) Info() recording.Info { return a.info }

// Read takes the difference of the stored values, so that it includes their rounding and saturation.
func (a *artifact) Read(ranges ...recording.Range) error {
	if err := a.info.CheckRanges(ranges); err != nil {
		return err
	}

	// The original is read into the caller's own buffers.
	before := slices.Clone(ranges)
	for k, r := range ranges {
		before[k].Channel = a.channels[r.Channel]
	}
	if err := a.corrected.base.Read(before...); err != nil {
		return err
	}

	after := slices.Clone(before)
	for k, r := range before {
		after[k].Samples = slices.Clone(r.Samples)
	}
	if err := a.corrected.takeFrom(after); err != nil {
		return err
	}

	for k, r := range before {
		gain, _ := a.corrected.info.Channels[r.Channel].Calibration.Scale()
		for n, value := range after[k].Samples {
			removed := (r.Samples[n] - value) * gain
			if math.IsNaN(removed) {
				removed = 0 // nothing is taken from a sample that is NaN or infinite
			}
			r.Samples[n] = removed
		}
	}
	return nil
}
