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
	recorded, err := validateSegments(i.Segments)
	if err != nil {
		return err
	}
	for _, c := range i.Channels {
		if err := c.validate(recorded, len(i.Segments)); err != nil {
			return err
		}
	}
	return nil
}

// validateSegments checks that segments are in order, and returns how long they last without their gaps.
func validateSegments(segments []Segment) (recorded time.Duration, err error) {
	var previousEnd time.Duration
	for s, segment := range segments {
		empty := segment.Duration <= 0
		tooLong := segment.Duration > MaxDuration-segment.Onset
		overlaps := segment.Onset < previousEnd-roundingSlack
		if empty || tooLong || overlaps {
			return 0, fmt.Errorf("segment %d, of %g s at %g s, is empty, too long or overlaps the one before",
				s+1, segment.Duration.Seconds(), segment.Onset.Seconds())
		}
		recorded += segment.Duration
		previousEnd = segment.End()
	}
	return recorded, nil
}

// validate checks a channel that was recorded for the given time, in the given number of segments.
func (c Channel) validate(recorded time.Duration, segments int) error {
	validRate := c.Rate > 0 && c.Rate <= MaxRate
	if !validRate {
		return fmt.Errorf("channel %q has a rate of %g Hz; it must be above 0 and at most %g", c.Label, c.Rate, MaxRate)
	}

	// A segment may start or end between two samples of a slow channel.
	slack := float64(1 + segments)
	if math.Abs(recorded.Seconds()*c.Rate-float64(c.Samples)) > slack {
		return fmt.Errorf("channel %q has %d samples at %g Hz, but the recording lasts %g s",
			c.Label, c.Samples, c.Rate, recorded.Seconds())
	}

	gain, offset := c.Calibration.Scale()
	reversed := c.Calibration.DigitalMin > c.Calibration.DigitalMax
	finite := isFinite(gain) && isFinite(offset)
	if reversed || gain == 0 || !finite {
		return fmt.Errorf("channel %q has a calibration whose limits are equal, reversed or not finite", c.Label)
	}
	return nil
}

// isFinite reports whether v is neither NaN nor Inf, for both of which v-v is NaN.
func isFinite(v float64) bool { return !math.IsNaN(v - v) }
