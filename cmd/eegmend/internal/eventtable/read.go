package eventtable

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/config"
	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/internal/textfile"
	"github.com/eegmend/eegmend/recording"
)

const largestMegabytes = 256

// Kinds lists all kinds of artifact.
var Kinds = []correct.Kind{correct.Blink, correct.EyeMovement, correct.ElectrodePop, correct.Transient}

// Table is what a person has decided about a recording's events.
type Table struct {
	// Events are to be corrected. They are never nil: an empty table means
	// that nothing is corrected, whereas nil would mean that events are detected.
	Events []correct.Event
	// LeftAlone holds the rows that are marked as suspected.
	LeftAlone []correct.Event
	// Reviewed holds the events that the run which wrote the table corrected, whatever has been decided since.
	// It is nil if the table does not tell.
	Reviewed []correct.Event
	// IsFromReport says that the table has exactly the columns that a report saves.
	IsFromReport bool
}

// Load reads a table.
func Load(path string) (Table, error) {
	text, err := textfile.Read(path, largestMegabytes)
	if err != nil {
		return Table{}, err
	}
	table, err := parse(text)
	if err != nil {
		return Table{}, fmt.Errorf("%s: %w", path, err)
	}
	return table, nil
}

// Warnings reminds a person of the rows that are only suspected, other than those rejected on purpose.
func (t Table) Warnings(path string) []recording.Warning {
	undecided := 0
	for _, e := range t.LeftAlone {
		if !isDecided(e.Doubt) {
			undecided++
		}
	}
	if undecided == 0 {
		return nil
	}
	message := fmt.Sprintf("%d rows of %s are still marked suspected_, and are left alone; "+
		"to correct one, change that to corrected_", undecided, path)
	return []recording.Warning{{Code: "suspected_rows", Message: message}}
}

// toUnderscores lets a person type "eye movement" or "eye-movement".
var toUnderscores = strings.NewReplacer(" ", "_", "-", "_")

// IsArtifact reports whether a trial type is one that a correction writes.
func IsArtifact(trialType string) bool {
	verdict, kind, _ := strings.Cut(trialType, "_")
	return (verdict == "corrected" || verdict == "suspected") && slices.Contains(Kinds, correct.Kind(kind))
}

// parse passes over the rows that are listed by the task or the recording. One that a person adds is ours.
func parse(text string) (Table, error) {
	rows, err := textfile.Table(text, "onset", "duration", "trial_type")
	if err != nil {
		return Table{}, err
	}
	table := Table{Events: []correct.Event{}, IsFromReport: strings.HasPrefix(text, header())}
	for _, row := range rows {
		trialType := toUnderscores.Replace(strings.ToLower(row.Get("trial_type")))
		listedBy := strings.ToLower(row.Get(ListedBy))
		if listedBy == ByTask && IsArtifact(trialType) {
			return Table{}, fmt.Errorf("line %d: trial_type is %q, but %s says that the row is the task's; "+
				"change that to %s", row.Line, row.Get("trial_type"), ListedBy, ByEegmend)
		}
		if listedBy == ByTask || listedBy == ByRecording {
			continue
		}
		if kind, isSuspected := strings.CutPrefix(trialType, "suspected_"); isSuspected {
			// Such a row changes nothing, so a mistake in it is no reason to fail.
			if e, err := parseRow(row, correct.Kind(kind)); err == nil {
				table.leaveAlone(row, e)
			}
			continue
		}
		e, err := parseRow(row, correct.Kind(strings.TrimPrefix(trialType, "corrected_")))
		if err == nil {
			err = checkTwins(row, e)
		}
		if err != nil {
			return Table{}, fmt.Errorf("line %d: %w", row.Line, err)
		}
		table.Events = append(table.Events, e)
		if wasCorrected(row) {
			table.Reviewed = append(table.Reviewed, e)
		}
	}
	return table, nil
}

// leaveAlone adds the event of a row that is marked as suspected.
func (t *Table) leaveAlone(row textfile.Row, e correct.Event) {
	doubt := row.Get(Prefix+"doubt", "doubt")
	if wasCorrected(row) {
		t.Reviewed = append(t.Reviewed, e)
		doubt = cmp.Or(doubt, rejected)
	}
	e.Doubt = doubt
	t.LeftAlone = append(t.LeftAlone, e)
}

func parseRow(row textfile.Row, kind correct.Kind) (e correct.Event, err error) {
	e = correct.Event{Kind: kind, Channels: config.List(row.Get(Prefix+"channel", "channel", "channels"))}
	if e.Onset, err = parseSeconds(row, "onset"); err != nil {
		return e, err
	}
	if e.Duration, err = parseSeconds(row, "duration"); err != nil {
		return e, err
	}
	if row.Get(Prefix+"peak", "peak") != "" {
		if e.Peak, err = parseSeconds(row, "peak"); err != nil {
			return e, err
		}
	}

	if e.Duration == 0 {
		return e, fmt.Errorf("duration is %q; it must cover the artifact, since nothing outside it is changed",
			row.Get("duration"))
	}
	if !slices.Contains(Kinds, kind) {
		return e, fmt.Errorf("trial_type is %q; use blink, eye_movement, pop or transient", row.Get("trial_type"))
	}
	return e, nil
}

// parseSeconds reads a time, from the column with our prefix if there is one.
func parseSeconds(row textfile.Row, column string) (time.Duration, error) {
	if row.Has(Prefix + column) {
		return parseColumn(row, Prefix+column)
	}
	return parseColumn(row, column)
}

func parseColumn(row textfile.Row, column string) (time.Duration, error) {
	cell := row.Get(column)
	// Spreadsheets in much of the world write a decimal comma.
	value, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	inRange := value >= 0 && value < recording.MaxDuration.Seconds()
	if err != nil || !inRange {
		return 0, fmt.Errorf("%s is %q; give a number of seconds, 0 or more", column, cell)
	}
	return recording.Seconds(value), nil
}
