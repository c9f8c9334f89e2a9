package edf

import (
	"fmt"
	"math"

	"github.com/eegmend/eegmend/internal/finite"
	"github.com/eegmend/eegmend/recording"
)

// quantiser takes one channel's stored values to the digital values that are written:
//
//	digital = round(stored × gain + offset), saturated at low and high
type quantiser struct {
	// calibration and unit are what the header says of the channel.
	calibration recording.Calibration
	unit        string

	gain, offset float64
	low, high    float64
	// triggerBits means that only the low 16 bits of a stored value are used.
	triggerBits bool
	// lossy means that values are rounded to new steps.
	lossy bool

	// last is the latest digital value, which is repeated in place of padding, NaN and Inf.
	last float64
	// clipped counts the samples that were saturated.
	clipped int
}

// newQuantiser returns a quantiser that keeps a channel's values and calibration.
func newQuantiser(channel recording.Channel, width sampleWidth) quantiser {
	q := quantiser{
		calibration: channel.Calibration,
		unit:        channel.Unit,
		gain:        1,
		low:         float64(width.min()),
		high:        float64(width.max()),
	}
	if channel.Uncalibrated {
		q.unit = "" // a blank unit is how EDF+ says "uncalibrated"
	}
	return q
}

// keepsValues reports whether stored values that fit the sample width are written as they are.
func (q *quantiser) keepsValues() bool {
	unscaled := q.gain == 1 && q.offset == 0
	return unscaled && !q.triggerBits && !q.lossy
}

// apply converts the channel's next samples in place.
func (q *quantiser) apply(samples []float64) {
	if q.keepsValues() {
		samples = q.skipThoseInRange(samples)
	}
	for n, v := range samples {
		if finite.Is(v) {
			if q.triggerBits {
				v = float64(uint16(int32(v)))
			}
			// The conversion forbids fusing the two operations, which only some processors do.
			q.last = math.RoundToEven(float64(v*q.gain) + q.offset)
			if q.last < q.low || q.last > q.high {
				q.last = max(q.low, min(q.last, q.high))
				q.clipped++
			}
		}
		samples[n] = q.last
	}
}

// skipThoseInRange returns the samples from the first that needs any work. Usually none does.
func (q *quantiser) skipThoseInRange(samples []float64) []float64 {
	low, high := q.low, q.high
	n := 0
	for n < len(samples) && samples[n] >= low && samples[n] <= high {
		n++
	}
	if n > 0 {
		q.last = samples[n-1]
	}
	return samples[n:]
}

// step returns the physical size of one digital step in the written file.
func (q *quantiser) step() float64 {
	gain, _ := q.calibration.Scale()
	return math.Abs(gain)
}

// losses returns a warning for each way in which the written channel holds less than the source.
func (q *quantiser) losses(label string) []recording.Warning {
	var warnings []recording.Warning
	add := func(code, value, message string) {
		warnings = append(warnings, recording.Warning{
			Code:     code,
			Value:    value,
			Channels: []string{label},
			Message:  label + ": " + message,
		})
	}

	if q.clipped > 0 {
		message := fmt.Sprintf("%d samples lay beyond the range and are saturated (clipped)", q.clipped)
		add("saturated", fmt.Sprint(q.clipped), message)
	}
	if q.triggerBits {
		add("status_narrowed", "", "the 16 trigger bits are kept; EDF has no room for the 8 status bits")
	}
	if q.lossy {
		message := fmt.Sprintf("range %g to %g, step size %.3g %s",
			q.calibration.PhysicalMin, q.calibration.PhysicalMax, q.step(), q.unit)
		add("requantised", fmt.Sprint(q.step()), message)
	}
	return warnings
}
