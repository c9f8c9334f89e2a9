package hdf5

import (
	"cmp"
	"fmt"
	"math"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/recording"
)

// description is what a dialect fills in as it reads about a recording.
type description struct {
	hints recording.Hints
	info  recording.Info
	// channels says where the samples of each of info's channels are.
	channels []channel
}

func (d *description) warn(code, message string) {
	d.info.Warnings = append(d.info.Warnings, recording.Warning{Code: code, Message: message})
}

// addChannels adds a channel for each row of some arrays, which follow each other in time.
func (d *description) addChannels(arrays ...*array) error {
	rows := arrays[0].rows()
	var trials []trial
	samples := 0
	for _, a := range arrays {
		if err := d.checkArray(a, rows); err != nil {
			return err
		}
		for index := range a.trials() {
			span := recording.Span{Start: samples, End: samples + a.samples()}
			trials = append(trials, trial{array: a, index: index, span: span})
			samples = span.End
		}
	}

	for row := range rows {
		d.channels = append(d.channels, channel{trials: trials, row: row})
		d.info.Channels = append(d.info.Channels, recording.Channel{Samples: samples})
		d.setScale(len(d.channels)-1, 1, 0)
	}
	return nil
}

// checkArray returns an error unless an array can supply so many more channels.
func (d *description) checkArray(a *array, rows int) error {
	const (
		mostValues = 1 << 50
		mostTrials = 1 << 20
	)
	dataset := a.dataset
	tooLarge := dataset.Count() > mostValues || a.trials() > mostTrials
	switch {
	case !dataset.IsNumeric() || dataset.Count() == 0 || tooLarge:
		return fmt.Errorf("the data, of shape %v, are empty, absurdly large or not real numbers", dataset.Shape)
	case a.rows() != rows:
		return fmt.Errorf("one trial has %d channels and another %d", rows, a.rows())
	case len(d.channels)+rows > recording.MaxChannels:
		return fmt.Errorf("the shape %v gives more channels than the limit of %d; "+
			"if it is the other way round, give the layout (Hints.Layout)", dataset.Shape, recording.MaxChannels)
	}
	return nil
}

// setScale says that a channel's physical values are stored × gain + offset.
// Floats are scaled as they are read. Integers are read as they are, and the scale becomes their calibration.
func (d *description) setScale(c int, gain, offset float64) {
	ch := &d.channels[c]
	dataset := ch.firstArray().dataset
	if dataset.Class != h5.Integer {
		ch.gain, ch.offset = gain, offset
		return
	}

	ch.gain, ch.offset = 1, 0
	low, high := digitalLimits(dataset)
	d.info.Channels[c].Calibration = recording.Calibration{
		DigitalMin:  low,
		DigitalMax:  high,
		PhysicalMin: float64(low)*gain + offset,
		PhysicalMax: float64(high)*gain + offset,
	}
}

// digitalLimits returns the range of a dataset's integers.
func digitalLimits(dataset h5.Node) (low, high int64) {
	// Wider limits would swallow a calibration's offset in rounding, and no amplifier has them.
	const mostBits = 32
	bits := min(8*dataset.Bytes, mostBits)
	if dataset.Signed {
		return -1 << (bits - 1), 1<<(bits-1) - 1
	}
	return 0, 1<<bits - 1
}

// addSegment adds a stretch without gaps. Times are in seconds.
func (d *description) addSegment(onset, duration float64) error {
	possible := onset >= 0 && duration > 0 && onset+duration < recording.MaxDuration.Seconds()
	if !possible {
		return fmt.Errorf("a stretch of %g s at %g s is impossible; check the rate and the times", duration, onset)
	}
	d.info.Segments = append(d.info.Segments, recording.Segment{
		Onset:    recording.Seconds(onset),
		Duration: recording.Seconds(duration),
	})
	return nil
}

// segmentTrials makes each trial a segment, if there are several and the file or the hints give a rate.
// Starts holds the sample of the original recording at which each began; if it is nil, they lie end to end.
func (d *description) segmentTrials(rate float64, starts []float64) error {
	trials := d.channels[0].trials
	rate = cmp.Or(rate, d.hints.Rate)
	if len(trials) == 1 || rate == 0 {
		return nil
	}
	if !followEachOther(trials, starts) {
		d.warn("trials_overlap", "the trials overlap or are out of order, so they are laid end to end")
		starts = nil
	}

	for k, t := range trials {
		first := float64(t.span.Start)
		if starts != nil {
			first = starts[k] - starts[0]
		}
		if err := d.addSegment(first/rate, float64(t.span.Len())/rate); err != nil {
			return err
		}
	}
	return nil
}

// followEachOther reports whether each trial starts after the one before it has ended.
func followEachOther(trials []trial, starts []float64) bool {
	for k := 1; k < len(starts); k++ {
		follows := starts[k]-starts[k-1] >= float64(trials[k-1].span.Len())
		if !follows {
			return false
		}
	}
	return true
}

// assumeContinuous makes the recording one segment, unless the dialect found its segments.
func (d *description) assumeContinuous() {
	if len(d.info.Channels) == 0 || d.info.Segments != nil {
		return
	}
	first := d.info.Channels[0]
	if float64(first.Samples)/first.Rate < recording.MaxDuration.Seconds() {
		d.info.Segments = recording.Continuous(first.Samples, first.Rate)
	}
}

// addAnnotation adds an annotation with times in seconds. A duration that is
// negative or NaN counts as 0. One that does not lie within a hundred years is skipped.
func (d *description) addAnnotation(onset, duration float64, text string, channels []string) {
	if math.IsNaN(duration) {
		duration = 0
	}
	possible := math.Abs(onset)+math.Abs(duration) < recording.MaxDuration.Seconds()
	if !possible {
		return
	}
	d.info.Annotations = append(d.info.Annotations, recording.Annotation{
		Onset:    recording.Seconds(onset),
		Duration: max(0, recording.Seconds(duration)),
		Text:     text,
		Channels: channels,
	})
}

// relabel gives the channels other labels, if there is one for each. The annotations so far stay with their channels.
func (d *description) relabel(labels []string) {
	if len(labels) != len(d.info.Channels) {
		return
	}
	hints := recording.Hints{Labels: labels, Rate: d.hints.Rate}
	_ = hints.ApplyTo(&d.info) // only the rate can be wrong, which is reported when all the hints are applied
}

// isIndex reports whether a number from a file can index a list of some length. NaN cannot.
func isIndex(number float64, length int) bool { return number >= 0 && number < float64(length) }
