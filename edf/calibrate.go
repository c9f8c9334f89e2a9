package edf

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/eegmend/eegmend/recording"
)

// planQuantisers chooses how each channel is stored, and returns the channels that hold NaN or Inf.
// It reads only the channels whose calibration cannot be taken over unseen.
func (w *writer) planQuantisers(ctx context.Context) (incomplete []int, err error) {
	var toMeasure []int
	for c, channel := range w.info.Channels {
		w.quantisers = append(w.quantisers, newQuantiser(channel, w.width))
		if !w.isKnownToFit(channel) {
			toMeasure = append(toMeasure, c)
		}
	}
	measured, err := recording.Measure(ctx, w.src, toMeasure)
	if err != nil {
		return nil, err
	}

	for k, c := range toMeasure {
		channel := w.info.Channels[c]
		stats := measured[k]
		if stats.Finite < channel.Samples {
			incomplete = append(incomplete, c)
		}
		if stats.Finite == 0 {
			stats.Min, stats.Max = 0, 0
		}
		if peak(stats) > largestValue {
			return nil, fmt.Errorf("channel %q reaches %g, which is no signal; check its data type and unit",
				channel.Label, peak(stats))
		}

		q := &w.quantisers[c]
		q.fit(channel, stats, w.width, w.options)
		// A channel that starts with NaN has no value to repeat, so it gets the one nearest to 0.
		q.last = float64(max(q.calibration.DigitalMin, min(0, q.calibration.DigitalMax)))
	}
	return incomplete, nil
}

// isKnownToFit reports whether a channel can keep its values and calibration, without a look at its samples.
func (w *writer) isKnownToFit(channel recording.Channel) bool {
	if w.options.repair || w.options.RangeVolts > 0 {
		return false
	}
	// Samples may lie beyond their stated limits, so only the format that they came from bounds them.
	format := w.info.Format
	noWider := strings.HasPrefix(format, edfWidth.name()) || strings.HasPrefix(format, w.width.name())
	return noWider && isWritableCalibration(channel.Calibration, w.width)
}

// isWritableCalibration reports whether a header can hold c as it is.
func isWritableCalibration(c recording.Calibration, width sampleWidth) bool {
	physicalFits := fitsHeader(c.PhysicalMin) && fitsHeader(c.PhysicalMax)
	return c.Digital() && physicalFits && width.holds(c.DigitalMin, c.DigitalMax)
}

// peak returns the greatest size of a channel's physical values.
func peak(stats recording.Stats) float64 { return max(-stats.Min, stats.Max) }

// fit takes the first way to store a channel that suits it. Unless a range is asked for, the exact ways come first.
func (q *quantiser) fit(channel recording.Channel, stats recording.Stats, width sampleWidth, options Options) {
	c := channel.Calibration
	volts, isVoltage := channel.Volts()

	if options.RangeVolts > 0 && isVoltage && !holdsCodes(channel) {
		q.rescale(channel, -options.RangeVolts/volts, options.RangeVolts/volts, width)
		return
	}
	needsOver16Bits := width == edfWidth && !width.holds(c.DigitalMin, c.DigitalMax)
	if isStatus(channel) && needsOver16Bits && !options.repair {
		q.keepTriggerBits()
		return
	}
	if q.tryDigitalValues(c, stats, width, options.repair) {
		return
	}
	if q.tryWholeNumbers(channel, stats, width) {
		return
	}
	q.rescale(channel, stats.Min, stats.Max, width)
}

// isStatus reports whether a channel is BioSemi's Status, which is a field of bits.
func isStatus(channel recording.Channel) bool {
	return channel.Calibration.Digital() && strings.EqualFold(channel.Label, "Status")
}

// holdsCodes reports whether a channel's values are codes, which scaling would destroy.
func holdsCodes(channel recording.Channel) bool {
	return isStatus(channel) || channel.Type == recording.Trigger
}

// keepTriggerBits stores the 16 trigger bits of a Status channel in EDF, as physical values from 0 to 65535.
func (q *quantiser) keepTriggerBits() {
	q.triggerBits = true
	q.unit = ""
	q.shift(1, 0, -edfWidth.min(), edfWidth)
}

// tryDigitalValues keeps a channel's digital values, if it has such and they fit the width.
// Its limits move if they cannot be written, or if a repair finds samples beyond them.
func (q *quantiser) tryDigitalValues(
	c recording.Calibration, stats recording.Stats, width sampleWidth, repair bool,
) bool {
	low, high := storedExtremes(c, stats)
	if !c.Digital() || !width.holds(low, high) {
		return false
	}
	mustWiden := repair && (low < c.DigitalMin || high > c.DigitalMax)
	if isWritableCalibration(c, width) && !mustWiden {
		return true
	}

	// Moved limits may change physical values by this part of a step. A repair
	// must keep the digital values, whatever that costs.
	const negligibleSteps = 0.02
	moved, stepsOff := moveLimits(c, low, high, width)
	if stepsOff < negligibleSteps || repair {
		q.calibration = moved
		return true
	}
	return false
}

