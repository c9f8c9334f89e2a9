package recording

import (
	"fmt"
	"math"
	"time"
)

// Limits on what a recording may claim. They lie far beyond real recordings,
// and keep a damaged file from exhausting memory or overflowing a time.
const (
	MaxChannels = 16384
	MaxRate     = 1e7
	MaxDuration = 100 * 365 * 24 * time.Hour
)

// Validate returns an error if the channels and segments do not fit together.
func (i Info) Validate() error {
	if len(i.Channels) > MaxChannels {
		return fmt.Errorf("there are %d channels; the limit is %d", len(i.Channels), MaxChannels)
	}
	var recorded, end time.Duration
	for s, segment := range i.Segments {
		// A rate's rounding lets abutting segments overlap by a nanosecond or two.
		if segment.Duration <= 0 || segment.Onset < end-time.Microsecond || segment.Duration > MaxDuration-segment.Onset {
			return fmt.Errorf("segment %d, of %g s at %g s, is empty, too long or overlaps the one before",
				s+1, segment.Duration.Seconds(), segment.Onset.Seconds())
		}
		recorded, end = recorded+segment.Duration, segment.End()
	}
	for _, c := range i.Channels {
		if !(c.Rate > 0 && c.Rate <= MaxRate) {
			return fmt.Errorf("channel %q has a rate of %g Hz; it must be above 0 and at most %g", c.Label, c.Rate, MaxRate)
		}
		if math.Abs(recorded.Seconds()*c.Rate-float64(c.Samples)) > float64(1+len(i.Segments)) {
			return fmt.Errorf("channel %q has %d samples at %g Hz, but the recording lasts %g s", c.Label, c.Samples, c.Rate, recorded.Seconds())
		}
		gain, offset := c.Calibration.Scale()
		if c.Calibration.DigitalMin > c.Calibration.DigitalMax || gain == 0 || math.IsNaN(gain-gain+offset-offset) {
			return fmt.Errorf("channel %q has a calibration whose limits are equal, reversed or not finite", c.Label)
		}
	}
	return nil
}
