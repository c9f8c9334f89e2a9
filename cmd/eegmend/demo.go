package main

import (
	"bytes"
	"cmp"
	"context"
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
		Description: `The recording is a minute of 19 channels with ten blinks and an electrode pop.
FOLDER defaults to eegmend-demo.

Example:
  eegmend demo`,
		Flags:  []cli.Flag{switchFlag("force", "replace files that are not from an earlier demo"), quietFlag(ui)},
		Action: func(c *cli.Context) error { return runDemo(c, ui) },
	}
}

func runDemo(c *cli.Context, ui *console) error {
	if c.NArg() > 1 {
		return usagef("demo takes one folder, but was given %d", c.NArg())
	}
	folder := cmp.Or(c.Args().First(), "eegmend-demo")
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	task := demoTask(folder)
	content, err := demoEDF(c.Context)
	if err != nil {
		return err
	}

	// An earlier demo's files may be replaced unasked.
	existing, _ := os.ReadFile(task.In) // a file that cannot be read is not an earlier demo
	mayReplace := c.Bool("force") || bytes.Equal(existing, content)
	if err := pipeline.CheckOutputs(nil, append(task.Outputs(), task.In), mayReplace); err != nil {
		return err
	}
	err = atomicfile.Replace(task.In, func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
	if err != nil {
		return err
	}
	ui.say("Wrote %s, a synthetic recording", task.In)

	if err := runTask(c.Context, ui, task); err != nil {
		return err
	}
	ui.say("Open %s in a browser to see what was changed.", task.Report)
	return nil
}

// demoTask removes the blinks of the demo recording, and its pop on P3.
func demoTask(folder string) pipeline.Task {
	options := correct.Options{
		Presets: []correct.Preset{correct.Ocular},
		Rules:   []correct.Rule{{Channels: []string{"P3"}, Presets: []correct.Preset{correct.Pop}}},
	}
	return pipeline.Task{
		Settings: pipeline.Settings{Correct: &config.Config{Options: options}},
		In:       filepath.Join(folder, "demo.edf"),
		Out:      filepath.Join(folder, "demo_corrected.edf"),
		Events:   filepath.Join(folder, "demo_events.tsv"),
		Report:   filepath.Join(folder, "demo_report.html"),
		Force:    true, // runDemo has checked what may be replaced
	}
}

// demoEDF returns the bytes of the demo recording, which are the same every time.
func demoEDF(ctx context.Context) ([]byte, error) {
	src, err := synth.Demo().Source()
	if err != nil {
		return nil, err
	}
	var content bytes.Buffer
	_, err = edf.Write(ctx, &content, src, edf.Options{})
	return content.Bytes(), err
}
