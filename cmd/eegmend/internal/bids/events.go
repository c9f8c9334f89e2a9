package bids

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/eventtable"
	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/internal/textfile"
	"github.com/eegmend/eegmend/recording"
)

// The columns of events.tsv that BIDS or mne-bids gives a meaning.
const (
	onsetColumn     = "onset"
	durationColumn  = "duration"
	trialTypeColumn = "trial_type"
	stimTypeColumn  = "stim_type"
	valueColumn     = "value"
	sampleColumn    = "sample"
	stimulusColumn  = "stim_file"
	channelColumn   = "channel"
)

// events reads an events.tsv, each of whose times must be a number or missing.
func (r *reader) events(path string) *table {
	t := r.table(path, onsetColumn)
	for _, event := range t.rows {
		for _, column := range []string{onsetColumn, durationColumn} {
			if strings.EqualFold(event.get(column), "NaN") { // as MATLAB writes a missing value
				delete(event.cells, column)
			}
			if _, isTime := event.time(column); !isTime && event.get(column) != "" {
				r.fail(path, fmt.Errorf("line %d: %s is %q; give a number of seconds, or n/a",
					event.line, column, event.get(column)))
			}
		}
	}
	return t
}

// time returns a cell that holds seconds, and whether it does.
func (r row) time(column string) (time.Duration, bool) {
	value, err := strconv.ParseFloat(r.get(column), 64)
	inRange := math.Abs(value) < recording.MaxDuration.Seconds()
	if err != nil || !inRange {
		return 0, false
	}
	return recording.Seconds(value), true
}

func seconds(d time.Duration) string { return number(float64(d) / float64(time.Second)) }

// eventTable is an output's events.tsv and events.json, while they are made from the raw ones.
type eventTable struct {
	change
	table   *table
	columns object
	// output holds the clocks of the written recording, and hasGaps says that they differ.
	output  clocks
	hasGaps bool
}

// deriveEvents returns the task's events and ours in order of onset, and adds our explanations to columns.
func deriveEvents(raw *table, columns object, own []correct.Event, c change) *table {
	t := &eventTable{change: c, table: raw, columns: columns, output: clocksOf(c.written), hasGaps: c.keepsGaps()}
	hasTable := raw.columns != nil
	t.table.startWith(onsetColumn, durationColumn)
	for _, r := range t.table.rows {
		r.cells[eventtable.ListedBy] = listerOf(r)
	}

	t.moveTaskRows()

	// mne-bids puts a table in place of the file's annotations, so those that matter must be in it.
	if !hasTable {
		t.addAnnotations(c.seen.Annotations)
	}
	t.addJoints()
	if c.settings.Correct != nil {
		t.addOwn(own)
	}
	t.countSamples()

	slices.SortStableFunc(t.table.rows, func(a, b row) int { return cmp.Compare(sortingOnset(a), sortingOnset(b)) })
	t.explainOnsets()
	return t.table
}

// listerOf tells where a row of the input's table comes from. The input may itself be a derivative of ours.
func listerOf(r row) string {
	earlier := cmp.Or(r.get(eventtable.ListedBy), eventtable.ByTask)
	if earlier != eventtable.ByTask || eventtable.IsArtifact(r.get(trialTypeColumn)) {
		return eventtable.ByRecording
	}
	return eventtable.ByTask
}

// sortingOnset puts the rows without an onset last.
func sortingOnset(r row) time.Duration {
	if onset, known := r.time(onsetColumn); known {
		return onset
	}
	return math.MaxInt64
}

// addAnnotations adds a row for each annotation.
func (t *eventTable) addAnnotations(annotations []recording.Annotation) {
	t.nameTrialTypes() // so that its column comes before the channel's
	var rows []row
	for _, a := range annotations {
		r := t.rowOf(a)
		r.moveSpan(t.inOutput)
		rows = append(rows, r)
	}
	t.addRecorded(rows)
}

func (t *eventTable) rowOf(a recording.Annotation) row {
	r := row{cells: map[string]string{
		onsetColumn:         seconds(a.Onset),
		durationColumn:      seconds(a.Duration),
		trialTypeColumn:     cellOf(a.Text),
		eventtable.ListedBy: eventtable.ByRecording,
	}}
	if len(a.Channels) > 0 {
		t.table.set(r, channelColumn, cellOf(strings.Join(a.Channels, ",")))
	}
	return r
}

