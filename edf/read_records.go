package edf

import (
	"fmt"
	"slices"
	"sync"

	"github.com/eegmend/eegmend/recording"
)

const (
	// chunkBytes is how much is read or written at once. That much stays in the processor's cache.
	chunkBytes = 512 << 10
	// skipBytes is about as much as can be copied in the time of one system call.
	// Unwanted bytes are read along with the wanted ones, unless a record has more of them.
	skipBytes = 8 << 10
)

// readBuffers lets calls share their buffers, since a File may be read from several goroutines.
var readBuffers = sync.Pool{New: func() any { return new([]byte) }}

// Read fills each range with digital values.
func (f *File) Read(ranges ...recording.Range) error {
	if err := f.info.CheckRanges(ranges); err != nil {
		return err
	}
	runs, extent := f.header.locate(ranges)
	decode := func(record int, data []byte) error {
		f.header.decodeRecord(ranges, record, data, extent.Start)
		return nil
	}
	for _, records := range runs {
		if err := f.readRecords(records, extent, decode); err != nil {
			return err
		}
	}
	return nil
}

// locate returns the runs of records that hold the ranges, and the extent of a record's bytes that holds their signals.
func (h *header) locate(ranges []recording.Range) (runs []recording.Span, extent recording.Span) {
	extent.Start = h.recordBytes
	for _, r := range ranges {
		if len(r.Samples) == 0 {
			continue
		}
		s := &h.ordinarySignals[r.Channel]
		firstRecord := r.Start / s.samples
		lastRecord := (r.Span().End - 1) / s.samples
		runs = append(runs, recording.Span{Start: firstRecord, End: lastRecord + 1})

		extent.Start = min(extent.Start, s.offset)
		extent.End = max(extent.End, s.offset+s.bytes)
	}
	return recording.Union(runs), extent
}

// decodeRecord fills the part of each range that lies in a record. Data is the record from byte dataStart on.
func (h *header) decodeRecord(ranges []recording.Range, record int, data []byte, dataStart int) {
	for _, r := range ranges {
		s := &h.ordinarySignals[r.Channel]
		inRecord := recording.Span{Start: record * s.samples, End: (record + 1) * s.samples}
		part := r.Span().Intersect(inRecord)
		if part.Len() == 0 {
			continue
		}
		offset := s.offset + (part.Start-inRecord.Start)*int(h.width)
		h.width.decode(r.Samples[part.Start-r.Start:part.End-r.Start], data[offset-dataStart:])
	}
}

// readRecords calls visit with the given extent of each record's bytes, in order. They are valid only during the call.
func (f *File) readRecords(records, extent recording.Span, visit func(record int, data []byte) error) error {
	recordBytes := f.header.recordBytes
	recordsPerRead := max(1, chunkBytes/recordBytes)
	if recordBytes-extent.Len() > skipBytes {
		recordsPerRead = 1
	}

	buffer := readBuffers.Get().(*[]byte)
	defer readBuffers.Put(buffer)

	for first := records.Start; first < records.End; first += recordsPerRead {
		// One read runs from the extent's start in its first record to the extent's end in its last.
		count := min(recordsPerRead, records.End-first)
		offset := f.header.recordOffset(first) + int64(extent.Start)
		size := (count-1)*recordBytes + extent.Len()

		*buffer = slices.Grow((*buffer)[:0], size)
		data := (*buffer)[:size]
		if n, err := f.reader.ReadAt(data, offset); n < size {
			return fmt.Errorf("reading record %d, which was there when the file was opened: %w", first+1, err)
		}

		for k := range count {
			start := k * recordBytes
			if err := visit(first+k, data[start:start+extent.Len()]); err != nil {
				return err
			}
		}
	}
	return nil
}
