package correct

import (
	"math"

	"github.com/eegmend/eegmend/recording"
)

// corrected is a recording less a removal. It is a [recording.Overlay], so writers can copy all that it leaves alone.
type corrected struct {
	base    recording.Source
	info    recording.Info
	removal *removal
}

func (c *corrected) Info() recording.Info                 { return c.info }
func (c *corrected) Base() recording.Source               { return c.base }
func (c *corrected) Changed(channel int) []recording.Span { return c.removal.changed(channel) }

func (c *corrected) Read(ranges ...recording.Range) error {
	if err := c.base.Read(ranges...); err != nil {
		return err
	}
	return c.takeFrom(ranges)
}

// takeFrom corrects ranges that hold the original's stored values.
func (c *corrected) takeFrom(ranges []recording.Range) error {
	return c.removal.eachTaken(ranges, func(r recording.Range, taken []float64) {
		subtract(c.info.Channels[r.Channel].Calibration, r.Samples, taken)
	})
}

// subtract takes physical amounts from stored values, in place.
func subtract(calibration recording.Calibration, values, taken []float64) changeCount {
	if calibration.Digital() {
		return subtractDigital(calibration, values, taken)
	}
	return subtractReal(values, taken)
}

// subtractReal writes only the values that change, so that a NaN or a negative zero keeps its bits.
func subtractReal(values, taken []float64) changeCount {
	values = values[:len(taken)] // spares the loop its bounds checks
	changed := 0
	for n, amount := range taken {
		value := values[n] - amount
		differs := value < values[n] || value > values[n] // unlike !=, this is false for NaN
		if differs {
			values[n] = value
			changed++
		}
	}
	return changeCount{changed: changed}
}

// subtractDigital keeps the values whole, and within the digital range.
// One that was outside the range already may stay there, but goes no further out.
func subtractDigital(calibration recording.Calibration, values, taken []float64) changeCount {
	gain, _ := calibration.Scale()
	stepsPerUnit := 1 / gain
	low, high := float64(calibration.DigitalMin), float64(calibration.DigitalMax)

	values = values[:len(taken)] // spares the loop its bounds checks
	var count changeCount
	for n, amount := range taken {
		old := values[n]
		value := old - roundToEven(float64(amount*stepsPerUnit))
		switch {
		case value < low && value < old:
			value = min(low, old)
			count.saturated++
		case value > high && value > old:
			value = max(high, old)
			count.saturated++
		}
		values[n] = value
		count.changed += oneUnlessZero(value - old)
	}
	return count
}

// roundToEven returns the whole number nearest to x, without a branch. Near 3×2⁵¹
// a float64 has no bits left for a fraction, so adding that number does the rounding.
func roundToEven(x float64) float64 {
	const shift = 3 << 51
	return float64(x+shift) - shift
}

// oneUnlessZero returns 0 for +0 and 1 for all else, without a branch, which would often be mispredicted.
// Of any other bits and their negative, at least one has the top bit set.
func oneUnlessZero(x float64) int {
	bits := math.Float64bits(x)
	return int((bits | -bits) >> 63)
}
