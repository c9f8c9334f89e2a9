package report

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/eventtable"
	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/recording"
)

// This file sums up a correction in words, for the report and the terminal alike.

// Overview says in a sentence what was found.
func Overview(info recording.Info, events []correct.Event) string {
	corrected := map[correct.Kind]int{}
	suspected := 0
	for _, e := range events {
		if isSuspected(e) {
			suspected++
		} else {
			corrected[e.Kind]++
		}
	}

	var parts []string
	for _, kind := range eventtable.Kinds {
		name := strings.ReplaceAll(string(kind), "_", " ")
		switch count := corrected[kind]; {
		case count == 1:
			parts = append(parts, "1 "+name)
		case count > 1:
			parts = append(parts, fmt.Sprintf("%d %ss", count, name))
		}
	}
	what := cmp.Or(strings.Join(parts, ", "), "nothing")
	text := fmt.Sprintf("Corrected %s in %.6g s.", what, info.Duration().Seconds())
	if suspected > 0 {
		text += fmt.Sprintf(" Left %d suspected alone.", suspected)
	}
	return text
}

func isSuspected(e correct.Event) bool { return e.Doubt != "" }

// SummaryTable returns a header, and a row for each preset on each channel.
func SummaryTable(info recording.Info, summaries []correct.Summary) [][]string {
	table := [][]string{{"channel", "preset", "order", "r", "sigma", "lambda", "events", "changed"}}
	for _, s := range summaries {
		channel := info.Channels[s.Channel]
		table = append(table, []string{
			shorten(channel.Label, longestLabel),
			string(s.Preset),
			fmt.Sprint(s.Order),
			parameter(s.R, 6),
			parameter(s.Sigma, 4),
			parameter(s.Lambda, 6),
			fmt.Sprint(s.Events),
			fmt.Sprintf("%.1f%%", 100*float64(s.Changed)/float64(channel.Samples)),
		})
	}
	return table
}

// parameter formats a value that is 0 where nothing was fitted.
func parameter(value float64, digits int) string {
	if value == 0 {
		return "-"
	}
	return fmt.Sprintf("%.*g", digits, value)
}
