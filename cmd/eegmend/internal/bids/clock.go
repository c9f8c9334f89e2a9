package bids

import (
	"fmt"
	"math"
	"slices"
	"sort"
	"strconv"
	"time"

	"github.com/eegmend/eegmend/recording"
)

// A recording with gaps has two clocks. True time runs on through a gap, and is what eegmend counts in.
// Stored time counts only the samples, and is what MNE counts in. A raw events table may be in either,
// and a derivative's is always in stored time.

// clocks converts between the two times of a recording.
type clocks struct {
	// segments are in true time, and storedOnsets says when each starts in stored time.
	segments     []recording.Segment
	storedOnsets []time.Duration
	rate         float64
}

func clocksOf(info recording.Info) clocks {
	channel := mainChannel(info)
	c := clocks{segments: info.Segments, rate: info.Channels[channel].Rate}
	for _, span := range info.Timeline(channel).Spans {
		c.storedOnsets = append(c.storedOnsets, c.timeOf(float64(span.Start)))
	}
	return c
}

// timeOf returns how long a number of samples lasts.
func (c clocks) timeOf(samples float64) time.Duration { return recording.Seconds(samples / c.rate) }

// halfSample is how far two times may differ and still name the same sample.
func (c clocks) halfSample() time.Duration { return c.timeOf(0.5) }

// hasGaps reports whether the two times ever differ by over half a sample. Small gaps may add up to that.
func (c clocks) hasGaps() bool {
	last := len(c.segments) - 1
	return last > 0 && c.segments[last].Onset-c.storedOnsets[last] > c.halfSample()
}

// followsGap reports whether a segment, other than the first, starts later than the one before it ends.
func (c clocks) followsGap(s int) bool {
	return c.segments[s].Onset-c.segments[s-1].End() > c.halfSample()
}

// resampled returns the clocks at another rate, at which each segment keeps only its whole samples.
func (c clocks) resampled(rate float64) clocks {
	const tolerance = 1e-6 // samples by which a whole number may fall short through rounding
	r := clocks{rate: rate}
	var total float64
	for _, segment := range c.segments {
		samples := math.Floor(segment.Duration.Seconds()*rate + tolerance)
		r.segments = append(r.segments, recording.Segment{Onset: segment.Onset, Duration: r.timeOf(samples)})
		r.storedOnsets = append(r.storedOnsets, r.timeOf(total))
		total += samples
	}
	return r
}

// segmentAt returns the last segment that has started by a true time, or else the first.
func (c clocks) segmentAt(at time.Duration) int {
	return sort.Search(len(c.segments)-1, func(s int) bool { return c.segments[s+1].Onset > at })
}

// toStored takes a true time within a gap to the joint.
func (c clocks) toStored(at time.Duration) time.Duration {
	s := c.segmentAt(at)
	stored := c.storedOnsets[s] + at - c.segments[s].Onset
	if s == len(c.segments)-1 {
		return stored
	}
	return min(stored, c.storedOnsets[s+1])
}

// toTrue takes a stored time at a joint, or rounded to just before it, to the later segment.
func (c clocks) toTrue(stored time.Duration) time.Duration {
	nearest := stored + c.halfSample()
	s := sort.Search(len(c.segments)-1, func(s int) bool { return c.storedOnsets[s+1] > nearest })
	return c.segments[s].Onset + stored - c.storedOnsets[s]
}

// isInGap reports whether a true time lies between two segments, and at the edge of neither.
func (c clocks) isInGap(at time.Duration) bool {
	margin := c.halfSample()
	s := c.segmentAt(at + margin)
	return s < len(c.segments)-1 && at > c.segments[s].End()+margin
}

// isPastEnd reports whether a true time lies after the last sample.
func (c clocks) isPastEnd(at time.Duration) bool {
	return at > c.segments[len(c.segments)-1].End()+c.halfSample()
}

// storedOnsetDescription explains the onsets of a derivative with gaps. It also tells a later batch their clock.
const storedOnsetDescription = "The time from the first sample, with the recording's gaps left out"

// reading is the clock that a raw table is taken to count in.
type reading struct {
	isStored bool
	// isGuess means that the other clock cannot be ruled out.
	isGuess bool
}

// clockEvidence counts, among the rows whose place depends on the clock, those that speak for each.
type clockEvidence struct {
	rows             int
	ifStored, ifTrue fit
}

