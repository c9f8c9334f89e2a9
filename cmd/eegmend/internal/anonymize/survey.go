package anonymize

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/internal/files"
	"github.com/eegmend/eegmend/recording"
)

// original is a recording in the archive.
type original struct {
	path string
	// named is the part of the path that may name somebody: from the input's own name down.
	named string
	// problem is why it cannot be cleaned. If it is nil, the fields below it are known.
	problem error

	format                 formats.Format
	patientID, recordingID string
	mentions               mentions
	// start is zero if it is unknown.
	start time.Time
	// files are all that it is read from, and sum is their checksum.
	files []string
	sum   string

	row *row
}

// list returns the recordings among the inputs, and the other files.
func (a Archive) list(ctx context.Context) (originals []*original, others []string, err error) {
	seen := map[string]bool{}
	for _, input := range a.Inputs {
		contents, err := tree.List(ctx, input, a.Out)
		if err != nil {
			return nil, nil, err
		}
		others = append(others, contents.Others...)
		for _, found := range contents.Recordings {
			if seen[found.Path] {
				continue
			}
			seen[found.Path] = true
			o := &original{path: found.Path, named: lastNames(found.Path)}
			if below, isBelow := pathBelow(tree.Resolve(input), found.Path); isBelow {
				o.named = filepath.Join(filepath.Base(tree.Resolve(input)), below)
			}
			if found.Problem != "" {
				o.problem = fmt.Errorf("%s: %s", found.Path, found.Problem)
			}
			originals = append(originals, o)
		}
	}
	slices.Sort(others)
	return originals, slices.Compact(others), nil
}

// pathBelow returns a path as seen from a folder, and whether it lies below that folder.
func pathBelow(folder, path string) (string, bool) {
	below, err := filepath.Rel(folder, path)
	return below, err == nil && below != "." && filepath.IsLocal(below)
}

// lastNames returns the names of a file and of its folder.
func lastNames(path string) string {
	return filepath.Join(filepath.Base(filepath.Dir(path)), filepath.Base(path))
}

// examine reads the header of a recording, and takes its checksum.
func (o *original) examine(ctx context.Context, hints recording.Hints) error {
	src, err := openSource(ctx, o.path, hints)
	if err != nil {
		return err
	}
	info := src.Info()
	o.format = src.format
	o.patientID, o.recordingID = info.PatientID, info.RecordingID
	o.start = trueStart(info.Start)
	o.files = formats.Paths(src.File)
	if len(o.files) == 0 {
		o.files = []string{o.path}
	}
	if o.mentions, err = src.mentions(); err != nil {
		return errors.Join(err, src.Close())
	}
	o.sum, err = checksum(ctx, o.files)
	return errors.Join(err, src.Close())
}

// checksum returns one for the contents of some files. One that is absent, as a sidecar may be, counts as empty.
func checksum(ctx context.Context, paths []string) (string, error) {
	sum := sha256.New()
	for _, path := range paths {
		file, err := os.Open(path)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err != nil {
			return "", err
		}
		if err := errors.Join(files.Copy(ctx, sum, file), file.Close()); err != nil {
			return "", err
		}
	}
	return sumText(sum.Sum(nil)), nil
}

// sumText spells the first half of a SHA-256. The prefix keeps a spreadsheet from taking it for a number.
func sumText(sum []byte) string { return fmt.Sprintf("sha256:%x", sum[:sha256.Size/2]) }
