package hdf5

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/formats/internal/clock"
	"github.com/eegmend/eegmend/recording"
)

// nwbType is the attribute that names an object's type in NWB's schema.
const nwbType = "neurodata_type"

// nwb is the dialect of a time series in Neurodata Without Borders 2.
type nwb struct {
	// path is that of the series.
	path string
	// clockStart is the time of the first sample on the session's clock, in seconds. It is set by describe.
	clockStart float64
}

func isNWBFile(file *h5.File) bool { return file.Root.Attr(nwbType).String() == "NWBFile" }

// recogniseNWB takes any continuous time series, but only an ElectricalSeries is chosen without being named.
func recogniseNWB(group h5.Node) (candidate, bool) {
	kind := group.Attr(nwbType).String()
	if kind == "" || kind == "SpikeEventSeries" || !group.Has("data") {
		return candidate{}, false
	}
	if !group.Has("timestamps") && !group.Has("starting_time") {
		return candidate{}, false
	}
	data := group.Child("data")
	defer data.Close()
	return candidate{
		name:     group.Path,
		alias:    data.Path,
		shape:    data.Shape,
		declared: kind == "ElectricalSeries",
		dialect:  &nwb{path: group.Path},
	}, true
}

// nwbSeries is the members of a series that more than one step of describing it needs.
type nwbSeries struct {
	group, data, electrodes, timestamps h5.Node
	// electrodeRows holds, for each channel, its row in the file's table of electrodes.
	electrodeRows []float64
}

func (n *nwb) describe(file *h5.File, d *description) error {
	d.info.Format = "NWB"
	group := file.At(n.path)
	series := nwbSeries{
		group:      group,
		data:       group.Child("data"),
		electrodes: group.Child("electrodes"),
		timestamps: group.Child("timestamps"),
	}
	series.electrodeRows = series.electrodes.Value().Numbers

	if shape := series.data.Shape; len(shape) < 1 || len(shape) > 2 {
		return fmt.Errorf("data has the shape %v, and only time by channels can be read", shape)
	}
	if err := d.addChannels(newArray(series.data, series.layout(d))); err != nil {
		return err
	}

	timing, err := series.timing(d)
	if err != nil {
		return err
	}
	n.clockStart = timing.start
	if err := series.describeChannels(timing.rate, d); err != nil {
		return err
	}

	d.info.Start = nwbStart(file, n.clockStart)
	n.readIntervals(file, d)
	return nil
}

func (n *nwb) readAdditions(file *h5.File, d *description) {
	n.eventAdditions().read(file, d)
	n.historyAdditions().read(file, d)
}

// layout returns which way the data lie. The schema says time by channels, and
// that holds in doubt, but early MatNWB wrote them the other way round.
func (s nwbSeries) layout(d *description) recording.Layout {
	if d.hints.Layout != "" {
		return d.hints.Layout
	}
	shape := s.data.Shape
	if len(shape) != 2 {
		return recording.ChannelsLast
	}
	if s.timestamps.Exists() && s.timestamps.Count() == float64(shape[0]) {
		return recording.ChannelsLast
	}

	byShape, err := recording.Hints{}.Orient(shape[0], shape[1], len(s.electrodeRows))
	if err != nil || byShape != recording.ChannelsFirst {
		return recording.ChannelsLast
	}
	d.warn("transposed", fmt.Sprintf("data has the shape %v, against NWB's schema; read as channels by time", shape))
	return recording.ChannelsFirst
}

// nwbTiming says when a series was sampled.
type nwbTiming struct {
	// rate is in hertz, or 0 if it is unknown.
	rate float64
	// start is the time of the first sample on the session's clock, in seconds.
	start float64
}

// timing returns the stated rate and start, or else those that the timestamps show.
func (s nwbSeries) timing(d *description) (nwbTiming, error) {
	startingTime := s.group.Child("starting_time")
	stated := nwbTiming{
		rate:  startingTime.Attr("rate").NumberOr(0),
		start: startingTime.Value().NumberOr(0),
	}
	if stated.rate == 0 && s.timestamps.Exists() {
		return readTimestamps(s.timestamps, d)
	}
	return stated, nil
}

// describeChannels gives each channel its rate, unit, label and scale, which is
//
//	physical = data × conversion × channel_conversion + offset
func (s nwbSeries) describeChannels(rate float64, d *description) error {
	factors := s.group.Child("channel_conversion").Value().Numbers
	if factors != nil && len(factors) != len(d.channels) {
		return fmt.Errorf("channel_conversion has %d factors for %d channels", len(factors), len(d.channels))
	}
	labels := s.labels()
	conversion := s.data.Attr("conversion").NumberOr(1)
	offset := s.data.Attr("offset").NumberOr(0)
	unit := s.data.Attr("unit").String()
	if volts, _ := (recording.Channel{Unit: unit}).Volts(); volts == 1 {
		unit = "V" // rather than "volts" or "volt"
	}

	for c := range d.channels {
		channel := &d.info.Channels[c]
		channel.Rate = rate
		channel.Unit = unit
		if len(labels) == len(d.channels) {
			channel.Label = labels[c]
		}

		gain := conversion
		if factors != nil {
			gain *= factors[c]
		}
		d.setScale(c, gain, offset)
	}
	return nil
}

// labels looks the series' electrodes up in their table. It returns nil unless all are there.
func (s nwbSeries) labels() (labels []string) {
	table := s.electrodes.Attr("table").References
	if table == nil {
		return nil
	}
	names := electrodeNames(s.electrodes.Follow(table[0]))
	for _, row := range s.electrodeRows {
		if !isIndex(row, len(names)) {
			return nil
		}
		labels = append(labels, names[int(row)])
	}
	return labels
}

// electrodeNames returns a name for each row of a table of electrodes. No column for names is standard.
func electrodeNames(table h5.Node) (names []string) {
	for _, column := range []string{"channel_name", "label", "labels", "name", "electrode_name", "channel_label"} {
		names = table.Child(column).Value().Strings
		if names != nil {
			break
		}
	}
	locations := table.Child("location").Value().Strings
	if names != nil {
		return names
	}

	// Scalp recordings often have the electrode's name as its location.
	if len(locations) > 1 && allDiffer(locations) {
		return locations
	}
	for _, id := range table.Child("id").Value().Numbers {
		names = append(names, fmt.Sprintf("%.0f", id))
	}
	return names
}

func allDiffer(texts []string) bool {
	distinct := slices.Compact(slices.Sorted(slices.Values(texts)))
	return len(distinct) == len(texts)
}

// nwbStart returns the local date and time of a reading of the session's clock, or zero if it is unknown.
// The zone is that of the session's start, since the clock's zero may be given in another.
func nwbStart(file *h5.File, seconds float64) time.Time {
	const longestSession = 1e9 // in seconds, about 30 years

	sessionText := file.At("/session_start_time").Value().String()
	zeroText := cmp.Or(file.At("/timestamps_reference_time").Value().String(), sessionText)
	zero, known := clock.Parse(zeroText, time.UTC)
	plausible := math.Abs(seconds) < longestSession
	if !known || !plausible {
		return time.Time{}
	}

	if session, ok := clock.Parse(sessionText, zero.Location()); ok {
		zero, _ = clock.Parse(zeroText, session.Location()) // again, in case it has no zone
		zero = zero.In(session.Location())
	}
	return clock.Reading(zero).Add(recording.Seconds(seconds))
}
