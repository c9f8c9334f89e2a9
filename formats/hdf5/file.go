// Package hdf5 reads and writes recordings in HDF5 files: eegmend's own layout,
// NWB, FieldTrip and EEGLAB (MATLAB 7.3), Multi Channel Systems, and plain datasets.
//
// It needs the HDF5 C library. If that is missing, the error wraps [ErrNoLibrary] and says how to install it.
//
// A damaged file can crash that library, so it runs in a child process for each open file. The child is the
// program's own executable, which this package takes over as it is initialised: main is never reached there,
// but packages that are initialised before this one are initialised in the child too.
package hdf5

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/eegmend/eegmend/formats/hdf5/internal/chunk"
	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/recording"
)

// ErrNoLibrary means that the HDF5 library is not installed.
var ErrNoLibrary = h5.ErrNoLibrary

// Sniff reports whether a file is HDF5, whose signature may follow a block of other data.
func Sniff(r io.ReaderAt) bool {
	const (
		signature     = "\x89HDF\r\n\x1a\n"
		smallestBlock = 512 // larger blocks are this times a power of two
	)
	head := make([]byte, len(signature))
	for offset := int64(0); ; offset = max(smallestBlock, 2*offset) {
		if n, _ := r.ReadAt(head, offset); n < len(head) {
			return false
		}
		if string(head) == signature {
			return true
		}
	}
}

// File is one recording in an open HDF5 file. It is a [recording.Source].
type File struct {
	path string
	mode h5.Mode
	// otherFiles are those that the recording is read from besides its own.
	otherFiles []string
	// hints are kept to find the same recording in a copy of the file.
	hints   recording.Hints
	file    *h5.File
	dialect dialect
	info    recording.Info
	// channels says where each channel's samples are.
	channels []channel
	// fileLabels are the labels that the file itself gives the channels, whatever the hints say.
	fileLabels []string
}

// Open opens the recording in a file. If there are several, the error lists them for hints.Dataset to choose from.
func Open(path string, hints recording.Hints) (*File, error) {
	return OpenContext(context.Background(), path, hints)
}

// OpenContext is [Open] for work that can be cancelled. Once ctx ends, it and
// all reading of the file return at once, with an error that wraps the context's.
func OpenContext(ctx context.Context, path string, hints recording.Hints) (*File, error) {
	if _, err := os.Stat(path); err != nil {
		return nil, err
	}
	f, err := openFor(ctx, h5.Reading, path, hints)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return f, nil
}

// openFor opens the recording in a file, for reading or editing.
func openFor(ctx context.Context, mode h5.Mode, path string, hints recording.Hints) (*File, error) {
	file, err := h5.OpenContext(ctx, path, mode)
	if err != nil {
		return nil, err
	}
	f := &File{path: path, mode: mode, hints: hints, file: file}
	err = f.load()
	// A failure to read metadata is the cause of whatever went wrong after it.
	if err := cmp.Or(file.Err(), err); err != nil {
		file.Abandon()
		return nil, err
	}
	return f, nil
}

// load finds the recording, has its dialect describe it, and completes that from the hints.
func (f *File) load() error {
	chosen, err := choose(f.file, f.hints.Dataset)
	if err != nil {
		return err
	}
	f.dialect = chosen.dialect

	d := &description{hints: f.hints, info: recording.Info{Format: "HDF5"}}
	if err := f.dialect.describe(f.file, d); err != nil {
		return fmt.Errorf("at %s: %w", chosen.name, err)
	}
	f.dialect.readAdditions(f.file, d)
	f.fileLabels = d.info.Labels()
	if err := f.hints.ApplyTo(&d.info); err != nil {
		return err
	}
	d.assumeContinuous()

	f.channels = d.channels
	if err := f.prepareArrays(d); err != nil {
		return err
	}
	f.info = d.info
	f.otherFiles = f.file.OtherFiles()
	if err := f.info.Validate(); err != nil {
		return err
	}
	return f.openFDT()
}

// prepareArrays readies the arrays for reading, and reports samples that the file does not hold.
func (f *File) prepareArrays(d *description) error {
	var samples, unwritten float64
	for _, a := range arraysOf(f.channels) {
		a.storage = a.dataset.Storage()
		samples += a.dataset.Count()
		unwritten += a.dataset.Count() * a.storage.Unwritten
	}
	cache := new(chunk.Cache)
	if f.mode == h5.Reading { // the cache would not see what the library writes
		unpackHere(f.channels, cache)
	}
	sizeCaches(f.channels, cache)
	if unwritten == 0 {
		return nil
	}

	lack := fmt.Sprintf("about %.3g%% of the samples are not stored", 100*unwritten/samples)
	if f.HasOwnLayout() {
		return h5.Damaged(lack)
	}
	d.warn("samples_unwritten", lack+", and read as the file's fill value, which is usually 0")
	return nil
}

// Info describes the recording.
func (f *File) Info() recording.Info { return f.info }

// Paths returns every file that the recording is read from. The first is the one that was opened.
// Any others are sources of virtual datasets, external storage, files behind external links, or a set's .fdt.
func (f *File) Paths() []string { return slices.Concat([]string{f.path}, f.otherFiles, f.fdtPaths()) }

// Close closes the file, and ends its child process.
func (f *File) Close() error {
	f.file.Abandon() // nothing was written, and Read has reported any failure
	return f.closeFDT()
}
