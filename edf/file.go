package edf

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/eegmend/eegmend/recording"
)

// File is an open EDF, EDF+, BDF or BDF+ file. It is a [recording.Source]
// whose stored values are the digital ones, never clamped.
type File struct {
	header *header
	reader io.ReaderAt
	// closer is nil if the reader belongs to the caller.
	closer io.Closer
	// path is empty if the file came from a reader.
	path string
	info recording.Info
}

// Open reads a file's header and annotations. If the header cannot be
// trusted, the error wraps a [*HeaderError].
//
// A gzipped file is unpacked into a temporary one, which Close removes.
func Open(path string) (*File, error) {
	return OpenContext(context.Background(), path)
}

// OpenContext is [Open], but gives up when ctx is done. Opening EDF+ or BDF+
// reads a part of every record, which takes a while in a huge file.
func OpenContext(ctx context.Context, path string) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	f, err := openFile(ctx, file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	f.path = path
	return f, nil
}

// openFile takes over an open file, and closes it if it is not needed any more.
func openFile(ctx context.Context, file *os.File) (*File, error) {
	if isGzip(file) {
		defer func() { _ = file.Close() }() // nothing was written
		return openGzip(ctx, file)
	}
	stat, err := file.Stat()
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	f, err := newFile(ctx, file, stat.Size())
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	f.closer = file
	return f, nil
}

// NewFile is [Open] for a reader that holds size bytes.
func NewFile(r io.ReaderAt, size int64) (*File, error) {
	return newFile(context.Background(), r, size)
}

func newFile(ctx context.Context, r io.ReaderAt, size int64) (*File, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	h, err := readHeader(r, size)
	if err != nil {
		return nil, err
	}
	f := &File{header: h, reader: r, info: h.describe()}
	if len(h.annotationSignals) > 0 {
		if err := f.readAnnotations(ctx); err != nil {
			return nil, err
		}
	}
	f.info.Warnings = h.findings.warnings()
	return f, nil
}

// Close closes the file, if [Open] opened it.
func (f *File) Close() error {
	if f.closer == nil {
		return nil
	}
	return f.closer.Close()
}

// Paths returns the files that the recording is read from: the path that it
// was opened by, or nil if it came from [NewFile].
func (f *File) Paths() []string {
	if f.path == "" {
		return nil
	}
	return []string{f.path}
}

// Info describes the recording. Annotation signals are not among its channels.
func (f *File) Info() recording.Info { return f.info }

// describe returns as much of the recording's description as the header gives.
func (h *header) describe() recording.Info {
	info := recording.Info{
		Format:         h.format(),
		Start:          h.start,
		PatientID:      h.patientID,
		RecordingID:    h.recordingID,
		RecordDuration: h.recordDuration,
	}
	for _, s := range h.ordinarySignals {
		info.Channels = append(info.Channels, h.channel(s))
	}

	// Only an annotation signal can tell of gaps between records.
	length := time.Duration(h.records) * h.recordDuration
	if len(h.annotationSignals) == 0 && length > 0 {
		info.Segments = []recording.Segment{{Duration: length}}
	}
	return info
}

func (h *header) channel(s signal) recording.Channel {
	channel := recording.Channel{
		Label:        s.label,
		Unit:         s.unit,
		Samples:      s.samples * h.records,
		Calibration:  s.calibration,
		Uncalibrated: s.uncalibrated,
		Transducer:   s.transducer,
		Prefilter:    s.prefilter,
	}
	if h.recordDuration > 0 {
		channel.Rate = float64(s.samples) * 1e9 / float64(h.recordDuration)
	}
	return channel
}
