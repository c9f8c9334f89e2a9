package pipeline

import (
	"math"
	"slices"

	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

// withLeftAloneMarks returns a corrected recording with an annotation for each event that a table left alone, as
// the run that wrote the table gave them. Such a mark promises recorded samples, so it names only the channels
// on which no other event has changed them.
func withLeftAloneMarks(corrected, original recording.Source, leftAlone []correct.Event) (recording.Source, error) {
	if len(leftAlone) == 0 {
		return corrected, nil
	}
	info := corrected.Info().Clone()
	eeg, _ := montage.Select(info.Channels, "eeg") // there may be none

	for _, e := range leftAlone {
		// The row changes nothing, so it is no fault if it names no channel of this recording.
		named, _ := montage.Select(info.Channels, e.Channels...)
		var untouched []int
		for _, c := range named {
			isSame, err := isAsRecorded(corrected, original, c, spanOf(e, info, c))
			if err != nil {
				return nil, err
			}
			if isSame {
				untouched = append(untouched, c)
			}
		}
		if untouched == nil {
			continue
		}

		mark := recording.Annotation{Onset: e.Onset, Duration: e.Duration, Text: "suspected_" + string(e.Kind)}
		if !slices.Equal(untouched, eeg) {
			for _, c := range untouched {
				mark.Channels = append(mark.Channels, info.Channels[c].Label)
			}
		}
		info.Annotations = append(info.Annotations, mark)
	}
	return recording.WithInfo(corrected, info), nil
}

// spanOf returns the samples of a channel that an event covers. Its edges lie between samples, and take the nearest.
func spanOf(e correct.Event, info recording.Info, channel int) recording.Span {
	timeline := info.Timeline(channel)
	start := e.Onset - recording.Seconds(0.5/info.Channels[channel].Rate)
	return recording.Span{Start: timeline.Sample(start), End: timeline.Sample(start + e.Duration)}
}

// isAsRecorded reports whether a span holds samples, and each has the same bits in both recordings.
func isAsRecorded(corrected, original recording.Source, channel int, span recording.Span) (bool, error) {
	const samplesAtOnce = 1 << 16
	sameBits := func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }
	for start := span.Start; start < span.End; start += samplesAtOnce {
		length := min(samplesAtOnce, span.End-start)
		before := recording.Range{Channel: channel, Start: start, Samples: make([]float64, length)}
		after := recording.Range{Channel: channel, Start: start, Samples: make([]float64, length)}
		if err := original.Read(before); err != nil {
			return false, err
		}
		if err := corrected.Read(after); err != nil {
			return false, err
		}
		if !slices.EqualFunc(before.Samples, after.Samples, sameBits) {
			return false, nil
		}
	}
	return span.Len() > 0, nil
}
