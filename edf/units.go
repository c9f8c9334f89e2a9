package edf

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/eegmend/eegmend/recording"
)

// The sizes of units, in volts. MNE scales a signal only if its unit is spelled
// uV or mV, and takes any other for volts.
const (
	millivolt = 1e-3
	microvolt = 1e-6
	nanovolt  = 1e-9
)

// planUnits gives each voltage a unit that MNE reads right, and warns of the changes. No digital value changes.
func (w *writer) planUnits() {
	var changed, misread []string
	var worstMicrovolts float64
	for c, channel := range w.info.Channels {
		q := &w.quantisers[c]
		if holdsCodes(channel) || !isMisreadByMNE(channel) {
			continue
		}

		volts, _ := channel.Volts()
		switch {
		case volts == millivolt:
			q.unit = "mV"
		case volts == microvolt:
			q.unit = "uV"
		case q.lossy:
			// It was given new limits, which are in microvolts already.
		default:
			microvoltsOff, ok := q.nanovoltsToMicrovolts(w.width)
			if !ok {
				misread = append(misread, channel.Label)
				continue
			}
			worstMicrovolts = max(worstMicrovolts, microvoltsOff)
		}
		changed = append(changed, channel.Label)
	}

	if len(changed) > 0 {
		w.warn(unitChangedWarning(changed, worstMicrovolts))
	}
	if len(misread) > 0 {
		w.warn(recording.Warning{
			Code:     "unit_kept",
			Field:    unitField.name,
			Channels: misread,
			Message: fmt.Sprintf("the header cannot hold the limits of %s in uV, so they stay in nanovolts, "+
				"which MNE takes for volts", strings.Join(misread, ", ")),
		})
	}
}

// isMisreadByMNE reports whether a channel is a voltage that MNE would scale wrongly, if its unit were kept.
func isMisreadByMNE(channel recording.Channel) bool {
	_, isVoltage := channel.Volts()
	spelling := toASCII(channel.Unit)
	return isVoltage && !isInVolts(channel) && spelling != "uV" && spelling != "mV"
}

func unitChangedWarning(labels []string, microvoltsOff float64) recording.Warning {
	message := fmt.Sprintf("the unit of %s is written as uV or mV, since MNE takes any other for volts",
		strings.Join(labels, ", "))
	if microvoltsOff > 0 {
		message += fmt.Sprintf("; the digital values are kept, but rounding the limits moves "+
			"physical ones by up to %.2g uV", microvoltsOff)
	}
	return recording.Warning{Code: "unit_changed", Field: unitField.name, Channels: labels, Message: message}
}

// nanovoltsToMicrovolts restates the limits, and returns how far rounding them to fit the header
// moves a physical value. If that would distort the signal, it changes nothing and reports false.
func (q *quantiser) nanovoltsToMicrovolts(width sampleWidth) (microvoltsOff float64, ok bool) {
	const mostShareOfRange = 1e-4

	c := q.calibration
	c.PhysicalMin = thousandth(c.PhysicalMin)
	c.PhysicalMax = thousandth(c.PhysicalMax)
	if !isWritableCalibration(c, width) {
		moved, stepsOff := moveLimits(c, c.DigitalMin, c.DigitalMax, width)
		if stepsOff > mostShareOfRange*float64(c.DigitalMax-c.DigitalMin) {
			return 0, false
		}
		gain, _ := c.Scale()
		microvoltsOff = stepsOff * math.Abs(gain)
		c = moved
	}
	q.calibration = c
	q.unit = "uV"
	return microvoltsOff, true
}

// thousandth moves the decimal point of v by three places. Dividing may miss that number by a bit.
func thousandth(v float64) float64 {
	moved, _ := parseNumber(strconv.FormatFloat(v, 'f', -1, 64) + "e-3")
	return moved
}
