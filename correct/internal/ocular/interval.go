package ocular

import (
	"cmp"
	"math"
	"slices"
)

// Interval is the time from Start up to End.
type Interval struct {
	Start, End float64
}

func (i Interval) length() float64 { return i.End - i.Start }

func (i Interval) holds(time float64) bool { return time >= i.Start && time < i.End }

func (i Interval) overlaps(other Interval) bool { return i.Start < other.End && other.Start < i.End }

func (i Interval) widened(by float64) Interval { return Interval{i.Start - by, i.End + by} }

// intersect returns the time that both hold. Its length is 0 if there is none.
func (i Interval) intersect(other Interval) Interval {
	start := max(i.Start, other.Start)
	return Interval{start, max(start, min(i.End, other.End))}
}

// hull returns the shortest interval that holds both.
func (i Interval) hull(other Interval) Interval {
	return Interval{min(i.Start, other.Start), max(i.End, other.End)}
}

// union returns the time that any of some intervals holds, in order and apart.
func union(intervals []Interval) (merged []Interval) {
	byStart := func(a, b Interval) int { return cmp.Compare(a.Start, b.Start) }
	for _, next := range slices.SortedFunc(slices.Values(intervals), byStart) {
		last := len(merged) - 1
		if last >= 0 && next.Start <= merged[last].End {
			merged[last].End = max(merged[last].End, next.End)
		} else {
			merged = append(merged, next)
		}
	}
	return merged
}

// Window is a unit of work. Core is the time whose events it reports, and Span adds context, within one Segment.
type Window struct {
	Segment, Span, Core Interval
	// Trials, unless nil, are the short segments that the window holds. The three intervals then cover them all.
	Trials []Interval
}

// The eyes and the background are learned anew for each window, since electrodes dry
// and people fall asleep. The context holds the longest extent of an event. Both are in seconds.
const (
	windowLength  = 150
	windowContext = 9
)

// tile returns the windows of a recording. Short segments that follow each other share theirs.
func tile(segments []Interval) (windows []Window) {
	for len(segments) > 0 {
		count := 0
		for count < len(segments) && segments[count].length() < longestTrial {
			count++
		}
		if count > 1 {
			windows = append(windows, pool(segments[:count])...)
		} else {
			count = 1
			windows = append(windows, divide(segments[0])...)
		}
		segments = segments[count:]
	}
	return windows
}

// pool shares out trials evenly among windows.
func pool(trials []Interval) (windows []Window) {
	count := int(math.Ceil(trials[0].hull(trials[len(trials)-1]).length() / windowLength))
	for k := range count {
		own := trials[k*len(trials)/count : (k+1)*len(trials)/count]
		whole := own[0].hull(own[len(own)-1])
		windows = append(windows, Window{Segment: whole, Span: whole, Core: whole, Trials: own})
	}
	return windows
}

// divide cuts a segment into windows of equal length.
func divide(segment Interval) (windows []Window) {
	count := int(math.Ceil(segment.length() / windowLength))
	core := Interval{End: segment.Start}
	for k := 1; k <= count; k++ {
		core = Interval{core.End, segment.Start + segment.length()*float64(k)/float64(count)}
		if k == count {
			core.End = segment.End
		}
		withContext := segment.intersect(core.widened(windowContext))
		windows = append(windows, Window{Segment: segment, Span: withContext, Core: core})
	}
	return windows
}

// windowAround returns a window for an interval, cut to the segment in which a time lies.
func windowAround(segments []Interval, time float64, core Interval) Window {
	k, _ := slices.BinarySearchFunc(segments, time, func(segment Interval, time float64) int {
		if segment.End <= time {
			return -1
		}
		return 1
	})
	segment := segments[min(k, len(segments)-1)]
	core = segment.intersect(core)
	return Window{Segment: segment, Span: core, Core: core}
}
