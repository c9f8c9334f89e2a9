// Package npy reads NumPy's NPY and NPZ files, and writes NPY with a JSON sidecar.
//
// An array holds nothing but numbers. Its rate, labels and units come from the
// sidecar beside it, from other members of an NPZ, or from [recording.Hints].
package npy

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sync"

	"github.com/eegmend/eegmend/recording"
)

// File is an open array. It is a [recording.Source].
type File struct {
	header
	dtype  dtype
	layout recording.Layout
	// data holds the array from the start of its header.
	data    *io.SectionReader
	closers []func() error
	// archive is nil unless the array is a member of an NPZ.
	archive *archive
	info    recording.Info
	// originals holds, if the sidecar has them, how the channels were stored before they became an array.
	originals []*original
}

// Open opens an NPY or NPZ file with one or two dimensions of real numbers.
func Open(path string, hints recording.Hints) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	f := &File{closers: []func() error{file.Close}}
	stat, err := file.Stat()
	if err == nil {
		err = f.open(io.NewSectionReader(file, 0, stat.Size()), SidecarPath(path), hints)
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), f.Close())
	}
	return f, nil
}

func (f *File) open(data *io.SectionReader, sidecarPath string, hints recording.Hints) (err error) {
	f.data, f.info.Format = data, "NPY"
	var bundled members
	if head := make([]byte, len(zipMagic)); data.Size() >= int64(len(head)) {
		if _, err = data.ReadAt(head, 0); err == nil && string(head) == zipMagic {
			bundled, err = f.openArchive(hints.Dataset)
		}
		if err != nil {
			return err
		}
	}
	if err := f.readShape(); err != nil {
		return err
	}
	side, err := f.readSidecar(sidecarPath)
	if err != nil {
		return err
	}
	if side != nil {
		if hints.Layout != "" && hints.Layout != side.Layout && len(f.shape) == 2 {
			return fmt.Errorf("its sidecar says that the layout is %s, but %s was given; leave out the layout", side.Layout, hints.Layout)
		}
		hints.Layout = side.Layout
	}
	if f.layout = recording.ChannelsFirst; len(f.shape) == 2 {
		if f.layout, err = hints.Orient(f.shape[0], f.shape[1], len(bundled.labels)); err != nil {
			return err
		}
	}
	channels, samples := f.extent()
	if channels > recording.MaxChannels {
		return fmt.Errorf("as %s, the shape %v has %d channels, and the limit is %d; give the other layout (Hints.Layout)", f.layout, f.shape, channels, recording.MaxChannels)
	}
	f.info.Channels = slices.Repeat([]recording.Channel{{Samples: samples, Calibration: f.dtype.calibration()}}, channels)
	if side == nil {
		bundled.describe(f.info.Channels)
	} else if err := side.describe(f); err != nil {
		return fmt.Errorf("its sidecar %s %w; mend or remove the sidecar", sidecarPath, err)
	}
	if err := hints.Apply(f.info.Channels); err != nil {
		return err
	}
	if f.info.Segments == nil {
		if float64(samples)/f.info.Channels[0].Rate > recording.MaxDuration.Seconds() {
			return fmt.Errorf("at %g Hz it would last over 100 years; check the rate", f.info.Channels[0].Rate)
		}
		f.info.Segments = recording.Continuous(samples, f.info.Channels[0].Rate)
	}
	if err = f.info.Validate(); err != nil && side != nil {
		return fmt.Errorf("its sidecar %s does not fit it: %w", sidecarPath, err)
	}
	return err
}