// fit counts the rows that, read in one clock, agree with their sample cell, lie on
// an annotation of the recording, or lie where there are no samples.
type fit struct{ onSample, onAnnotation, outside int }

// readClock works out which clock a raw table counts in, by the strongest evidence that there is.
func readClock(raw *table, columns object, c change) reading {
	var description string
	columns.child(onsetColumn).get("Description", &description)
	if description == storedOnsetDescription {
		return reading{isStored: true}
	}

	e := gatherEvidence(raw, c.recorded)
	isMost := func(count int) bool { return 2*count > e.rows }
	annotationsDiffer := e.ifStored.onAnnotation != e.ifTrue.onAnnotation
	switch {
	case e.rows == 0:
		return reading{}
	case isMost(e.ifTrue.onSample) && e.ifTrue.onSample > e.ifStored.onSample:
		return reading{}
	case annotationsDiffer && isMost(max(e.ifStored.onAnnotation, e.ifTrue.onAnnotation)):
		return reading{isStored: e.ifStored.onAnnotation > e.ifTrue.onAnnotation}
	case e.ifStored.outside != e.ifTrue.outside:
		isStored := e.ifStored.outside < e.ifTrue.outside
		allFit := min(e.ifStored.outside, e.ifTrue.outside) == 0
		// A few strays do not overrule the format beyond doubt.
		isClear := isStored == c.marksSamples || isMost(max(e.ifStored.outside, e.ifTrue.outside))
		return reading{isStored: isStored, isGuess: !allFit || !isClear}
	case isMost(e.ifStored.onSample):
		// Some programs just multiply a true onset by the rate, so alone this proves nothing.
		return reading{isStored: true, isGuess: !c.marksSamples}
	}
	return reading{isStored: c.marksSamples, isGuess: true}
}

func gatherEvidence(raw *table, recorded recording.Info) (e clockEvidence) {
	c := clocksOf(recorded)
	if !c.hasGaps() {
		return e
	}
	var annotated []time.Duration
	for _, a := range recorded.Annotations {
		annotated = append(annotated, a.Onset)
	}
	slices.Sort(annotated)

	tolerance := c.timeOf(1.5) // a table may count its samples from 1, and round its onsets
	count := func(f *fit, r row, at time.Duration) {
		if c.isInGap(at) || c.isPastEnd(at) {
			f.outside++
			return
		}
		sample, err := strconv.ParseFloat(r.get(sampleColumn), 64)
		if err == nil && (c.timeOf(sample)-c.toStored(at)).Abs() <= tolerance {
			f.onSample++
		}
		next, _ := slices.BinarySearch(annotated, at-tolerance)
		if next < len(annotated) && annotated[next] <= at+tolerance {
			f.onAnnotation++
		}
	}
	for _, r := range raw.rows {
		onset, known := r.time(onsetColumn)
		if known && (c.toTrue(onset)-onset).Abs() > c.halfSample() {
			e.rows++
			count(&e.ifStored, r, c.toTrue(onset))
			count(&e.ifTrue, r, onset)
		}
	}
	return e
}

// clockWarnings tells of a clock that had to be guessed, and of the events that have no samples.
func clockWarnings(raw *table, columns object, c change) (warnings []recording.Warning) {
	recorded := clocksOf(c.recorded)
	if !recorded.hasGaps() {
		return nil
	}
	read := readClock(raw, columns, c)
	if read.isGuess {
		taken := "include"
		if read.isStored {
			taken = "leave out"
		}
		warnings = append(warnings, recording.Warning{
			Code: "events_clock",
			Message: "the recording has gaps, and its events.tsv does not show whether the onsets count them; " +
				"they are taken to " + taken + " the gaps, so check an event after one in the derivative",
		})
	}

	inGaps := 0
	for _, r := range raw.rows {
		if onset, known := r.time(onsetColumn); known && !read.isStored && recorded.isInGap(onset) {
			inGaps++
		}
	}
	if inGaps > 0 {
		warnings = append(warnings, recording.Warning{
			Code:    "events_in_gaps",
			Value:   strconv.Itoa(inGaps),
			Message: fmt.Sprintf("%d rows of events.tsv start in gaps, and are now at the joints", inGaps),
		})
	}
	return warnings
}
