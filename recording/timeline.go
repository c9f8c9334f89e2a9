package recording

import (
	"cmp"
	"math"
	"slices"
	"sort"
	"time"
)

// Seconds returns the nearest Duration to a number of seconds.
func Seconds(seconds float64) time.Duration {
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
	t := Timeline{Spans: make([]Span, len(i.Segments)), segments: i.Segments, rate: c.Rate}
	var recorded time.Duration
	start := 0
	for s, segment := range i.Segments {
		recorded += segment.Duration
		end := min(int(math.Round(recorded.Seconds()*c.Rate)), c.Samples)
		if s == len(i.Segments)-1 {
			end = c.Samples
		}
		t.Spans[s], start = Span{start, end}, end
	}
	return t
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
	s := sort.Search(len(t.Spans)-1, func(s int) bool { return t.segments[s].End() > at })
	// Times are rounded to a nanosecond, which must not push them past their sample.
	offset := math.Ceil((at - t.segments[s].Onset - time.Nanosecond).Seconds() * t.rate)
	return t.Spans[s].Start + int(min(max(offset, 0), float64(t.Spans[s].Len())))
}

// Union sorts spans and joins those that touch, in place.
func Union(spans []Span) []Span {
	slices.SortFunc(spans, func(a, b Span) int { return cmp.Compare(a.Start, b.Start) })
	joined := spans[:0]
	for _, s := range spans {
		switch last := len(joined) - 1; {
		case s.Len() <= 0:
		case last >= 0 && s.Start <= joined[last].End:
			joined[last].End = max(joined[last].End, s.End)
		default:
			joined = append(joined, s)
		}
	}
	return joined
}
