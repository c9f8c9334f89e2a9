package hdf5

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/eegmend/eegmend/formats/hdf5/internal/chunk"
	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/recording"
)

// chunkSamples is the length of a chunk. A chunk holds one channel, so that
// reading or correcting a few channels leaves the others packed.
const chunkSamples = 8192

// Write stores src in eegmend's own layout, in place of the file at path. That
// holds all that EDF holds, mixed rates and gaps too. Progress may be nil.
func Write(ctx context.Context, path string, src recording.Source, progress func(done float64)) error {
	info := src.Info()
	if err := info.Validate(); err != nil {
		return err
	}
	file, err := h5.OpenContext(ctx, path, h5.CreatingWithChecksums)
	if err != nil {
		return err
	}
	defer file.Abandon()

	signals, entries := groupIntoSignals(info)
	writeOwnHeader(file.Root, info)
	writeOwnSegments(file.Root.Group("segments"), info.Segments)
	writeOwnNotes(file.Root, info)
	writeChannelTable(file.Root.Group("channels"), entries)

	group := file.Root.Group("signals")
	w := signalWriter{src: src, channels: info.Channels, progress: progress}
	defer w.chunks.Discard()
	for k, s := range signals {
		dst := s.create(group, strconv.Itoa(k))
		if err := file.Err(); err != nil {
			return err
		}
		if err := w.write(ctx, dst, s); err != nil {
			return err
		}
	}
	return file.Close()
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
}

func writeOwnSegments(group h5.Node, segments []recording.Segment) {
	var onsets, durations []float64
	for _, s := range segments {
		onsets = append(onsets, s.Onset.Seconds())
		durations = append(durations, s.Duration.Seconds())
	}
	group.Put("onset_s", h5.Value{Numbers: onsets})
	group.Put("duration_s", h5.Value{Numbers: durations})
}

// writeOwnNotes writes the history and the annotations.
func writeOwnNotes(root h5.Node, info recording.Info) {
	root.SetAttr("history", encodeHistory(info.History))
	newAnnotationTable(info.Annotations).write(root.Group("annotations"))
}

// signal is a dataset under /signals, with a row for each of some channels.
type signal struct {
	form     signalForm
	channels []int
}

// signalForm is what channels must have in common to share a dataset.
type signalForm struct {
	rate     float64
	samples  int
	storedAs h5.NumberType
}

// groupIntoSignals returns the fewest datasets that hold the channels, and each channel's entry in the table.
func groupIntoSignals(info recording.Info) (signals []signal, entries []channelEntry) {
	indexOf := map[signalForm]int{}
	for c, channel := range info.Channels {
		form := signalForm{
			rate:     channel.Rate,
			samples:  channel.Samples,
			storedAs: narrowestType(info.Format, channel.Calibration),
		}
		k, exists := indexOf[form]
		if !exists {
			k = len(signals)
			indexOf[form] = k
			signals = append(signals, signal{form: form})
		}
		row := len(signals[k].channels)
		signals[k].channels = append(signals[k].channels, c)
		entries = append(entries, newChannelEntry(channel, k, row))
	}
	return signals, entries
}

// narrowestType returns the narrowest type that is sure to hold a channel. Samples
// may lie outside their digital limits, so only EDF's are known to fit 16 bits.
func narrowestType(format string, c recording.Calibration) h5.NumberType {
	fits32 := c.DigitalMin >= math.MinInt32 && c.DigitalMax <= math.MaxInt32
	fits16 := c.DigitalMin >= math.MinInt16 && c.DigitalMax <= math.MaxInt16
	switch {
	case !c.Digital() || !fits32:
		return h5.Float64
	case fits16 && strings.HasPrefix(format, "EDF"):
		return h5.Int16
	}
	return h5.Int32
}

