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

// Description is the JSON with which BIDS wants the table's columns explained.
const Description = `{
  "trial_type": {"Description": "The kind of artifact, after corrected_ if it was removed ` +
	`and suspected_ if it was left alone"},
  "channel": {"Description": "The channels concerned", "Delimiter": ","},
  "peak": {"Description": "When the artifact is largest or, for an eye movement, steepest", "Units": "s"},
  "amplitude": {"Description": "What was removed at the peak from the channel that lost most"},
  "unit": {"Description": "The unit of the amplitude"},
  "score": {"Description": "The size over the least that is accepted"},
  "doubt": {"Description": "Why a suspected artifact was left alone"}
}
`

var columns = []string{"onset", "duration", "trial_type", "channel", "peak", "amplitude", "unit", "score", "doubt"}

// notAvailable is how BIDS spells an empty cell.
const notAvailable = "n/a"

// Write writes a row for each corrected event, and for the suspected ones if asked.
func Write(w io.Writer, events []correct.Event, withSuspected bool) error {
	buffered := bufio.NewWriter(w)
	writeRow := func(cells []string) {
		_, _ = buffered.WriteString(strings.Join(cells, "\t") + "\n") // an error shows in Flush
	}
	writeRow(columns)
	for _, e := range events {
		if e.Doubt == "" || withSuspected {
			writeRow(cellsOf(e))
		}
	}
	return buffered.Flush()
}

// cellsOf returns an event's row, in the order of columns.
func cellsOf(e correct.Event) []string {
	amplitude := notAvailable
	if e.Doubt == "" {
		amplitude = fourDigits(e.Amplitude)
	}
	score := notAvailable
	if e.Score != 0 {
		score = fourDigits(e.Score)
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
		textfile.Cell(e.Doubt),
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
