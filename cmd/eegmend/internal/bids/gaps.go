package bids

import (
	"slices"
	"time"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/eventtable"
	"github.com/eegmend/eegmend/recording"
)

// This file puts the rows of an events table in the stored time of the output, which clock.go explains.

const peakColumn = "peak"

// keepsGaps reports whether eegmend's times differ from those at which MNE finds the output's samples.
func (c change) keepsGaps() bool { return clocksOf(c.seen).hasGaps() }

// inOutput takes a time of the recording, as the settings show it, to the output's stored time.
// It goes by the written segments, since EDF may have padded them.
func (t *eventTable) inOutput(at time.Duration) time.Duration {
	if !t.hasGaps {
		return at
	}
	return t.output.toStored(at)
}

// fromRecorded returns the function that takes a true time of the input to the output's stored time.
func (t *eventTable) fromRecorded() func(time.Duration) time.Duration {
	switch {
	case !t.closesGaps():
		return t.inOutput
	case t.settings.Resample != 0:
		return clocksOf(t.recorded).resampled(t.settings.Resample).toStored
	}
	return clocksOf(t.recorded).toStored
}

// moveTaskRows puts the raw table's rows in the output's time.
func (t *eventTable) moveTaskRows() {
	if len(t.recorded.Segments) < 2 {
		return
	}
	recorded := clocksOf(t.recorded)
	toOutput := t.fromRecorded()
	convert := toOutput
	if readClock(t.table, t.columns, t.change).isStored {
		convert = func(at time.Duration) time.Duration { return toOutput(recorded.toTrue(at)) }
	}
	for _, r := range t.table.rows {
		r.moveSpan(convert)
	}
}

// moveSpan converts a row's start and end.
func (r row) moveSpan(convert func(time.Duration) time.Duration) {
	onset, known := r.time(onsetColumn)
	if !known {
		return
	}
	duration, _ := r.time(durationColumn)
	r.move(onsetColumn, convert(onset))
	r.move(durationColumn, convert(onset+duration)-convert(onset))
}

// move changes a time. One that is missing, or is right but for rounding, keeps its spelling.
func (r row) move(column string, to time.Duration) {
	if old, known := r.time(column); known && (old-to).Abs() > time.Microsecond {
		r.cells[column] = seconds(to)
	}
}

// addJoints marks the joints as MNE does, so that it drops an epoch across one. A joint is marked only once.
func (t *eventTable) addJoints() {
	recorded := clocksOf(t.recorded)
	toOutput := t.fromRecorded()
	var joints []time.Duration
	for s := 1; s < len(recorded.segments); s++ {
		if t.closesGaps() || recorded.followsGap(s) {
			joints = append(joints, toOutput(recorded.segments[s].Onset))
		}
	}

	type mark struct{ text, onset string }
	isListed := map[mark]bool{}
	for _, r := range t.table.rows {
		isListed[mark{r.get(trialTypeColumn), r.get(onsetColumn)}] = true
	}
	var rows []row
	for _, joint := range joints {
		for _, text := range []string{"BAD boundary", "EDGE boundary"} {
			if !isListed[mark{text, seconds(joint)}] {
				rows = append(rows, t.rowOf(recording.Annotation{Onset: joint, Text: text}))
			}
		}
	}
	if rows != nil {
		t.addRecorded(rows)
	}
}

// moveOwnRows puts our rows in the output's time. A table that is applied again is read in
// true time, so the cells that move keep their old values in columns with our prefix.
func (t *eventTable) moveOwnRows(rows []row) {
	columns := t.trueTimeColumns(rows)
	for _, column := range columns {
		name := eventtable.Prefix + column
		t.table.add(name)
		t.columns.set(name, eventtable.Column{
			Description: "The artifact's " + column + ", with the recording's gaps counted. " +
				"eegmend reads this column when the table is applied again",
			Units: "s",
		})
		for _, r := range rows {
			if r.get(name) == "" { // the task may have a peak of its own
				r.cells[name] = r.get(column)
			}
		}
	}
	for _, r := range rows {
		r.moveSpan(t.inOutput)
		peak, _ := r.time(peakColumn)
		r.move(peakColumn, t.inOutput(peak))
	}
}

// trueTimeColumns returns the columns that need a twin in true time, or have one from an earlier batch.
func (t *eventTable) trueTimeColumns(rows []row) (columns []string) {
	spansGap := func(r row) bool {
		onset, _ := r.time(onsetColumn)
		duration, _ := r.time(durationColumn)
		stored := t.inOutput(onset+duration) - t.inOutput(onset)
		return (duration - stored).Abs() > time.Microsecond
	}
	for _, column := range []string{onsetColumn, durationColumn, peakColumn} {
		isNeeded := t.hasGaps && (column != durationColumn || slices.ContainsFunc(rows, spansGap))
		isInherited := column != peakColumn && t.table.has(eventtable.Prefix+column) // nameFor sees to the peak
		if isNeeded || isInherited {
			columns = append(columns, column)
		}
	}
	return columns
}

// explainOnsets says in events.json which time the onsets are in.
func (t *eventTable) explainOnsets() {
	t.columns.setDefault(onsetColumn, map[string]string{"Description": "The time from the first sample", "Units": "s"})
	if t.hasGaps {
		onset := t.columns.child(onsetColumn)
		onset.set("Description", storedOnsetDescription)
		t.columns.set(onsetColumn, onset)
	}
}
