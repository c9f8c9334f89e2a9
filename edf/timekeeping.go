package edf

import (
	"fmt"
	"time"

	"github.com/eegmend/eegmend/recording"
)

// timekeeper turns the times at which records say that they start into segments.
//
// In EDF+, the first TAL of a record's first annotation signal gives that
// record's start. The first record starts within the header's start second. In
// EDF+C each later one starts where the last one ends; EDF+D allows gaps, but no overlap.
type timekeeper struct {
	header *header
	// tolerance is half a sample of the fastest signal: a smaller step cannot be told from rounding.
	tolerance time.Duration
	// origin is the time of the first sample, counted from the header's start second.
	origin time.Duration
	// due is where the last record ends, going by the start that it stated.
	due time.Duration
	// segments holds the records so far, with times that count from origin.
	segments []recording.Segment
}

// recordStart is when a record starts, counted from the header's start second.
type recordStart struct {
	record int
	onset  time.Duration
}

func newTimekeeper(h *header) *timekeeper {
	mostSamples := 1
	for _, s := range h.ordinarySignals {
		mostSamples = max(mostSamples, s.samples)
	}
	return &timekeeper{header: h, tolerance: h.recordDuration / time.Duration(2*mostSamples)}
}

// add takes in the next record, given the TALs of its first annotation signal.
func (k *timekeeper) add(record int, tals []tal) {
	start := recordStart{record: record, onset: k.due}
	if len(tals) > 0 && tals[0].keepsTime() {
		start.onset = tals[0].onset
	} else {
		k.report(faultNoTimekeeping, start, "does not say when it starts; taken to follow the one before")
	}

	switch {
	case record == 0:
		k.addFirst(start)
	case k.hasSegments():
		k.addLater(start)
	case start.onset != k.due && !k.header.discontinuous:
		k.report(faultRecordTimes, start, "does not start where the last one ends, in a file that is marked continuous")
	}
	k.due = start.onset + k.header.recordDuration
}

// hasSegments reports whether the records hold samples that take time. Those of an event file do not.
func (k *timekeeper) hasSegments() bool {
	return k.header.recordDuration > 0 && len(k.header.ordinarySignals) > 0
}

// addFirst sets the origin, and starts the first segment.
func (k *timekeeper) addFirst(start recordStart) {
	inStartSecond := start.onset >= 0 && start.onset < time.Second
	if !inStartSecond {
		k.report(faultFirstOnset, start, "must start within the header's start second")
	}
	// With no first sample to count from, a faulty onset is no better an origin than the header's start.
	if inStartSecond || len(k.header.ordinarySignals) > 0 {
		k.origin = start.onset
	}
	if k.hasSegments() {
		k.segments = []recording.Segment{{Duration: k.header.recordDuration}}
	}
}

// addLater starts a segment if a gap comes before the record, and else makes the last segment longer.
func (k *timekeeper) addLater(start recordStart) {
	duration := k.header.recordDuration
	markedContinuous := !k.header.discontinuous
	last := &k.segments[len(k.segments)-1]
	onset := start.onset - k.origin

	// The stated times may creep away from a multiple of the record duration, which
	// the header rounds. Gap includes all such creep since the segment began, and step
	// does not. In a file that is marked continuous, only a step makes a new segment.
	gap := onset - last.End()
	step := start.onset - k.due
	isCreep := markedContinuous && step <= k.tolerance
	believable := onset < recording.MaxDuration-duration

	if gap > k.tolerance && !isCreep && believable {
		if markedContinuous {
			k.report(faultUnmarkedGaps, start,
				"starts %g s late in a file that is not marked discontinuous; read as a gap", seconds(gap))
		}
		k.segments = append(k.segments, recording.Segment{Onset: onset, Duration: duration})
		return
	}

	last.Duration += duration
	switch {
	case step < -k.tolerance:
		k.report(faultOverlap, start,
			"starts %g s before the last one ends; taken to follow it, so later annotations may be misplaced",
			seconds(-step))
	case step < 0, step > 0 && markedContinuous:
		k.report(faultJitter, start, "is %g s off the end of the last one; taken to follow it", seconds(step))
	}
}

// report notes a fault in a record's start. The message follows the words "record N".
func (k *timekeeper) report(kind fault, start recordStart, format string, args ...any) {
	k.header.findings.addRecurring(kind, func() Finding {
		s := k.header.annotationSignals[0]
		return Finding{
			Field:        "record time",
			Signal:       s.label,
			SignalNumber: s.index + 1,
			Value:        fmt.Sprint(seconds(start.onset)),
			Offset:       k.header.recordOffset(start.record) + int64(s.offset),
			Message:      fmt.Sprintf("record %d ", start.record+1) + fmt.Sprintf(format, args...),
		}
	})
}
