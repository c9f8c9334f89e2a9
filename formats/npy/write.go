package npy

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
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

// describe writes the sidecar and the annotations.
func (o Output) describe(info recording.Info, shape []int, layout recording.Layout, originals []*original) error {
	side := newSidecar(info, shape, layout, originals)
	return errors.Join(side.write(o.Sidecar), writeMNEAnnotations(o.Annotations, info))
}

func (o Output) report(done, total int) {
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

	// Every channel is scaled, but the sidecar remembers only those that had digital values to go back to.
	scales := make([]original, len(info.Channels))
	remembered := make([]*original, len(info.Channels))
	for c, channel := range info.Channels {
		scales[c], info.Channels[c].Unit = toArray(channel)
		if channel.Calibration.Digital() {
			remembered[c] = &scales[c]
		}
	}

	if err := writeFloats(ctx, out, src, scales); err != nil {
		return nil, err
	}
	shape := []int{len(info.Channels), info.Channels[0].Samples}
	return arrayWarnings(info), out.describe(info, shape, recording.ChannelsFirst, remembered)
}

// writeFloats writes the array itself, with each channel's stored values scaled.
func writeFloats(ctx context.Context, out Output, src recording.Source, scales []original) error {
	const float64Bytes = 8
	info := src.Info()
	samples := info.Channels[0].Samples

	header := encodeHeader("<f8", len(info.Channels), samples)
	if _, err := out.Array.WriteAt(header, 0); err != nil {
		return err
	}

	var data []byte
	return recording.Scan(ctx, src, info.All(), func(block []recording.Range) error {
		for _, r := range block {
			data = resize(data, float64Bytes*len(r.Samples))
			gain, offset := scales[r.Channel].Gain, scales[r.Channel].Offset
			for n, stored := range r.Samples {
				// The conversion keeps the compiler from fusing the two operations, so that all machines agree.
				value := float64(stored*gain) + offset
				binary.LittleEndian.PutUint64(data[float64Bytes*n:], math.Float64bits(value))
			}

			index := int64(r.Channel)*int64(samples) + int64(r.Start)
			if _, err := out.Array.WriteAt(data, int64(len(header))+float64Bytes*index); err != nil {
				return err
			}
		}
		out.report(block[0].Span().End, samples)
		return nil
	})
}

// toArray returns how a channel's stored values become those of an array, and the unit that these have.
func toArray(c recording.Channel) (scale original, unit string) {
	scale = original{Unit: c.Unit, Calibration: c.Calibration, Uncalibrated: c.Uncalibrated, Gain: 1}

	// BioSemi's Status is a field of bits, whatever scale the header gives it.
	isBitField := c.Calibration.Digital() && strings.EqualFold(c.Label, "Status")
	if c.Uncalibrated || isBitField {
		return scale, ""
	}

	scale.Gain, scale.Offset = c.Calibration.Scale()
	volts, isVoltage := c.Volts()
	if !isVoltage {
		return scale, c.Unit
	}
	scale.Gain *= volts
	scale.Offset *= volts
	return scale, "V"
}

// arrayWarnings returns what would mislead somebody who loads the array without its sidecar.
func arrayWarnings(info recording.Info) (warnings []recording.Warning) {
	var unitless []string
	for _, c := range info.Channels {
		if c.Unit == "" && c.Type.Brain() {
			unitless = append(unitless, c.Label)
		}
	}
	if unitless != nil {
		warnings = append(warnings, recording.Warning{
			Code:     "not_in_volts",
			Channels: unitless,
			Message: fmt.Sprintf(
				"%d channels, such as %s, have no known unit, so they are written as they are and not in volts",
				len(unitless), unitless[0]),
		})
	}

	if segments := len(info.Segments); segments > 1 {
		warnings = append(warnings, recording.Warning{
			Code: "segments_joined",
			Message: fmt.Sprintf("the %d segments lie end to end in the array; the sidecar has their true times",
				segments),
		})
	}
	return warnings
}

// checkOneRate returns an error unless the channels have one rate and one length.
func checkOneRate(info recording.Info) error {
	if len(info.Channels) == 0 || info.Channels[0].Samples == 0 {
		return errors.New("there are no samples to put in an array")
	}

	first := info.Channels[0]
	var rates []float64
	labelsAt := map[float64][]string{}
	for _, c := range info.Channels {
		if c.Rate == first.Rate && c.Samples != first.Samples {
			return fmt.Errorf("%s and %s differ in length, so they cannot share an array; "+
				"select one (recording.Select)", c.Label, first.Label)
		}
		if labelsAt[c.Rate] == nil {
			rates = append(rates, c.Rate)
		}
		labelsAt[c.Rate] = append(labelsAt[c.Rate], c.Label)
	}
	if len(rates) == 1 {
		return nil
	}

	var groups []string
	for _, rate := range rates {
		groups = append(groups, fmt.Sprintf("%g Hz (%s)", rate, listSome(labelsAt[rate])))
	}
	return fmt.Errorf("an array has one rate, but the channels have %s; "+
		"select those of one rate (recording.Select), resample them, or write HDF5", strings.Join(groups, " and "))
}

// listSome lists the first few labels, and counts the rest.
func listSome(labels []string) string {
	const mostListed = 6
	if len(labels) <= mostListed {
		return strings.Join(labels, ", ")
	}
	return fmt.Sprintf("%s, and %d more", strings.Join(labels[:mostListed], ", "), len(labels)-mostListed)
}
