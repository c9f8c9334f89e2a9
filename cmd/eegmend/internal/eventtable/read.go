package eventtable

import (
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

var kinds = []correct.Kind{correct.Blink, correct.EyeMovement, correct.ElectrodePop, correct.Transient}

// Load reads the events to correct from a table. They are never nil:
// an empty table means that nothing is corrected, whereas nil would mean that events are detected.
func Load(path string) ([]correct.Event, []recording.Warning, error) {
	text, err := textfile.Read(path, largestMegabytes)
	if err != nil {
		return nil, nil, err
	}
	events, suspected, err := parse(text)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	if suspected == 0 {
		return events, nil, nil
	}
	message := fmt.Sprintf("%d rows of %s are still marked suspected_, and are left alone; "+
		"to correct one, change that to corrected_", suspected, path)
	return events, []recording.Warning{{Code: "suspected_rows", Message: message}}, nil
}

// toUnderscores lets a person type "eye movement" or "eye-movement".
var toUnderscores = strings.NewReplacer(" ", "_", "-", "_")

// IsArtifact reports whether a trial type is one that a correction writes.
func IsArtifact(trialType string) bool {
	verdict, kind, _ := strings.Cut(trialType, "_")
	return (verdict == "corrected" || verdict == "suspected") && slices.Contains(kinds, correct.Kind(kind))
}

// parse returns the events to correct, and the number of suspected ones, which it leaves out.
// It passes over the rows that are listed by the task or the recording. One that a person adds is ours.
func parse(text string) (events []correct.Event, suspected int, err error) {
	rows, err := textfile.Table(text, "onset", "duration", "trial_type")
	if err != nil {
		return nil, 0, err
	}
	events = []correct.Event{}
	for _, row := range rows {
		trialType := toUnderscores.Replace(strings.ToLower(row.Get("trial_type")))
		listedBy := strings.ToLower(row.Get(ListedBy))
		if listedBy == ByTask && IsArtifact(trialType) {
			return nil, 0, fmt.Errorf("line %d: trial_type is %q, but %s says that the row is the task's; "+
				"change that to %s", row.Line, row.Get("trial_type"), ListedBy, ByEegmend)
		}
		if listedBy == ByTask || listedBy == ByRecording {
			continue
		}
		if strings.HasPrefix(trialType, "suspected_") {
			suspected++
			continue
		}
		e, err := parseRow(row, correct.Kind(strings.TrimPrefix(trialType, "corrected_")))
		if err != nil {
			return nil, 0, fmt.Errorf("line %d: %w", row.Line, err)
		}
		events = append(events, e)
	}
	return events, suspected, nil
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
	if !slices.Contains(kinds, kind) {
		return e, fmt.Errorf("trial_type is %q; use blink, eye_movement, pop or transient", row.Get("trial_type"))
	}
	return e, nil
}

func parseSeconds(row textfile.Row, column string) (time.Duration, error) {
	cell := row.Get(Prefix+column, column)
	// Spreadsheets in much of the world write a decimal comma.
	value, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	inRange := value >= 0 && value < recording.MaxDuration.Seconds()
	if err != nil || !inRange {
		return 0, fmt.Errorf("%s is %q; give a number of seconds, 0 or more", column, cell)
	}
	return recording.Seconds(value), nil
}
