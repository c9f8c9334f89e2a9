package hdf5

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/recording"
)

// addition is what one correction adds to somebody else's file. It is kept in a group of its own.
type addition struct {
	annotations []recording.Annotation
	steps       []recording.Step
	// labels, unless nil, are what the channels are called from here on, in a file that did not say.
	labels []string
}

// The attributes of an addition's group.
const (
	additionSubject = "eegmend_dataset" // the name of the recording in the file that it is about
	additionHistory = "eegmend_history"
	additionVersion = "eegmend_version"
)

const (
	// additionName is the usual name of the first addition in a group.
	additionName = "eegmend"
	// additionLabels is the dataset for an addition's labels.
	additionLabels = "labels"
)

func isAddition(group h5.Node) bool { return group.Attr(additionSubject).Strings != nil }

// additions says where a dialect keeps the additions for one recording.
type additions struct {
	// parent is the path of the group that holds them.
	parent string
	// prefix is the name of the first. Later ones add _2, _3 and so on.
	prefix string
	// subject is the recording's name as a candidate.
	subject string
	// clockStart is the time of the first sample on the file's clock, in seconds. Only NWB has such a clock.
	clockStart float64
}

// additionsAtRoot returns the place for additions in a dialect that prescribes
// none. Release 0.1.0 put them there in every dialect but NWB.
func additionsAtRoot(subject string) additions {
	return additions{parent: "/", prefix: additionName, subject: subject}
}

// read adds what each addition says to a description, the oldest first.
func (a additions) read(file *h5.File, d *description) {
	parent := file.At(a.parent)
	names := slices.DeleteFunc(parent.Children(), func(name string) bool { return !strings.HasPrefix(name, a.prefix) })
	slices.SortFunc(names, compareNames)

	for _, name := range names {
		group := parent.Child(name)
		if !isAddition(group) || !sameSubject(group.Attr(additionSubject).String(), a.subject) {
			continue
		}
		d.relabel(readTextColumn(group.Child(additionLabels)))
		readAnnotationTable(group, a.clockStart).addTo(d)
		d.addHistory(group.Attr(additionHistory))
	}
}

// sameSubject reports whether two names stand for one recording.
// A name may list datasets as a user typed them, so its spaces, slashes and order do not count.
func sameSubject(a, b string) bool { return slices.Equal(subjectPaths(a), subjectPaths(b)) }

func subjectPaths(subject string) (paths []string) {
	for part := range strings.SplitSeq(subject, ",") {
		paths = append(paths, path.Clean("/"+strings.TrimSpace(part)))
	}
	slices.Sort(paths)
	return paths
}

// add stores an addition as ordinary datasets.
func (a additions) add(file *h5.File, content addition) {
	group := a.newGroup(file, content.steps)
	newAnnotationTable(content.annotations).write(group)
	if content.labels != nil {
		group.Put(additionLabels, h5.Value{Strings: content.labels})
	}
}

// newGroup makes the group for the next addition, and gives it its attributes.
// It makes the parent too if that is missing, which must then be a child of the root.
func (a additions) newGroup(file *h5.File, steps []recording.Step) h5.Node {
	parent := file.At(a.parent)
	if !parent.Exists() {
		parent = file.Root.Group(path.Base(a.parent))
	}
	group := parent.Group(a.freeName(parent))
	group.SetAttr(additionSubject, h5.Text(a.subject))
	group.SetAttr(additionVersion, h5.Number(ownVersion, h5.Int32))
	group.SetAttr(additionHistory, encodeHistory(steps))
	return group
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
