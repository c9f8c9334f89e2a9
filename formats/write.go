package formats

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/internal/atomicfile"
	"github.com/eegmend/eegmend/recording"
)

// Options says how a recording is written.
type Options struct {
	// Replace allows existing files to be replaced.
	Replace bool
	// KeepLayout, if the source is an overlay of an open file in the same format, such as
	// a corrected one, writes a copy of that file with the changes in it. [WriteCopy] sets it.
	KeepLayout bool
	// RangeVolts is that of [edf.Options].
	RangeVolts float64
	// AccessLike, unless empty, names a file such as the input. The output is no more open to other people than it is.
	AccessLike string
	// Progress, if not nil, is told what share is written.
	Progress func(done float64)
}

// WriteCopy is the way to save a corrected recording in its own format. It writes
// a copy of the file that src came from, which must still be open, with src's changes
// in it. An array keeps its shape, dtype and unit, and an NPZ, HDF5 or BrainVision file keeps all else.
//
// If path's extension names another format, or src is not an overlay of an open
// file, the recording is converted. WriteCopy is [Write] with Options.KeepLayout set.
func WriteCopy(ctx context.Context, path string, src recording.Source, options Options) ([]recording.Warning, error) {
	options.KeepLayout = true
	return Write(ctx, path, src, options)
}

// Write stores a recording in the format of path's extension. The path never holds a partial file.
//
// Unless Options.KeepLayout is set, an array or an HDF5 file gets eegmend's own layout,
// whatever src was read from. To save a corrected recording in the layout that it came in, use [WriteCopy].
func Write(ctx context.Context, path string, src recording.Source, options Options) ([]recording.Warning, error) {
	p, err := Prepare(ctx, path, src, options)
	if err != nil {
		return nil, err
	}
	return p.Warnings, p.Commit()
}

// Pending is a recording that is written, but does not have its name yet.
type Pending struct {
	// Warnings lists what the format could not hold as it was.
	Warnings []recording.Warning
	// Paths lists those of [Files] that were written.
	Paths []string

	files atomicfile.Set
}

// Commit gives the files their names; the recording's own path comes last.
func (p *Pending) Commit() error { return p.files.Commit() }

// Discard removes the files, unless they are committed.
func (p *Pending) Discard() { p.files.Discard() }

// Prepare is [Write] up to its last step, for programs whose outputs are to appear together.
func Prepare(ctx context.Context, path string, src recording.Source, options Options) (*Pending, error) {
	c, err := codecByName(path)
	if err != nil {
		return nil, err
	}

	p := &Pending{files: atomicfile.Set{Replace: options.Replace, AccessLike: options.AccessLike}}
	dst := destination{path: path, codec: c, options: options, files: map[string]*os.File{}}
	if options.KeepLayout {
		dst.original = recording.Original(src)
	}
	p.Paths = Files(path)
	if isMATName(path) && !dst.hasFDT() {
		p.Paths = []string{path}
	}
	for _, name := range p.Paths {
		dst.files[name], err = p.files.Create(name)
		if err != nil {
			p.Discard()
			return nil, err
		}
	}

	p.Warnings, err = c.write(ctx, dst, src)
	if err != nil {
		p.Discard()
		return nil, atomicfile.Describe(path, err)
	}
	if err := p.files.Sync(); err != nil {
		p.Discard()
		return nil, err
	}
	return p, nil
}

// destination is where and how one recording is written.
type destination struct {
	codec   codec
	path    string
	options Options
	// original is the source beneath all overlays if its layout is to be kept, and otherwise nil.
	original recording.Source
	// files holds each temporary file by the path that it will get.
	files map[string]*os.File
}

// checkNew returns an error if the path's extension is that of a layout which only a copy can have.
func (d destination) checkNew() error {
	if extension := extensionOf(d.path); slices.Contains(d.codec.copyOnly, extension) {
		return fmt.Errorf("a %s file is written only as the corrected copy of one, with all its channels; %s",
			extension, extensionAdvice)
	}
	return nil
}

// withHistoryAsText finds room in EDF for what was done to the signal. A correction's
// settings need an annotation; other steps fit at the end of the recording field.
// A mere conversion has no settings and adds nothing, so that it can be undone exactly.
func withHistoryAsText(src recording.Source) recording.Source {
	info := src.Info().Clone()
	for _, step := range info.History {
		switch {
		case step.Command == "correct":
			text := fmt.Sprintf("eegmend %s %s: %s", step.Version, step.Command, step.Settings)
			info.Annotations = append(info.Annotations, recording.Annotation{Text: text})
		case step.Settings != "":
			// Spaces part the subfields of the recording field, so a step may have none.
			subfield := strings.ReplaceAll(fmt.Sprintf("eegmend-%s:%s", step.Version, step.Settings), " ", ",")
			info.RecordingID = strings.TrimSpace(info.RecordingID + " " + subfield)
		}
	}
	return recording.WithInfo(src, info)
}
