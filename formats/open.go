// Package formats opens a recording by its content, and writes one in the format that its name asks for.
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
	switch stat, err := os.Stat(path); {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("%s: %w; check the path", path, fs.ErrNotExist)
	case err != nil:
		return nil, err
	case !stat.Mode().IsRegular():
		return nil, fmt.Errorf("%s is a folder, a pipe or a device; name a file", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	head := make([]byte, 16)
	n, _ := file.ReadAt(head, 0) // a shorter file is in none of the formats
	head, isHDF5 := head[:n], hdf5.Sniff(file)
	switch err := file.Close(); {
	case err != nil:
		return nil, err
	case edf.Sniff(head):
		return openEDF(path, hints)
	case npy.Sniff(head):
		return asFile(npy.Open(path, hints))
	case isHDF5:
		return asFile(hdf5.Open(path, hints))
	case bytes.HasPrefix(head, []byte("MATLAB")):
		return nil, fmt.Errorf("%s: %w, but an older MAT file; save it in MATLAB with -v7.3", path, ErrUnknown)
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		return nil, fmt.Errorf("%s: %w, but gzip; unpack it first", path, ErrUnknown)
	case n == 0:
		return nil, fmt.Errorf("%s: %w; it is empty, so copy or export it again", path, ErrUnknown)
	}
	return nil, fmt.Errorf("%s: %w (its version field at byte 0 is %q); export the recording as one of those", path, ErrUnknown, head[:min(n, 8)])
}

// asFile keeps a nil pointer from becoming a File that is not nil.
func asFile[F File](f F, err error) (File, error) {
	if err != nil {
		return nil, err
	}
	return f, nil
}

// hinted is a file under another description.
type hinted struct {
	recording.Overlay
	io.Closer
}

func openEDF(path string, hints recording.Hints) (File, error) {
	f, err := edf.Open(path)
	if err != nil || hints.Unit == "" && hints.Rate == 0 && hints.Labels == nil {
		return asFile(f, err)
	}
	info := f.Info().Clone()
	if err := hints.Apply(info.Channels); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), f.Close())
	}
	return hinted{recording.WithInfo(f, info), f}, nil
}
