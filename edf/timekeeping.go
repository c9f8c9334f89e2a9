package edf

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/eegmend/eegmend/recording"
)

// channelMark joins an annotation's text to the label it is tied to.
const channelMark = "@@"

// timekeeper turns the records' own times into segments.
type timekeeper struct {
	*header
	// tolerance is half a sample: a smaller step cannot be told from rounding.
	tolerance time.Duration
	// origin is when the first record starts, from the header's start second.
	origin time.Duration
	// due is when the next record should start by the last one's own time.
	due      time.Duration
	segments []recording.Segment
}

func newTimekeeper(h *header) *timekeeper {
	fastest := 1
	for _, s := range h.ordinary {
		fastest = max(fastest, s.samples)
	}
	return &timekeeper{header: h, tolerance: h.duration / time.Duration(2*fastest)}
}

// add takes in the next record, which says that it starts at onset if stated is true.
func (k *timekeeper) add(record int, onset time.Duration, stated bool) {
	report := func(kind fault, format string, args ...any) {
		k.addRecurring(kind, func() Finding {
			s := k.annotation[0]
			return Finding{Field: "record time", Signal: s.label, SignalNumber: s.number + 1, Value: fmt.Sprint(seconds(onset)),
				Offset: k.recordOffset(record) + int64(s.offset), Message: fmt.Sprintf("record %d ", record+1) + fmt.Sprintf(format, args...)}
		})
	}
	if !stated {
		onset = k.due
		report(faultNoTimekeeping, "does not say when it starts; taken to follow the one before")
	}
	step := onset - k.due
	k.due = onset + k.duration
	if record == 0 {
		inFirstSecond := onset >= 0 && onset < time.Second
		// Without samples, onsets are best left as they count from the header's start.
		if inFirstSecond || k.ordinary != nil {
			k.origin = onset
		}
		if !inFirstSecond {
			report(faultFirstOnset, "must start within the header's start second")
		}
	}
	if k.duration == 0 || k.ordinary == nil {
		if record > 0 && step != 0 && !k.discontinuous {
			report(faultRecordTimes, "does not start where the last one ends, in a file that is marked continuous")
		}
		return
	}
	if record == 0 {
		k.segments = []recording.Segment{{Duration: k.duration}}
		return
	}
	last := &k.segments[len(k.segments)-1]
	gap := onset - k.origin - last.End()
	// A continuous file's times may creep away from its rounded record duration; only a jump is a gap there.
	if gap > k.tolerance && (k.discontinuous || step > k.tolerance) && onset-k.origin < recording.MaxDuration-k.duration {
		if !k.discontinuous {
			report(faultUnmarkedGaps, "starts %g s late in a file that is not marked discontinuous; read as a gap", seconds(gap))
		}
		k.segments = append(k.segments, recording.Segment{Onset: onset - k.origin, Duration: k.duration})
		return
	}
	last.Duration += k.duration
	switch {
	case step < -k.tolerance:
		report(faultOverlap, "starts %g s before the last one ends; taken to follow it, so later annotations may be misplaced", seconds(-step))
	case step < 0 || step > 0 && !k.discontinuous:
		report(faultJitter, "is %g s off the end of the last one; taken to follow it", seconds(step))
	}
}

// readAnnotations reads every record's annotation signals, and so also the segments and the exact start.
func (f *File) readAnnotations() error {
	if f.annotation == nil {
		if length := time.Duration(f.records) * f.duration; length > 0 {
			f.info.Segments = []recording.Segment{{Duration: length}}
		}
		return nil
	}
	keeper, parser := newTimekeeper(f.header), talParser{}
	first, last := f.annotation[0], f.annotation[len(f.annotation)-1]
	extent := recording.Span{Start: first.offset, End: last.offset + last.bytes}
	err := f.readRecords(recording.Span{End: f.records}, extent, func(record int, data []byte) error {
		for n, s := range f.annotation {
			block := data[s.offset-extent.Start:][:s.bytes]
			parser.parse(block)
			f.reportTALs(parser.faults, block, record, s)
			if n == 0 {
				var onset time.Duration
				stated := len(parser.tals) > 0 && (len(parser.tals[0].texts) == 0 || parser.tals[0].texts[0] == "")
				if stated {
					onset = parser.tals[0].onset
				}
				keeper.add(record, onset, stated)
			}
			for _, t := range parser.tals {
				for _, text := range t.texts {
					if text != "" {
						f.info.Annotations = append(f.info.Annotations, recording.Annotation{Onset: t.onset - keeper.origin, Duration: t.duration, Text: text})
					}
				}
			}
		}
		if len(f.info.Annotations) > maxAnnotations {
			return fmt.Errorf("there are more annotations than the limit of %d", maxAnnotations)
		}
		return nil
	})
	if f.info.Segments = keeper.segments; f.discontinuous && len(keeper.segments) == 1 {
		f.report(faultNoGaps, reservedField, 0, "the file has no gaps, and EDFlib refuses all that are marked discontinuous")
	}
	if !f.start.IsZero() {
		f.info.Start = f.start.Add(keeper.origin)
	}
	f.info.Annotations = tieToChannels(f.info.Annotations, f.info.Labels())
	return err
}

func (h *header) reportTALs(faults []talFault, block []byte, record int, s signal) {
	for _, fault := range faults {
		h.addRecurring(fault.kind, func() Finding {
			start := h.recordOffset(record) + int64(s.offset+fault.start)
			return Finding{Field: "annotation", Signal: s.label, SignalNumber: s.number + 1, Offset: start,
				Value:   decodeText(block[fault.start:min(fault.end, fault.start+60)]),
				Message: fmt.Sprintf("the list in bytes %d to %d (record %d): %s", start, start+int64(fault.end-fault.start), record+1, fault.problem)}
		})
	}
}

// tieToChannels reads "text@@label", and merges annotations that differ only in that label.
func tieToChannels(annotations []recording.Annotation, labels []string) []recording.Annotation {
	type event struct {
		onset, duration time.Duration
		text            string
	}
	merged, index := annotations[:0], map[event]int{}
	for _, a := range annotations {
		if at := strings.LastIndex(a.Text, channelMark); at > 0 && slices.Contains(labels, a.Text[at+len(channelMark):]) {
			a.Text, a.Channels = a.Text[:at], []string{a.Text[at+len(channelMark):]}
			key := event{a.Onset, a.Duration, a.Text}
			if k, ok := index[key]; ok && !slices.Contains(merged[k].Channels, a.Channels[0]) {
				merged[k].Channels = append(merged[k].Channels, a.Channels[0])
				continue
			}
			index[key] = len(merged)
		}
		merged = append(merged, a)
	}
	return merged
}