func (f *File) readShape() (err error) {
	if f.header, err = readHeader(io.NewSectionReader(f.data, 0, f.data.Size())); err != nil {
		return err
	}
	if f.dtype, err = parseDtype(f.descr); err != nil {
		return err
	}
	needed, present := f.count()*float64(f.dtype.size), f.data.Size()-f.size
	switch {
	case len(f.shape) < 1 || len(f.shape) > 2:
		return fmt.Errorf("the shape %v has %d dimensions; save channels x samples, and join epochs end to end", f.shape, len(f.shape))
	case needed == 0:
		return fmt.Errorf("the shape %v holds no samples", f.shape)
	case needed > float64(present):
		return fmt.Errorf("the shape %v needs %.0f bytes, but only %d follow the header; the file is cut short or damaged, so copy or save it again", f.shape, needed, present)
	case needed < float64(present):
		f.info.Warnings = append(f.info.Warnings, recording.Warning{Code: "trailing_bytes",
			Message: fmt.Sprintf("%d bytes follow the array, and are not read", present-int64(needed))})
	}
	return nil
}

func (f *File) extent() (channels, samples int) {
	switch {
	case len(f.shape) == 1:
		return 1, f.shape[0]
	case f.layout == recording.ChannelsLast:
		return f.shape[1], f.shape[0]
	}
	return f.shape[0], f.shape[1]
}

// interleaved reports whether the channels' samples of one instant lie together on disk.
func (f *File) interleaved() bool {
	return len(f.shape) == 2 && (f.layout == recording.ChannelsLast) != f.fortran
}

// Close closes the file.
func (f *File) Close() (err error) {
	for _, closer := range f.closers {
		err = errors.Join(err, closer())
	}
	return err
}

// Info describes the recording.
func (f *File) Info() recording.Info { return f.info }

// pieceBytes are read or written at once, which stays in cache.
const pieceBytes = 256 << 10

var buffers = sync.Pool{New: func() any { return new([]byte) }}

// piece is the bytes of some samples: of one channel, or of all if they are interleaved.
type piece struct {
	samples recording.Span
	data    []byte
	stride  int
}

// at returns the bytes from one of the piece's samples on.
func (f *File) at(p piece, channel, sample int) []byte {
	data := p.data[(sample-p.samples.Start)*p.stride:]
	if f.interleaved() {
		return data[channel*f.dtype.size:]
	}
	return data
}

// readPieces calls visit with the bytes of a span, piece by piece.
func (f *File) readPieces(channel int, span recording.Span, visit func(piece) error) error {
	channels, samples := f.extent()
	stride, offset := f.dtype.size, f.size+int64(channel)*int64(samples)*int64(f.dtype.size)
	if f.interleaved() {
		stride, offset = channels*f.dtype.size, f.size
	}
	buffer := buffers.Get().(*[]byte)
	defer buffers.Put(buffer)
	for at, count := span.Start, max(1, pieceBytes/stride); at < span.End; at += count {
		part := recording.Span{Start: at, End: min(at+count, span.End)}
		*buffer = slices.Grow((*buffer)[:0], part.Len()*stride)[:part.Len()*stride]
		if n, err := f.data.ReadAt(*buffer, offset+int64(at)*int64(stride)); n < len(*buffer) {
			return fmt.Errorf("reading sample %d, which was there when the file was opened: %w", at, err)
		}
		if err := visit(piece{part, *buffer, stride}); err != nil {
			return err
		}
	}
	return nil
}

// Read fills each range with the array's values.
func (f *File) Read(ranges ...recording.Range) error {
	if err := f.info.CheckRanges(ranges); err != nil {
		return err
	}
	for len(ranges) > 0 {
		together := 1
		for f.interleaved() && together < len(ranges) && ranges[together].Span() == ranges[0].Span() {
			together++
		}
		err := f.readPieces(ranges[0].Channel, ranges[0].Span(), func(p piece) error {
			for _, r := range ranges[:together] {
				f.dtype.decode(r.Samples[p.samples.Start-r.Start:][:p.samples.Len()], f.at(p, r.Channel, p.samples.Start), p.stride)
			}
			return nil
		})
		if err != nil {
			return err
		}
		ranges = ranges[together:]
	}
	return nil
}
