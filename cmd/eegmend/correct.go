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

func suspectedFlag() cli.Flag {
	return toggle("suspected", "also list the events that were left alone in the table")
}

func correctCommand(ui *console) *cli.Command {
	return &cli.Command{
		Name:      "correct",
		Usage:     "remove blinks, eye movements or electrode pops",
		UsageText: "eegmend correct IN [-o OUT] [FLAGS]",
		Description: "Writes the recording with its artifacts removed and an annotation for each.\n" +
			"By default that is the eyes' artifacts on Fp1 and Fp2.\n\nExamples:\n" +
			"  eegmend correct demo.edf -o clean.edf --report clean.html\n" +
			"  eegmend correct demo.edf --preset ocular,pop --channels eeg --events events.tsv",
		Flags: slices.Concat(outputFlags(ui, "write to `OUT` (default: IN_corrected); another extension converts as well"), []cli.Flag{
			channelsFlag("correct"),
			text(general, "events", "write a table of the events to `FILE.tsv`"),
			suspectedFlag(),
			text(general, "from-events", "detect nothing, and correct exactly the events in `FILE.tsv`"),
			text(general, "artifact", "write what was removed to `FILE`"),
			text(general, "report", "write a page that shows the changes to `FILE.html`"),
			toggle("dry-run", "write no recording; a table or report is still written if asked for"),
		}, readingFlags(), writingFlags(), methodFlags()),
		Action: func(c *cli.Context) error {
			f := &flagReader{Context: c}
			task := pipeline.Task{In: f.oneFile(), Events: c.String("events"), Report: c.String("report"), Force: c.Bool("force"),
				Protected: []string{c.String("config"), c.String("montage"), c.String("from-events")}}
			task.Out, task.Artifact = f.recordingPath("output", tagged(task.In, "_corrected")), f.recordingPath("artifact", "")
			jobs := f.jobs()
			task.Settings = f.settings(true)
			if task.Correct.Jobs = jobs; c.Bool("dry-run") {
				task.Out, task.Artifact = "", ""
			}
			var warnings []recording.Warning
			if c.IsSet("from-events") && f.err == nil {
				task.Correct.Events, warnings, f.err = eventtable.Load(c.String("from-events"))
			}
			if f.err != nil {
				return f.err
			}
			ui.warn(task.In, warnings)
			return runTask(c.Context, ui, task)
		},
	}
}

// runTask runs a correction or a conversion, and says what came of it.
func runTask(ctx context.Context, ui *console, task pipeline.Task) error {
	task.Progress = ui.progress
	outcome, err := task.Run(ctx)
	if err != nil {
		return err
	}
	ui.warn(task.In, outcome.Warnings)
	for _, path := range slices.Backward(task.Outputs()) {
		ui.say("Wrote %s", path)
	}
	if task.Correct != nil && !ui.quiet {
		ui.print("%s", report.Overview(outcome.Info, outcome.Events))
		ui.table(report.SummaryTable(outcome.Info, outcome.Summaries))
	}
	return nil
}
