package main

import (
	"context"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/advice"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/pipeline"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/report"
	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/recording"
)

// outcomeEntry is what correct and convert print with --json. Programs rely on the names
// of its fields, and on its lists never being null.
type outcomeEntry struct {
	Outputs  []string            `json:"outputs"`
	Labels   []string            `json:"labels"`
	Overview string              `json:"overview"`
	Summary  [][]string          `json:"summary"`
	Events   []eventEntry        `json:"events"`
	Warnings []recording.Warning `json:"warnings"`
}

// eventEntry describes one event, corrected or suspected.
type eventEntry struct {
	annotationEntry
	Peak      float64  `json:"peak_s"`
	Amplitude *float64 `json:"amplitude"`
	Unit      string   `json:"unit"`
	Score     *float64 `json:"score"`
	Doubt     string   `json:"doubt"`
	Accepted  bool     `json:"accepted"`
}

func outcomeFlag() cli.Flag {
	return switchFlag("json", "print what was done, and the warnings, as JSON")
}

// runTaskForJSON is [runTask] for a program to read. The earlier warnings are those from reading the settings.
func runTaskForJSON(ctx context.Context, ui *console, task pipeline.Task, earlier []recording.Warning) error {
	outcome, err := task.Run(ctx)
	if err != nil {
		return err
	}

	entry := outcomeEntry{
		Outputs:  neverNil(task.Outputs()),
		Labels:   neverNil(outcome.Info.Labels()),
		Summary:  [][]string{},
		Events:   []eventEntry{},
		Warnings: advice.Digest(slices.Concat(earlier, outcome.Warnings, idleFlags(task))),
	}
	slices.Reverse(entry.Outputs) // the recording first
	if task.Correct != nil {
		entry.Overview = report.Overview(outcome.Info, outcome.Events)
		entry.Summary = report.SummaryTable(outcome.Info, outcome.Summaries)
	}
	for _, e := range outcome.Events {
		entry.Events = append(entry.Events, newEventEntry(e))
	}
	return ui.json().Encode(entry)
}

func newEventEntry(e correct.Event) eventEntry {
	entry := eventEntry{
		annotationEntry: annotationEntry{
			timeEntry: newTimeEntry(e.Onset, e.Duration),
			Text:      e.Label(),
			Channels:  neverNil(e.Channels),
		},
		Peak:     e.Peak.Seconds(),
		Unit:     e.Unit,
		Doubt:    e.Doubt,
		Accepted: e.Accepted,
	}
	if e.Doubt == "" {
		entry.Amplitude = finiteOrNil(e.Amplitude)
	}
	if e.Score != 0 {
		entry.Score = finiteOrNil(e.Score)
	}
	return entry
}
