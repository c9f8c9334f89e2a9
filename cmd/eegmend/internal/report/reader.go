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
	original recording.Source
	result   *correct.Result
	info     recording.Info
	labels   []montage.Label
}

func newReader(s Subject) *reader {
	info := s.Original.Info()
	return &reader{original: s.Original, result: s.Result, info: info, labels: montage.Describe(info.Channels)}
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
	after, afterErr := readFrom(r.result.Corrected())
	return before, after, errors.Join(beforeErr, afterErr)
}

// segmentAt returns the samples that no gap parts from a moment.
func segmentAt(t recording.Timeline, at time.Duration) recording.Span {
	return t.Spans[t.Segment(t.Sample(at))]
}
