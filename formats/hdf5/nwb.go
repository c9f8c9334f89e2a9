package hdf5

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/recording"
)

func recogniseNWB(group h5.Node) (candidate, bool) {
	kind := group.Attr("neurodata_type").String()
	if kind == "" || kind == "SpikeEventSeries" || !has(group, "data") || !has(group, "timestamps") && !has(group, "starting_time") {
		return candidate{}, false
	}
	path, data := group.Path, group.Child("data")
	defer data.Close()
	return candidate{name: path, datasets: []string{data.Path}, shape: data.Shape, known: kind == "ElectricalSeries", load: func(f *File) error { return f.loadNWB(f.node(path)) }}, true
}

func (f *File) loadNWB(series h5.Node) error {
	f.dialect, f.info.Format = nwb, "NWB"
	data, electrodes, timestamps := series.Child("data"), series.Child("electrodes"), series.Child("timestamps")
	rows := electrodes.Value().Numbers
	if len(data.Shape) < 1 || len(data.Shape) > 2 {
		return fmt.Errorf("data has the shape %v, and only time by channels can be read", data.Shape)
	}
	// The schema says time by channels, but early MatNWB wrote it the other way round.
	layout := cmp.Or(f.hints.Layout, recording.ChannelsLast)
	if len(data.Shape) == 2 && f.hints.Layout == "" {
		byShape, _ := recording.Hints{}.Orient(data.Shape[0], data.Shape[1], len(rows)) // in doubt, the schema holds
		if timestamps.Exists() && timestamps.Count() == float64(data.Shape[0]) {
			byShape = recording.ChannelsLast
		}
		if layout = cmp.Or(byShape, layout); layout == recording.ChannelsFirst {
			f.warn("transposed", "data has the shape %v, against NWB's schema; read as channels by time", data.Shape)
		}
	}
	if err := f.addChannels(newArray(data, layout)); err != nil {
		return err
	}
	start := series.Child("starting_time")
	rate := firstNumber(0, start.Attr("rate"))
	if f.sessionOffset = firstNumber(0, start.Value()); rate == 0 && timestamps.Exists() {
		var err error
		if rate, err = f.readTimestamps(timestamps); err != nil {
			return err
		}
	}
	factors := series.Child("channel_conversion").Value().Numbers
	if factors != nil && len(factors) != len(f.channels) {
		return fmt.Errorf("channel_conversion has %d factors for %d channels", len(factors), len(f.channels))
	}
	labels, gain, offset := electrodeNames(electrodes, rows), firstNumber(1, data.Attr("conversion")), firstNumber(0, data.Attr("offset"))
	unit := data.Attr("unit").String()
	if volts, _ := (recording.Channel{Unit: unit}).Volts(); volts == 1 {
		unit = "V"
	}
	for c := range f.channels {
		if f.info.Channels[c].Rate, f.info.Channels[c].Unit = rate, unit; len(labels) == len(f.channels) {
			f.info.Channels[c].Label = labels[c]
		}
		if f.scale(c, gain, offset); factors != nil {
			f.scale(c, gain*factors[c], offset)
		}
	}
	f.readSessionStart()
	f.readIntervals()
	return nil
}

// electrodeNames looks the rows of a series up in its table. No column for names is standard.
func electrodeNames(electrodes h5.Node, rows []float64) (labels []string) {
	table := electrodes.Attr("table").References
	if table == nil {
		return nil
	}
	group := electrodes.Follow(table[0])
	var column []string
	for _, name := range []string{"channel_name", "label", "labels", "name", "electrode_name", "channel_label"} {
		if column == nil {
			column = group.Child(name).Value().Strings
		}
	}
	// Scalp recordings often have the electrode's name as its location.
	if places := group.Child("location").Value().Strings; column == nil && len(places) > 1 && len(slices.Compact(slices.Sorted(slices.Values(places)))) == len(places) {
		column = places
	}
	if column == nil {
		for _, id := range group.Child("id").Value().Numbers {
			column = append(column, fmt.Sprintf("%.0f", id))
		}
	}
	for _, row := range rows {
		if !(row >= 0 && row < float64(len(column))) {
			return nil
		}
		labels = append(labels, column[int(row)])
	}
	return labels
}

