package hdf5

import (
	"errors"
	"math"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/recording"
)

// recogniseMCS finds an analog stream of Multi Channel Systems.
func recogniseMCS(group h5.Node) (candidate, bool) {
	if !has(group, "ChannelData", "InfoChannel") {
		return candidate{}, false
	}
	path, data := group.Path, group.Child("ChannelData")
	defer data.Close()
	return candidate{name: data.Path, datasets: []string{path}, shape: data.Shape, known: true, load: func(f *File) error { return f.loadMCS(f.node(path)) }}, true
}

func (f *File) loadMCS(stream h5.Node) error {
	f.info.Format = "MCS"
	data, table := stream.Child("ChannelData"), stream.Child("InfoChannel")
	if len(data.Shape) != 2 {
		return errors.New("ChannelData is not an array of channels by samples")
	}
	if err := f.addChannels(newArray(data, recording.ChannelsFirst)); err != nil {
		return err
	}
	labels, units := table.Field("Label").Strings, table.Field("Unit").Strings
	rows, ticks := table.Field("RowIndex").Numbers, table.Field("Tick").Numbers
	zeros, factors, exponents := table.Field("ADZero").Numbers, table.Field("ConversionFactor").Numbers, table.Field("Exponent").Numbers
	if min(len(labels), len(units), len(rows), len(ticks), len(zeros), len(factors), len(exponents)) != len(f.channels) {
		return errors.New("InfoChannel does not describe each row of ChannelData")
	}
	for k, row := range rows {
		if !(row >= 0 && row < float64(len(rows))) {
			return errors.New("a RowIndex in InfoChannel lies outside ChannelData")
		}
		c, gain := &f.info.Channels[int(row)], factors[k]*math.Pow(10, exponents[k])
		// The type is stated, or E1 and E2 would be taken for the eye electrodes of a sleep study.
		c.Type = map[string]recording.Type{"Electrode": recording.EEG, "Digital": recording.Trigger}[stream.Attr("DataSubType").String()]
		c.Label, c.Unit, c.Rate = labels[k], units[k], 1e6/ticks[k]
		f.scale(int(row), gain, -zeros[k]*gain)
	}
	// Each row holds a time in microseconds, and the first and last sample recorded from then on.
	stamps := stream.Child("ChannelDataTimeStamps").Value().Numbers
	for k := 0; len(stamps) > 3 && k+2 < len(stamps); k += 3 {
		if err := f.addSegment((stamps[k]-stamps[0])/1e6, (stamps[k+2]-stamps[k+1]+1)*ticks[0]/1e6); err != nil {
			return err
		}
	}
	return nil
}
