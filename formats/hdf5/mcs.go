package hdf5

import (
	"errors"
	"math"
	"slices"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/recording"
)

// microsecondsPerSecond converts the times of Multi Channel Systems.
const microsecondsPerSecond = 1e6

// mcs is the dialect of an analog stream from Multi Channel Systems.
type mcs struct {
	streamPath string
	// dataPath is that of the stream's samples, and names the recording.
	dataPath string
}

func recogniseMCS(group h5.Node) (candidate, bool) {
	if !group.Has("ChannelData", "InfoChannel") {
		return candidate{}, false
	}
	data := group.Child("ChannelData")
	defer data.Close()
	return candidate{
		name:     data.Path,
		alias:    group.Path,
		shape:    data.Shape,
		declared: true,
		dialect:  mcs{streamPath: group.Path, dataPath: data.Path},
	}, true
}

func (m mcs) describe(file *h5.File, d *description) error {
	d.info.Format = "MCS"
	stream := file.At(m.streamPath)

	data := stream.Child("ChannelData")
	if len(data.Shape) != 2 {
		return errors.New("ChannelData is not an array of channels by samples")
	}
	if err := d.addChannels(newArray(data, recording.ChannelsFirst)); err != nil {
		return err
	}

	table := readMCSTable(stream.Child("InfoChannel"))
	if table.completeEntries() != len(d.channels) {
		return errors.New("InfoChannel does not describe each row of ChannelData")
	}
	channelType := mcsChannelType(stream)
	for k, row := range table.rows {
		if !isIndex(row, len(table.rows)) {
			return errors.New("a RowIndex in InfoChannel lies outside ChannelData")
		}
		channel := &d.info.Channels[int(row)]
		channel.Label = table.labels[k]
		channel.Type = channelType
		channel.Unit = table.units[k]
		channel.Rate = microsecondsPerSecond / table.ticks[k]

		// physical = (stored - ADZero) × ConversionFactor × 10^Exponent
		gain := table.factors[k] * math.Pow(10, table.exponents[k])
		d.setScale(int(row), gain, -table.zeros[k]*gain)
	}
	return readMCSSegments(stream, table.ticks[0], d)
}

func (m mcs) readAdditions(file *h5.File, d *description) {
	additionsAtRoot(m.dataPath).read(file, d)
}

func (m mcs) annotate(file *h5.File, r revision) error {
	content, err := r.addition()
	if err != nil {
		return err
	}
	additionsAtRoot(m.dataPath).add(file, content)
	return nil
}

// mcsTable is the columns of InfoChannel, which has an entry for each channel.
type mcsTable struct {
	labels, units []string
	// rows says which row of ChannelData each entry is about.
	rows []float64
	// ticks holds the microseconds from one sample to the next.
	ticks                     []float64
	zeros, factors, exponents []float64
}

func readMCSTable(table h5.Node) mcsTable {
	return mcsTable{
		labels:    table.Field("Label").Strings,
		units:     table.Field("Unit").Strings,
		rows:      table.Field("RowIndex").Numbers,
		ticks:     table.Field("Tick").Numbers,
		zeros:     table.Field("ADZero").Numbers,
		factors:   table.Field("ConversionFactor").Numbers,
		exponents: table.Field("Exponent").Numbers,
	}
}

// completeEntries returns the number of entries that have a value in every column.
func (t mcsTable) completeEntries() int {
	return min(len(t.labels), len(t.units), len(t.rows), len(t.ticks), len(t.zeros), len(t.factors), len(t.exponents))
}

// mcsChannelType returns the type of a stream's channels, if it is known.
// Without it, E1 and E2 would be taken for the eye electrodes of a sleep study.
func mcsChannelType(stream h5.Node) recording.Type {
	switch stream.Attr("DataSubType").String() {
	case "Electrode":
		return recording.EEG
	case "Digital":
		return recording.Trigger
	}
	return ""
}

// readMCSSegments adds the stretches of a stream that was paused. Each row of
// ChannelDataTimeStamps holds a time, and the first and last sample recorded from then on.
func readMCSSegments(stream h5.Node, tick float64, d *description) error {
	const rowLength = 3
	stamps := stream.Child("ChannelDataTimeStamps").Value().Numbers
	if len(stamps) <= rowLength {
		return nil
	}

	streamStart := stamps[0]
	for row := range slices.Chunk(stamps, rowLength) {
		if len(row) < rowLength {
			break
		}
		start, first, last := row[0], row[1], row[2]
		onset := (start - streamStart) / microsecondsPerSecond
		duration := (last - first + 1) * tick / microsecondsPerSecond
		if err := d.addSegment(onset, duration); err != nil {
			return err
		}
	}
	return nil
}
