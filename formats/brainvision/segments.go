package brainvision

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/eegmend/eegmend/recording"
)

// findSegments gives the recording its segments and its start.
func (f *File) findSegments(markers []marker) error {
	dates, err := f.segmentDates(markers)
	if err != nil {
		return err
	}
	rate := f.info.Channels[0].Rate
	timeOf := func(sample int) time.Duration { return recording.Seconds(float64(sample) / rate) }
	tolerance := timeOf(1) / 2

	// origin is the date of time 0, by the clock that dated the latest segment.
	var origin time.Time
	var end time.Duration
	misdated := 0
	bounds := append(slices.Sorted(maps.Keys(dates)), f.layout.samples)
	for s, first := range bounds[:len(bounds)-1] {
		segment := recording.Segment{Onset: end, Duration: timeOf(bounds[s+1]) - timeOf(first)}
		date := dates[first]
		dated := date.Sub(origin)
		switch {
		case date.IsZero():
		case f.info.Start.IsZero():
			origin = date.Add(-end)
			f.info.Start = origin
		case f.header.isSegmented: // epochs may overlap, so their dates make no timeline
		case dated < end-tolerance || dated > recording.MaxDuration-timeOf(f.layout.samples):
			origin = date.Add(-end)
			misdated++
		case dated > end+tolerance:
			segment.Onset = dated
		}
		f.info.Segments = append(f.info.Segments, segment)
		end = segment.End()
	}

	if misdated > 0 {
		f.warn("segment_dates", "the dates of %d segments do not fit after the segment before, "+
			"so those follow it without a gap", misdated)
	}
	return nil
}

// segmentDates returns each segment's date, which may be zero, by its first sample.
func (f *File) segmentDates(markers []marker) (map[int]time.Time, error) {
	dates := map[int]time.Time{0: {}}
	for _, m := range markers {
		first := m.samples.Start
		if m.startsSegment() && first < f.layout.samples && dates[first].IsZero() {
			dates[first] = m.date
		}
	}

	// An export of epochs need not mark them.
	if length := f.header.segmentPoints; length > 0 && len(dates) == 1 {
		if f.layout.samples/length > maxMarkers {
			return nil, fmt.Errorf("SegmentDataPoints is %d, which makes more segments than the limit of %d; "+
				"mend the header", length, maxMarkers)
		}
		for first := length; first < f.layout.samples; first += length {
			dates[first] = time.Time{}
		}
	}
	return dates, nil
}

// segmentMarkers returns a marker for the start of each segment, and warns if they cannot show the gaps.
func segmentMarkers(info recording.Info) ([]marker, []recording.Warning) {
	var markers []marker
	hasGaps := false
	for s, span := range info.Timeline(0).Spans {
		m := marker{kind: newSegmentType, samples: recording.Span{Start: span.Start, End: span.Start + 1}}
		if !info.Start.IsZero() {
			m.date = info.Start.Add(info.Segments[s].Onset)
		}
		if span.Len() > 0 {
			markers = append(markers, m)
		}
		hasGaps = hasGaps || s > 0 && info.Segments[s].Onset-info.Segments[s-1].End() > time.Microsecond
	}

	var warnings warningList
	if hasGaps && info.Start.IsZero() {
		warnings.warn("segments_joined", nil, "BrainVision shows gaps by dates, and the recording has no start date, "+
			"so its %d segments lie end to end", len(info.Segments))
	}
	return markers, warnings
}
