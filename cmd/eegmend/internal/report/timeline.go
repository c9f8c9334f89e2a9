package report

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/recording"
)

const (
	timelineBins     = 500
	mostTimelineRows = 40
	// mostAlikeListed is how many channels with the same events still get a row each.
	mostAlikeListed = 2
)

// A bin of the timeline holds the first letter of its event's kind, or one of these.
const (
	emptyMark     = ' '
	suspectedMark = 's'
)

// marksByPriority decides between events that share a bin. The rarer and shorter kinds come last, and win.
const marksByPriority = " setbp"

// timelineRow shows the events of a channel, with a mark for each bin of time.
type timelineRow struct {
	Label string `json:"label"`
	Bins  string `json:"bins"`
}

// channelMarks is a channel's bins, and how many events went into them.
type channelMarks struct {
	bins   []byte
	events int
}

// timeline has a row for each channel with events, or for those with most. Many that are alike share one.
func timeline(info recording.Info, events []correct.Event) []timelineRow {
	marks := markEvents(info, events)

	var patterns []string // each different row of bins, in the order of the channels
	labelsWith := map[string][]string{}
	for _, label := range info.Labels() {
		if marks[label] == nil {
			continue
		}
		pattern := string(marks[label].bins)
		if labelsWith[pattern] == nil {
			patterns = append(patterns, pattern)
		}
		labelsWith[pattern] = append(labelsWith[pattern], label)
	}

	busiest := indicesBy(len(patterns), func(k int) float64 {
		label := labelsWith[patterns[k]][0]
		return -float64(marks[label].events)
	})
	busiest = busiest[:min(len(busiest), mostTimelineRows)]
	slices.Sort(busiest)

	rows := []timelineRow{}
	for _, k := range busiest {
		labels := labelsWith[patterns[k]]
		if len(labels) > mostAlikeListed {
			labels = []string{fmt.Sprintf("%s and %d more", labels[0], len(labels)-1)}
		}
		for _, label := range labels {
			rows = append(rows, timelineRow{Label: shorten(label, longestLabel), Bins: patterns[k]})
		}
	}
	return rows
}

// markEvents returns the marks of each channel that has an event, by label.
func markEvents(info recording.Info, events []correct.Event) map[string]*channelMarks {
	duration := info.Duration().Seconds()
	binAt := func(t time.Duration) int {
		return max(0, min(int(timelineBins*t.Seconds()/duration), timelineBins-1))
	}
	priority := func(mark byte) int { return strings.IndexByte(marksByPriority, mark) }

	marks := map[string]*channelMarks{}
	for _, e := range events {
		mark := e.Kind[0]
		if isSuspected(e) {
			mark = suspectedMark
		}
		for _, label := range e.Channels {
			if marks[label] == nil {
				marks[label] = &channelMarks{bins: bytes.Repeat([]byte{emptyMark}, timelineBins)}
			}
			m := marks[label]
			m.events++
			for k := binAt(e.Onset); k <= binAt(e.Onset+e.Duration); k++ {
				if priority(mark) > priority(m.bins[k]) {
					m.bins[k] = mark
				}
			}
		}
	}
	return marks
}
