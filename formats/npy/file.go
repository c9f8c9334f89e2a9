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

	"github.com/eegmend/eegmend/recording"
)

// File is an open array. It is a [recording.Source].
type File struct {
	path string
	// data holds the array from the start of its header.
	data   *io.SectionReader
	header header
	dtype  dtype
	layout recording.Layout
	// archive is nil unless the array is a member of an NPZ.
	archive *archive
	info    recording.Info
	// originals says how each channel was stored before it became part of an
	// array. It is nil without a sidecar, and so is each that the sidecar leaves out.
	originals []*original
	// closers are what Close calls, in order.
	closers []func() error
}

// Open opens an NPY or NPZ file of real numbers. It has one or two
// dimensions, or three if the first counts epochs. Each epoch is then a segment.
func Open(path string, hints recording.Hints) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	f := &File{path: path, closers: []func() error{file.Close}}
	fail := func(err error) error { return errors.Join(fmt.Errorf("%s: %w", path, err), f.Close()) }

	stat, err := file.Stat()
	if err != nil {
		return nil, fail(err)
	}
	if err := f.load(io.NewSectionReader(file, 0, stat.Size()), SidecarPath(path), hints); err != nil {
		return nil, fail(err)
	}
	return f, nil
}

// load finds the array in the content of a file, and describes it.
func (f *File) load(content *io.SectionReader, sidecarPath string, hints recording.Hints) error {
	f.data = content
	f.info.Format = "NPY"

	bundled, err := f.openIfArchive(hints.Dataset)
	if err != nil {
		return err
	}
	if err := f.loadHeader(); err != nil {
		return err
	}
	if f.header.holdsEpochs() && f.header.fortranOrder {
		f.useCOrder()
	}
	side, err := f.readSidecar(sidecarPath)
	if err != nil {
		return err
	}
	f.layout, err = chooseLayout(f.header.shape, side, hints, len(bundled.labels))
	if err != nil {
		return err
	}
	if err := f.addChannels(); err != nil {
		return err
	}

	// A sidecar overrules the other members of an NPZ, and the hints fill in what is still missing.
	if side == nil {
		bundled.describe(f.info.Channels)
	} else if err := side.describe(f); err != nil {
		return sidecarError(sidecarPath, err)
	}
	if err := hints.ApplyTo(&f.info); err != nil {
		return err
	}
	if err := f.assumeNoGaps(); err != nil {
		return err
	}

	err = f.info.Validate()
	if err != nil && side != nil {
		return fmt.Errorf("its sidecar %s does not fit it: %w", sidecarPath, err)
	}
	return err
}

// loadHeader reads the header, and checks that it describes a signal which the file holds in full.
func (f *File) loadHeader() (err error) {
	f.header, err = readHeader(io.NewSectionReader(f.data, 0, f.data.Size()))
	if err != nil {
		return err
	}
	f.dtype, err = parseDtype(f.header.descr)
	if err != nil {
		return err
	}

	shape := f.header.shape
	needed := f.header.count() * float64(f.dtype.size)
	present := f.data.Size() - f.header.dataOffset
	switch {
	case len(shape) < 1 || len(shape) > epochsRank:
		return fmt.Errorf("the shape %v has %d dimensions; save channels x samples, or epochs x channels x samples",
			shape, len(shape))
	case needed == 0:
		return fmt.Errorf("the shape %v holds no samples", shape)
	case needed > float64(present):
		return fmt.Errorf("the shape %v needs %.0f bytes, but only %d follow the header; "+
			"the file is cut short or damaged, so copy or save it again", shape, needed, present)
	case needed < float64(present):
		f.warn(recording.Warning{
			Code:    "trailing_bytes",
			Message: fmt.Sprintf("%d bytes follow the array, and are not read", present-int64(needed)),
		})
	}
	return nil
}

// chooseLayout returns which axis counts the channels. Side may be nil, and labels is how many the file has.
func chooseLayout(shape []int, side *sidecar, hints recording.Hints, labels int) (recording.Layout, error) {
	if len(shape) == 1 {
		return recording.ChannelsFirst, nil
	}
	if side == nil && len(shape) == epochsRank {
		return orientEpochs(shape, hints, labels)
	}
	if side == nil {
		return hints.Orient(shape[0], shape[1], labels)
	}
	if hints.Layout != "" && hints.Layout != side.Layout {
		return "", fmt.Errorf("its sidecar says that the layout is %s, but %s was given; leave out the layout",
			side.Layout, hints.Layout)
	}
	return side.Layout, nil
}

// addChannels describes the channels as far as the header can.
func (f *File) addChannels() error {
	channels, samples := f.extent()
	if channels > recording.MaxChannels {
		return fmt.Errorf(
			"as %s, the shape %v has %d channels, and the limit is %d; give the other layout (Hints.Layout)",
			f.layout, f.header.shape, channels, recording.MaxChannels)
	}
	channel := recording.Channel{Samples: samples, Calibration: f.dtype.calibration()}
	f.info.Channels = slices.Repeat([]recording.Channel{channel}, channels)
	return nil
}

// assumeNoGaps makes the recording one segment, or one for each epoch, unless the sidecar gave its segments.
func (f *File) assumeNoGaps() error {
	if f.info.Segments != nil {
		return nil
	}
	first := f.info.Channels[0]
	if float64(first.Samples)/first.Rate > recording.MaxDuration.Seconds() {
		return fmt.Errorf("at %g Hz it would last over 100 years; check the rate", first.Rate)
	}
	f.info.Segments = f.endToEnd()
	return nil
}

func (f *File) warn(w recording.Warning) { f.info.Warnings = append(f.info.Warnings, w) }

// extent returns the number of channels, and that of each one's samples in all epochs together.
func (f *File) extent() (channels, samples int) {
	shape := f.header.shape
	switch {
	case len(shape) == 1:
		return 1, shape[0]
	case f.header.holdsEpochs() && f.layout == recording.ChannelsLast:
		return shape[2], shape[0] * shape[1]
	case f.header.holdsEpochs():
		return shape[1], shape[0] * shape[2]
	case f.layout == recording.ChannelsLast:
		return shape[1], shape[0]
	}
	return shape[0], shape[1]
}

// Info describes the recording.
func (f *File) Info() recording.Info { return f.info }

// Paths returns the files that the recording is read from: the array, and its sidecar.
// The sidecar is listed even if it is absent, since a file put there would change how the array is read.
func (f *File) Paths() []string { return slices.Compact([]string{f.path, SidecarPath(f.path)}) }

// IsArchive reports whether the file is an NPZ.
func (f *File) IsArchive() bool { return f.archive != nil }

// Close closes the file.
func (f *File) Close() (err error) {
	for _, closer := range f.closers {
		err = errors.Join(err, closer())
	}
	return err
}
