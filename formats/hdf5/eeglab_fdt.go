package hdf5

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"

	eeglabfile "github.com/eegmend/eegmend/formats/eeglab"
	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/formats/internal/eegset"
	"github.com/eegmend/eegmend/recording"
)

// This file has what a set needs beyond a dialect: its samples may lie outside HDF5, and it names its own files.

// externalSamples is the data file of a set. The File of such a set has no arrays.
type externalSamples struct {
	// name is the text in the set's field "data".
	name  string
	shape eegset.Shape
	// fdt is nil until the file is opened.
	fdt *eegset.FDT
}

// fdt returns the open data file of an EEGLAB set, or nil.
func (f *File) fdt() *eegset.FDT {
	if set, ok := f.dialect.(eeglab); ok && set.external != nil {
		return set.external.fdt
	}
	return nil
}

// HasFDT reports whether f is an EEGLAB set whose samples are in a file beside it.
// Only [File.WriteCopyAs] can copy such a set.
func (f *File) HasFDT() bool { return f.fdt() != nil }

// openFDT opens the data file, if the recording has one. It is the last step of loading, so no failure leaves it open.
func (f *File) openFDT() (err error) {
	set, ok := f.dialect.(eeglab)
	if !ok || set.external == nil {
		return nil
	}
	set.external.fdt, err = eegset.OpenFDT(f.path, set.external.name, set.external.shape)
	if err != nil {
		return err
	}
	f.info.Warnings = append(f.info.Warnings, f.fdt().Warnings...)
	return nil
}

// fdtPaths returns the data files that the recording is read from, or would be if they were there.
func (f *File) fdtPaths() []string {
	if !f.HasFDT() {
		return nil
	}
	return f.fdt().Candidates
}

func (f *File) closeFDT() error {
	if !f.HasFDT() {
		return nil
	}
	return f.fdt().Close()
}

// WriteCopyAs is [File.WriteCopy] for a copy whose final name is known. An EEGLAB set gets
// that name in its fields, and an .fdt file if it has one. Any other file just goes to out.Set.
func (f *File) WriteCopyAs(
	ctx context.Context, out eeglabfile.Output, src recording.Source,
) (warnings []recording.Warning, err error) {
	if f.HasFDT() {
		err = f.copyWithFDT(ctx, out, src)
	} else {
		err = f.WriteCopy(ctx, out.Set, src, out.Progress)
	}
	dialect, isSet := f.dialect.(eeglab)
	if err != nil || !isSet {
		return nil, err
	}

	file, err := h5.Edit(out.Set.Name())
	if err != nil {
		return nil, err
	}
	if f.HasFDT() {
		err = dialect.annotate(file, revision{fileLabels: f.fileLabels, before: f.info, after: src.Info()})
	}
	set := file.At(dialect.path)
	dialect.nameFiles(set, out.Path)
	if !isMATLABUnset(set.Child("icaact")) {
		warnings = eegset.StaleActivations(src)
	}
	return warnings, cmp.Or(file.Close(), err)
}

// copyWithFDT copies the set as it is, and its samples with the changes of src.
func (f *File) copyWithFDT(ctx context.Context, out eeglabfile.Output, src recording.Source) error {
	if recording.Original(src) != recording.Source(f) {
		return errors.New("the recording does not come from this file")
	}
	if out.FDT == nil {
		return errors.New("the copy of this set needs an .fdt file (Output.FDT)")
	}
	if err := copyFile(ctx, out.Set, f.path); err != nil {
		return err
	}
	return f.fdt().WriteCopy(ctx, out.FDT, eegset.FDTType, src, out.Progress)
}

// nameFiles makes a set name the files of a copy at path.
func (e eeglab) nameFiles(set h5.Node, path string) {
	put := func(field, text string) {
		deleteIfPresent(set, field)
		putText(set, field, text)
		listFields(set, field)
	}
	put("filename", filepath.Base(path))
	if e.external != nil {
		name := filepath.Base(eegset.FDTPath(path))
		put("data", name)
		put("datfile", name)
	} else if !isMATLABUnset(set.Child("datfile")) {
		put("datfile", "") // it would name a file of another set
	}
}
