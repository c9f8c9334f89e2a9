// Package formats opens a recording by its content, and writes one in the format that its name asks for.
//
// To correct a file, [Open] it, run the correction, and save the result with
// [WriteCopy], which keeps the file's own layout. [Write] makes a new file from any recording.
package formats

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/eegmend/eegmend/edf"
	"github.com/eegmend/eegmend/formats/brainvision"
	"github.com/eegmend/eegmend/recording"
)

// File is an open recording.
type File interface {
	recording.Source
	io.Closer
}

// ErrUnknown is wrapped by the error for a file in none of the formats.
var ErrUnknown = errors.New("this is not an EDF, BDF, BrainVision, EEGLAB, HDF5, NPY or NPZ file")

// Open opens an EDF, BDF, HDF5, NPY or NPZ file, an EEGLAB set or a BrainVision header,
// whatever it is called. EDF and BDF may be gzipped. Hints supplies what the file does not say; most files need none.
func Open(path string, hints recording.Hints) (File, error) {
	return OpenContext(context.Background(), path, hints)
}

// OpenContext is [Open] for a caller that may give up. Once ctx has ended, opening and reading the file may fail.
func OpenContext(ctx context.Context, path string, hints recording.Hints) (File, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	c, _, err := sniff(path)
	if err != nil {
		return nil, err
	}
	return c.open(ctx, path, hints)
}

// ByContent returns the format that a file's first bytes show. Any zip archive
// begins as an NPZ does, so one counts only if it is named like an array.
// Likewise an older MAT file, which may be a figure or a study, counts only if it is named like a set.
func ByContent(path string) (Format, error) {
	c, head, err := sniff(path)
	named, _ := ByName(path) // empty if the extension names none
	if bytes.HasPrefix(head, []byte("PK")) && c.format == NPY && named != NPY {
		return "", explainUnknown(path, head)
	}
	if c.format == EEGLAB && !isMATName(path) {
		return "", explainUnknown(path, head)
	}
	return c.format, err
}

// Paths returns every file that an open recording is read from. Replacing any of them would change the
// recording. The list includes a companion, such as a sidecar, that is absent but would be read if it were there.
func Paths(f File) []string {
	if hinted, ok := f.(hintedFile); ok {
		f = hinted.file
	}
	if lister, ok := f.(interface{ Paths() []string }); ok {
		return lister.Paths()
	}
	return nil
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

// sniff returns the codec for a file's content, and its first bytes.
func sniff(path string) (codec, []byte, error) {
	if err := checkRegular(path); err != nil {
		return codec{}, nil, err
	}
	file, err := os.Open(path)
	if err != nil {
		return codec{}, nil, err
	}
	head := make([]byte, headBytes)
	n, _ := file.ReadAt(head, 0) // a shorter file may still be an array
	p := probe{path: path, file: file, head: head[:n]}
	row := slices.IndexFunc(codecs, func(c codec) bool { return c.sniff(p) })
	if err := file.Close(); err != nil {
		return codec{}, nil, err
	}
	if row < 0 {
		return codec{}, p.head, explainUnknown(path, p.head)
	}
	return codecs[row], p.head, nil
}

// explainCompanion returns the error for a BrainVision data or marker file, or nil if path is not one.
func explainCompanion(path string) error {
	extension := extensionOf(path)
	if !slices.Contains([]string{".vmrk", ".eeg", ".dat", ".seg"}, extension) {
		return nil
	}
	if header := brainvision.HeaderOf(path); header != "" {
		return unknownError{fmt.Errorf("%s: this is one part of a BrainVision recording; name its header, %s",
			path, header)}
	}
	if extension == ".vmrk" || extension == ".eeg" {
		return unknownError{fmt.Errorf("%s: if this is part of a BrainVision recording, put its .vhdr file beside "+
			"it and name that; otherwise export the recording as EDF or BDF", path)}
	}
	return nil
}

// unknownError is an [ErrUnknown] in other words.
type unknownError struct{ error }

func (e unknownError) Unwrap() []error { return []error{e.error, ErrUnknown} }

// explainUnknown returns the error for a file in none of the formats, with advice that fits its first bytes.
func explainUnknown(path string, head []byte) error {
	const edfVersionBytes = 8
	if err := explainCompanion(path); err != nil {
		return err
	}
	switch {
	case bytes.HasPrefix(head, []byte("MATLAB")):
		return fmt.Errorf("%s: %w, but an older MAT file that is not named as a set", path, ErrUnknown)
	case bytes.HasPrefix(head, []byte(gzipMagic)):
		return fmt.Errorf("%s: %w, but gzip, which only EDF and BDF may be; unpack it first", path, ErrUnknown)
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
	file File
}

func (h hintedFile) Close() error { return h.file.Close() }

// openEDF opens an EDF or BDF file and applies the hints, which package edf does not take.
func openEDF(ctx context.Context, path string, hints recording.Hints) (File, error) {
	f, err := edf.OpenContext(ctx, path)
	if err != nil {
		return nil, err
	}
	aboutChannels := hints.Unit != "" || hints.Rate != 0 || hints.Labels != nil
	if !aboutChannels {
		return f, nil
	}

	info := f.Info().Clone()
	if err := hints.ApplyTo(&info); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), f.Close())
	}
	return hintedFile{Overlay: recording.WithInfo(f, info), file: f}, nil
}
