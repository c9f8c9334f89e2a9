package main

import (
	"context"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/eventtable"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/pipeline"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/report"
	"github.com/eegmend/eegmend/recording"
)

func correctCommand(ui *console) *cli.Command {
	const outputUsage = "write to `OUT` (default: IN_corrected); another extension converts as well"
	ownFlags := []cli.Flag{
		jobsFlag(),
		channelsFlag("correct"),
		textFlag(general, "events", "write a table of the events to `FILE.tsv`"),
		suspectedFlag(),
		textFlag(general, "from-events", "detect nothing, and correct exactly the events in `FILE.tsv`"),
		textFlag(general, "artifact", "write what was removed to `FILE`"),
		textFlag(general, "report", "write a page that shows the changes to `FILE.html`"),
		switchFlag("dry-run", "write no recording; a table or report is still written if asked for"),
		outcomeFlag(),
		pythonFlag(),
	}
	return &cli.Command{
		Name:      "correct",
		Usage:     "remove blinks, eye movements or electrode pops",
		UsageText: "eegmend correct IN [-o OUT] [FLAGS]",
		Description: `Writes the recording with its artifacts removed and an annotation for each.
By default that is the eyes' artifacts on Fp1 and Fp2.

Examples:
  eegmend correct demo.edf -o clean.edf --report clean.html
  eegmend correct demo.edf --preset ocular,pop --channels eeg --events events.tsv`,
		Flags: slices.Concat(outputFlags(ui, outputUsage), ownFlags,
			readingFlags(), writingFlags(), correctionFlags()),
		Action: func(c *cli.Context) error { return runCorrect(c, ui) },
	}
}

func runCorrect(c *cli.Context, ui *console) error {
	flags := &flagReader{Context: c}
	in := flags.oneFile()
	task := pipeline.Task{
		In:        in,
		Out:       flags.recordingPath("output", renamed(in, "_corrected"+pipeline.OwnExtension(in))),
		Artifact:  flags.recordingPath("artifact", ""),
		Events:    c.String("events"),
		Report:    c.String("report"),
		Force:     c.Bool("force"),
		Protected: flags.settingsFiles(),
	}
	task.Settings = flags.correctionSettings()
	task.Correct.Jobs = flags.jobs()
	defer limitCores(task.Correct.Jobs)()
	if flags.err != nil {
		return flags.err
	}

	task.Review.Command = reviewCommand(c, task)
	if c.Bool("dry-run") {
		task.Out, task.Artifact = "", ""
	}
	var tableWarnings []recording.Warning
	if c.IsSet("from-events") {
		table, err := eventtable.Load(c.String("from-events"))
		if err != nil {
			return err
		}
		task.UseTable(table)
		if !c.IsSet("at") {
			task.Correct.At = nil // flags win over the marks of a config file
		}
		tableWarnings = table.Warnings(c.String("from-events"))
	}

	switch {
	case c.Bool("python"):
		return runTaskForPython(c.Context, ui, task, tableWarnings)
	case c.Bool("json"):
		return runTaskForJSON(c.Context, ui, task, tableWarnings)
	}
	ui.warn(in, tableWarnings)
	return runTask(c.Context, ui, task)
}

// runTask runs a correction or a conversion, and says what came of it.
func runTask(ctx context.Context, ui *console, task pipeline.Task) error {
	task.Progress = ui.progress
	outcome, err := task.Run(ctx)
	if err != nil {
		return err
	}

	ui.warn(task.In, append(outcome.Warnings, idleFlags(task)...))
	for _, path := range slices.Backward(outcome.Outputs) { // the recording first
		ui.say("Wrote %s", path)
	}
	if task.Correct != nil && !ui.quiet {
		ui.print("%s", report.Overview(outcome.Info, outcome.Events))
		ui.table(report.SummaryTable(outcome.Info, outcome.Summaries))
	}
	return nil
}
