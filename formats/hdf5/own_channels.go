package hdf5

import (
	"fmt"
	"math"
	"slices"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/recording"
)

// channelEntry is what the table /channels of our own dialect holds about one channel.
type channelEntry struct {
	label, kind, unit, transducer, prefilter string
	// The samples are in this row of the dataset /signals/<signal>.
	signal, row float64
	// bad and uncalibrated are 1 for yes and 0 for no.
	bad, uncalibrated        float64
	digitalMin, digitalMax   float64
	physicalMin, physicalMax float64
	// gain and offset follow from the limits. They are stored for the ease of other programs.
	gain, offset float64
}

// textColumns and numberColumns are the table's datasets, in the order of writing, and the field that each holds.
var (
	textColumns = []struct {
		name  string
		field func(*channelEntry) *string
	}{
		{"label", func(e *channelEntry) *string { return &e.label }},
		{"type", func(e *channelEntry) *string { return &e.kind }},
		{"unit", func(e *channelEntry) *string { return &e.unit }},
		{"transducer", func(e *channelEntry) *string { return &e.transducer }},
		{"prefilter", func(e *channelEntry) *string { return &e.prefilter }},
	}
	numberColumns = []struct {
		name     string
		storedAs h5.NumberType
		field    func(*channelEntry) *float64
	}{
		{"signal", h5.Int64, func(e *channelEntry) *float64 { return &e.signal }},
		{"row", h5.Int64, func(e *channelEntry) *float64 { return &e.row }},
		{"digital_min", h5.Int64, func(e *channelEntry) *float64 { return &e.digitalMin }},
		{"digital_max", h5.Int64, func(e *channelEntry) *float64 { return &e.digitalMax }},
		{"bad", h5.Int64, func(e *channelEntry) *float64 { return &e.bad }},
		{"uncalibrated", h5.Int64, func(e *channelEntry) *float64 { return &e.uncalibrated }},
		{"physical_min", h5.Float64, func(e *channelEntry) *float64 { return &e.physicalMin }},
		{"physical_max", h5.Float64, func(e *channelEntry) *float64 { return &e.physicalMax }},
		{"gain", h5.Float64, func(e *channelEntry) *float64 { return &e.gain }},
		{"offset", h5.Float64, func(e *channelEntry) *float64 { return &e.offset }},
	}
)

func newChannelEntry(c recording.Channel, signal, row int) channelEntry {
	e := channelEntry{
		label:       c.Label,
		kind:        string(c.Type),
		unit:        c.Unit,
		transducer:  c.Transducer,
		prefilter:   c.Prefilter,
		signal:      float64(signal),
		row:         float64(row),
		digitalMin:  float64(c.Calibration.DigitalMin),
		digitalMax:  float64(c.Calibration.DigitalMax),
		physicalMin: c.Calibration.PhysicalMin,
		physicalMax: c.Calibration.PhysicalMax,
	}
	e.gain, e.offset = c.Calibration.Scale()
	if c.Bad {
		e.bad = 1
	}
	if c.Uncalibrated {
		e.uncalibrated = 1
	}
	return e
}

// channel returns all of a channel but its rate and length, which are those of its signal.
func (e channelEntry) channel() recording.Channel {
	return recording.Channel{
		Label:        e.label,
		Type:         recording.Type(e.kind),
		Unit:         e.unit,
		Transducer:   e.transducer,
		Prefilter:    e.prefilter,
		Bad:          e.bad == 1,
		Uncalibrated: e.uncalibrated == 1,
		Calibration: recording.Calibration{
			PhysicalMin: e.physicalMin,
			PhysicalMax: e.physicalMax,
			DigitalMin:  int64(e.digitalMin),
			DigitalMax:  int64(e.digitalMax),
		},
	}
}

func writeChannelTable(group h5.Node, entries []channelEntry) {
	for _, column := range textColumns {
		texts := make([]string, len(entries))
		for c := range entries {
			texts[c] = *column.field(&entries[c])
		}
		group.Put(column.name, h5.Value{Strings: texts})
	}
	for _, column := range numberColumns {
		numbers := make([]float64, len(entries))
		for c := range entries {
			numbers[c] = *column.field(&entries[c])
		}
		group.Put(column.name, h5.Value{Numbers: numbers, Type: column.storedAs})
	}
}

// updateChannelTable makes the table describe some channels, whose samples stay where they are.
func updateChannelTable(group h5.Node, channels []recording.Channel) error {
	old, err := readChannelTable(group)
	if err != nil {
		return err
	}
	entries := make([]channelEntry, len(old))
	for c, entry := range old {
		entries[c] = newChannelEntry(channels[c], int(entry.signal), int(entry.row))
	}
	if slices.Equal(entries, old) {
		return nil
	}

	for _, column := range textColumns {
		group.Delete(column.name)
	}
	for _, column := range numberColumns {
		group.Delete(column.name)
	}
	writeChannelTable(group, entries)
	return nil
}

// readChannelTable reads what writeChannelTable wrote. A column of the wrong kind gives empty texts or NaN.
func readChannelTable(group h5.Node) ([]channelEntry, error) {
	count := len(group.Child("label").Value().Strings)
	wrongLength := func(column string) error {
		return fmt.Errorf("channels/%s does not have a value for each of the %d labels", column, count)
	}
	if count > recording.MaxChannels {
		return nil, wrongLength("label")
	}

	entries := make([]channelEntry, count)
	for _, column := range textColumns {
		v := group.Child(column.name).Value()
		if len(v.Strings)+len(v.Numbers) != count {
			return nil, wrongLength(column.name)
		}
		for c, text := range v.Strings {
			*column.field(&entries[c]) = text
		}
	}
	for _, column := range numberColumns {
		v := group.Child(column.name).Value()
		if len(v.Strings)+len(v.Numbers) != count {
			return nil, wrongLength(column.name)
		}
		for c, number := range v.Numbers {
			*column.field(&entries[c]) = number
		}
		for c := range v.Strings {
			*column.field(&entries[c]) = math.NaN()
		}
	}
	return entries, nil
}
