package edf

import (
	"math"

	"github.com/eegmend/eegmend/recording"
)

// signal is one signal's part of the header, and its place in a data record.
// A record holds all the samples of the first signal, then those of the second, and so on.
type signal struct {
	// index is its position in the header, from 0, with annotation signals counted too.
	index int

	label, transducer, unit, prefilter string

	calibration recording.Calibration
	// uncalibrated means that the header's limits were unusable, so that calibration changes nothing.
	uncalibrated bool

	// samples is their number in each record, where they take bytes from offset on.
	samples, offset, bytes int
}

// readSignals reads the fields of every signal, and so also the size of a record.
func (h *header) readSignals(count int) error {
	seenLabels := map[string]bool{}
	for index := range count {
		s, err := h.readSignal(index)
		if err != nil {
			return err
		}

		switch {
		case s.samples == 0:
			h.report(faultEmptySignal, sampleCountField.of(index), "the signal has no samples, and is left out")
		case isAnnotationLabel(s.label):
			h.checkAnnotationTexts(s)
			h.checkAnnotationLimits(s)
			h.annotationSignals = append(h.annotationSignals, s)
		default:
			if seenLabels[s.label] {
				h.report(faultDuplicateLabel, labelField.of(index),
					"an earlier signal has this label too; both are kept")
			}
			seenLabels[s.label] = true
			h.calibrate(&s)
			h.ordinarySignals = append(h.ordinarySignals, s)
		}
	}
	if h.recordBytes == 0 {
		return h.refuse(sampleCountField.of(0), "no signal has any samples; "+damaged)
	}

	h.checkAnnotationSignalCount()
	h.checkSizes(count)
	return nil
}

// readSignal reads all of a signal's fields but its limits, and adds its bytes to the size of a record.
func (h *header) readSignal(index int) (signal, error) {
	samples, ok := h.integer(sampleCountField.of(index))
	if !ok || samples < 0 {
		return signal{}, h.refuse(sampleCountField.of(index), "it must be a whole number above 0; "+damaged)
	}
	s := signal{
		index:      index,
		label:      h.text(labelField.of(index)),
		transducer: h.text(transducerField.of(index)),
		unit:       h.text(unitField.of(index)),
		prefilter:  h.text(prefilterField.of(index)),
		samples:    int(samples),
		offset:     h.recordBytes,
		bytes:      int(samples) * int(h.width),
	}

	h.recordBytes += s.bytes
	if h.recordBytes > maxRecordBytes {
		return signal{}, h.refuse(sampleCountField.of(index),
			"that makes a record larger than the limit of %d MB; "+damaged, maxRecordBytes>>20)
	}

	// BioSemi keeps the kind of input, such as MON or TRI, in a signal's reserved field.
	reserved := h.text(signalReservedField.of(index))
	isPlainBDF := h.width == bdfWidth && !h.plus
	if reserved != "" && !isPlainBDF {
		h.report(faultReserved, signalReservedField.of(index), "it must be blank, except in plain BDF")
	}
	return s, nil
}

// readLimits reads a signal's physical and digital limits, and lists the fields that hold no number.
func (h *header) readLimits(index int) (limits recording.Calibration, unreadable []field) {
	physical := func(f field) float64 {
		v, ok := h.number(f)
		if !ok {
			unreadable = append(unreadable, f)
		}
		return v
	}
	digital := func(f field) int64 {
		v, ok := h.integer(f)
		if !ok {
			unreadable = append(unreadable, f)
		}
		return v
	}
	limits.PhysicalMin = physical(physicalMinField.of(index))
	limits.PhysicalMax = physical(physicalMaxField.of(index))
	limits.DigitalMin = digital(digitalMinField.of(index))
	limits.DigitalMax = digital(digitalMaxField.of(index))
	return limits, unreadable
}

// calibrate gives an ordinary signal the line through its two pairs of limits.
//
// The specification wants the digital maximum above the minimum, and both
// within the sample width. The physical limits need only differ: a minimum
// above the maximum is a negative gain.
func (h *header) calibrate(s *signal) {
	limits, ok := h.readUsableLimits(s.index)
	if !ok {
		s.calibration = h.width.unitCalibration()
		s.uncalibrated = true
		return
	}

	gain, _ := limits.Scale()
	switch {
	case limits.DigitalMin > limits.DigitalMax:
		h.report(faultDigitalReversed, digitalMaxField.of(s.index),
			"it is below the minimum; the limits are applied as they stand")
		// Swapping both pairs leaves the line as it is.
		limits.DigitalMin, limits.DigitalMax = limits.DigitalMax, limits.DigitalMin
		limits.PhysicalMin, limits.PhysicalMax = limits.PhysicalMax, limits.PhysicalMin
	case gain < 0:
		h.report(faultNegativeGain, physicalMaxField.of(s.index),
			"it is below the minimum, which inverts the signal; read so")
	}

	if !h.width.holds(limits.DigitalMin, limits.DigitalMax) {
		tooWide := digitalMaxField
		if limits.DigitalMin < h.width.min() {
			tooWide = digitalMinField
		}
		h.report(faultDigitalWidth, tooWide.of(s.index),
			"%d bits cannot hold it; the limits are applied as they stand", h.width.bits())
	}
	s.calibration = limits
}

