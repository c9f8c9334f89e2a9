package recording

import (
	"fmt"
	"time"
)

// Crop returns the part of src from one time up to another. The cut falls on
// the next sample of the fastest channel. Start moves with it, and annotations
// are moved and cut to fit.
func Crop(src Source, from, to time.Duration) (Source, error) {
	whole := src.Info()
	from, to, err := whole.alignCut(from, to)
	if err != nil {
		return nil, err
	}

	info := whole.Clone()
	if !whole.Start.IsZero() {
		info.Start = whole.Start.Add(from)
	}
	info.Segments = cropSegments(whole.Segments, from, to)
	info.Annotations = cropAnnotations(whole.Annotations, from, to)

	firstSamples := make([]int, len(whole.Channels))
	var early []string
	for c, channel := range whole.Channels {
		timeline := whole.Timeline(c)
		firstSamples[c] = timeline.Sample(from)
		// The end is the sum of two rounded times, and must not take in a sample that lies right on it.
		end := timeline.Sample(to - 2*time.Nanosecond)
		info.Channels[c].Samples = end - firstSamples[c]

		if timeline.Time(firstSamples[c])-from > roundingSlack {
			early = append(early, channel.Label)
		}
	}
	if len(early) > 0 {
		info.Warnings = append(info.Warnings, Warning{
			Code:     "cut_between_samples",
			Channels: early,
			Message: fmt.Sprintf("the cut falls between two samples of %d slower channels, "+
				"which now run early by less than one sample; cut at a whole record to avoid that", len(early)),
		})
	}
	return &window{base: src, info: info, channels: whole.All(), firstSamples: firstSamples}, nil
}

// alignCut moves the two ends of a cut to samples of the fastest channel. There must be a sample between them.
func (i Info) alignCut(from, to time.Duration) (alignedFrom, alignedTo time.Duration, err error) {
	if len(i.Channels) == 0 {
		return from, to, nil
	}
	fastest := i.fastestChannel()
	timeline := i.Timeline(fastest)
	first := timeline.Sample(from)
	end := timeline.Sample(to)
	if first >= end {
		// A caller who wants all the rest passes a huge time, which the message should not repeat.
		shownTo := min(to, max(from, i.Duration()))
		return 0, 0, fmt.Errorf("there are no samples from %g s to %g s; the recording lasts %g s",
			from.Seconds(), shownTo.Seconds(), i.Duration().Seconds())
	}

	// The end is found from the last sample, since the next may lie beyond a gap.
	period := Seconds(1 / i.Channels[fastest].Rate)
	return timeline.Time(first), timeline.Time(end-1) + period, nil
}

// cropSegments returns the parts of the segments between two times, counted from the first of those.
func cropSegments(segments []Segment, from, to time.Duration) []Segment {
	var cropped []Segment
	for _, s := range segments {
		onset := max(s.Onset, from)
		duration := min(s.End(), to) - onset
		// A single nanosecond is left over from rounding, and holds no sample.
		if duration > time.Nanosecond {
			cropped = append(cropped, Segment{Onset: onset - from, Duration: duration})
		}
	}
	return cropped
}

// cropAnnotations returns the parts of the annotations between two times, counted from the first of those.
func cropAnnotations(annotations []Annotation, from, to time.Duration) []Annotation {
	var cropped []Annotation
	for _, a := range annotations {
		end := a.Onset + a.Duration
		overBefore := a.Onset < from && end <= from
		if overBefore || a.Onset >= to {
			continue
		}
		onset := max(a.Onset, from)
		a.Onset = onset - from
		a.Duration = min(end, to) - onset
		cropped = append(cropped, a)
	}
	return cropped
}
