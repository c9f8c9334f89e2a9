package npy

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/recording"
)

// Output is where the three parts of a written array go.
type Output struct {
	// Array must be empty. It is not written in order, since channels lie one after another in it.
	Array                io.WriterAt
	Sidecar, Annotations io.Writer
	// Progress, if not nil, is told what share of the samples is written.
	Progress func(done float64)
}

func (o Output) describe(info recording.Info, shape []int, layout recording.Layout, originals []*original) error {
	return errors.Join(newSidecar(info, shape, layout, originals).write(o.Sidecar), writeMNEAnnotations(o.Annotations, info))
}

func (o Output) progress(done, total int) {
	if o.Progress != nil {
		o.Progress(float64(done) / float64(total))
	}
}

// Write stores src as float64, channels by samples, with voltages in volts, as
// MNE wants. Other channels keep their units. All channels must have one rate.
func Write(ctx context.Context, out Output, src recording.Source) ([]recording.Warning, error) {
	info := src.Info().Clone()
	if err := errors.Join(info.Validate(), checkOneRate(info)); err != nil {
		return nil, err
	}
	scales, originals := make([]original, len(info.Channels)), make([]*original, len(info.Channels))
	var unitless []string
	for c, channel := range info.Channels {
		if scales[c], info.Channels[c].Unit = toArray(channel); channel.Calibration.Digital() {
			originals[c] = &scales[c]
		}
		if info.Channels[c].Unit == "" && channel.Type.Brain() {
			unitless = append(unitless, channel.Label)
		}
	}
	channels, samples := len(info.Channels), info.Channels[0].Samples
	header := encodeHeader("<f8", channels, samples)
	if _, err := out.Array.WriteAt(header, 0); err != nil {
		return nil, err
	}
	var data []byte
	err := recording.Scan(ctx, src, info.All(), func(block []recording.Range) error {
		for _, r := range block {
			data = slices.Grow(data[:0], 8*len(r.Samples))[:8*len(r.Samples)]
			gain, offset := scales[r.Channel].Gain, scales[r.Channel].Offset
			for n, v := range r.Samples {
				binary.LittleEndian.PutUint64(data[8*n:], math.Float64bits(float64(v*gain)+offset))
			}
			if _, err := out.Array.WriteAt(data, int64(len(header))+8*(int64(r.Channel)*int64(samples)+int64(r.Start))); err != nil {
				return err
			}
		}
		out.progress(block[0].Span().End, samples)
		return nil
	})
	if err != nil {
		return nil, err
	}
	var warnings []recording.Warning
	if unitless != nil {
		warnings = append(warnings, recording.Warning{Code: "not_in_volts", Channels: unitless,
			Message: fmt.Sprintf("%d channels, such as %s, have no known unit, so they are written as they are and not in volts", len(unitless), unitless[0])})
	}
	if len(info.Segments) > 1 {
		warnings = append(warnings, recording.Warning{Code: "segments_joined",
			Message: fmt.Sprintf("the %d segments lie end to end in the array; the sidecar has their true times", len(info.Segments))})
	}
	return warnings, out.describe(info, []int{channels, samples}, recording.ChannelsFirst, originals)
}

// toArray returns how a channel's stored values become those of an array, and the unit that these have.
func toArray(c recording.Channel) (original, string) {
	o := original{Unit: c.Unit, Calibration: c.Calibration, Uncalibrated: c.Uncalibrated, Gain: 1}
	// BioSemi's Status is a field of bits, whatever scale the header gives it.
	if c.Uncalibrated || c.Calibration.Digital() && strings.EqualFold(c.Label, "Status") {
		return o, ""
	}
	o.Gain, o.Offset = c.Calibration.Scale()
	if volts, ok := c.Volts(); ok {
		o.Gain, o.Offset = o.Gain*volts, o.Offset*volts
		return o, "V"
	}
	return o, c.Unit
}

