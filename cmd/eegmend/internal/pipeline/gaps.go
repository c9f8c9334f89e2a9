package pipeline

import (
	"slices"
	"time"

	"github.com/eegmend/eegmend/recording"
)

// closeGaps lays a recording's segments end to end. They stay segments until they are written,
// so that no correction takes the jump at a joint for a pop, or fits anything across it.
func closeGaps(src recording.Source) recording.Source {
	segments := slices.Clone(src.Info().Segments)
	if len(segments) < 2 {
		return src
	}
	var elapsed time.Duration
	for s := range segments {
		segments[s].Onset = elapsed
		elapsed += segments[s].Duration
	}
	return withStep(withSegments(recording.CloseGaps(src), segments), "convert", "close-gaps")
}

// forWriting makes one segment of those that closeGaps has laid end to end. Annotations mark their joints.
func (in Input) forWriting(src recording.Source) recording.Source {
	info := src.Info()
	if !in.CloseGaps || len(info.Segments) < 2 {
		return src
	}
	return withSegments(src, []recording.Segment{{Duration: info.Duration()}})
}

func withSegments(src recording.Source, segments []recording.Segment) recording.Source {
	info := src.Info().Clone()
	info.Segments = segments
	return recording.WithInfo(src, info)
}
