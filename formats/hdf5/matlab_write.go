package hdf5

import (
	"fmt"
	"path"
	"slices"
	"unicode/utf16"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
)

// matlabCells is the group in which MATLAB keeps the content of every cell, and of every element of a struct array.
const matlabCells = "#refs#"

// matlabWriter adds values to a MAT file.
type matlabWriter struct {
	file *h5.File
	// cells is the group matlabCells, and lastCell the number in the last name that was tried there.
	cells    h5.Node
	lastCell int
}

func newMATLABWriter(file *h5.File) *matlabWriter {
	cells := file.Root.Child(matlabCells)
	if !cells.Exists() {
		cells = file.Root.Group(matlabCells)
	}
	return &matlabWriter{file: file, cells: cells}
}

// additionsInField returns the place for additions in a field of the struct that is the recording.
func additionsInField(recordingPath, field string) additions {
	return additions{parent: path.Join(recordingPath, field), prefix: additionName, subject: recordingPath}
}

// addToField stores an addition in a field of the struct that is the recording.
// If that field holds something other than a struct, the addition becomes a variable instead.
func (w *matlabWriter) addToField(recordingPath, field string, content addition) {
	owner := w.file.At(recordingPath)
	if isMATLABUnset(owner.Child(field)) {
		replaceWithStruct(owner, field)
	}
	place := additionsInField(recordingPath, field)
	if !isScalarStruct(owner.Child(field)) {
		place = additionsAtRoot(recordingPath)
	}
	w.add(place, content)
}

// add stores an addition as a struct. The columns of its annotations are left out if there are none.
func (w *matlabWriter) add(place additions, content addition) {
	group := place.newGroup(w.file, content.steps)
	setMATLABClass(group, "struct")
	listFields(w.file.At(place.parent), group.Name())

	var columns []column
	if len(content.annotations) > 0 {
		columns = newAnnotationTable(content.annotations).columns()
	}
	if content.labels != nil {
		columns = append(columns, column{name: additionLabels, value: h5.Value{Strings: content.labels}})
	}

	var fields []string
	for _, c := range columns {
		if c.value.Strings != nil {
			w.putCellColumn(group, c.name, c.value.Strings)
		} else {
			putColumnVector(group, c.name, c.value.Numbers)
		}
		fields = append(fields, c.name)
	}
	// MATLAB shows no attributes, so the history is a field too.
	putText(group, "history", encodeHistory(content.steps).String())
	group.SetMATLABFields(append(fields, "history"))
}

// replaceWithStruct makes a field that is missing or empty a struct without fields, and returns it.
func replaceWithStruct(owner h5.Node, field string) h5.Node {
	deleteIfPresent(owner, field)
	group := owner.Group(field)
	setMATLABClass(group, "struct")
	listFields(owner, field)
	return group
}

// listFields adds some fields to a struct's list of them, without which programs do not see them.
func listFields(group h5.Node, names ...string) {
	if group.Path == "/" {
		return // its members are variables
	}
	group.SetMATLABFields(appendMissing(structFields(group), names...))
}

// putCellColumn writes texts as a cell array with one column.
func (w *matlabWriter) putCellColumn(group h5.Node, name string, texts []string) {
	var references []uint64
	for _, text := range texts {
		references = append(references, w.textCell(text))
	}
	dataset := group.Put(name, h5.Value{References: references, Shape: []int{1, len(references)}})
	setMATLABClass(dataset, "cell")
}

// textCell, numberCell and emptyCell store the content of a cell, and return the reference to it.
func (w *matlabWriter) textCell(text string) uint64 {
	return referAndClose(putText(w.cells, w.freeCellName(), text))
}

func (w *matlabWriter) numberCell(number float64) uint64 {
	return referAndClose(putColumnVector(w.cells, w.freeCellName(), []float64{number}))
}

func (w *matlabWriter) emptyCell() uint64 {
	return referAndClose(putEmpty(w.cells, w.freeCellName(), "double"))
}

// moveIntoCell makes the value of a struct's field the content of a cell, and returns the reference to it.
func (w *matlabWriter) moveIntoCell(group h5.Node, field string) uint64 {
	reference := referAndClose(group.Child(field))
	group.Move(field, path.Join("/", matlabCells, w.freeCellName()))
	return reference
}

func (w *matlabWriter) freeCellName() string {
	for {
		w.lastCell++
		name := fmt.Sprint("eegmend", w.lastCell)
		if !w.cells.Has(name) {
			return name
		}
	}
}

func referAndClose(n h5.Node) uint64 {
	defer n.Close()
	return n.Reference()
}

func putColumnVector(group h5.Node, name string, numbers []float64) h5.Node {
	dataset := group.Put(name, h5.Value{Numbers: numbers, Shape: []int{1, len(numbers)}})
	setMATLABClass(dataset, "double")
	return dataset
}

// putText writes a char array with one row.
func putText(group h5.Node, name, text string) h5.Node {
	const decodeAsUTF16 = 2
	if text == "" {
		return putEmpty(group, name, "char")
	}
	var codes []float64
	for _, unit := range utf16.Encode([]rune(text)) {
		codes = append(codes, float64(unit))
	}
	dataset := group.Put(name, h5.Value{Numbers: codes, Shape: []int{len(codes), 1}, Type: h5.Uint16})
	setMATLABClass(dataset, "char")
	dataset.SetAttr("MATLAB_int_decode", h5.Number(decodeAsUTF16, h5.Int32))
	return dataset
}

// putEmpty writes an array of 0 by 0, which MATLAB stores as that shape.
func putEmpty(group h5.Node, name, class string) h5.Node {
	dataset := group.Put(name, h5.Value{Numbers: []float64{0, 0}, Type: h5.Uint64})
	setMATLABClass(dataset, class)
	dataset.SetAttr(matlabEmpty, h5.Number(1, h5.Uint8))
	return dataset
}

func setMATLABClass(n h5.Node, class string) {
	v := h5.Text(class)
	v.Fixed = true
	n.SetAttr(matlabClass, v)
}

func deleteIfPresent(group h5.Node, name string) {
	if group.Has(name) {
		group.Delete(name)
	}
}

// appendMissing appends those of some names that a list does not have yet.
func appendMissing(list []string, names ...string) []string {
	for _, name := range names {
		if !slices.Contains(list, name) {
			list = append(list, name)
		}
	}
	return list
}
