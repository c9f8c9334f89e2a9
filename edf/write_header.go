package edf

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/eegmend/eegmend/recording"
)

// fitText returns text as a field holds it, and warns if that is not the same.
func (w *writer) fitText(f field, text string) string {
	fitted := cut(toASCII(text), f.width)
	if fitted != text {
		w.warnChanged(f, text, fitted)
	}
	return fitted
}

func (w *writer) warnChanged(f field, text, fitted string) {
	w.warn(recording.Warning{Code: "text_changed", Field: f.name, Value: text,
		Message: fmt.Sprintf("the %s field holds %d ASCII characters, so %q is written as %q", f.name, f.width, text, fitted)})
}

// fitLabels returns the label to write for each of the recording's. Labels that differ stay different.
func (w *writer) fitLabels() map[string]string {
	fitted, taken := map[string]string{}, map[string]bool{}
	for _, c := range w.info.Channels {
		if cut(toASCII(c.Label), labelField.width) == c.Label && !isAnnotationLabel(c.Label) {
			fitted[c.Label], taken[c.Label] = c.Label, true
		}
	}
	for _, c := range w.info.Channels {
		if _, done := fitted[c.Label]; done {
			continue
		}
		label := cut(toASCII(c.Label), labelField.width)
		for n := 2; taken[label] || isAnnotationLabel(label); n++ {
			suffix := "~" + strconv.Itoa(n)
			label = cut(toASCII(c.Label), labelField.width-len(suffix)) + suffix
		}
		fitted[c.Label], taken[label] = label, true
		w.warn(recording.Warning{Code: "label_changed", Field: labelField.name, Value: label, Channels: []string{c.Label},
			Message: fmt.Sprintf("a label holds %d ASCII characters, so %q is written as %q", labelField.width, c.Label, label)})
	}
	return fitted
}

// keepSubfields shortens the longest of the required subfields until the field has room for them all.
func (w *writer) keepSubfields(f field, text string, required int) string {
	parts := strings.Fields(text)
	if len(parts) > required && strings.HasPrefix(parts[required], trueDatePrefix) {
		required++
	}
	if len(strings.Join(parts[:required], " ")) <= f.width {
		return text
	}
	for len(strings.Join(parts[:required], " ")) > f.width {
		longest := slices.MaxFunc(parts[:min(required, 5)], func(a, b string) int { return len(a) - len(b) })
		parts[slices.Index(parts, longest)] = longest[:min(len(longest)-1, f.width)]
	}
	shortened := strings.Join(parts[:required], " ")
	w.warnChanged(f, text, shortened)
	return shortened
}

func (w *writer) encodeIdentity(h rawHeader) {
	start := w.info.Start
	patient, description := toASCII(w.info.PatientID), toASCII(w.info.RecordingID)
	if patient != w.info.PatientID {
		w.warnChanged(patientField, w.info.PatientID, patient)
	}
	if description != w.info.RecordingID {
		w.warnChanged(recordingField, w.info.RecordingID, description)
	}
	if !w.options.plain {
		// Fields that conform are kept to the letter.
		if conforming := conformingPatient(patient); !hasSubfields(patient, conforming, 4) {
			patient = conforming
		}
		if conforming := conformingRecording(description, start); !hasSubfields(description, conforming, 5) || !storable(start) {
			description = conforming
		}
		patient, description = w.keepSubfields(patientField, patient, 4), w.keepSubfields(recordingField, description, 5)
	}
	h.set(patientField, 0, w.fitText(patientField, patient))
	h.set(recordingField, 0, w.fitText(recordingField, description))
	if !storable(start) {
		clock := timeOfDay(start)
		if !start.IsZero() {
			w.warn(recording.Warning{Code: faultYear.code, Field: dateField.name, Value: longDate(start), Message: fmt.Sprintf(
				"EDF holds the years %d to %d; other programs will see 1 January 1985, and the true date is in the recording field", firstYear, lastYear)})
		} else if w.original != nil {
			clock = w.original.clock
		}
		start = placeholderDate.Add(clock)
	}
	h.set(dateField, 0, start.Format("02.01.06"))
	h.set(timeField, 0, start.Format("15.04.05"))
}

func (w *writer) encodeHeader(labels map[string]string) rawHeader {
	signals := len(w.info.Channels)
	if !w.options.plain {
		signals++
	}
	h := blankHeader(signals)
	h.set(versionField, 0, "0")
	if w.width == bdfWidth {
		h.set(versionField, 0, bdfVersion)
		h.set(reservedField, 0, "24BIT")
	}
	w.encodeIdentity(h)
	h.set(headerSizeField, 0, strconv.Itoa(len(h)))
	h.set(recordCountField, 0, strconv.Itoa(w.grid.records()))
	h.setNumber(durationField, 0, seconds(w.layout.duration))
	h.set(signalCountField, 0, strconv.Itoa(signals))
	for c, channel := range w.info.Channels {
		h.setSignal(c, labels[channel.Label], w.quantisers[c].calibration, w.layout.samples[c])
		h.set(transducerField, c, w.fitText(transducerField, channel.Transducer))
		h.set(unitField, c, w.fitText(unitField, w.quantisers[c].unit))
		h.set(prefilterField, c, w.fitText(prefilterField, channel.Prefilter))
	}
	if !w.options.plain {
		marker := "+C"
		if len(w.grid.runs) > 1 {
			marker = "+D"
		}
		h.set(reservedField, 0, w.width.name()+marker)
		limits := identity(w.width)
		limits.PhysicalMin, limits.PhysicalMax = -1, 1
		h.setSignal(signals-1, w.width.annotationLabel(), limits, w.annotations.bytes/int(w.width))
	}
	return h
}

func (h rawHeader) setNumber(f field, signal int, v float64) {
	text, _ := formatNumber(v) // every number was chosen to fit
	h.set(f, signal, text)
}

func (h rawHeader) setSignal(signal int, label string, c recording.Calibration, samples int) {
	h.set(labelField, signal, label)
	h.setNumber(physicalMinField, signal, c.PhysicalMin)
	h.setNumber(physicalMaxField, signal, c.PhysicalMax)
	h.setNumber(digitalMinField, signal, float64(c.DigitalMin))
	h.setNumber(digitalMaxField, signal, float64(c.DigitalMax))
	h.setNumber(sampleCountField, signal, float64(samples))
}

// timeOfDay returns the whole seconds since midnight.
func timeOfDay(t time.Time) time.Duration {
	hour, minute, second := t.Clock()
	return time.Duration(3600*hour+60*minute+second) * time.Second
}
