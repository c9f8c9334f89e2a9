package changes

import (
	"errors"
	"reflect"

	"github.com/eegmend/eegmend/recording"
)

// Added returns the annotations and steps that after has beyond those of before.
// The annotations name the channels by the given labels, whatever they were called for the correction.
func Added(before, after recording.Info, labels []string) ([]recording.Annotation, []recording.Step, error) {
	if !onlyAdds(before, after) {
		return nil, nil, errors.New("annotations can be added to somebody else's file, but not changed")
	}
	added := after.Clone()
	added.Annotations = added.Annotations[len(before.Annotations):]
	err := recording.Hints{Labels: labels}.ApplyTo(&added)
	return added.Annotations, added.History[len(before.History):], err
}

// onlyAdds reports whether after starts with the annotations of before, and has no fewer steps.
func onlyAdds(before, after recording.Info) bool {
	kept := len(before.Annotations)
	if len(after.Annotations) < kept || len(after.History) < len(before.History) {
		return false
	}
	return kept == 0 || reflect.DeepEqual(after.Annotations[:kept], before.Annotations)
}
