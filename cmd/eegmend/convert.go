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
		Description: "The extension of OUT chooses the format: .edf, .bdf, .h5 or .npy.\n" +
			"Digital values are kept wherever the format can hold them.\n\nExamples:\n" +
			"  eegmend convert demo.edf -o demo.npy\n" +
			"  eegmend convert demo.edf -o banana.edf --montage double-banana --start 10 --end 40",
		Flags: slices.Concat(outputFlags(ui, "write to `OUT`"), []cli.Flag{channelsFlag("keep")}, timeFlags("the end"), readingFlags(), writingFlags()),
		Action: func(c *cli.Context) error {
			f := &flagReader{Context: c}
			task := pipeline.Task{In: f.oneFile(), Out: f.recordingPath("output", ""), Force: c.Bool("force"), Protected: []string{c.String("montage")}}
			if f.jobs(); task.Out == "" {
				f.fail(usagef("name the output with -o; its extension chooses the format"))
			}
			start, end := f.span()
			task.Settings = f.settings(false)
			if task.Start, task.End = start, end; f.err != nil {
				return f.err
			}
			return runTask(c.Context, ui, task)
		},
	}
}
