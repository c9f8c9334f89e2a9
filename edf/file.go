package edf

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sync"

	"github.com/eegmend/eegmend/recording"
)

// File is an open EDF, EDF+, BDF or BDF+ file. It is a [recording.Source]
// whose stored values are the digital ones, never clamped.
type File struct {
	*header
	reader io.ReaderAt
	closer io.Closer
	info   recording.Info
}

// Open reads a file's header and annotations. If the header cannot be
// trusted, the error wraps a [*HeaderError].
func Open(path string) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	stat, err := file.Stat()
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	f, err := NewFile(file, stat.Size())
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), file.Close())
	}
	f.closer = file
	return f, nil
}

// NewFile is [Open] for a reader that holds size bytes.
func NewFile(r io.ReaderAt, size int64) (*File, error) {
	h, err := readHeader(r, size)
	if err != nil {
		return nil, err
	}
	f := &File{header: h, reader: r, info: recording.Info{Format: h.format(), Start: h.start,
		PatientID: h.patientID, RecordingID: h.recordingID, RecordDuration: h.duration}}
	for _, s := range h.ordinary {
		c := recording.Channel{Label: s.label, Unit: s.unit, Samples: s.samples * h.records, Calibration: s.calibration,
			Uncalibrated: s.uncalibrated, Transducer: s.transducer, Prefilter: s.prefilter}
		if h.duration > 0 {
			c.Rate = float64(s.samples) * 1e9 / float64(h.duration)
		}
		f.info.Channels = append(f.info.Channels, c)
	}
	if err := f.readAnnotations(); err != nil {
		return nil, err
	}
	f.info.Warnings = f.warnings()
	return f, nil
}

// Close closes the file, if [Open] opened it.
func (f *File) Close() error {
	if f.closer == nil {
		return nil
	}
	return f.closer.Close()
}

// Info describes the recording. Annotation signals are not among its channels.
func (f *File) Info() recording.Info { return f.info }

// Read fills each range with digital values.
func (f *File) Read(ranges ...recording.Range) error {
	if err := f.info.CheckRanges(ranges); err != nil {
		return err
	}
	var wanted []recording.Span
	extent := recording.Span{Start: f.recordBytes}
	for _, r := range ranges {
		if s := &f.ordinary[r.Channel]; len(r.Samples) > 0 {
			wanted = append(wanted, recording.Span{Start: r.Start / s.samples, End: (r.Span().End-1)/s.samples + 1})
			extent = recording.Span{Start: min(extent.Start, s.offset), End: max(extent.End, s.offset+s.bytes)}
		}
	}
	for _, records := range recording.Union(wanted) {
		err := f.readRecords(records, extent, func(record int, data []byte) error {
			for _, r := range ranges {
				s := &f.ordinary[r.Channel]
				first := record * s.samples
				if part := r.Span().Intersect(recording.Span{Start: first, End: first + s.samples}); part.Len() > 0 {
					f.width.decode(r.Samples[part.Start-r.Start:][:part.Len()], data[s.offset-extent.Start+(part.Start-first)*int(f.width):])
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

const (
	// chunkBytes of records are read or written at once, which stays in cache.
	chunkBytes = 512 << 10
	// skipBytes is about as much as can be copied in the time of one system call.
	skipBytes = 8 << 10
)

var chunks = sync.Pool{New: func() any { return new([]byte) }}

// readRecords calls visit with the given extent of each record's bytes.
func (f *File) readRecords(records, extent recording.Span, visit func(record int, data []byte) error) error {
	perRead := max(1, chunkBytes/f.recordBytes)
	if f.recordBytes-extent.Len() > skipBytes {
		perRead = 1
	}
	buffer := chunks.Get().(*[]byte)
	defer chunks.Put(buffer)
	for first := records.Start; first < records.End; first += perRead {
		count := min(perRead, records.End-first)
		size := (count-1)*f.recordBytes + extent.Len()
		*buffer = slices.Grow((*buffer)[:0], size)[:size]
		if n, err := f.reader.ReadAt(*buffer, f.recordOffset(first)+int64(extent.Start)); n < size {
			return fmt.Errorf("reading record %d, which was there when the file was opened: %w", first+1, err)
		}
		for k := range count {
			if err := visit(first+k, (*buffer)[k*f.recordBytes:][:extent.Len()]); err != nil {
				return err
			}
		}
	}
	return nil
}
