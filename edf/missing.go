package edf

import (
	"context"
	"fmt"

	"github.com/eegmend/eegmend/internal/finite"
	"github.com/eegmend/eegmend/recording"
)

// annotateMissing returns an annotation for each stretch of NaN or Inf in the
// given channels, and warns of them. EDF has no digital value that means "missing".
func (w *writer) annotateMissing(ctx context.Context, channels []int) ([]recording.Annotation, error) {
	spans, err := findMissing(ctx, w.src, channels)
	if err != nil {
		return nil, err
	}
	annotations := missingAnnotations(w.info, channels, spans)
	if len(annotations) > 0 {
		w.warn(recording.Warning{
			Code: "missing_samples",
			Message: fmt.Sprintf("EDF cannot hold NaN or Inf; in %d stretches the value before is repeated, "+
				"and annotated %s, or %s if all channels are missing",
				len(annotations), someMissingText, allMissingText),
		})
	}
	return annotations, nil
}

// findMissing returns the spans of NaN or Inf in each of the given channels.
func findMissing(ctx context.Context, src recording.Source, channels []int) ([][]recording.Span, error) {
	spans := make([][]recording.Span, len(channels))
	err := recording.Scan(ctx, src, channels, func(block []recording.Range) error {
		count := 0
		for k, r := range block {
			spans[k] = appendMissing(spans[k], r)
			count += len(spans[k])
		}
		if count > maxAnnotations {
			return fmt.Errorf(
				"there are over %d stretches of NaN, too many to annotate; write HDF5 or NPY, which hold NaN",
				maxAnnotations)
		}
		return nil
	})
	return spans, err
}

// appendMissing adds the missing samples of a range to the spans that were found before it.
func appendMissing(spans []recording.Span, r recording.Range) []recording.Span {
	for n, v := range r.Samples {
		if finite.Is(v) {
			continue
		}
		sample := r.Start + n
		last := len(spans) - 1
		if last >= 0 && spans[last].End == sample {
			spans[last].End++
		} else {
			spans = append(spans, recording.Span{Start: sample, End: sample + 1})
		}
	}
	return spans
}

// missingAnnotations turns the spans of each channel into annotations. Channels that miss the same stretch share one.
func missingAnnotations(info recording.Info, channels []int, spans [][]recording.Span) []recording.Annotation {
	var annotations []recording.Annotation
	indexOf := map[recording.Segment]int{}
	for k, c := range channels {
		channel := info.Channels[c]
		timeline := info.Timeline(c)
		for _, span := range spans[k] {
			// The end is found from the last sample, since the next may lie beyond a gap.
			onset := timeline.Time(span.Start)
			end := timeline.Time(span.End-1) + recording.Seconds(1/channel.Rate)
			stretch := recording.Segment{Onset: onset, Duration: end - onset}

			if _, seen := indexOf[stretch]; !seen {
				indexOf[stretch] = len(annotations)
				annotations = append(annotations,
					recording.Annotation{Onset: stretch.Onset, Duration: stretch.Duration, Text: someMissingText})
			}
			shared := &annotations[indexOf[stretch]]
			shared.Channels = append(shared.Channels, channel.Label)
		}
	}

	// An annotation of all channels has its own text, and names none.
	for k := range annotations {
		if len(annotations[k].Channels) == len(info.Channels) {
			annotations[k].Text = allMissingText
			annotations[k].Channels = nil
		}
	}
	return annotations
}
