package edf

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/eegmend/eegmend/recording"
)

// encodeHeader returns the header of the planned file. The annotation signal comes last.
func (w *writer) encodeHeader() rawHeader {
	signals := len(w.info.Channels)
	if !w.options.plain {
		signals++
	}

	h := blankHeader(signals)
	w.encodeFormat(h)
	w.encodeIdentity(h)
	w.encodeStart(h)
	h.setCount(headerSizeField, len(h))
	h.setCount(recordCountField, w.grid.records())
	h.setNumber(durationField, seconds(w.layout.duration))
	h.setCount(signalCountField, signals)

	for c, channel := range w.info.Channels {
		q := &w.quantisers[c]
		h.setSignal(c, w.labels[channel.Label], q.calibration, w.layout.samples[c])
		w.setText(h, transducerField.of(c), channel.Transducer)
		w.setText(h, unitField.of(c), q.unit)
		w.setText(h, prefilterField.of(c), channel.Prefilter)
	}
	if !w.options.plain {
		// The physical limits mean nothing here, but must differ.
		limits := recording.Calibration{
			PhysicalMin: -1,
			PhysicalMax: 1,
			DigitalMin:  w.width.min(),
			DigitalMax:  w.width.max(),
		}
		h.setSignal(signals-1, w.width.annotationLabel(), limits, w.annotations.bytes/int(w.width))
	}
	return h
}

// setSignal writes the fields that no signal may leave blank.
func (h rawHeader) setSignal(index int, label string, limits recording.Calibration, samples int) {
	h.set(labelField.of(index), label)
	h.setNumber(physicalMinField.of(index), limits.PhysicalMin)
	h.setNumber(physicalMaxField.of(index), limits.PhysicalMax)
	h.setNumber(digitalMinField.of(index), float64(limits.DigitalMin))
	h.setNumber(digitalMaxField.of(index), float64(limits.DigitalMax))
	h.setCount(sampleCountField.of(index), samples)
}

// encodeFormat writes the two fields that name the format.
func (w *writer) encodeFormat(h rawHeader) {
	version := edfVersion
	if w.width == bdfWidth {
		version = bdfVersion
	}
	h.set(versionField, version)

	switch {
	case w.options.plain && w.width == bdfWidth:
		h.set(reservedField, plainBDFMarker)
	case w.options.plain:
		// Plain EDF leaves the field blank.
	case w.grid.hasGaps():
		h.set(reservedField, w.width.name()+discontinuousSuffix)
	default:
		h.set(reservedField, w.width.name()+continuousSuffix)
	}
}

// encodeIdentity writes the patient and recording fields. Text that conforms is kept to the letter.
func (w *writer) encodeIdentity(h rawHeader) {
	patientID := toASCII(w.info.PatientID)
	w.warnIfChanged(patientField, w.info.PatientID, patientID)
	recordingID := toASCII(w.info.RecordingID)
	w.warnIfChanged(recordingField, w.info.RecordingID, recordingID)

	if !w.options.plain {
		conforming := conformingPatient(patientID)
		if !sameSubfields(patientID, conforming, patientSubfields) {
			patientID = conforming
		}
		patientID = w.fitSubfields(patientField, patientID, patientSubfields)

		conforming = conformingRecording(recordingID, w.info.Start)
		if !sameSubfields(recordingID, conforming, recordingSubfields) || !isStorable(w.info.Start) {
			recordingID = conforming
		}
		recordingID = w.fitSubfields(recordingField, recordingID, recordingSubfields)
	}

	w.setText(h, patientField, patientID)
	w.setText(h, recordingField, recordingID)
}

// fitSubfields makes sure that cutting text to its field loses none of the required
// subfields, nor a true date. If those are too long, it shortens the longest and drops the free text.
func (w *writer) fitSubfields(f field, text string, required int) string {
	subfields := strings.Fields(text)
	if len(subfields) > required && isTrueDate(subfields[required]) {
		required++
	}
	kept := subfields[:required]
	fits := func() bool { return len(strings.Join(kept, " ")) <= f.width }
	if fits() {
		return text
	}

	// The recording field's true date lies beyond these, and so stays whole.
	shortenable := kept[:min(len(kept), recordingSubfields)]
	for !fits() {
		longest := slices.MaxFunc(shortenable, func(a, b string) int { return cmp.Compare(len(a), len(b)) })
		shortenable[slices.Index(shortenable, longest)] = longest[:min(len(longest)-1, f.width)]
	}
	shortened := strings.Join(kept, " ")
	w.warnIfChanged(f, text, shortened)
	return shortened
}

// encodeStart writes the date and time fields. A date that they cannot hold
// becomes the placeholder, and keeps its time of day if that is known.
func (w *writer) encodeStart(h rawHeader) {
	start := w.info.Start
	switch {
	case start.IsZero() && w.original != nil:
		start = placeholderDate.Add(w.original.header.clock)
	case !isStorable(start):
		if !start.IsZero() {
			w.warn(recording.Warning{
				Code:  faultYear.code,
				Field: dateField.name,
				Value: longDate(start),
				Message: fmt.Sprintf("EDF holds the years %d to %d; other programs will see 1 January 1985, "+
					"and the true date is in the recording field", firstYear, lastYear),
			})
		}
		start = placeholderDate.Add(sinceMidnight(start.Clock()))
	}
	h.set(dateField, start.Format(shortDateLayout))
	h.set(timeField, start.Format(clockLayout))
}

// setText writes text as the field can hold it, with a warning if that is not the same.
func (w *writer) setText(h rawHeader, f field, text string) {
	fitted := fitText(text, f.width)
	w.warnIfChanged(f, text, fitted)
	h.set(f, fitted)
}

// fitText returns text in ASCII, and no longer than width.
func fitText(text string, width int) string { return truncate(toASCII(text), width) }

func (w *writer) warnIfChanged(f field, text, written string) {
	if written == text {
		return
	}
	w.warn(recording.Warning{
		Code:  "text_changed",
		Field: f.name,
		Value: text,
		Message: fmt.Sprintf("the %s field holds %d ASCII characters, so %q is written as %q",
			f.name, f.width, text, written),
	})
}

// planLabels chooses the label to write for each of the recording's. Labels that differ stay different.
func (w *writer) planLabels() {
	w.labels = map[string]string{}
	taken := map[string]bool{}

	// Labels that need no change go first, so that no changed one takes their place.
	for _, label := range w.info.Labels() {
		if fitText(label, labelField.width) == label && !isAnnotationLabel(label) {
			w.labels[label] = label
			taken[label] = true
		}
	}

	for _, label := range w.info.Labels() {
		if _, done := w.labels[label]; done {
			continue
		}
		written := freeLabel(label, taken)
		w.labels[label] = written
		taken[written] = true
		w.warn(recording.Warning{
			Code:     "label_changed",
			Field:    labelField.name,
			Value:    written,
			Channels: []string{label},
			Message: fmt.Sprintf("a label holds %d ASCII characters, so %q is written as %q",
				labelField.width, label, written),
		})
	}
}

// freeLabel fits a label to its field. If the result is taken or reserved, it gets the ending ~2, ~3 and so on.
func freeLabel(label string, taken map[string]bool) string {
	candidate := fitText(label, labelField.width)
	for n := 2; taken[candidate] || isAnnotationLabel(candidate); n++ {
		suffix := "~" + strconv.Itoa(n)
		candidate = fitText(label, labelField.width-len(suffix)) + suffix
	}
	return candidate
}