func (f *File) readSessionStart() {
	text := cmp.Or(f.node("/timestamps_reference_time").Value().String(), f.node("/session_start_time").Value().String())
	for _, layout := range []string{time.RFC3339Nano, "2006-01-02T15:04:05.999999999Z0700", startLayout, "2006-01-02 15:04:05.999999999Z07:00"} {
		if start, err := time.Parse(layout, text); err == nil && f.sessionOffset*f.sessionOffset < 1e18 {
			f.info.Start = start.UTC().Add(recording.Seconds(f.sessionOffset))
			return
		}
	}
}

// readIntervals takes the rows of other people's tables as annotations.
func (f *File) readIntervals() {
	intervals := f.node("/intervals")
	for _, name := range intervals.Children() {
		table := intervals.Child(name)
		if table.Attr(additionMark).Strings != nil {
			continue
		}
		starts, stops := table.Child("start_time").Value().Numbers, table.Child("stop_time").Value().Numbers
		tags, ends := table.Child("tags").Value().Strings, table.Child("tags_index").Value().Numbers
		first := 0
		for k := range min(len(starts), len(stops)) {
			text := name
			if name == "invalid_times" {
				text = "BAD_" + name
			}
			if k < len(ends) && ends[k] > float64(first) && ends[k] <= float64(len(tags)) {
				text, first = text+": "+strings.Join(tags[first:int(ends[k])], ", "), int(ends[k])
			}
			f.addAnnotation(starts[k]-f.sessionOffset, stops[k]-starts[k], text, nil)
		}
	}
}

// putIntervals fills a group as a TimeIntervals table.
func (f *File) putIntervals(table h5.Node, columns annotationColumns) {
	common := "hdmf-common"
	if version := f.file.Root.Attr("nwb_version").String(); strings.HasPrefix(version, "2.0") || strings.HasPrefix(version, "2.1.") {
		common = "core"
	}
	// An object's id is a UUID. These follow from the content, so that a rerun gives the same bytes.
	seed := sha256.Sum256(fmt.Append(nil, f.node("/identifier").Value().String(), f.name, columns))
	describe := func(n h5.Node, kind, namespace, description string) {
		id := sha256.Sum256(append(seed[:], n.Path...))
		id[6], id[8] = id[6]&15|0x40, id[8]&63|0x80
		n.SetAttr("object_id", h5.Text(fmt.Sprintf("%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:16])))
		n.SetAttr("neurodata_type", h5.Text(kind))
		if n.SetAttr("namespace", h5.Text(namespace)); description != "" {
			n.SetAttr("description", h5.Text(description))
		}
	}
	var ids, starts, stops []float64
	for k, onset := range columns.onsets {
		ids, starts, stops = append(ids, float64(k)), append(starts, f.sessionOffset+onset), append(stops, f.sessionOffset+onset+columns.durations[k])
	}
	describe(table, "TimeIntervals", "core", "Transients that eegmend found in "+f.name)
	table.SetAttr("colnames", h5.Value{Strings: []string{"start_time", "stop_time", "text", "channels"}})
	describe(table.Put("id", h5.Value{Numbers: ids, Type: h5.Int64}), "ElementIdentifiers", common, "")
	describe(table.Put("start_time", h5.Value{Numbers: starts}), "VectorData", common, "Start of the event, in seconds")
	describe(table.Put("stop_time", h5.Value{Numbers: stops}), "VectorData", common, "End of the event, in seconds")
	describe(table.Put("text", h5.Value{Strings: columns.texts}), "VectorData", common, "The kind of event, and whether it was corrected")
	describe(table.Put("channels", h5.Value{Strings: columns.channels}), "VectorData", common, "Labels of the channels, one on a line; none means all")
}