// tryWholeNumbers stores a channel in steps of 1, if its physical values are whole numbers and span few enough.
func (q *quantiser) tryWholeNumbers(channel recording.Channel, stats recording.Stats, width sampleWidth) bool {
	const largestWhole = 1 << 23

	gain, offset := channel.Calibration.Scale()
	isWhole := stats.Whole && gain == math.Trunc(gain) && offset == math.Trunc(offset)
	// Steps of a whole volt suit no signal, even one that is flat now.
	if !isWhole || isInVolts(channel) || peak(stats) > largestWhole {
		return false
	}

	middle := int64(math.Ceil((stats.Min + stats.Max) / 2))
	for _, by := range []int64{0, middle} {
		fits := width.holds(int64(stats.Min)-by, int64(stats.Max)-by)
		if fits && isWritableCalibration(shiftedCalibration(by, width), width) {
			q.shift(gain, offset, by, width)
			return true
		}
	}
	return false
}

// isInVolts reports whether a channel's unit is the volt itself, without a prefix.
func isInVolts(channel recording.Channel) bool {
	volts, isVoltage := channel.Volts()
	return isVoltage && volts == 1
}

// shift stores the whole number stored × gain + offset exactly, less a constant.
func (q *quantiser) shift(gain, offset float64, by int64, width sampleWidth) {
	q.calibration = shiftedCalibration(by, width)
	q.gain = gain
	q.offset = offset - float64(by)
}

// shiftedCalibration returns the calibration under which physical = digital + by.
func shiftedCalibration(by int64, width sampleWidth) recording.Calibration {
	c := width.unitCalibration()
	c.PhysicalMin += float64(by)
	c.PhysicalMax += float64(by)
	return c
}

// rescale spreads the physical values from low to high over all digital ones.
// The limits are first rounded outward to fit the header, so that readers use the very line that is used here.
func (q *quantiser) rescale(channel recording.Channel, low, high float64, width sampleWidth) {
	// Eight characters say too little about microvolts that are given in volts.
	// Up to this many volts, the limits in microvolts need no exponent.
	const mostVolts = 9
	factor := 1.0
	volts, _ := channel.Volts()
	switch {
	case isInVolts(channel) && max(-low, high) < mostVolts:
		factor = 1e6
		q.unit = "uV"
	case volts == nanovolt && !holdsCodes(channel):
		factor = 1e-3
		q.unit = "uV"
	}
	low *= factor
	high *= factor

	// The limits must differ. A constant is put on the lower one, where it is as exact as the header allows.
	if high-low < 1/largestValue {
		high = low + max(1, math.Abs(low)*1e-3)
	}
	q.calibration = recording.Calibration{
		PhysicalMin: roundNumber(low, math.Floor),
		PhysicalMax: roundNumber(high, math.Ceil),
		DigitalMin:  width.min(),
		DigitalMax:  width.max(),
	}

	// This solves digital × newGain + newOffset = (stored × oldGain + oldOffset) × factor for digital.
	oldGain, oldOffset := channel.Calibration.Scale()
	newGain, newOffset := q.calibration.Scale()
	q.gain = oldGain * factor / newGain
	q.offset = (oldOffset*factor - newOffset) / newGain
	q.lossy = true
}

// moveLimits returns a calibration on the line of c that can be written and
// covers the digital values from low to high. Rounding its physical limits to
// eight characters takes them off that line by the returned number of steps.
func moveLimits(c recording.Calibration, low, high int64, width sampleWidth) (recording.Calibration, float64) {
	// An old limit that the width holds is never moved inward.
	if width.holds(c.DigitalMin, c.DigitalMin) {
		low = min(low, c.DigitalMin)
	}
	if width.holds(c.DigitalMax, c.DigitalMax) {
		high = max(high, c.DigitalMax)
	}

	// The lower limit leaves room for an upper one above it.
	const downward, upward = -1, 1
	lower := searchLimit(c, min(low, width.max()-1), downward, width)
	upper := searchLimit(c, max(high, lower.digital+1), upward, width)
	if lower.physical == upper.physical {
		return width.unitCalibration(), math.Inf(1)
	}

	moved := recording.Calibration{
		PhysicalMin: lower.physical,
		PhysicalMax: upper.physical,
		DigitalMin:  lower.digital,
		DigitalMax:  upper.digital,
	}
	return moved, max(lower.stepsOff, upper.stepsOff)
}

// limit is one end of a calibration, as a header can hold it.
type limit struct {
	digital  int64
	physical float64
	// stepsOff is how far rounding has moved physical, in digital steps.
	stepsOff float64
}

// searchLimit walks along the line of c from a digital value, and returns the
// point whose physical value loses least by being rounded to fit the header.
func searchLimit(c recording.Calibration, from, direction int64, width sampleWidth) limit {
	const (
		mostTries   = 1 << 16
		closeEnough = 1e-4 // steps
	)
	gain, offset := c.Scale()

	best := limit{stepsOff: math.Inf(1)}
	for tries := range int64(mostTries) {
		digital := from + tries*direction
		if best.stepsOff <= closeEnough || !width.holds(digital, digital) {
			break
		}
		exact := float64(digital)*gain + offset
		rounded := roundNumber(exact, math.Round)
		stepsOff := math.Abs((rounded - exact) / gain)
		if stepsOff < best.stepsOff {
			best = limit{digital: digital, physical: rounded, stepsOff: stepsOff}
		}
	}
	return best
}
