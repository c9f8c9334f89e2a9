// Package eventtable writes events as a BIDS table, and reads such a table back after it has been edited.
package eventtable

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/internal/textfile"
)

// Column is a column of the table. As JSON, it is the explanation that BIDS wants, unless BIDS has its own.
type Column struct {
	Name             string `json:"-"`
	Description      string
	Units, Delimiter string            `json:",omitempty"`
	Levels           map[string]string `json:",omitempty"`
}

// Columns are those of [Rows].
var Columns = []Column{
	{Name: "onset"},
	{Name: "duration"},
	{Name: "trial_type", Description: "The kind of event. That of an artifact starts with corrected_ " +
		"if it was removed, and with suspected_ if it was left alone"},
	{Name: "channel", Description: "The channels concerned", Delimiter: ","},
	{Name: "peak", Description: "When the artifact is largest or, for an eye movement, steepest", Units: "s"},
	{Name: "amplitude", Description: "What was removed at the peak from the channel that lost most"},
	{Name: "unit", Description: "The unit of the amplitude"},
	{Name: "score", Description: "The artifact's size, divided by the threshold for detecting it"},
	{Name: "doubt", Description: "Why a suspected artifact was left alone, or what a review decided"},
}

// Prefix goes before the name of one of our columns in a table where a task's column has that name.
const Prefix = "eegmend_"

// ListedBy is the column that tells our rows from the others in a table that holds a task's events too.
// Their trial types could not, since a task may call its events anything, even blink.
const ListedBy = "listed_by"

// The values of ListedBy.
const (
	ByTask      = "task"
	ByRecording = "recording"
	ByEegmend   = "eegmend"
)

// ListedByColumn explains them.
var ListedByColumn = Column{Name: ListedBy, Description: "Where the row comes from", Levels: map[string]string{
	ByTask:      "The raw dataset's events table",
	ByRecording: "An annotation, a joint between segments, or an earlier correction",
	ByEegmend:   "This correction",
}}

// notAvailable is how BIDS spells an empty cell.
const notAvailable = "n/a"

// Write writes a row for each event that was corrected or rejected, and for the other suspected ones if asked.
func Write(w io.Writer, events []correct.Event, withSuspected bool) error {
	buffered := bufio.NewWriter(w)
	_, _ = buffered.WriteString(header()) // an error shows in Flush
	for _, cells := range Rows(events, withSuspected) {
		_, _ = buffered.WriteString(strings.Join(cells, "\t") + "\n")
	}
	return buffered.Flush()
}

// header returns the first line of a table.
func header() string {
	var names []string
	for _, column := range Columns {
		names = append(names, column.Name)
	}
	return strings.Join(names, "\t") + "\n"
}

// Rows returns the cells that Write writes.
func Rows(events []correct.Event, withSuspected bool) [][]string {
	var rows [][]string
	for _, e := range events {
		if e.Doubt == "" || withSuspected || strings.HasPrefix(e.Doubt, rejected) {
			rows = append(rows, cellsOf(e))
		}
	}
	return rows
}

// cellsOf returns an event's row, in the order of Columns.
func cellsOf(e correct.Event) []string {
	amplitude := notAvailable
	if e.Doubt == "" {
		amplitude = fourDigits(e.Amplitude)
	}
	score := notAvailable
	if e.Score != 0 {
		score = fourDigits(e.Score)
	}
	doubt := e.Doubt
	if e.Accepted {
		doubt = accepted
	}
	return []string{
		seconds(e.Onset),
		seconds(e.Duration),
		e.Label(),
		channelCell(e.Channels),
		seconds(e.Peak),
		amplitude,
		textfile.Cell(e.Unit),
		score,
		textfile.Cell(doubt),
	}
}

// separatorsToWildcards replaces the characters that would split a label in two.
// Read back as a pattern, where ? stands for any character, the label still finds its channel.
var separatorsToWildcards = strings.NewReplacer(",", "?", `"`, "?", "\t", "?", "\n", "?")

func channelCell(labels []string) string {
	patterns := make([]string, len(labels))
	for k, label := range labels {
		patterns[k] = separatorsToWildcards.Replace(label)
	}
	return textfile.Cell(strings.Join(patterns, ","))
}

func seconds(d time.Duration) string { return fmt.Sprintf("%.6f", d.Seconds()) }

func fourDigits(value float64) string { return strconv.FormatFloat(value, 'g', 4, 64) }