// addRecorded adds rows that come from the recording.
func (t *eventTable) addRecorded(rows []row) {
	t.nameTrialTypes()
	t.table.rows = append(t.table.rows, rows...)
	t.addLevels("An annotation of the recording")
}

// nameTrialTypes prepares the table for rows with a trial type. mne-bids then drops the rows that have none,
// so where the task's have none at all, they get what it would have called them.
func (t *eventTable) nameTrialTypes() {
	hasTrialType := func(r row) bool { return r.get(trialTypeColumn) != "" }
	if slices.ContainsFunc(t.table.rows, hasTrialType) {
		return
	}
	t.table.add(trialTypeColumn)
	for _, r := range t.table.rows {
		switch {
		case t.table.has(stimTypeColumn):
			r.cells[trialTypeColumn] = r.get(stimTypeColumn)
		case t.table.has(valueColumn):
			r.cells[trialTypeColumn] = r.get(valueColumn)
		default:
			r.cells[trialTypeColumn] = "event"
		}
	}
}

// addOwn adds the events that were corrected or suspected. They have no value, so that the task's codes stay as
// they are, and so that mne-bids leaves them out of the events that it offers for epoching.
func (t *eventTable) addOwn(events []correct.Event) {
	t.nameTrialTypes()
	var names []string
	for _, column := range eventtable.Columns {
		names = append(names, t.nameFor(column.Name))
	}
	t.table.add(names...)
	t.table.add(eventtable.ListedBy)

	var rows []row
	for _, cells := range eventtable.Rows(events, t.settings.Suspected) {
		r := row{cells: map[string]string{eventtable.ListedBy: eventtable.ByEegmend}}
		for c, cell := range cells {
			r.cells[names[c]] = cell
		}
		rows = append(rows, r)
	}
	t.moveOwnRows(rows)
	t.table.rows = append(t.table.rows, rows...)

	for c, column := range eventtable.Columns {
		if column.Description != "" {
			t.columns.setDefault(names[c], column)
		}
	}
	t.columns.set(eventtable.ListedBy, eventtable.ListedByColumn)
	t.addLevels("An artifact that eegmend has corrected, or suspected and left alone")
}

// nameFor returns the name of one of our columns. It gets a prefix if the task has a column of its own by that name.
func (t *eventTable) nameFor(column string) string {
	isShared := slices.Contains([]string{onsetColumn, durationColumn, trialTypeColumn}, column) ||
		column == channelColumn && t.table.has(channelColumn)
	hasThatName := func(name string) bool { return textfile.ColumnName(name) == column }
	isTaken := slices.ContainsFunc(t.table.columns, hasThatName)
	isOursAlready := t.table.has(eventtable.ListedBy) && !t.table.has(eventtable.Prefix+column)
	if isTaken && !isShared && !isOursAlready {
		return eventtable.Prefix + column
	}
	return column
}

// addLevels explains the trial types of the added rows, if events.json lists all that there may be.
func (t *eventTable) addLevels(description string) {
	trialType := t.columns.child(trialTypeColumn)
	if !trialType.has("Levels") {
		return
	}
	levels := trialType.child("Levels")
	for _, r := range t.table.rows {
		if r.isAdded() && r.get(trialTypeColumn) != "" {
			levels.setDefault(r.get(trialTypeColumn), description)
		}
	}
	trialType.set("Levels", levels)
	t.columns.set(trialTypeColumn, trialType)
}

// countSamples fills the sample column, if there is one, for the added rows and for those that it no longer fits.
func (t *eventTable) countSamples() {
	if !t.table.has(sampleColumn) {
		return
	}
	rate := t.seen.Channels[mainChannel(t.seen)].Rate
	hasOtherRate := func(c recording.Channel) bool { return c.Rate != rate }
	isResampled := t.settings.Resample != 0 && slices.ContainsFunc(t.recorded.Channels, hasOtherRate)
	for _, r := range t.table.rows {
		isOutdated := r.get(sampleColumn) != "" && (isResampled || t.closesGaps() || t.hasGaps)
		if !r.isAdded() && !isOutdated {
			continue
		}
		delete(r.cells, sampleColumn)
		if onset, known := r.time(onsetColumn); known {
			r.cells[sampleColumn] = strconv.Itoa(nearestSample(onset, rate))
		}
	}
}

// nearestSample counts from 0. As BIDS allows, it may lie outside the recording.
func nearestSample(at time.Duration, rate float64) int {
	return int(math.RoundToEven(at.Seconds() * rate))
}
