package edf

import (
	"cmp"
	"slices"
	"time"

	"github.com/eegmend/eegmend/recording"
)

// placedTAL is an encoded TAL and the record that gets it.
type placedTAL struct {
	record int
	data   []byte
}

// annotationSignal is the content of the annotation signal of a new file.
type annotationSignal struct {
	// origin is the part of a second by which the first sample follows the header's start.
	origin time.Duration
	grid   *padded
	tals   []placedTAL
	bytes  int
}

// newAnnotationSignal encodes annotations, whose channels are renamed by labels.
func newAnnotationSignal(annotations []recording.Annotation, labels map[string]string, origin time.Duration, grid *padded) *annotationSignal {
	s := &annotationSignal{origin: origin, grid: grid}
	for _, a := range annotations {
		add := func(suffix string) {
			s.tals = append(s.tals, placedTAL{grid.recordAt(a.Onset), appendTAL(nil, origin+a.Onset, a.Duration, annotationText(a.Text+suffix))})
		}
		if len(a.Channels) == 0 {
			add("")
		}
		for _, label := range a.Channels {
			add(channelMark + cmp.Or(labels[label], label))
		}
	}
	slices.SortStableFunc(s.tals, func(a, b placedTAL) int { return cmp.Compare(a.record, b.record) })
	return s
}

func (s *annotationSignal) totalBytes() (total int) {
	for _, t := range s.tals {
		total += len(t.data)
	}
	return total
}

// place sizes the signal. Each TAL goes in the record of its onset, unless a
// crowd of them would swell every record; then they spill into the neighbours.
func (s *annotationSignal) place(w width) {
	const roomForCrowds = 256
	records, longest, fullest, used := s.grid.records(), 0, 0, 0
	for k, t := range s.tals {
		if k > 0 && t.record != s.tals[k-1].record {
			used = 0
		}
		used += len(t.data)
		longest, fullest = max(longest, len(t.data)), max(fullest, used)
	}
	room := min(fullest, max(roomForCrowds, s.totalBytes()/records+1+longest))
	record, used := 0, 0
	for k := range s.tals {
		t := &s.tals[k]
		if t.record > record || used+len(t.data) > room {
			record, used = max(t.record, record+1), 0
		}
		t.record, used = record, used+len(t.data)
	}
	record, used = records-1, 0
	for k := len(s.tals) - 1; k >= 0; k-- {
		t := &s.tals[k]
		if t.record < record || used+len(t.data) > room {
			record, used = min(t.record, record-1), 0
		}
		t.record, used = record, used+len(t.data)
	}
	timekeeping, scratch := 0, []byte(nil)
	for record := range records {
		scratch = s.appendTimekeeping(scratch[:0], record)
		timekeeping = max(timekeeping, len(scratch))
	}
	s.bytes = (timekeeping + room + int(w) - 1) / int(w) * int(w)
}

func (s *annotationSignal) appendTimekeeping(dst []byte, record int) []byte {
	return appendTAL(dst, s.origin+s.grid.onset(record), 0, "")
}

// fill writes a record's part of the signal. Records must come in order.
func (s *annotationSignal) fill(block []byte, record int) {
	used := s.appendTimekeeping(block[:0], record)
	for ; len(s.tals) > 0 && s.tals[0].record == record; s.tals = s.tals[1:] {
		used = append(used, s.tals[0].data...)
	}
	clear(block[len(used):])
}
