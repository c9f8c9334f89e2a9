package main

import (
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/pipeline"
)

func convertCommand(ui *console) *cli.Command {
	return &cli.Command{
		Name:      "convert",
		Usage:     "change a recording's format, channels, time range or montage",
		UsageText: "eegmend convert IN -o OUT [FLAGS]",
		Description: `The extension of OUT chooses the format: .edf, .bdf, .vhdr, .h5 or .npy.
Digital values are kept wherever the format can hold them.

Examples:
  eegmend convert demo.edf -o demo.npy
  eegmend convert demo.edf -o banana.edf --montage double-banana --start 10 --end 40`,
		Flags: slices.Concat(outputFlags(ui, "write to `OUT`"),
			[]cli.Flag{jobsFlag(), channelsFlag("keep"), outcomeFlag()},
			timeFlags("the end"), readingFlags(), writingFlags()),
		Action: func(c *cli.Context) error { return runConvert(c, ui) },
	}
}

func runConvert(c *cli.Context, ui *console) error {
	flags := &flagReader{Context: c}
	task := pipeline.Task{
		In:        flags.oneFile(),
		Out:       flags.recordingPath("output", ""),
		Force:     c.Bool("force"),
		Protected: flags.settingsFiles(),
	}
	defer limitCores(flags.jobs())()
	if task.Out == "" {
		flags.fail(usagef("name the output with -o; its extension chooses the format"))
	}
	task.Settings = flags.conversionSettings()
	task.Start, task.End = flags.span()
	if flags.err != nil {
		return flags.err
	}
	if c.Bool("json") {
		return runTaskForJSON(c.Context, ui, task, nil)
	}
	return runTask(c.Context, ui, task)
}
