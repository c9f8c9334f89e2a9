package edf

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/eegmend/eegmend/recording"
)

// channelMark ties an annotation to a signal, as in "blink@@Fp1". MNE reads and writes the same.
const channelMark = "@@"

// annotationReader collects the annotations and the start times of a file's records.
type annotationReader struct {
	header *header
	// extent is the part of a record from its first annotation signal to its last.
	extent      recording.Span
	parser      talParser
	timekeeper  *timekeeper
	annotations []recording.Annotation
}

// readAnnotations reads the annotation signals of every record. Besides the
// annotations, they give the segments and the part of a second in the start.
func (f *File) readAnnotations() error {
	h := f.header
	first := h.annotationSignals[0]
	last := h.annotationSignals[len(h.annotationSignals)-1]
	r := annotationReader{
		header:     h,
		extent:     recording.Span{Start: first.offset, End: last.offset + last.bytes},
		timekeeper: newTimekeeper(h),
	}
	if err := f.readRecords(recording.Span{End: h.records}, r.extent, r.readRecord); err != nil {
		return err
	}

	f.info.Annotations = tieToChannels(r.annotations, f.info.Labels())
	f.info.Segments = r.timekeeper.segments
	if !h.start.IsZero() {
		f.info.Start = h.start.Add(r.timekeeper.origin)
	}
	if h.discontinuous && len(f.info.Segments) == 1 {
		h.report(faultNoGaps, reservedField,
			"the file has no gaps, and EDFlib refuses all that are marked discontinuous")
	}
	return nil
}

// readRecord takes in the next record. Data is the reader's extent of it.
func (r *annotationReader) readRecord(record int, data []byte) error {
	for n, s := range r.header.annotationSignals {
		start := s.offset - r.extent.Start
		block := data[start : start+s.bytes]

		r.parser.parse(block)
		r.reportFaults(record, s, block)
		if n == 0 {
			r.timekeeper.add(record, r.parser.tals)
		}
		for _, list := range r.parser.tals {
			r.collect(list)
		}
	}
	if len(r.annotations) > maxAnnotations {
		return fmt.Errorf("there are more annotations than the limit of %d", maxAnnotations)
	}
	return nil
}

// collect adds an annotation for each text of a TAL, with its onset counted from the first sample.
func (r *annotationReader) collect(list tal) {
	for _, text := range list.texts {
		if text == "" {
			continue // it marks timekeeping
		}
		r.annotations = append(r.annotations, recording.Annotation{
			Onset:    list.onset - r.timekeeper.origin,
			Duration: list.duration,
			Text:     text,
		})
	}
}

// reportFaults turns the faults in the block that was parsed last into findings.
func (r *annotationReader) reportFaults(record int, s signal, block []byte) {
	const quotedBytes = 60
	for _, fault := range r.parser.faults {
		r.header.findings.addRecurring(fault.kind, func() Finding {
			list := block[fault.start:fault.end]
			start := r.header.recordOffset(record) + int64(s.offset+fault.start)
			end := start + int64(len(list))
			return Finding{
				Field:        "annotation",
				Signal:       s.label,
				SignalNumber: s.index + 1,
				Value:        decodeText(list[:min(len(list), quotedBytes)]),
				Offset:       start,
				Message: fmt.Sprintf("the list in bytes %d to %d (record %d): %s",
					start, end, record+1, fault.problem),
			}
		})
	}
}

// tieToChannels moves the label of "text@@label" to an annotation's channels, and
// merges annotations that differ only in that label. It works in place.
func tieToChannels(annotations []recording.Annotation, labels []string) []recording.Annotation {
	type event struct {
		onset, duration time.Duration
		text            string
	}
	indexOf := map[event]int{}

	merged := annotations[:0]
	for _, a := range annotations {
		text, label, tied := cutChannel(a.Text, labels)
		if !tied {
			merged = append(merged, a)
			continue
		}

		key := event{onset: a.Onset, duration: a.Duration, text: text}
		if earlier, seen := indexOf[key]; seen && !slices.Contains(merged[earlier].Channels, label) {
			merged[earlier].Channels = append(merged[earlier].Channels, label)
			continue
		}
		a.Text = text
		a.Channels = []string{label}
		indexOf[key] = len(merged)
		merged = append(merged, a)
	}
	return merged
}

// cutChannel splits "text@@label". It reports false unless there is a text, and the label is one of labels.
func cutChannel(marked string, labels []string) (text, label string, ok bool) {
	at := strings.LastIndex(marked, channelMark)
	if at <= 0 {
		return "", "", false
	}
	label = marked[at+len(channelMark):]
	return marked[:at], label, slices.Contains(labels, label)
}
