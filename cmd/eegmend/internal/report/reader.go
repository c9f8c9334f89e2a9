package report

import (
	"cmp"
	"errors"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

const voltsInMicrovolt = 1e-6

// reader takes stretches from a recording, before and after its correction.
type reader struct {
	original, corrected recording.Source
	info                recording.Info
	labels              []montage.Label
	timelines           []recording.Timeline

	// The rest is not set in the reader of a montage.
	result *correct.Result
	head   head
	// bipolar is nil unless a bipolar montage can be derived.
	bipolar     *reader
	bipolarName string
}

func newReader(s Subject) *reader {
	r := readerOf(s.Original, s.Result.Corrected())
	r.result = s.Result
	r.head = r.locateChannels()
	r.bipolar, r.bipolarName = r.deriveBipolar()
	return r
}

func readerOf(original, corrected recording.Source) *reader {
	info := original.Info()
	return &reader{
		original:  original,
		corrected: corrected,
		info:      info,
		labels:    montage.Describe(info.Channels),
		timelines: mapped(info.All(), info.Timeline),
	}
}

// unit returns what a channel is shown in, and the factor that takes its values there.
func (r *reader) unit(channel int) (name string, factor float64) {
	if volts, isVoltage := r.info.Channels[channel].Volts(); isVoltage {
		return "µV", volts / voltsInMicrovolt
	}
	return cmp.Or(shorten(r.info.Channels[channel].Unit, longestLabel), "units"), 1
}

// read returns a span of a channel before and after correction, in the unit that it is shown in.
func (r *reader) read(channel int, span recording.Span) (before, after []float64, err error) {
	_, factor := r.unit(channel)
	readFrom := func(src recording.Source) ([]float64, error) {
		samples := make([]float64, span.Len())
		err := recording.ReadPhysical(src, recording.Range{Channel: channel, Start: span.Start, Samples: samples})
		floats.Scale(factor, samples)
		return samples, err
	}
	before, beforeErr := readFrom(r.original)
	after, afterErr := readFrom(r.corrected)
	return before, after, errors.Join(beforeErr, afterErr)
}

// readStretch returns a stretch of some channels of the original or the corrected recording,
// each in the unit that it is shown in.
func (r *reader) readStretch(src recording.Source, channels []int, s stretch) ([]recording.Range, error) {
	ranges := make([]recording.Range, len(channels))
	var wanted []recording.Range
	for k, c := range channels {
		ranges[k].Channel = c
		if span := s.span(r.timelines[c]); span.Len() > 0 {
			ranges[k].Start, ranges[k].Samples = span.Start, make([]float64, span.Len())
			wanted = append(wanted, ranges[k])
		}
	}
	if err := recording.ReadPhysical(src, wanted...); err != nil {
		return nil, err
	}
	for _, read := range wanted {
		_, factor := r.unit(read.Channel)
		floats.Scale(factor, read.Samples)
	}
	return ranges, nil
}

// segmentAt returns the samples that no gap parts from a moment.
func segmentAt(t recording.Timeline, at time.Duration) recording.Span {
	return t.Spans[t.Segment(t.Sample(at))]
}
