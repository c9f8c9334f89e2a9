// Package formats opens a recording by its content, and writes one in the format that its name asks for.
//
// To correct a file, [Open] it, run the correction, and save the result with
// [WriteCopy], which keeps the file's own layout. [Write] makes a new file from any recording.
package formats

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/eegmend/eegmend/edf"
	"github.com/eegmend/eegmend/formats/hdf5"
	"github.com/eegmend/eegmend/formats/npy"
	"github.com/eegmend/eegmend/recording"
)

// File is an open recording.
type File interface {
	recording.Source
	io.Closer
}

// ErrUnknown is wrapped by the error for a file in none of the formats.
var ErrUnknown = errors.New("this is not an EDF, BDF, HDF5, NPY or NPZ file")

// Open opens an EDF, BDF, HDF5, NPY or NPZ file, whatever it is called. Hints
// supplies what the file does not say; most files need none.
func Open(path string, hints recording.Hints) (File, error) {
	if err := checkRegular(path); err != nil {
		return nil, err
	}
	head, isHDF5, err := sniff(path)
	if err != nil {
		return nil, err
	}

	switch {
	case edf.Sniff(head):
		return openEDF(path, hints)
	case npy.Sniff(head):
		return asFile(npy.Open(path, hints))
	case isHDF5:
		return asFile(hdf5.Open(path, hints))
	}
	return nil, explainUnknown(path, head)
}

func checkRegular(path string) error {
	stat, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("%s: %w; check the path", path, fs.ErrNotExist)
	case err != nil:
		return err
	case !stat.Mode().IsRegular():
		return fmt.Errorf("%s is a folder, a pipe or a device; name a file", path)
	}
	return nil
}

// sniff returns a file's first bytes, and whether it is HDF5, whose signature may lie further on.
func sniff(path string) (head []byte, isHDF5 bool, err error) {
	const headBytes = 16
	file, err := os.Open(path)
	if err != nil {
		return nil, false, err
	}
	head = make([]byte, headBytes)
	n, _ := file.ReadAt(head, 0) // a shorter file is in none of the formats
	isHDF5 = hdf5.Sniff(file)
	return head[:n], isHDF5, file.Close()
}

// explainUnknown returns the error for a file in none of the formats, with advice that fits its first bytes.
func explainUnknown(path string, head []byte) error {
	const (
		gzipMagic       = "\x1f\x8b"
		edfVersionBytes = 8
	)
	switch {
	case bytes.HasPrefix(head, []byte("MATLAB")):
		return fmt.Errorf("%s: %w, but an older MAT file; save it in MATLAB with -v7.3", path, ErrUnknown)
	case bytes.HasPrefix(head, []byte(gzipMagic)):
		return fmt.Errorf("%s: %w, but gzip; unpack it first", path, ErrUnknown)
	case len(head) == 0:
		return fmt.Errorf("%s: %w; it is empty, so copy or export it again", path, ErrUnknown)
	}
	version := head[:min(len(head), edfVersionBytes)]
	return fmt.Errorf("%s: %w (its version field at byte 0 is %q); export the recording as one of those",
		path, ErrUnknown, version)
}

// asFile keeps a nil pointer from becoming a File that is not nil.
func asFile[F File](f F, err error) (File, error) {
	if err != nil {
		return nil, err
	}
	return f, nil
}

// hintedFile is an open file whose description is completed by hints.
type hintedFile struct {
	recording.Overlay
	io.Closer
}

// openEDF opens an EDF or BDF file and applies the hints, which package edf does not take.
func openEDF(path string, hints recording.Hints) (File, error) {
	f, err := edf.Open(path)
	if err != nil {
		return nil, err
	}
	aboutChannels := hints.Unit != "" || hints.Rate != 0 || hints.Labels != nil
	if !aboutChannels {
		return f, nil
	}

	info := f.Info().Clone()
	if err := hints.Apply(info.Channels); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), f.Close())
	}
	return hintedFile{Overlay: recording.WithInfo(f, info), Closer: f}, nil
}
