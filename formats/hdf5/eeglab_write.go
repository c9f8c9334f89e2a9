package hdf5

import (
	"math"
	"slices"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/formats/internal/eegset"
	"github.com/eegmend/eegmend/recording"
)

// annotate adds the annotations to the set's events, and the history to its field for other programs' data.
// If the events are not a struct array that can grow, the annotations stay with the history.
func (e eeglab) annotate(file *h5.File, r revision) error {
	content, err := r.addition()
	if err != nil {
		return err
	}
	w := eeglabWriter{matlabWriter: newMATLABWriter(file), set: file.At(e.path)}
	shape, err := e.shape(w.set)
	if err != nil {
		return err
	}
	if len(content.annotations) > 0 && w.eventsCanGrow() {
		w.addEvents(content.annotations, shape, r.after.Channels[0].Rate)
		content.annotations = nil
	}
	w.addToField(e.path, eegset.ExtrasField, content)
	return nil
}

// eeglabWriter changes a set that is open for writing. It is an [eegset.Store], whose values are references.
//
// MATLAB stores a struct array as a list of references for each field, but a single struct as the values themselves.
type eeglabWriter struct {
	*matlabWriter
	set h5.Node
}

// eventsCanGrow reports whether there are no events, or one, or a sound struct array with latencies.
func (w eeglabWriter) eventsCanGrow() bool {
	events := w.set.Child("event")
	if isMATLABUnset(events) {
		return true
	}
	latencies := events.Child("latency")
	if latencies.Class != h5.Reference {
		return latencies.IsNumeric() && latencies.Count() == 1
	}
	return isStructArrayOf(events, int(latencies.Count()))
}

// isStructArrayOf reports whether every field of a node has so many references.
func isStructArrayOf(n h5.Node, length int) bool {
	isOutOfStep := func(field string) bool { return len(n.Child(field).Value().References) != length }
	return n.IsGroup && !slices.ContainsFunc(structFields(n), isOutOfStep)
}

func (w eeglabWriter) addEvents(annotations []recording.Annotation, shape eegset.Shape, rate float64) {
	var oldEpochs eegset.Table[uint64]
	if epochs := w.set.Child("epoch"); isStructArrayOf(epochs, shape.Trials) {
		oldEpochs = readStructArray(epochs)
	}
	editor := eegset.Editor[uint64]{Store: w, Shape: shape, Rate: rate, EpochStart: fieldNumber(w.set, "xmin", 0)}
	events, epochs := editor.Add(w.takeEvents(), oldEpochs, annotations)

	w.putStructArray("event", events)
	if epochs != nil {
		w.putStructArray("epoch", epochs)
	}
}

// takeEvents returns references to the values of the events, which outlive the struct.
func (w eeglabWriter) takeEvents() (table eegset.Table[uint64]) {
	events := w.set.Child("event")
	isSingle := events.IsGroup && events.Child("latency").Class != h5.Reference
	if !isSingle {
		return readStructArray(events)
	}
	for _, field := range structFields(events) {
		if events.Has(field) {
			table = table.With(field, w.moveIntoCell(events, field))
		}
	}
	return table
}

// readStructArray returns the fields of a struct array, which even an empty one has.
func readStructArray(n h5.Node) (table eegset.Table[uint64]) {
	for _, field := range structFields(n) {
		table = table.With(field, n.Child(field).Value().References...)
	}
	return table
}

func (w eeglabWriter) putStructArray(field string, table eegset.Table[uint64]) {
	group := replaceWithStruct(w.set, field)
	var names []string
	for _, column := range table {
		group.Put(column.Name, h5.Value{References: column.Values, Shape: rowShape(len(column.Values))})
		names = append(names, column.Name)
	}
	group.SetMATLABFields(names)
}

// rowShape returns the shape in HDF5 of what MATLAB sees as one row.
func rowShape(length int) []int { return []int{length, 1} }

func (w eeglabWriter) Number(reference uint64) float64 {
	cell := w.set.Follow(reference)
	defer cell.Close()
	return elementOr(matlabNumbers(cell), 0, math.NaN())
}

func (w eeglabWriter) NewText(text string) uint64 { return w.textCell(text) }

func (w eeglabWriter) NewNumbers(numbers ...float64) uint64 {
	switch len(numbers) {
	case 0:
		return w.emptyCell()
	case 1:
		return w.numberCell(numbers[0])
	}
	return w.newRow("double", h5.Value{Numbers: numbers})
}

func (w eeglabWriter) NewCell(references []uint64) uint64 {
	if len(references) == 0 {
		return referAndClose(putEmpty(w.cells, w.freeCellName(), "cell"))
	}
	return w.newRow("cell", h5.Value{References: references})
}

func (w eeglabWriter) newRow(class string, content h5.Value) uint64 {
	content.Shape = rowShape(content.Len())
	dataset := w.cells.Put(w.freeCellName(), content)
	setMATLABClass(dataset, class)
	return referAndClose(dataset)
}
