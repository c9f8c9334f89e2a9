// Package eventtable writes events as a BIDS table, and reads such a table back after it has been edited.
package eventtable

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/config"
	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/internal/textfile"
	"github.com/eegmend/eegmend/recording"
)

// Description is the JSON with which BIDS wants the table's columns explained.
const Description = `{
  "trial_type": {"Description": "The kind of artifact, after corrected_ if it was removed and suspected_ if it was left alone"},
  "channel": {"Description": "The channels concerned", "Delimiter": ","},
  "peak": {"Description": "When the artifact is largest or, for an eye movement, steepest", "Units": "s"},
  "amplitude": {"Description": "What was removed at the peak from the channel that lost most"},
  "unit": {"Description": "The unit of the amplitude"},
  "score": {"Description": "The size over the least that is accepted"},
  "doubt": {"Description": "Why a suspected artifact was left alone"}
}
`

// Write writes a row for each corrected event, and for the suspected ones if asked.
func Write(w io.Writer, events []correct.Event, suspected bool) error {
	text := []byte("onset\tduration\ttrial_type\tchannel\tpeak\tamplitude\tunit\tscore\tdoubt\n")
	// A label's own commas and quotes become the glob for any character, which still finds the label.
	wildcards := strings.NewReplacer(",", "?", `"`, "?", "\t", "?", "\n", "?")
	number := func(v float64, known bool) string {
		if !known {
			return "n/a"
		}
		return strconv.FormatFloat(v, 'g', 4, 64)
	}
	for _, e := range events {
		if e.Doubt != "" && !suspected {
			continue
		}
		labels := make([]string, len(e.Channels))
		for k, label := range e.Channels {
			labels[k] = wildcards.Replace(label)
		}
		text = fmt.Appendf(text, "%.6f\t%.6f\t%s\t%s\t%.6f\t%s\t%s\t%s\t%s\n", e.Onset.Seconds(), e.Duration.Seconds(), e.Label(),
			textfile.Cell(strings.Join(labels, ",")), e.Peak.Seconds(), number(e.Amplitude, e.Doubt == ""), textfile.Cell(e.Unit),
			number(e.Score, e.Score != 0), textfile.Cell(e.Doubt))
	}
	_, err := w.Write(text)
	return err
}

// Load reads a table. Its events are never nil, since no events is not the same as none given.
func Load(path string) ([]correct.Event, []recording.Warning, error) {
	const largest = 256 // megabytes
	text, err := textfile.Read(path, largest)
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
	return events, []recording.Warning{{Code: "suspected_rows", Message: fmt.Sprintf(
		"%d rows of %s are still marked suspected_, and are left alone; to correct one, change that to corrected_", suspected, path)}}, nil
}

func parse(text string) (events []correct.Event, suspected int, err error) {
	rows, err := textfile.Table(text, "onset", "duration", "trial_type")
	if err != nil {
		return nil, 0, err
	}
	events = []correct.Event{}
	underscores := strings.NewReplacer(" ", "_", "-", "_")
	for _, row := range rows {
		kind := underscores.Replace(strings.ToLower(row.Get("trial_type")))
		if strings.HasPrefix(kind, "suspected_") {
			suspected++
			continue
		}
		e, err := parseRow(row, correct.Kind(strings.TrimPrefix(kind, "corrected_")))
		if err != nil {
			return nil, 0, fmt.Errorf("line %d: %w", row.Line, err)
		}
		events = append(events, e)
	}
	return events, suspected, nil
}

func parseRow(row textfile.Row, kind correct.Kind) (e correct.Event, err error) {
	seconds := func(column string, required bool) time.Duration {
		// Spreadsheets in much of the world write a decimal comma.
		cell := row.Get(column)
		v, wrong := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
		if (wrong != nil || !(math.Abs(v) < recording.MaxDuration.Seconds()) || v < 0) && (required || cell != "") && err == nil {
			err = fmt.Errorf("%s is %q; give a number of seconds, 0 or more", column, cell)
		}
		return recording.Seconds(v)
	}
	e = correct.Event{Kind: kind, Onset: seconds("onset", true), Duration: seconds("duration", true), Peak: seconds("peak", false),
		Channels: config.List(row.Get("channel", "channels"))}
	switch {
	case err != nil:
	case e.Duration == 0:
		err = fmt.Errorf("duration is %q; it must cover the artifact, since nothing outside it is changed", row.Get("duration"))
	case kind != correct.Blink && kind != correct.EyeMovement && kind != correct.ElectrodePop && kind != correct.Transient:
		err = fmt.Errorf("trial_type is %q; use blink, eye_movement, pop or transient", row.Get("trial_type"))
	}
	return e, err
}
