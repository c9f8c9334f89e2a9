package brainvision

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"strings"

	"github.com/eegmend/eegmend/recording"
)

// stepTolerance is the share of a digital step that is put down to the rounding of a calibration.
const stepTolerance = 1e-5

// encoder writes the data file of a new recording.
type encoder struct {
	src      recording.Source
	channels []scaling
	// format is unused if isText is set.
	format binaryFormat
	isText bool
}

// scaling takes a channel's stored values to those of the file. BrainVision has no
// offsets, so the file counts a channel's digital steps from its physical zero.
type scaling struct {
	resolution float64
	// The file's value is (stored + shift) × sign.
	shift, sign float64
	isDigital   bool
	// includesResolution is true of floats that were read from BrainVision, and are to be written as they were.
	includesResolution bool
	// worstError is the most that a value has been rounded by, in units of the resolution.
	worstError float64
}

func newScaling(c recording.Calibration) scaling {
	gain, offset := c.Scale()
	s := scaling{
		resolution: withoutRoundoff(math.Abs(gain)),
		shift:      offset / gain,
		sign:       math.Copysign(1, gain),
		isDigital:  c.Digital(),
	}
	if whole := math.Round(s.shift); math.Abs(s.shift-whole) < stepTolerance {
		s.shift = whole
	}
	return s
}

func (s *scaling) apply(stored float64) float64 {
	if s.includesResolution {
		if asRead := float64(float32(stored / s.resolution)); asRead*s.resolution == stored {
			return asRead
		}
		return stored / s.resolution
	}
	return (stored + s.shift) * s.sign
}

func (s *scaling) givesWholeNumbers() bool { return s.isDigital && s.shift == math.Round(s.shift) }

// newEncoder chooses the smallest type that holds every channel exactly, or else floats. Text stays text.
func newEncoder(ctx context.Context, src recording.Source) (*encoder, error) {
	info := src.Info()
	e := &encoder{src: src, format: binaryFormat{sampleType: float32Type, order: binary.LittleEndian}}
	allWhole := true
	original, isRewritten := recording.Original(src).(*File)
	for c, channel := range info.Channels {
		s := newScaling(channel.Calibration)
		if isRewritten && !s.isDigital && original.scale(c) > 0 {
			s.resolution, s.includesResolution = original.scale(c), true
		}
		e.channels = append(e.channels, s)
		allWhole = allWhole && s.givesWholeNumbers()
	}
	if isRewritten {
		_, e.isText = original.values.(*textStore)
	}
	if e.isText || !allWhole {
		return e, nil
	}

	// Samples may lie beyond their channel's stated limits.
	stats, err := recording.Measure(ctx, src, info.All())
	if err != nil {
		return nil, err
	}
	var lowest, highest float64
	for c, s := range e.channels {
		limits := info.Channels[c].Calibration
		for _, physical := range []float64{limits.PhysicalMin, limits.PhysicalMax, stats[c].Min, stats[c].Max} {
			steps := math.Round(physical / s.resolution)
			lowest, highest = min(lowest, steps), max(highest, steps)
		}
	}
	for _, t := range []sampleType{int16Type, int32Type} {
		if t.holds(lowest) && t.holds(highest) {
			e.format.sampleType = t
			break
		}
	}
	return e, nil
}

func (e *encoder) writeData(ctx context.Context, out Output) error {
	if e.isText {
		return e.writeText(ctx, out)
	}
	info := e.src.Info()
	frameBytes := len(e.channels) * e.format.size
	var data []byte
	return recording.Scan(ctx, e.src, info.All(), func(block []recording.Range) error {
		data = resize(data, len(block[0].Samples)*frameBytes)
		for c, r := range block {
			s := &e.channels[c]
			for n, stored := range r.Samples {
				v := s.apply(stored)
				if err := e.format.put(data[n*frameBytes+c*e.format.size:], v); err != nil {
					return fmt.Errorf("channel %s: %w", info.Channels[c].Label, err)
				}
				if !e.format.isFloat() {
					continue
				}
				if rounding := math.Abs(float64(float32(v)) - v); rounding > s.worstError { // never true of NaN
					s.worstError = rounding
				}
			}
		}
		out.report(block[0].Span().End, info.Channels[0].Samples)
		_, err := out.Data.Write(data)
		return err
	})
}

// warnings tells of the values that writeData rounded.
func (e *encoder) warnings() []recording.Warning {
	var rounded []string
	for c, channel := range e.src.Info().Channels {
		s := e.channels[c]
		isExact := s.worstError == 0 || s.isDigital && s.worstError < stepTolerance
		if !isExact {
			rounded = append(rounded, channel.Label)
		}
	}
	var warnings warningList
	if rounded != nil {
		warnings.warn("requantised", rounded, "values were rounded to 32-bit floats, which keep 7 digits: %s",
			strings.Join(rounded, ", "))
	}
	return warnings
}
