package recording

import (
	"math"
	"sort"
	"time"
)

// roundingSlack is the difference between two times that is put down to rounding.
// Times that come from a rate are off by a nanosecond or two.
const roundingSlack = time.Microsecond

// Seconds returns the nearest Duration to a number of seconds.
func Seconds(seconds float64) time.Duration {
	// Taken apart, a long time keeps its nanoseconds.
	whole, fraction := math.Modf(seconds)
	return time.Duration(whole)*time.Second + time.Duration(math.Round(fraction*1e9))
}

// Continuous returns the segments of a recording without gaps.
func Continuous(samples int, rate float64) []Segment {
	if samples == 0 {
		return nil
	}
	return []Segment{{Duration: Seconds(float64(samples) / rate)}}
}

// Timeline converts between one channel's sample numbers and times, across gaps.
type Timeline struct {
	// Spans holds the channel's samples in each segment.
	Spans    []Span
	segments []Segment
	rate     float64
}

// Timeline returns the timeline of a channel.
func (i Info) Timeline(channel int) Timeline {
	c := i.Channels[channel]
	spans := make([]Span, len(i.Segments))

	// Each end is rounded from the total time so far, so that errors do not add up.
	var recorded time.Duration
	start := 0
	for s, segment := range i.Segments {
		recorded += segment.Duration
		end := min(int(math.Round(recorded.Seconds()*c.Rate)), c.Samples)
		if s == len(i.Segments)-1 {
			end = c.Samples
		}
		spans[s] = Span{Start: start, End: end}
		start = end
	}
	return Timeline{Spans: spans, segments: i.Segments, rate: c.Rate}
}

// Segment returns the index of the segment that holds a sample, or of the nearest if none does.
func (t Timeline) Segment(sample int) int {
	return sort.Search(len(t.Spans)-1, func(s int) bool { return t.Spans[s].End > sample })
}

// Time returns when a sample was taken.
func (t Timeline) Time(sample int) time.Duration {
	if len(t.Spans) == 0 || t.rate == 0 {
		return 0
	}
	s := t.Segment(sample)
	return t.segments[s].Onset + Seconds(float64(sample-t.Spans[s].Start)/t.rate)
}

// Sample returns the first sample taken at or after a time, or the number of
// samples if there is none.
func (t Timeline) Sample(at time.Duration) int {
	if len(t.Spans) == 0 {
		return 0
	}
	endsLater := func(s int) bool { return t.segments[s].End() > at }
	s := sort.Search(len(t.Spans)-1, endsLater)
	span := t.Spans[s]

	// Times are rounded to a nanosecond, which must not push them past their sample.
	intoSegment := at - t.segments[s].Onset - time.Nanosecond
	samples := math.Ceil(intoSegment.Seconds() * t.rate)
	return span.Start + int(min(max(samples, 0), float64(span.Len())))
}
