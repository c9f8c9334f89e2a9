package edf

import (
	"cmp"
	"slices"
	"time"

	"github.com/eegmend/eegmend/recording"
)

// annotationSignal is the content of the annotation signal of a new file.
//
// Like any signal it takes the same number of bytes in every record, and a TAL
// may not run on into the next record. So all TALs are placed before any is written.
type annotationSignal struct {
	// origin is the part of a second by which the first sample follows the header's start.
	origin time.Duration
	grid   *recordGrid
	// tals holds those that are not written yet, in the order of their records.
	tals []placedTAL
	// bytes is the signal's size in each record.
	bytes int
}

// placedTAL is an encoded TAL and the record that gets it.
type placedTAL struct {
	record int
	data   []byte
}

// countTALs returns how many TALs [newAnnotationSignal] would make of annotations.
func countTALs(annotations []recording.Annotation) int {
	count := 0
	for _, a := range annotations {
		count += max(1, len(a.Channels))
	}
	return count
}

// newAnnotationSignal encodes annotations, with a TAL for each channel that one
// is tied to. Labels maps the channels' labels to those that are written.
func newAnnotationSignal(
	annotations []recording.Annotation, labels map[string]string, origin time.Duration, grid *recordGrid,
) *annotationSignal {
	s := &annotationSignal{origin: origin, grid: grid}
	for _, a := range annotations {
		if len(a.Channels) == 0 {
			s.add(a.Onset, a.Duration, a.Text)
		}
		for _, label := range a.Channels {
			s.add(a.Onset, a.Duration, a.Text+channelMark+cmp.Or(labels[label], label))
		}
	}
	slices.SortStableFunc(s.tals, func(a, b placedTAL) int { return cmp.Compare(a.record, b.record) })
	return s
}

// add encodes a TAL, and puts it in the record of its onset for now.
func (s *annotationSignal) add(onset, duration time.Duration, text string) {
	s.tals = append(s.tals, placedTAL{
		record: s.grid.recordAt(onset),
		data:   appendTAL(nil, s.origin+onset, duration, annotationText(text)),
	})
}

func (s *annotationSignal) totalBytes() int {
	total := 0
	for _, t := range s.tals {
		total += len(t.data)
	}
	return total
}

// place sizes the signal, and settles each TAL's record. A TAL stays in the record
// of its onset, unless so many share one that every record would have to be large.
// Then some move to the records nearby, which EDF+ allows since each has its own onset.
func (s *annotationSignal) place(width sampleWidth) {
	room := s.roomForTALs()
	s.spillForward(room)
	s.spillBackward(room)

	samples := divideRoundingUp(s.longestTimekeeping()+room, int(width))
	s.bytes = samples * int(width)
}

// roomForTALs returns how many bytes each record has for TALs, besides its timekeeping.
func (s *annotationSignal) roomForTALs() int {
	var longestTAL, fullestRecord, inRecord int
	for k, t := range s.tals {
		if k > 0 && t.record != s.tals[k-1].record {
			inRecord = 0
		}
		inRecord += len(t.data)
		fullestRecord = max(fullestRecord, inRecord)
		longestTAL = max(longestTAL, len(t.data))
	}

	// With this much, a record that cannot take one more TAL holds over its share, so all of them fit.
	enoughIfSpread := s.totalBytes()/s.grid.records() + 1 + longestTAL
	// No TAL is moved to make the signal smaller than this.
	const affordable = 256
	return min(fullestRecord, max(affordable, enoughIfSpread))
}

// spillForward moves the TALs that a record has no room for to later records, which may lie past the end.
func (s *annotationSignal) spillForward(room int) {
	record := 0
	used := 0
	for k := range s.tals {
		t := &s.tals[k]
		if t.record > record || used+len(t.data) > room {
			record = max(t.record, record+1)
			used = 0
		}
		t.record = record
		used += len(t.data)
	}
}

// spillBackward brings back the TALs that lie past the end, and moves others to earlier records to make room.
func (s *annotationSignal) spillBackward(room int) {
	record := s.grid.records() - 1
	used := 0
	for k := len(s.tals) - 1; k >= 0; k-- {
		t := &s.tals[k]
		if t.record < record || used+len(t.data) > room {
			record = min(t.record, record-1)
			used = 0
		}
		t.record = record
		used += len(t.data)
	}
}

// longestTimekeeping returns the most bytes that a record needs to say when it starts.
func (s *annotationSignal) longestTimekeeping() int {
	longest := 0
	var scratch []byte
	for record := range s.grid.records() {
		scratch = s.appendTimekeeping(scratch[:0], record)
		longest = max(longest, len(scratch))
	}
	return longest
}

func (s *annotationSignal) appendTimekeeping(dst []byte, record int) []byte {
	return appendTAL(dst, s.origin+s.grid.onset(record), 0, "")
}

// fill writes a record's part of the signal: its timekeeping, its TALs, and then NULs. Records must come in order.
func (s *annotationSignal) fill(block []byte, record int) {
	used := s.appendTimekeeping(block[:0], record)
	for len(s.tals) > 0 && s.tals[0].record == record {
		used = append(used, s.tals[0].data...)
		s.tals = s.tals[1:]
	}
	clear(block[len(used):])
}
