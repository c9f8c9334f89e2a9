package eeglab

import (
	"context"
	"errors"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/eegmend/eegmend/formats/eeglab/internal/mat"
	"github.com/eegmend/eegmend/formats/internal/changes"
	"github.com/eegmend/eegmend/formats/internal/eegset"
	"github.com/eegmend/eegmend/recording"
)

// Output is where the copy of a set is written. Its files must be empty, and may have temporary names.
type Output struct {
	// Path is the name that the set will have. Its .fdt file is to be at [FDTPath] of that.
	Path string
	// FDT is needed only if the original has such a file.
	Set, FDT *os.File
	// Progress, if not nil, is told what share is written.
	Progress func(done float64)
}

// WriteCopy writes f again, with the changed samples, the new annotations and the new history of src, which must be
// an overlay of f. The copy names its own files, and keeps all else as it is. An old .dat file becomes an .fdt.
func (f *File) WriteCopy(ctx context.Context, out Output, src recording.Source) ([]recording.Warning, error) {
	if recording.Original(src) != recording.Source(f) {
		return nil, errors.New("the recording does not come from this set")
	}
	if f.HasFDT() && out.FDT == nil {
		return nil, errors.New("the copy of this set needs an .fdt file (Output.FDT)")
	}
	f.matLock.Lock()
	defer f.matLock.Unlock()

	fields := f.nameFields(out.Path)
	if err := f.addAdditions(fields, src.Info()); err != nil {
		return nil, err
	}
	variables := map[string]mat.Value{}
	switch {
	case f.HasFDT():
		if err := f.samples.WriteCopy(ctx, out.FDT, eegset.FDTType, src, out.Progress); err != nil {
			return nil, err
		}
	case f.set.samplesAreApart:
		variables[samplesVariable] = f.embeddedSamples(ctx, src, out.Progress)
	default:
		fields["data"] = f.embeddedSamples(ctx, src, out.Progress)
	}

	maps.Copy(variables, f.asVariables(fields))
	if err := f.mat.WriteCopy(ctx, out.Set, variables); err != nil {
		return nil, err
	}
	if f.set.fields["icaact"].IsEmpty() {
		return nil, nil
	}
	return eegset.StaleActivations(src), nil
}

// nameFields returns the fields that name the files of a copy at path.
func (f *File) nameFields(path string) map[string]mat.Value {
	fields := map[string]mat.Value{"filename": f.mat.NewText(filepath.Base(path))}
	if f.HasFDT() {
		name := f.mat.NewText(filepath.Base(FDTPath(path)))
		fields["data"], fields["datfile"] = name, name
	} else if !f.set.fields["datfile"].IsEmpty() {
		fields["datfile"] = f.mat.NewText("") // it would name a file of another set
	}
	return fields
}

// embeddedSamples returns the array of samples for a copy, which is filled as it is written.
func (f *File) embeddedSamples(ctx context.Context, src recording.Source, progress func(float64)) mat.Value {
	data, _ := f.set.samples.Numbers() // opening has checked them
	return f.mat.NewArrayLike(f.set.samples, func(w io.Writer) error {
		return f.samples.WriteCopy(ctx, w, data.Declared, src, progress)
	})
}

// addAdditions gives fields what is needed for the annotations and steps that after has beyond f's own.
func (f *File) addAdditions(fields map[string]mat.Value, after recording.Info) error {
	// The set keeps its own labels, so the events name the channels by those, whatever the hints called them.
	annotations, steps, err := changes.Added(f.info, after, f.fileLabels)
	if err != nil {
		return err
	}
	if len(steps) > 0 {
		fields[f.set.historyHome()] = f.withHistory(steps)
	}
	if len(annotations) == 0 {
		return nil
	}

	editor := eegset.Editor[mat.Value]{
		Store:      f.mat,
		Shape:      f.shape,
		Rate:       f.info.Channels[0].Rate,
		EpochStart: f.set.numberOrZero("xmin"),
	}
	events, epochs := editor.Add(f.set.fields["event"].Fields(), f.set.fields["epoch"].Fields(), annotations)
	fields["event"] = f.mat.NewStruct(events)
	if epochs != nil {
		fields["epoch"] = f.mat.NewStruct(epochs)
	}
	return nil
}

// asVariables returns the variables that must be replaced to replace some fields of the set.
func (f *File) asVariables(replacements map[string]mat.Value) map[string]mat.Value {
	for _, level := range slices.Backward(f.set.nesting) {
		fields := level.fields
		for _, name := range slices.Sorted(maps.Keys(replacements)) {
			fields = fields.With(name, replacements[name])
		}
		replacements = map[string]mat.Value{level.name: f.mat.NewStruct(fields)}
	}
	return replacements
}