// create makes the signal's dataset, without its samples.
func (s signal) create(group h5.Node, name string) *array {
	shape := []int{len(s.channels), s.form.samples}
	chunkShape := []int{1, max(1, min(s.form.samples, chunkSamples))}
	dataset := group.Array(name, s.form.storedAs, shape, chunkShape)
	dataset.SetAttr("rate_hz", h5.Number(s.form.rate, h5.Float64))

	a := newArray(dataset, recording.ChannelsFirst)
	a.chunks = chunk.Open(dataset, a.timeAxis, nil)
	return a
}

// signalWriter copies a recording's samples into its signals, and reports the progress over all of them.
type signalWriter struct {
	src      recording.Source
	channels []recording.Channel
	progress func(done float64)
	done     float64
	chunks   chunk.Writer
}

// write fills a signal's dataset. It writes whole chunks, so that none is packed twice.
func (w *signalWriter) write(ctx context.Context, dst *array, s signal) error {
	const rowsAtOnce = 512
	buffer := make([]float64, min(len(s.channels), rowsAtOnce)*chunkSamples)

	for samples := range spansOf(recording.Span{End: s.form.samples}, chunkSamples) {
		for rows := range spansOf(recording.Span{End: len(s.channels)}, rowsAtOnce) {
			values := buffer[:rows.Len()*samples.Len()]
			if err := w.read(ctx, values, s.channels[rows.Start:rows.End], samples, s.form.storedAs); err != nil {
				return err
			}
			if err := w.store(dst, rows, samples, values); err != nil {
				return err
			}
		}

		shareOfSignal := float64(samples.Len()) / float64(s.form.samples)
		w.done += shareOfSignal * float64(len(s.channels)) / float64(len(w.channels))
		if w.progress != nil {
			w.progress(min(w.done, 1))
		}
	}
	return w.chunks.Flush()
}

// store writes some samples of each of some rows in turn. Other goroutines pack them, unless the library is too old.
func (w *signalWriter) store(dst *array, rows, samples recording.Span, values []float64) error {
	const rowsPerEdit = 32
	if dst.chunks == nil {
		return dst.write(dst.box(0, rows, samples), values)
	}
	for part := range spansOf(rows, rowsPerEdit) {
		edit := dst.chunks.Fill()
		for row := part.Start; row < part.End; row++ {
			run := chunk.Run{Start: dst.point(0, row, samples.Start), Values: values[:samples.Len()]}
			values = values[samples.Len():]
			if err := edit.Write(run); err != nil {
				return err
			}
		}
		bytes := part.Len() * dst.chunks.ChunkBytes()
		if err := w.chunks.Add(dst.dataset, bytes, func() (*chunk.Edit, error) { return edit, nil }); err != nil {
			return err
		}
	}
	return nil
}

// read fills values with some samples of each of some channels in turn, and checks that a type can hold them.
func (w *signalWriter) read(
	ctx context.Context, values []float64, channels []int, samples recording.Span, storedAs h5.NumberType,
) error {
	ranges := make([]recording.Range, len(channels))
	for k, c := range channels {
		row := values[k*samples.Len() : (k+1)*samples.Len()]
		ranges[k] = recording.Range{Channel: c, Start: samples.Start, Samples: row}
	}
	if err := errors.Join(ctx.Err(), w.src.Read(ranges...)); err != nil {
		return err
	}

	for _, r := range ranges {
		if value, found := firstOutside(storedAs, r.Samples); found {
			return fmt.Errorf("%s has the digital value %g, far outside its limits; write NPY instead",
				w.channels[r.Channel].Label, value)
		}
	}
	return nil
}

// firstOutside finds a value that an integer type cannot hold, which the library would clip without a word.
func firstOutside(t h5.NumberType, values []float64) (value float64, found bool) {
	var limit float64
	switch t {
	case h5.Int16:
		limit = 1 << 15
	case h5.Int32:
		limit = 1 << 31
	default:
		return 0, false
	}
	for _, v := range values {
		fits := v >= -limit && v < limit // which NaN does not
		if !fits {
			return v, true
		}
	}
	return 0, false
}
