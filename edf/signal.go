package edf

import (
	"math"

	"github.com/eegmend/eegmend/recording"
)

// signal is one signal's part of the header, and its place in a record.
type signal struct {
	label, transducer, unit, prefilter string
	calibration                        recording.Calibration
	uncalibrated                       bool
	// number counts all signals from 0.
	number int
	// samples is the count in a record; offset and bytes are its extent there.
	samples, offset, bytes int
}

// identity returns the calibration under which physical values are the digital ones.
func identity(w width) recording.Calibration {
	return recording.Calibration{PhysicalMin: float64(w.min()), PhysicalMax: float64(w.max()), DigitalMin: w.min(), DigitalMax: w.max()}
}

func (h *header) readSignals(count int) error {
	seen := map[string]bool{}
	for n := range count {
		samples, ok := h.integer(sampleCountField, n)
		if !ok || samples < 0 {
			return h.refuse(sampleCountField, n, "it must be a whole number above 0; "+damaged)
		}
		s := signal{label: h.text(labelField, n), transducer: h.text(transducerField, n), unit: h.text(unitField, n),
			prefilter: h.text(prefilterField, n), number: n, samples: int(samples), offset: h.recordBytes, bytes: int(samples) * int(h.width)}
		if h.recordBytes += s.bytes; h.recordBytes > maxRecordBytes {
			return h.refuse(sampleCountField, n, "that makes a record larger than the limit of %d MB; "+damaged, maxRecordBytes>>20)
		}
		if h.text(signalReservedField, n) != "" && (h.plus || h.width == edfWidth) {
			h.report(faultReserved, signalReservedField, n, "it must be blank, except in plain BDF")
		}
		switch {
		case samples == 0:
			h.report(faultEmptySignal, sampleCountField, n, "the signal has no samples, and is left out")
		case isAnnotationLabel(s.label):
			h.checkAnnotationSignal(s)
			h.annotation = append(h.annotation, s)
		default:
			if seen[s.label] {
				h.report(faultDuplicateLabel, labelField, n, "an earlier signal has this label too; both are kept")
			}
			seen[s.label] = true
			h.readCalibration(&s)
			h.ordinary = append(h.ordinary, s)
		}
	}
	if h.recordBytes == 0 {
		return h.refuse(sampleCountField, 0, "no signal has any samples; "+damaged)
	}
	h.checkSignalSet(count)
	return nil
}

func (h *header) readLimits(n int) (c recording.Calibration, unreadable []field) {
	var ok [4]bool
	c.PhysicalMin, ok[0] = h.number(physicalMinField, n)
	c.PhysicalMax, ok[1] = h.number(physicalMaxField, n)
	c.DigitalMin, ok[2] = h.integer(digitalMinField, n)
	c.DigitalMax, ok[3] = h.integer(digitalMaxField, n)
	for k, f := range []field{physicalMinField, physicalMaxField, digitalMinField, digitalMaxField} {
		if !ok[k] {
			unreadable = append(unreadable, f)
		}
	}
	return c, unreadable
}

func (h *header) readCalibration(s *signal) {
	const consequence = ", so the signal has no scale; its digital values are used"
	c, unreadable := h.readLimits(s.number)
	gain, _ := c.Scale()
	s.calibration, s.uncalibrated = identity(h.width), true
	switch {
	case unreadable != nil:
		h.report(faultUncalibrated, unreadable[0], s.number, "it is not a number"+consequence)
		return
	case c.DigitalMin == c.DigitalMax:
		h.report(faultUncalibrated, digitalMaxField, s.number, "it equals the minimum"+consequence)
		return
	case math.Abs(gain) < 1/largestValue || max(math.Abs(c.PhysicalMin), math.Abs(c.PhysicalMax)) > largestValue:
		h.report(faultUncalibrated, physicalMaxField, s.number, "it equals the minimum, or the range is absurd"+consequence)
		return
	case c.DigitalMin > c.DigitalMax:
		h.report(faultDigitalReversed, digitalMaxField, s.number, "it is below the minimum; the limits are applied as they stand")
		c = recording.Calibration{PhysicalMin: c.PhysicalMax, PhysicalMax: c.PhysicalMin, DigitalMin: c.DigitalMax, DigitalMax: c.DigitalMin}
	case gain < 0:
		h.report(faultNegativeGain, physicalMaxField, s.number, "it is below the minimum, which inverts the signal; read so")
	}
	if !h.width.holds(c.DigitalMin, c.DigitalMax) {
		beyond := digitalMaxField
		if c.DigitalMin < h.width.min() {
			beyond = digitalMinField
		}
		h.report(faultDigitalWidth, beyond, s.number, "%d bits cannot hold it; the limits are applied as they stand", 8*h.width)
	}
	s.calibration, s.uncalibrated = c, false
}

func (h *header) checkAnnotationSignal(s signal) {
	if s.label != h.width.annotationLabel() {
		h.report(faultAnnotationHeader, labelField, s.number, "it must be %q", h.width.annotationLabel())
	}
	for _, f := range []field{transducerField, unitField, prefilterField} {
		// Strict readers let a unit pass, and common writers put one there.
		if kind := faultAnnotationHeader; h.value(f, s.number) != "" {
			if f == unitField {
				kind.severity = Note
			}
			h.report(kind, f, s.number, "it must be blank in an annotation signal")
		}
	}
	switch c, unreadable := h.readLimits(s.number); {
	case unreadable != nil:
		h.report(faultAnnotationHeader, unreadable[0], s.number, "it must be a number")
	case c.DigitalMin != h.width.min():
		h.report(faultAnnotationHeader, digitalMinField, s.number, "it must be %d in an annotation signal", h.width.min())
	case c.DigitalMax != h.width.max():
		h.report(faultAnnotationHeader, digitalMaxField, s.number, "it must be %d in an annotation signal", h.width.max())
	case c.PhysicalMin == c.PhysicalMax:
		h.report(faultAnnotationHeader, physicalMaxField, s.number, "it must differ from the minimum")
	}
}

func (h *header) checkSignalSet(count int) {
	switch {
	case h.plus && h.annotation == nil:
		h.report(faultNoAnnotations, reservedField, 0, "that calls for an annotation signal, and there is none; read as continuous")
	case !h.plus && h.annotation != nil:
		h.report(faultUnmarked, reservedField, 0, "the file has an annotation signal but is not marked %s+; its annotations are read", h.width.name())
	}
	if len(h.annotation) > 1 {
		h.report(faultSeveralSignals, labelField, h.annotation[1].number, "there are %d annotation signals; all are read", len(h.annotation))
	}
	if count > edflibSignals {
		h.report(faultManySignals, signalCountField, 0, "EDFlib opens at most %d signals", edflibSignals)
	}
	switch {
	case h.recordBytes > strictRecordBytes:
		h.report(faultHugeRecord, durationField, 0, "a record takes %d bytes; strict readers refuse more than %d", h.recordBytes, strictRecordBytes)
	case h.recordBytes > recommendedRecordBytes:
		h.report(faultLargeRecord, durationField, 0, "a record takes %d bytes; at most %d are recommended", h.recordBytes, recommendedRecordBytes)
	}
}
