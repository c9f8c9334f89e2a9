package dsp

import "github.com/eegmend/eegmend/recording"

// Split cuts a span into equal parts of at most length samples.
func Split(span recording.Span, length int) (parts []recording.Span) {
	count := (span.Len() + length - 1) / length
	for k := range count {
		start := span.Start + span.Len()*k/count
		end := span.Start + span.Len()*(k+1)/count
		parts = append(parts, recording.Span{Start: start, End: end})
	}
	return parts
}
