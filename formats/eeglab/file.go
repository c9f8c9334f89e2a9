// Package eeglab reads EEGLAB's sets from MAT files of versions 5 to 7, and writes corrected copies of them.
// The samples may be inside the set, or in an .fdt or old .dat file beside it.
//
// A set of version 7.3 is an HDF5 file, which package hdf5 reads by the same rules. Package formats opens either.
package eeglab

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"sync"

	"github.com/eegmend/eegmend/formats/eeglab/internal/mat"
	"github.com/eegmend/eegmend/formats/internal/eegset"
	"github.com/eegmend/eegmend/formats/internal/frames"
	"github.com/eegmend/eegmend/formats/internal/number"
	"github.com/eegmend/eegmend/recording"
)

// ErrNotSet is wrapped by the error for a MAT file that holds something other than a set.
var ErrNotSet = errors.New("this MAT file holds no EEGLAB set")

// Sniff reports whether a file's first 128 bytes are those of a MAT file of version 5 to 7, whatever it holds.
func Sniff(head []byte) bool { return mat.Sniff(head) }

// FDTPath returns the .fdt file that is named after a set.
func FDTPath(setPath string) string { return eegset.FDTPath(setPath) }

// File is an open set. It is a [recording.Source].
type File struct {
	path string
	file *os.File
	info recording.Info
	// fileLabels are the labels that the set itself gives the channels, whatever the hints say.
	fileLabels []string

	shape   eegset.Shape
	samples *frames.Array
	// fdt is nil if the samples are inside the set.
	fdt *eegset.FDT

	// matLock guards mat and the values of set once the file is open.
	matLock sync.Mutex
	mat     *mat.File
	set     set
}

// Open opens a set. If the file holds several, the error lists them for hints.Dataset to choose from.
//
// A compressed set is unpacked to a private file in [os.TempDir], which ctx can cancel.
func Open(ctx context.Context, path string, hints recording.Hints) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	f := &File{path: path, file: file}
	if err := f.load(ctx, hints); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), f.Close())
	}
	return f, nil
}

func (f *File) load(ctx context.Context, hints recording.Hints) error {
	stat, err := f.file.Stat()
	if err != nil {
		return err
	}
	if f.mat, err = mat.Open(f.file, stat.Size()); err != nil {
		return err
	}
	if f.set, err = findSet(ctx, f.mat, hints.Dataset); err == nil {
		err = f.describe(hints)
	}
	// Damage is the cause of whatever went wrong after it.
	return cmp.Or(f.mat.Err(), err)
}

func (f *File) describe(hints recording.Hints) error {
	open := f.openEmbedded
	if f.set.samples.Class() == mat.Char {
		open = f.openFDT
	}
	if err := open(); err != nil {
		return err
	}
	events, err := f.set.events()
	if err != nil {
		return err
	}

	chanlocs := f.set.fields["chanlocs"].Fields()
	description := eegset.Description{
		Shape:  f.shape,
		Rate:   f.set.numberOrZero("srate"),
		Labels: texts(chanlocs.Values("labels")),
		Types:  texts(chanlocs.Values("type")),
		Events: events,
	}
	if err := description.Fill(&f.info, hints.Rate); err != nil {
		return err
	}
	f.readHistory()

	f.fileLabels = f.info.Labels()
	if err := hints.ApplyTo(&f.info); err != nil {
		return err
	}
	return f.info.Validate()
}

func (f *File) openFDT() (err error) {
	f.shape, err = eegset.StatedShape(f.set.number("nbchan"), f.set.number("pnts"), f.set.number("trials"))
	if err != nil {
		return err
	}
	f.fdt, err = eegset.OpenFDT(f.path, f.set.samples.Text(), f.shape)
	if err != nil {
		return err
	}
	f.samples = &f.fdt.Array
	f.info.Warnings = append(f.info.Warnings, f.fdt.Warnings...)
	return nil
}

func (f *File) openEmbedded() (err error) {
	const advice = "check the set in EEGLAB (eeg_checkset), and save it again"
	data, ok := f.set.samples.Numbers()
	if !ok || len(data.Shape) > 3 {
		return errors.New("data is empty, or not an array of real numbers with a row for each channel; " + advice)
	}
	if stated := f.set.number("nbchan"); stated > 0 && stated != float64(data.Shape[0]) {
		return fmt.Errorf("nbchan is %g, but data has the shape %v; %s", stated, data.Shape, advice)
	}
	trials := f.set.number("trials")
	f.shape, err = eegset.ArrayShape(data.Shape, f.set.number("pnts"), trials)
	if err != nil {
		return err
	}
	if trials > 1 && f.shape.Trials == 1 {
		return fmt.Errorf("trials is %g, but data has the shape %v; %s", trials, data.Shape, advice)
	}

	f.samples = &frames.Array{
		Path:     f.path,
		Data:     data.Data,
		Type:     data.Stored,
		Channels: f.shape.Channels,
		Samples:  f.shape.Samples(),
	}
	f.info.Channels = make([]recording.Channel, f.shape.Channels)
	for c := range f.info.Channels {
		f.info.Channels[c].Calibration = calibrationOf(data.Declared)
	}
	return nil
}

// calibrationOf returns the range of a type of integers, with a step of one microvolt. Floats need no calibration.
func calibrationOf(t number.Type) recording.Calibration {
	if t.Kind == number.Float {
		return recording.Calibration{}
	}
	const mostBits = 32 // wider limits would be rounded, and no amplifier has them
	count := math.Ldexp(1, min(8*t.Bytes, mostBits))
	low := 0.0
	if t.Kind == number.Signed {
		low = -count / 2
	}
	high := low + count - 1
	return recording.Calibration{PhysicalMin: low, PhysicalMax: high, DigitalMin: int64(low), DigitalMax: int64(high)}
}

// Info describes the recording. Each epoch is a segment, and so is each stretch between "boundary" events.
func (f *File) Info() recording.Info { return f.info }

// Read fills each range with microvolts.
func (f *File) Read(ranges ...recording.Range) error {
	if err := f.info.CheckRanges(ranges); err != nil {
		return err
	}
	return f.samples.Read(ranges...)
}

// HasFDT reports whether the samples are in a file beside the set. A copy then needs an .fdt file too.
func (f *File) HasFDT() bool { return f.fdt != nil }

// Paths returns the set, and then any data file that it is read from, or would be if that were there.
func (f *File) Paths() []string {
	if f.fdt == nil {
		return []string{f.path}
	}
	return append([]string{f.path}, f.fdt.Candidates...)
}

// Close closes the files, and removes any temporary one.
func (f *File) Close() error {
	err := f.file.Close()
	if f.mat != nil {
		err = errors.Join(err, f.mat.Close())
	}
	if f.fdt != nil {
		err = errors.Join(err, f.fdt.Close())
	}
	return err
}
