package hdf5

import (
	"fmt"
	"math"
	"time"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/recording"
)

const (
	// ownFormat is the root's attribute "format" in a file that [Write] made.
	ownFormat  = "eegmend"
	ownVersion = 1
	// startLayout spells the start as a clock's reading, without a zone.
	startLayout = "2006-01-02T15:04:05.999999999"
)

// own is the dialect that [Write] makes, which docs/formats.md describes. Its one recording is the whole file.
type own struct{}

func recogniseOwn(root h5.Node) (candidate, bool) {
	if root.Attr("format").String() != ownFormat {
		return candidate{}, false
	}
	return candidate{name: "/", declared: true, dialect: own{}}, true
}

func (own) describe(file *h5.File, d *description) error {
	root := file.Root
	if err := readOwnHeader(root, &d.info); err != nil {
		return err
	}

	onsets := root.Child("segments/onset_s").Value().Numbers
	durations := root.Child("segments/duration_s").Value().Numbers
	for k := range min(len(onsets), len(durations)) {
		if err := d.addSegment(onsets[k], durations[k]); err != nil {
			return err
		}
	}

	readAnnotationTable(root.Child("annotations"), 0).addTo(d)
	d.addHistory(root.Attr("history"))
	return readOwnChannels(file, d)
}

// readAdditions has nothing to read, since annotate makes no additions.
func (own) readAdditions(*h5.File, *description) {}

// annotate replaces the file's annotations and history, and what it says about the channels that they name.
func (own) annotate(file *h5.File, r revision) error {
	file.Root.Delete("annotations")
	writeOwnNotes(file.Root, r.after)
	return updateChannelTable(file.At("/channels"), r.after.Channels)
}

func readOwnHeader(root h5.Node, info *recording.Info) error {
	version := root.Attr("version").NumberOr(0)
	if version < 1 || version > ownVersion {
		return fmt.Errorf("the layout has version %g, and this eegmend reads up to %d; upgrade eegmend",
			version, ownVersion)
	}
	if text := root.Attr("start").String(); text != "" {
		start, err := time.Parse(startLayout, text)
		if err != nil {
			return fmt.Errorf("the attribute start is %q, which is not like 2021-03-04T05:06:07", text)
		}
		info.Start = start
	}
	info.PatientID = root.Attr("patient_id").String()
	info.RecordingID = root.Attr("recording_id").String()
	info.RecordDuration = recording.Seconds(root.Attr("record_duration_s").NumberOr(0))
	return nil
}

func readOwnChannels(file *h5.File, d *description) error {
	entries, err := readChannelTable(file.At("/channels"))
	if err != nil {
		return err
	}

	signals := map[float64]*array{}
	for c, entry := range entries {
		signal, opened := signals[entry.signal]
		if !opened {
			signal = newArray(file.At(fmt.Sprint("/signals/", entry.signal)), recording.ChannelsFirst)
			signals[entry.signal] = signal
		}
		isMatrix := signal.dataset.IsNumeric() && len(signal.dataset.Shape) == 2
		if math.IsNaN(entry.signal) || !isMatrix || !isIndex(entry.row, signal.rows()) {
			return fmt.Errorf("channel %d is said to be row %g of signals/%g, which does not exist",
				c+1, entry.row, entry.signal)
		}

		described := entry.channel()
		described.Rate = signal.dataset.Attr("rate_hz").NumberOr(0)
		described.Samples = signal.samples()
		d.info.Channels = append(d.info.Channels, described)

		whole := trial{array: signal, span: recording.Span{End: signal.samples()}}
		d.channels = append(d.channels, channel{trials: []trial{whole}, row: int(entry.row), gain: 1})
	}
	return nil
}
