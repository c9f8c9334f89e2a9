package hdf5

import (
	"errors"
	"fmt"
	"path"
	"reflect"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/recording"
)

// Each correction of somebody else's file adds one group to it, with the new
// annotations. That group is called an addition, and has these attributes.
const (
	additionSubject = "eegmend_dataset" // the name of the recording in the file that it is about
	additionHistory = "eegmend_history"
	additionVersion = "eegmend_version"
)

func isAddition(group h5.Node) bool { return group.Attr(additionSubject).Strings != nil }

// additions says where a dialect keeps the additions for one recording.
type additions struct {
	// parent is the path of the group that holds them: the root, or a child of it.
	parent string
	// prefix is the name of the first. Later ones add _2, _3 and so on.
	prefix string
	// subject is the recording's name as a candidate.
	subject string
	// clockStart is the time of the first sample on the file's clock, in seconds. Only NWB has such a clock.
	clockStart float64
}

// additionsAtRoot returns the place for additions in a dialect that prescribes none.
func additionsAtRoot(subject string) additions {
	return additions{parent: "/", prefix: "eegmend", subject: subject}
}

// read adds the annotations and history of each addition to a description, the oldest first.
func (a additions) read(file *h5.File, d *description) {
	parent := file.At(a.parent)
	names := slices.DeleteFunc(parent.Children(), func(name string) bool { return !strings.HasPrefix(name, a.prefix) })
	slices.SortFunc(names, compareNames)

	for _, name := range names {
		group := parent.Child(name)
		if group.Attr(additionSubject).String() != a.subject {
			continue
		}
		readAnnotationTable(group, a.clockStart).addTo(d)
		d.addHistory(group.Attr(additionHistory))
	}
}

// tableWriter stores annotations in a group, in the form that a dialect's own programs can read.
type tableWriter func(table annotationTable, group h5.Node)

// add makes an addition with the annotations and steps that after has beyond those of before.
func (a additions) add(file *h5.File, before, after recording.Info, writeTable tableWriter) error {
	if !onlyAdds(before, after) {
		return errors.New("annotations can be added to somebody else's file, but not changed")
	}
	newAnnotations := after.Annotations[len(before.Annotations):]
	newSteps := after.History[len(before.History):]

	parent := file.At(a.parent)
	if !parent.Exists() {
		parent = file.Root.Group(path.Base(a.parent))
	}
	group := parent.Group(a.freeName(parent))
	group.SetAttr(additionSubject, h5.Text(a.subject))
	group.SetAttr(additionVersion, h5.Number(ownVersion, h5.Int32))
	group.SetAttr(additionHistory, encodeHistory(newSteps))
	writeTable(newAnnotationTable(newAnnotations), group)
	return nil
}

// freeName returns the name for the next addition.
func (a additions) freeName(parent h5.Node) string {
	taken := parent.Children()
	name := a.prefix
	for n := 2; slices.Contains(taken, name); n++ {
		name = fmt.Sprintf("%s_%d", a.prefix, n)
	}
	return name
}

// onlyAdds reports whether after starts with the annotations of before, and has no fewer steps.
func onlyAdds(before, after recording.Info) bool {
	kept := len(before.Annotations)
	if len(after.Annotations) < kept || len(after.History) < len(before.History) {
		return false
	}
	return kept == 0 || reflect.DeepEqual(after.Annotations[:kept], before.Annotations)
}
