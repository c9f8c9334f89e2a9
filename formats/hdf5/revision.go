package hdf5

import (
	"github.com/eegmend/eegmend/formats/internal/changes"
	"github.com/eegmend/eegmend/recording"
)

// revision is how the description of a recording differs in a copy of its file.
type revision struct {
	// fileLabels are the labels that the channels have without hints. Each is empty if the file gives none.
	fileLabels []string
	// before is how the file was described, hints included, and after how its copy should be.
	before, after recording.Info
}

// annotate gives f, which is a copy that is open for writing, the description after.
func (f *File) annotate(after recording.Info) error {
	return f.dialect.annotate(f.file, revision{fileLabels: f.fileLabels, before: f.info, after: after})
}

// addition returns the new annotations and steps. Somebody else's file keeps its
// own labels, so the annotations name the channels by those, whatever they were called for the correction.
func (r revision) addition() (addition, error) {
	return r.additionWithLabels(r.fileLabels)
}

// additionWithLabels is addition for a copy whose channels will have the given labels.
func (r revision) additionWithLabels(labels []string) (addition, error) {
	annotations, steps, err := changes.Added(r.before, r.after, labels)
	return addition{annotations: annotations, steps: steps}, err
}
