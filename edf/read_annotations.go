package edf

import (
	"context"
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
	header      *header
	parser      talParser
	timekeeper  *timekeeper
	annotations []recording.Annotation
}

// annotationBlock is what one record holds of one annotation signal.
type annotationBlock struct {
	record int
	signal *signal
	data   []byte
}

// readAnnotations reads the annotation signals of every record. Besides the
// annotations, they give the segments and the part of a second in the start.
func (f *File) readAnnotations(ctx context.Context) error {
	h := f.header
	r := annotationReader{header: h, timekeeper: newTimekeeper(h)}

	// Most files are read in one pass. Only one that turns out to have many
	// annotations is counted to its end, before more of them are kept.
	counted := false
	err := f.scanBlocks(ctx, func(block annotationBlock) error {
		if !counted && len(r.annotations)+countTexts(block.data) > manyAnnotations {
			total, err := f.countAnnotations(ctx)
			if err != nil {
				return err
			}
			r.annotations = slices.Grow(r.annotations, max(0, total-len(r.annotations)))
			counted = true
		}
		r.readBlock(block)
		return nil
	})
	if err != nil {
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

// scanBlocks calls visit with each annotation block, in order. Its data is valid only during the call.
func (f *File) scanBlocks(ctx context.Context, visit func(annotationBlock) error) error {
	signals := f.header.annotationSignals
	last := signals[len(signals)-1]
	extent := recording.Span{Start: signals[0].offset, End: last.offset + last.bytes}

	return f.readRecords(recording.Span{End: f.header.records}, extent, func(record int, data []byte) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		for n := range signals {
			s := &signals[n]
			start := s.offset - extent.Start
			if err := visit(annotationBlock{record: record, signal: s, data: data[start : start+s.bytes]}); err != nil {
				return err
			}
		}
		return nil
	})
}

// countAnnotations counts the annotations without keeping any, and fails if there are too many.
func (f *File) countAnnotations(ctx context.Context) (int, error) {
	total := 0
	err := f.scanBlocks(ctx, func(block annotationBlock) error {
		total += countTexts(block.data)
		if total > maxAnnotations {
			return fmt.Errorf("there are more annotations than the limit of %d by record %d of %d; "+
				"export a shorter stretch, or fewer annotations", maxAnnotations, block.record+1, f.header.records)
		}
		return nil
	})
	return total, err
}

// readBlock takes in the next block.
func (r *annotationReader) readBlock(block annotationBlock) {
	r.parser.parse(block.data)
	r.reportFaults(block)
	if block.signal.index == r.header.annotationSignals[0].index {
		r.timekeeper.add(block.record, r.parser.tals)
	}
	for _, list := range r.parser.tals {
		r.collect(list)
	}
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
func (r *annotationReader) reportFaults(block annotationBlock) {
	const quotedBytes = 60
	s := block.signal
	for _, fault := range r.parser.faults {
		r.header.findings.addRecurring(fault.kind, func() Finding {
			list := block.data[fault.start:fault.end]
			start := r.header.recordOffset(block.record) + int64(s.offset+fault.start)
			end := start + int64(len(list))
			return Finding{
				Field:        "annotation",
				Signal:       s.label,
				SignalNumber: s.index + 1,
				Value:        decodeText(list[:min(len(list), quotedBytes)]),
				Offset:       start,
				Message: fmt.Sprintf("the list in bytes %d to %d (record %d): %s",
					start, end, block.record+1, fault.problem),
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
	// The text or the label may hold the mark too, so each one is tried, from the last.
	for at := strings.LastIndex(marked, channelMark); at > 0; at = strings.LastIndex(marked[:at+1], channelMark) {
		label = marked[at+len(channelMark):]
		if slices.Contains(labels, label) {
			return marked[:at], label, true
		}
	}
	return "", "", false
}
