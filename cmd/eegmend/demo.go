package main

import (
	"bytes"
	"cmp"
	"io"
	"os"
	"path/filepath"

	"github.com/urfave/cli/v2"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/config"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/pipeline"
	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/edf"
	"github.com/eegmend/eegmend/internal/atomicfile"
	"github.com/eegmend/eegmend/internal/synth"
)

func demoCommand(ui *console) *cli.Command {
	return &cli.Command{
		Name:      "demo",
		Usage:     "make a synthetic recording, correct it, and write a report",
		UsageText: "eegmend demo [FOLDER]",
		Description: "The recording is a minute of 19 channels with ten blinks and an electrode pop.\n" +
			"FOLDER defaults to eegmend-demo.\n\nExample:\n  eegmend demo",
		Flags: []cli.Flag{toggle("force", "replace files that are not from an earlier demo"), quietFlag(ui)},
		Action: func(c *cli.Context) error {
			if c.NArg() > 1 {
				return usagef("demo takes one folder, but was given %d", c.NArg())
			}
			folder := cmp.Or(c.Args().First(), "eegmend-demo")
			task := pipeline.Task{In: filepath.Join(folder, "demo.edf"), Out: filepath.Join(folder, "demo_corrected.edf"),
				Events: filepath.Join(folder, "demo_events.tsv"), Report: filepath.Join(folder, "demo_report.html"), Force: true}
			task.Correct = &config.Config{Options: correct.Options{Presets: []correct.Preset{correct.Ocular}, Rules: []correct.Rule{{Channels: []string{"P3"}, Presets: []correct.Preset{correct.Pop}}}}}
			var made bytes.Buffer
			src, err := synth.Demo().Source()
			if err == nil {
				_, err = edf.Write(c.Context, &made, src, edf.Options{})
			}
			if err := cmp.Or(err, os.MkdirAll(folder, 0o777)); err != nil {
				return err
			}
			// An earlier demo's files may be replaced unasked.
			earlier, _ := os.ReadFile(task.In) // one that cannot be read is not an earlier demo
			if err := pipeline.CheckOutputs(nil, append(task.Outputs(), task.In), c.Bool("force") || bytes.Equal(earlier, made.Bytes())); err != nil {
				return err
			}
			if err := atomicfile.Replace(task.In, func(w io.Writer) error { _, err := made.WriteTo(w); return err }); err != nil {
				return err
			}
			ui.say("Wrote %s, a synthetic recording", task.In)
			if err := runTask(c.Context, ui, task); err != nil {
				return err
			}
			ui.say("Open %s in a browser to see what was changed.", task.Report)
			return nil
		},
	}
}
