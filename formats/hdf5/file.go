// Package hdf5 reads and writes recordings in HDF5 files: eegmend's own layout,
// NWB, FieldTrip and EEGLAB (MATLAB 7.3), Multi Channel Systems, and plain datasets.
//
// It loads the HDF5 C library when a file is first opened. If that is missing,
// the error wraps [ErrNoLibrary] and says how to install it.
package hdf5

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"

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
	if _, err := os.Stat(path); err != nil {
		return nil, err
	}
	f, err := openWith(h5.Open, path, hints)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return f, nil
}

// openWith opens the recording in a file with h5.Open or h5.Edit.
func openWith(open func(path string) (*h5.File, error), path string, hints recording.Hints) (*File, error) {
	file, err := open(path)
	if errors.Is(err, ErrNoLibrary) {
		return nil, err
	}
	if err != nil {
		return nil, fmt.Errorf("%w; if it is cut short or damaged, copy or save it again", err)
	}

	f := &File{path: path, hints: hints, file: file}
	if err := f.load(); err != nil {
		// Close returns any failure to read metadata, which is the cause of whatever went wrong after it.
		return nil, cmp.Or(file.Close(), err)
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

	f.info = d.info
	f.channels = d.channels
	sizeCaches(f.channels)
	return cmp.Or(f.file.Err(), f.info.Validate())
}

// Info describes the recording.
func (f *File) Info() recording.Info { return f.info }

// Close closes the file.
func (f *File) Close() error { return f.file.Close() }