func checkOneRate(info recording.Info) error {
	if len(info.Channels) == 0 || info.Channels[0].Samples == 0 {
		return errors.New("there are no samples to put in an array")
	}
	var rates []float64
	labels := map[float64][]string{}
	for _, c := range info.Channels {
		if labels[c.Rate] == nil {
			rates = append(rates, c.Rate)
		}
		if labels[c.Rate] = append(labels[c.Rate], c.Label); c.Rate == rates[0] && c.Samples != info.Channels[0].Samples {
			return fmt.Errorf("%s and %s differ in length, so they cannot share an array; select one (recording.Select)", c.Label, info.Channels[0].Label)
		}
	}
	if len(rates) == 1 {
		return nil
	}
	var parts []string
	for _, rate := range rates {
		const listed = 6
		if count := len(labels[rate]); count > listed {
			labels[rate] = append(labels[rate][:listed], fmt.Sprintf("and %d more", count-listed))
		}
		parts = append(parts, fmt.Sprintf("%g Hz (%s)", rate, strings.Join(labels[rate], ", ")))
	}
	return fmt.Errorf("an array has one rate, but the channels have %s; select those of one rate (recording.Select), resample them, or write HDF5",
		strings.Join(parts, " and "))
}

// IsArchive reports whether the file is an NPZ.
func (f *File) IsArchive() bool { return f.archive != nil }

// WriteCopy writes f again, with its shape, dtype and unit, but with the changes
// of src, which must be an overlay of f. An NPZ keeps its other members.
func (f *File) WriteCopy(ctx context.Context, out Output, src recording.Source) error {
	if recording.Original(src) != recording.Source(f) {
		return errors.New("the recording does not come from this array")
	}
	array := io.NewOffsetWriter(out.Array, 0)
	write := func(w io.Writer) error { return f.writePatched(ctx, w, src, out) }
	var err error
	if f.archive != nil {
		err = f.archive.rewrite(array, write)
	} else {
		err = write(array)
	}
	if err != nil {
		return err
	}
	return out.describe(src.Info(), f.shape, f.layout, f.originals)
}

func (f *File) writePatched(ctx context.Context, w io.Writer, src recording.Source, out Output) error {
	if _, err := io.Copy(w, io.NewSectionReader(f.data, 0, f.size)); err != nil {
		return err
	}
	_, samples := f.extent()
	passes := slices.Collect(slices.Chunk(f.info.All(), map[bool]int{true: len(f.info.Channels), false: 1}[f.interleaved()]))
	var values, before []float64
	for pass, channels := range passes {
		changes := make([][]recording.Span, len(channels))
		for k, c := range channels {
			changes[k] = recording.Changes(src, c)
		}
		err := f.readPieces(channels[0], recording.Span{End: samples}, func(p piece) error {
			values = slices.Grow(values[:0], len(channels)*p.samples.Len())[:len(channels)*p.samples.Len()]
			var ranges []recording.Range
			for k, c := range channels {
				for len(changes[k]) > 0 && changes[k][0].End <= p.samples.Start {
					changes[k] = changes[k][1:]
				}
				if len(changes[k]) > 0 && changes[k][0].Start < p.samples.End {
					ranges = append(ranges, recording.Range{Channel: c, Start: p.samples.Start, Samples: values[k*p.samples.Len():][:p.samples.Len()]})
				}
			}
			if err := errors.Join(ctx.Err(), src.Read(ranges...)); err != nil {
				return err
			}
			for _, r := range ranges {
				data := f.at(p, r.Channel, r.Start)
				before = slices.Grow(before[:0], len(r.Samples))[:len(r.Samples)]
				f.dtype.decode(before, data, p.stride)
				for n, v := range r.Samples {
					// What did not change keeps its very bits, as a NaN or a huge integer would not through float64.
					if v < before[n] || v > before[n] {
						f.dtype.put(data[n*p.stride:], v)
					}
				}
			}
			out.progress(pass*samples+p.samples.End, len(passes)*samples)
			_, err := w.Write(p.data)
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}
