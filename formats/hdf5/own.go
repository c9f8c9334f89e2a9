package hdf5

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/recording"
)

// The layout is described in docs/formats.md.
const (
	ownFormat  = "eegmend"
	ownVersion = 1
	// The start is a clock's reading, without a zone.
	startLayout = "2006-01-02T15:04:05.999999999"
	// A chunk is one channel, so that reading or correcting a few leaves the others packed.
	chunkSamples = 8192
)

// signalGroup is channels that can share a dataset.
type signalGroup struct {
	rate    float64
	samples int
	kind    h5.NumberType
}

// Write stores src in eegmend's own layout, in place of the file at path. That
// holds all that EDF holds, mixed rates and gaps too. Progress may be nil.
func Write(ctx context.Context, path string, src recording.Source, progress func(done float64)) (err error) {
	info := src.Info()
	if err := info.Validate(); err != nil {
		return err
	}
	file, err := h5.Create(path)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	writeOwnHeader(file.Root, info)
	writeOwnNotes(file.Root, info)
	var groups []signalGroup
	members, places := map[signalGroup][]int{}, make([][2]float64, len(info.Channels))
	for c, channel := range info.Channels {
		g := signalGroup{channel.Rate, channel.Samples, storageOf(info.Format, channel.Calibration)}
		if members[g] == nil {
			places[c][0], groups = float64(len(groups)), append(groups, g)
		} else {
			places[c][0] = places[members[g][0]][0]
		}
		places[c][1], members[g] = float64(len(members[g])), append(members[g], c)
	}
	writeOwnChannels(file.Root.Group("channels"), info.Channels, places)
	signals, done := file.Root.Group("signals"), 0.0
	for k, g := range groups {
		dataset := signals.Array(fmt.Sprint(k), g.kind, []int{len(members[g]), g.samples}, []int{1, max(1, min(g.samples, chunkSamples))})
		dataset.SetAttr("rate_hz", h5.Number(g.rate, h5.Float64))
		if err := file.Err(); err != nil {
			return err
		}
		err := writeSignal(ctx, dataset, src, members[g], g.kind, func(share float64) {
			if done += share * float64(len(members[g])) / float64(len(info.Channels)); progress != nil {
				progress(min(done, 1))
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// storageOf returns the narrowest type that is sure to hold a channel. Samples may lie
// outside their digital limits, so only EDF's are known to fit 16 bits.
func storageOf(format string, c recording.Calibration) h5.NumberType {
	switch {
	case !c.Digital() || c.DigitalMin < math.MinInt32 || c.DigitalMax > math.MaxInt32:
		return h5.Float64
	case strings.HasPrefix(format, "EDF") && c.DigitalMin >= math.MinInt16 && c.DigitalMax <= math.MaxInt16:
		return h5.Int16
	}
	return h5.Int32
}

// writeSignal writes whole chunks, so that none is packed twice.
func writeSignal(ctx context.Context, dataset h5.Node, src recording.Source, channels []int, kind h5.NumberType, advance func(share float64)) error {
	const rowsAtOnce = 512
	limit := map[h5.NumberType]float64{h5.Int16: 1 << 15, h5.Int32: 1 << 31}[kind]
	samples, values := dataset.Shape[1], make([]float64, min(len(channels), rowsAtOnce)*chunkSamples)
	for start := 0; start < samples; start += chunkSamples {
		length := min(chunkSamples, samples-start)
		for row := 0; row < len(channels); row += rowsAtOnce {
			ranges := make([]recording.Range, min(rowsAtOnce, len(channels)-row))
			for k := range ranges {
				ranges[k] = recording.Range{Channel: channels[row+k], Start: start, Samples: values[k*length:][:length]}
			}
			if err := errors.Join(ctx.Err(), src.Read(ranges...)); err != nil {
				return err
			}
			block := values[:len(ranges)*length]
			for k := 0; k < len(block) && limit > 0; k++ {
				if !(block[k] >= -limit && block[k] < limit) { // the library would clip it in silence
					return fmt.Errorf("%s has the digital value %g, far outside its limits; write NPY instead", src.Info().Channels[ranges[k/length].Channel].Label, block[k])
				}
			}
			if err := dataset.WriteSlab([]int{row, start}, []int{len(ranges), length}, block); err != nil {
				return err
			}
		}
		advance(float64(length) / float64(samples))
	}
	return nil
}

func writeOwnHeader(root h5.Node, info recording.Info) {
	root.SetAttr("format", h5.Text(ownFormat))
	root.SetAttr("version", h5.Number(ownVersion, h5.Int32))
	if !info.Start.IsZero() {
		root.SetAttr("start", h5.Text(info.Start.Format(startLayout)))
	}
	root.SetAttr("patient_id", h5.Text(info.PatientID))
	root.SetAttr("recording_id", h5.Text(info.RecordingID))
	root.SetAttr("record_duration_s", h5.Number(info.RecordDuration.Seconds(), h5.Float64))
	var onsets, durations []float64
	for _, s := range info.Segments {
		onsets, durations = append(onsets, s.Onset.Seconds()), append(durations, s.Duration.Seconds())
	}
	segments := root.Group("segments")
	segments.Put("onset_s", h5.Value{Numbers: onsets})
	segments.Put("duration_s", h5.Value{Numbers: durations})
}

func writeOwnNotes(root h5.Node, info recording.Info) {
	root.SetAttr("history", historyValue(info.History))
	group := root.Group("annotations")
	toColumns(info.Annotations).put(func(name string, v h5.Value) { group.Put(name, v) })
}

func textColumns(c *recording.Channel) map[string]*string {
	return map[string]*string{"label": &c.Label, "type": (*string)(&c.Type), "unit": &c.Unit, "transducer": &c.Transducer, "prefilter": &c.Prefilter}
}

var (
	textNames   = []string{"label", "type", "unit", "transducer", "prefilter"}
	numberNames = []string{"signal", "row", "digital_min", "digital_max", "bad", "uncalibrated", "physical_min", "physical_max", "gain", "offset"}
)

// wholeColumns of the numberNames are integers.
const wholeColumns = 6

func writeOwnChannels(group h5.Node, channels []recording.Channel, places [][2]float64) {
	for _, name := range textNames {
		column := []string{}
		for c := range channels {
			column = append(column, *textColumns(&channels[c])[name])
		}
		group.Put(name, h5.Value{Strings: column})
	}
	columns, flag := make([][]float64, len(numberNames)), map[bool]float64{true: 1}
	for c, channel := range channels {
		limits := channel.Calibration
		gain, offset := limits.Scale()
		for k, v := range []float64{places[c][0], places[c][1], float64(limits.DigitalMin), float64(limits.DigitalMax),
			flag[channel.Bad], flag[channel.Uncalibrated], limits.PhysicalMin, limits.PhysicalMax, gain, offset} {
			columns[k] = append(columns[k], v)
		}
	}
	for k, name := range numberNames {
		group.Put(name, h5.Value{Numbers: columns[k], Type: map[bool]h5.NumberType{true: h5.Int64}[k < wholeColumns]})
	}
}

func (f *File) loadOwn() (err error) {
	root := f.file.Root
	f.dialect = own
	if version := firstNumber(0, root.Attr("version")); version < 1 || version > ownVersion {
		return fmt.Errorf("the layout has version %g, and this eegmend reads up to %d; upgrade eegmend", version, ownVersion)
	}
	if start := root.Attr("start").String(); start != "" {
		if f.info.Start, err = time.Parse(startLayout, start); err != nil {
			return fmt.Errorf("the attribute start is %q, which is not like 2021-03-04T05:06:07", start)
		}
	}
	f.info.PatientID, f.info.RecordingID = root.Attr("patient_id").String(), root.Attr("recording_id").String()
	f.info.RecordDuration = recording.Seconds(firstNumber(0, root.Attr("record_duration_s")))
	onsets, durations := root.Child("segments/onset_s").Value().Numbers, root.Child("segments/duration_s").Value().Numbers
	for k := range min(len(onsets), len(durations)) {
		if err := f.addSegment(onsets[k], durations[k]); err != nil {
			return err
		}
	}
	f.readAnnotations(root.Child("annotations"))
	f.readHistory(root.Attr("history"))
	return f.loadOwnChannels()
}

func (f *File) loadOwnChannels() error {
	group, texts, numbers := f.node("/channels"), map[string][]string{}, map[string][]float64{}
	count := len(group.Child("label").Value().Strings)
	for _, name := range append(textNames, numberNames...) {
		v := group.Child(name).Value()
		if texts[name], numbers[name] = v.Strings, v.Numbers; len(v.Strings)+len(v.Numbers) != count || count > recording.MaxChannels {
			return fmt.Errorf("channels/%s does not have a value for each of the %d labels", name, count)
		}
	}
	arrays := map[float64]*array{}
	for c := range count {
		number := func(name string) float64 {
			return firstNumber(math.NaN(), h5.Value{Numbers: numbers[name][min(c, len(numbers[name])):]})
		}
		signal, row := number("signal"), number("row")
		if arrays[signal] == nil {
			arrays[signal] = &array{f.node(fmt.Sprint("/signals/", signal)), 1, 0, -1}
		}
		a := arrays[signal]
		if a == nil || !a.IsNumeric() || len(a.Shape) != 2 || !(row >= 0 && row < float64(a.Shape[0])) {
			return fmt.Errorf("channel %d is said to be row %g of signals/%g, which does not exist", c+1, row, signal)
		}
		described := recording.Channel{Rate: firstNumber(0, a.Attr("rate_hz")), Samples: a.Shape[1], Bad: number("bad") == 1, Uncalibrated: number("uncalibrated") == 1,
			Calibration: recording.Calibration{PhysicalMin: number("physical_min"), PhysicalMax: number("physical_max"),
				DigitalMin: int64(number("digital_min")), DigitalMax: int64(number("digital_max"))}}
		for name, field := range textColumns(&described) {
			*field = h5.Value{Strings: texts[name][min(c, len(texts[name])):]}.String()
		}
		f.info.Channels = append(f.info.Channels, described)
		f.channels = append(f.channels, channel{parts: []part{{a, 0, recording.Span{End: a.Shape[1]}}}, row: int(row), gain: 1})
	}
	return nil
}
