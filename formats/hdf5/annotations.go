package hdf5

import (
	"encoding/json"
	"strings"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/recording"
)

// annotationTable is annotations as eegmend stores them in HDF5, with a dataset for each column.
type annotationTable struct {
	// onsets and durations are in seconds.
	onsets, durations []float64
	texts             []string
	// channels holds the labels of each annotation, one on a line.
	channels []string
}

func newAnnotationTable(annotations []recording.Annotation) annotationTable {
	// A nil list would be written as numbers.
	t := annotationTable{texts: []string{}, channels: []string{}}
	for _, a := range annotations {
		t.onsets = append(t.onsets, a.Onset.Seconds())
		t.durations = append(t.durations, a.Duration.Seconds())
		t.texts = append(t.texts, a.Text)
		t.channels = append(t.channels, strings.Join(a.Channels, "\n"))
	}
	return t
}

// column is the name and the content of a dataset.
type column struct {
	name  string
	value h5.Value
}

func (t annotationTable) columns() []column {
	return []column{
		{name: "onset_s", value: h5.Value{Numbers: t.onsets}},
		{name: "duration_s", value: h5.Value{Numbers: t.durations}},
		{name: "text", value: h5.Value{Strings: t.texts}},
		{name: "channels", value: h5.Value{Strings: t.channels}},
	}
}

// write stores the table in a group, as ordinary datasets.
func (t annotationTable) write(group h5.Node) {
	for _, c := range t.columns() {
		group.Put(c.name, c.value)
	}
}

// readAnnotationTable reads a table in any of the forms that eegmend writes: ordinary, for MATLAB, or for NWB.
// NWB's has start and stop times, on a clock that reads clockStart at the first sample.
func readAnnotationTable(group h5.Node, clockStart float64) annotationTable {
	t := annotationTable{
		onsets:    group.Child("onset_s").Value().Numbers,
		durations: group.Child("duration_s").Value().Numbers,
		texts:     readTextColumn(group.Child("text")),
		channels:  readTextColumn(group.Child("channels")),
	}

	stops := group.Child("stop_time").Value().Numbers
	starts := group.Child("start_time").Value().Numbers
	for k := range min(len(starts), len(stops)) {
		t.onsets = append(t.onsets, starts[k]-clockStart)
		t.durations = append(t.durations, stops[k]-starts[k])
	}
	return t
}

// readTextColumn reads a dataset of either HDF5's strings or MATLAB's.
func readTextColumn(dataset h5.Node) []string {
	if texts := dataset.Value().Strings; texts != nil {
		return texts
	}
	return matlabTexts(dataset)
}

// addTo adds the table's complete rows to a description.
func (t annotationTable) addTo(d *description) {
	for k := range min(len(t.onsets), len(t.durations), len(t.texts), len(t.channels)) {
		d.addAnnotation(t.onsets[k], t.durations[k], t.texts[k], labelsOnLines(t.channels[k]))
	}
}

// labelsOnLines returns the labels in a text that has one on each line.
func labelsOnLines(text string) []string {
	if text == "" {
		return nil
	}
	return strings.Split(text, "\n")
}

// encodeHistory returns the attribute that holds some steps, as a JSON list.
func encodeHistory(steps []recording.Step) h5.Value {
	if steps == nil {
		steps = []recording.Step{} // which is [] and not null
	}
	text, _ := json.Marshal(steps) // strings always encode
	return h5.Text(string(text))
}

// addHistory adds the steps in an attribute from encodeHistory, which may be missing.
func (d *description) addHistory(attribute h5.Value) {
	text := attribute.String()
	if text == "" {
		return
	}
	var steps []recording.Step
	if err := json.Unmarshal([]byte(text), &steps); err != nil {
		d.warn("history_unread", "the record of what eegmend did to this file is damaged, and is not read")
	}
	d.info.History = append(d.info.History, steps...)
}
