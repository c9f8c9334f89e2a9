package hdf5

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/formats/internal/changes"
	"github.com/eegmend/eegmend/internal/files"
	"github.com/eegmend/eegmend/recording"
)

// WriteCopy copies f's whole file into dst, which must be empty, and gives the
// copy the changed samples and the new annotations of src, an overlay of f.
// All else in the file stays as it is. Progress may be nil.
func (f *File) WriteCopy(ctx context.Context, dst *os.File, src recording.Source, progress func(done float64)) error {
	if recording.Original(src) != recording.Source(f) {
		return errors.New("the recording does not come from this file")
	}
	if f.HasFDT() {
		return errors.New("the copy of this set needs an .fdt file; use WriteCopyAs")
	}
	changed := changes.Track(src)
	if err := f.checkRewritable(changed.Channels()); err != nil {
		return err
	}

	if err := copyFile(ctx, dst, f.path); err != nil {
		return err
	}
	out, err := openFor(ctx, h5.Editing, dst.Name(), f.hints)
	if err != nil {
		return fmt.Errorf("opening the copy: %w", err)
	}
	defer out.file.Abandon()

	needsLibrary := func(c int) bool { return !f.channels[c].unpackedHere }
	if slices.ContainsFunc(changed.Channels(), needsLibrary) {
		err = out.patch(ctx, src, changed, progress)
	} else {
		err = f.patchChunks(ctx, out, src, changed, progress)
	}
	if err != nil {
		return err
	}
	if err := out.annotate(src.Info()); err != nil {
		return cmp.Or(out.file.Err(), err)
	}
	return out.file.Close()
}

// checkRewritable returns an error if writing samples of some channels into a copy could change anything else.
func (f *File) checkRewritable(channels []int) error {
	const advice = "write EDF or NPY, or convert it first"
	var rewritten []channel
	for _, c := range channels {
		rewritten = append(rewritten, f.channels[c])
	}
	for _, a := range arraysOf(rewritten) {
		if a.storage.Elsewhere {
			return fmt.Errorf("%s keeps its samples in another file, which must not be changed; %s", f.path, advice)
		}
		if a.storage.Lossy {
			return fmt.Errorf("%s is compressed in a way that may change other samples when some are rewritten; %s",
				f.path, advice)
		}
	}
	return nil
}

func copyFile(ctx context.Context, dst io.Writer, path string) error {
	src, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(files.Copy(ctx, dst, src), src.Close())
}

// patch writes the changed samples of src through the library.
// It goes through time once, so that each chunk is packed again only once.
func (f *File) patch(
	ctx context.Context, src recording.Source, changed *changes.Tracker, progress func(done float64),
) error {
	return recording.Scan(ctx, src, changed.Channels(), func(block []recording.Range) error {
		if progress != nil && len(block) > 0 {
			first := block[0]
			progress(float64(first.Span().End) / float64(f.info.Channels[first.Channel].Samples))
		}

		var touched []recording.Range
		for _, r := range block {
			if changed.Touches(r.Channel, r.Span()) {
				touched = append(touched, r)
			}
		}
		return f.write(touched)
	})
}
