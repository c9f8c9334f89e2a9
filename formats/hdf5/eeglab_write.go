package hdf5

import (
	"math"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/recording"
)

// eeglabEventChannels is the field in which our events name their channels, with a label on each line.
const eeglabEventChannels = "eegmend_channels"

// annotate adds the annotations to the set's events, and the history to its field for other programs' data.
// If the events are not a struct array that can grow, the annotations stay with the history.
func (e eeglab) annotate(file *h5.File, r revision) error {
	content, err := r.addition()
	if err != nil {
		return err
	}
	w := newMATLABWriter(file)
	set := file.At(e.path)
	events := eeglabEvents{writer: w, set: set, rate: r.after.Channels[0].Rate}
	if len(content.annotations) > 0 && events.canGrow() {
		events.add(content.annotations)
		content.annotations = nil
	}
	w.addToField(e.path, eeglabExtras, content)
	return nil
}

// eeglabEvents is the struct array "event" of a set that is open for writing.
//
// MATLAB stores a struct array as a list of references for each field, but a single struct as the values themselves.
type eeglabEvents struct {
	writer *matlabWriter
	set    h5.Node
	rate   float64
}

// canGrow reports whether there are no events, or one, or a struct array whose fields are all equally long.
func (e eeglabEvents) canGrow() bool {
	events := e.set.Child("event")
	if isMATLABUnset(events) {
		return true
	}
	latencies := events.Child("latency")
	if latencies.Class != h5.Reference {
		return latencies.IsNumeric() && latencies.Count() == 1
	}
	isOutOfStep := func(field string) bool {
		return float64(len(events.Child(field).Value().References)) != latencies.Count()
	}
	return !slices.ContainsFunc(structFields(events), isOutOfStep)
}

// add appends an event for each annotation. Their other fields are empty, as are new fields of the old events.
// The old events keep their places, by which the set's epochs refer to them.
func (e eeglabEvents) add(annotations []recording.Annotation) {
	fields := structFields(e.set.Child("event")) // which even an empty struct array has
	old := e.takeOldCells()
	count := len(old["latency"])
	added := e.newCells(annotations)
	for _, field := range []string{"type", "latency", "duration", "epoch", eeglabEventChannels} {
		if added[field] != nil {
			fields = appendMissing(fields, field)
		}
	}

	empty := []uint64{e.writer.emptyCell()}
	orEmpty := func(cells []uint64, count int) []uint64 {
		if cells == nil {
			return slices.Repeat(empty, count)
		}
		return cells
	}

	events := replaceWithStruct(e.set, "event")
	for _, field := range fields {
		cells := slices.Concat(orEmpty(old[field], count), orEmpty(added[field], len(annotations)))
		events.Put(field, h5.Value{References: cells, Shape: []int{len(cells), 1}})
	}
	events.SetMATLABFields(fields)
}

// takeOldCells returns, for each field, a reference to its value in each event. Those outlive the struct.
func (e eeglabEvents) takeOldCells() map[string][]uint64 {
	events := e.set.Child("event")
	isArray := events.Child("latency").Class == h5.Reference
	cells := map[string][]uint64{}
	for _, field := range events.Children() {
		if isArray {
			cells[field] = events.Child(field).Value().References
		} else {
			cells[field] = []uint64{e.writer.moveIntoCell(events, field)}
		}
	}
	return cells
}

// newCells stores the values of the new events, and returns the references to them for each field.
func (e eeglabEvents) newCells(annotations []recording.Annotation) map[string][]uint64 {
	data := newArray(e.set.Child("data"), recording.ChannelsLast)
	cells := map[string][]uint64{}
	add := func(field string, reference uint64) { cells[field] = append(cells[field], reference) }

	for _, a := range annotations {
		position := e.inSamples(a.Onset.Seconds())
		add("type", e.writer.textCell(a.Text))
		add("latency", e.writer.numberCell(position+1))
		add("duration", e.writer.numberCell(e.inSamples(a.Duration.Seconds())))
		add(eeglabEventChannels, e.writer.textCell(strings.Join(a.Channels, "\n")))
		if data.trials() > 1 {
			epoch := math.Floor(position/float64(data.samples())) + 1
			add("epoch", e.writer.numberCell(epoch))
		}
	}
	return cells
}

// inSamples converts a time. One that was a whole number of samples before it was rounded is so again.
func (e eeglabEvents) inSamples(seconds float64) float64 {
	const roundingError = 2e-9 // in seconds
	samples := seconds * e.rate
	whole := math.Round(samples)
	if math.Abs(samples-whole) <= roundingError*e.rate {
		return whole
	}
	return samples
}
