// Package eegset holds the rules of EEGLAB's sets that are the same in every version of MAT file:
// what the fields mean, where the .fdt file is, and how events are added.
package eegset

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/formats/internal/chantype"
	"github.com/eegmend/eegmend/recording"
)

const (
	// ChannelsField is the field in which our events name their channels, with a label on each line.
	ChannelsField = "eegmend_channels"
	// ExtrasField is the field of a set in which other programs may keep what they like.
	ExtrasField = "etc"
)

// Limits on what a set may claim.
const (
	mostTrials  = 1 << 20
	mostSamples = 1 << 40 // of one channel
)

// Shape is the size of a set's data.
type Shape struct {
	// Points is the length of one trial. A continuous set is a single trial.
	Channels, Points, Trials int
}

// Samples returns the length of each channel.
func (s Shape) Samples() int { return s.Points * s.Trials }

// StatedShape returns the shape that the fields nbchan, pnts and trials give. A field that is missing is NaN.
func StatedShape(channels, points, trials float64) (Shape, error) {
	if math.IsNaN(trials) {
		trials = 1
	}
	err := cmp.Or(
		checkCount("nbchan", channels, recording.MaxChannels),
		checkCount("trials", trials, mostTrials),
		checkCount("pnts", points, math.Floor(min(mostSamples, math.MaxInt)/trials)),
	)
	if err != nil {
		return Shape{}, err
	}
	return Shape{Channels: int(channels), Points: int(points), Trials: int(trials)}, nil
}

func checkCount(field string, count, limit float64) error {
	if count >= 1 && count <= limit && count == math.Floor(count) {
		return nil
	}
	return fmt.Errorf("%s is %g, but must be a whole number from 1 to %.0f; check the set in EEGLAB and save it again",
		field, count, limit)
}

// ArrayShape returns the shape of data that are inside the set, from their two or three dimensions in MATLAB's order.
// Epochs may lie end to end in two dimensions, which only the fields pnts and trials show.
func ArrayShape(dimensions []int, points, trials float64) (Shape, error) {
	channels, columns := float64(dimensions[0]), float64(dimensions[1])
	switch {
	case len(dimensions) > 2:
		return StatedShape(channels, columns, float64(dimensions[2]))
	case trials > 1 && points*trials == columns:
		return StatedShape(channels, points, trials)
	}
	return StatedShape(channels, columns, 1)
}

// Event is an element of the field "event". A number that is missing is NaN.
type Event struct {
	Type string
	// Latency is in samples, counted from 1 through all epochs. Duration is in samples too.
	Latency, Duration float64
	// Channels is the content of ChannelsField.
	Channels string
}

// isBoundary reports whether an event marks where data were cut out.
func (e Event) isBoundary() bool { return e.Type == "boundary" }

// Description is what a set's fields say about its recording.
type Description struct {
	Shape
	// Rate is 0 if the set has none.
	Rate float64
	// Labels and Types are those of chanlocs.
	Labels, Types []string
	Events        []Event
}

// Fill describes the recording in info, and makes its channels unless it has them already.
// The hinted rate serves if the set has none. The caller is left to apply the hints.
func (d Description) Fill(info *recording.Info, hintedRate float64) error {
	info.Format = "EEGLAB"
	if info.Channels == nil {
		info.Channels = make([]recording.Channel, d.Channels)
	}
	d.fillChannels(info)

	if d.Rate == 0 && !(hintedRate > 0 && hintedRate <= recording.MaxRate) {
		return nil // applying the hints will say what is wrong
	}
	rate := cmp.Or(d.Rate, hintedRate)
	possible := rate > 0 && rate <= recording.MaxRate && float64(d.Samples())/rate < recording.MaxDuration.Seconds()
	if !possible {
		return fmt.Errorf("a rate (srate) of %g Hz is impossible for %d samples; mend it in EEGLAB", rate, d.Samples())
	}
	d.fillSegments(info, rate)
	d.fillAnnotations(info, rate)
	return nil
}

func (d Description) fillChannels(info *recording.Info) {
	hasLabels := len(d.Labels) == d.Channels
	for c := range info.Channels {
		channel := &info.Channels[c]
		channel.Samples = d.Samples()
		channel.Rate = d.Rate
		channel.Unit = "uV" // by EEGLAB's definition
		if hasLabels {
			channel.Label = d.Labels[c]
		}
	}
	chantype.SetStated(info.Channels, d.Types)

	if !hasLabels && len(d.Labels) > 0 {
		info.Warnings = append(info.Warnings, recording.Warning{
			Code:  "chanlocs_unmatched",
			Field: "chanlocs",
			Message: fmt.Sprintf("chanlocs describes %d channels, but the data have %d, so its labels are not used",
				len(d.Labels), d.Channels),
		})
	}
}

// fillSegments lays the segments end to end, as the latencies of events count them.
func (d Description) fillSegments(info *recording.Info, rate float64) {
	start := 0
	for _, end := range d.segmentEnds() {
		info.Segments = append(info.Segments, recording.Segment{
			Onset:    recording.Seconds(float64(start) / rate),
			Duration: recording.Seconds(float64(end-start) / rate),
		})
		start = end
	}
}

// segmentEnds returns the sample after each epoch, or after each stretch between the boundaries of a continuous set.
func (d Description) segmentEnds() (ends []int) {
	for trial := range d.Trials {
		ends = append(ends, (trial+1)*d.Points)
	}
	if d.Trials > 1 {
		return ends
	}
	for _, e := range d.Events {
		nextSample := math.Ceil(e.Latency - 1)
		if e.isBoundary() && nextSample > 0 && nextSample < float64(d.Points) {
			ends = append(ends, int(nextSample))
		}
	}
	slices.Sort(ends)
	return slices.Compact(ends)
}

func (d Description) fillAnnotations(info *recording.Info, rate float64) {
	incomplete := 0
	for _, e := range d.Events {
		onset := (e.Latency - 1) / rate
		duration := 0.0
		if e.Duration > 0 && !e.isBoundary() { // a boundary's duration is that of the data that are gone
			duration = e.Duration / rate
		}
		hasTime := math.Abs(onset)+duration < recording.MaxDuration.Seconds()
		if !hasTime || e.Type == "" {
			incomplete++
		}
		if !hasTime {
			continue
		}

		a := recording.Annotation{Onset: recording.Seconds(onset), Duration: recording.Seconds(duration), Text: e.Type}
		if e.Channels != "" {
			a.Channels = strings.Split(e.Channels, "\n")
		}
		info.Annotations = append(info.Annotations, a)
	}

	if incomplete > 0 {
		info.Warnings = append(info.Warnings, recording.Warning{
			Code:  "events_incomplete",
			Field: "event",
			Message: fmt.Sprintf("%d of %d events have no readable latency or type; "+
				"those without a latency are not listed", incomplete, len(d.Events)),
		})
	}
}

// StaleActivations returns the warning for a copy of a set that stores ICA activations, if src changes any sample.
func StaleActivations(src recording.Source) []recording.Warning {
	isChanged := func(channel int) bool { return len(recording.Changes(src, channel)) > 0 }
	if !slices.ContainsFunc(src.Info().All(), isChanged) {
		return nil
	}
	return []recording.Warning{{
		Code:    "ica_stale",
		Field:   "icaact",
		Message: "the ICA activations (icaact) are still those of the old samples; compute them again in EEGLAB",
	}}
}
