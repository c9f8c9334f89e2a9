package formats

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/edf"
	"github.com/eegmend/eegmend/formats/hdf5"
	"github.com/eegmend/eegmend/formats/npy"
	"github.com/eegmend/eegmend/internal/atomicfile"
	"github.com/eegmend/eegmend/recording"
)

// Format is a family of files.
type Format string

// The formats.
const (
	EDF  Format = "EDF"
	BDF  Format = "BDF"
	NPY  Format = "NPY"
	HDF5 Format = "HDF5"
)

var extensions = map[string]Format{".edf": EDF, ".rec": EDF, ".bdf": BDF, ".npy": NPY, ".npz": NPY,
	".h5": HDF5, ".hdf5": HDF5, ".hdf": HDF5, ".nwb": HDF5, ".mat": HDF5, ".set": HDF5}

// copyOnly extensions promise a layout that eegmend can keep, but not make.
var copyOnly = []string{".npz", ".nwb", ".mat", ".set"}

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// ByName returns the format that a file's extension stands for.
func ByName(path string) (Format, error) {
	if format, ok := extensions[extension(path)]; ok {
		return format, nil
	}
	return "", fmt.Errorf("%s: the extension does not name a format; use .edf, .bdf, .h5 or .npy", path)
}

// Files returns the paths that a recording at path takes up: an array has two companions.
func Files(path string) []string {
	if extensions[extension(path)] == NPY {
		return []string{npy.SidecarPath(path), npy.AnnotationsPath(path), path}
	}
	return []string{path}
}

// Options says how a recording is written.
type Options struct {
	// Replace allows existing files to be replaced.
	Replace bool
	// KeepLayout, if the source is an overlay of an open file in the same format,
	// such as a corrected one, writes a copy of that file with the changes in it.
	KeepLayout bool
	// RangeVolts is that of [edf.Options].
	RangeVolts float64
	// Progress, if not nil, is told what share is written.
	Progress func(done float64)
}

// Pending is a recording that is written, but does not have its name yet.
type Pending struct {
	// Warnings lists what the format could not hold as it was.
	Warnings []recording.Warning
	files    atomicfile.Set
}

// Commit gives the files their names; an array gets its own last.
func (p *Pending) Commit() error { return p.files.Commit() }

// Discard removes the files, unless they are committed.
func (p *Pending) Discard() { p.files.Discard() }

// Write stores a recording in the format of path's extension. The path never holds a partial file.
func Write(ctx context.Context, path string, src recording.Source, options Options) ([]recording.Warning, error) {
	p, err := Prepare(ctx, path, src, options)
	if err != nil {
		return nil, err
	}
	return p.Warnings, p.Commit()
}

// Prepare is [Write] up to its last step, for programs whose outputs are to appear together.
func Prepare(ctx context.Context, path string, src recording.Source, options Options) (*Pending, error) {
	format, err := ByName(path)
	if err != nil {
		return nil, err
	}
	p := &Pending{files: atomicfile.Set{Replace: options.Replace}}
	var files []*os.File
	for _, name := range Files(path) {
		file, err := p.files.Create(name)
		if err != nil {
			p.Discard()
			return nil, err
		}
		files = append(files, file)
	}
	if p.Warnings, err = write(ctx, format, extension(path), files, src, options); err != nil {
		p.Discard()
		return nil, atomicfile.Describe(path, err)
	}
	return p, nil
}

func write(ctx context.Context, format Format, extension string, files []*os.File, src recording.Source, options Options) ([]recording.Warning, error) {
	main := files[len(files)-1]
	array := npy.Output{Array: main, Sidecar: files[0], Annotations: files[len(files)/2], Progress: options.Progress}
	if original := recording.Original(src); options.KeepLayout {
		if f, ok := original.(*npy.File); ok && format == NPY && f.IsArchive() == (extension == ".npz") {
			return nil, f.WriteCopy(ctx, array, src)
		}
		if f, ok := original.(*hdf5.File); ok && format == HDF5 {
			return nil, f.WriteCopy(ctx, main, src, options.Progress)
		}
	}
	switch {
	case slices.Contains(copyOnly, extension):
		return nil, fmt.Errorf("a %s file is written only as the corrected copy of one, with all its channels; use .edf, .bdf, .h5 or .npy", extension)
	case format == NPY:
		return npy.Write(ctx, array, src)
	case format == HDF5:
		return nil, hdf5.Write(ctx, main.Name(), src, options.Progress)
	}
	return edf.Write(ctx, main, withHistoryAsText(src), edf.Options{BDF: format == BDF, RangeVolts: options.RangeVolts, Progress: options.Progress})
}

// withHistoryAsText finds room in EDF for what was done to the signal. A correction's
// settings need an annotation; other steps fit at the end of the recording field.
// A mere conversion has no settings and adds nothing, so that it can be undone exactly.
func withHistoryAsText(src recording.Source) recording.Source {
	info := src.Info().Clone()
	for _, step := range info.History {
		switch text := fmt.Sprintf("eegmend %s %s: %s", step.Version, step.Command, step.Settings); {
		case step.Command == "correct":
			info.Annotations = append(info.Annotations, recording.Annotation{Text: text})
		case step.Settings != "":
			info.RecordingID = strings.TrimSpace(info.RecordingID + " " + strings.ReplaceAll(fmt.Sprintf("eegmend-%s:%s", step.Version, step.Settings), " ", ","))
		}
	}
	return recording.WithInfo(src, info)
}