// readUsableLimits returns a signal's limits if they define a line, and else reports why they do not.
func (h *header) readUsableLimits(index int) (limits recording.Calibration, ok bool) {
	const consequence = ", so the signal has no scale; its digital values are used"

	limits, unreadable := h.readLimits(index)
	gain, _ := limits.Scale()
	largest := max(math.Abs(limits.PhysicalMin), math.Abs(limits.PhysicalMax))
	switch {
	case len(unreadable) > 0:
		h.report(faultUncalibrated, unreadable[0], "it is not a number"+consequence)
	case limits.DigitalMin == limits.DigitalMax:
		h.report(faultUncalibrated, digitalMaxField.of(index), "it equals the minimum"+consequence)
	case math.Abs(gain) < 1/largestValue || largest > largestValue:
		h.report(faultUncalibrated, physicalMaxField.of(index),
			"it equals the minimum, or the range is absurd"+consequence)
	default:
		return limits, true
	}
	return limits, false
}

// checkAnnotationTexts checks that an annotation signal has its format's label and no other text.
func (h *header) checkAnnotationTexts(s signal) {
	if s.label != h.width.annotationLabel() {
		h.report(faultAnnotationHeader, labelField.of(s.index), "it must be %q", h.width.annotationLabel())
	}
	for _, f := range []field{transducerField, unitField, prefilterField} {
		if h.verbatim(f.of(s.index)) == "" {
			continue
		}
		kind := faultAnnotationHeader
		if f == unitField {
			kind.severity = Note // strict readers let a unit pass, and common writers put one there
		}
		h.report(kind, f.of(s.index), "it must be blank in an annotation signal")
	}
}

// checkAnnotationLimits checks that an annotation signal has the whole digital range and
// unequal physical limits. EDF+ asks that so that a reader of plain EDF can open the file.
func (h *header) checkAnnotationLimits(s signal) {
	const wrongLimit = "it must be %d in an annotation signal"

	limits, unreadable := h.readLimits(s.index)
	switch {
	case len(unreadable) > 0:
		h.report(faultAnnotationHeader, unreadable[0], "it must be a number")
	case limits.DigitalMin != h.width.min():
		h.report(faultAnnotationHeader, digitalMinField.of(s.index), wrongLimit, h.width.min())
	case limits.DigitalMax != h.width.max():
		h.report(faultAnnotationHeader, digitalMaxField.of(s.index), wrongLimit, h.width.max())
	case limits.PhysicalMin == limits.PhysicalMax:
		h.report(faultAnnotationHeader, physicalMaxField.of(s.index), "it must differ from the minimum")
	}
}

// checkAnnotationSignalCount checks that EDF+ has an annotation signal, and that plain EDF has none.
func (h *header) checkAnnotationSignalCount() {
	count := len(h.annotationSignals)
	switch {
	case h.plus && count == 0:
		h.report(faultNoAnnotations, reservedField,
			"that calls for an annotation signal, and there is none; read as continuous")
	case !h.plus && count > 0:
		h.report(faultUnmarked, reservedField,
			"the file has an annotation signal but is not marked %s+; its annotations are read", h.width.name())
	}
	if count > 1 {
		second := h.annotationSignals[1]
		h.report(faultSeveralSignals, labelField.of(second.index),
			"there are %d annotation signals; all are read", count)
	}
}

// checkSizes reports more signals or larger records than other programs take.
func (h *header) checkSizes(signals int) {
	if signals > edflibSignals {
		h.report(faultManySignals, signalCountField, "EDFlib opens at most %d signals", edflibSignals)
	}
	switch {
	case h.recordBytes > strictRecordBytes:
		h.report(faultHugeRecord, durationField,
			"a record takes %d bytes; strict readers refuse more than %d", h.recordBytes, strictRecordBytes)
	case h.recordBytes > recommendedRecordBytes:
		h.report(faultLargeRecord, durationField,
			"a record takes %d bytes; at most %d are recommended", h.recordBytes, recommendedRecordBytes)
	}
}
