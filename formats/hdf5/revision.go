package hdf5

import (
	"errors"
	"reflect"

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
	if !r.onlyAdds() {
		return addition{}, errors.New("annotations can be added to somebody else's file, but not changed")
	}
	added := r.after.Clone()
	added.Annotations = added.Annotations[len(r.before.Annotations):]
	err := recording.Hints{Labels: labels}.ApplyTo(&added)
	return addition{annotations: added.Annotations, steps: added.History[len(r.before.History):]}, err
}

// onlyAdds reports whether after starts with the annotations of before, and has no fewer steps.
func (r revision) onlyAdds() bool {
	kept := len(r.before.Annotations)
	if len(r.after.Annotations) < kept || len(r.after.History) < len(r.before.History) {
		return false
	}
	return kept == 0 || reflect.DeepEqual(r.after.Annotations[:kept], r.before.Annotations)
}
