package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/config"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/pipeline"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/runfiles"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/formats"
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
	task := demoTask(folder)
	if !c.Bool("force") {
		if err := checkOnlyDemoFiles(c.Context, task); err != nil {
			return err
		}
	}
	if err := atomicfile.MakeFolder(folder); err != nil {
		return err
	}
	if err := writeDemoRecording(c.Context, task.In); err != nil {
		return err
	}
	ui.say("Wrote %s, a synthetic recording", task.In)

	if err := runTask(c.Context, ui, task); err != nil {
		return err
	}
	ui.say("Open %s in a browser to see what was changed.", task.Report)
	return nil
}

// checkOnlyDemoFiles returns an error if the demo would replace anything but an earlier demo's unchanged files.
// The demo is the same every time, so it tells those by running once more in a temporary folder.
func checkOnlyDemoFiles(ctx context.Context, task pipeline.Task) (err error) {
	isAbsent := func(path string) bool { return !tree.Exists(path) }
	existing := slices.DeleteFunc(append(task.Outputs(), task.In), isAbsent)
	if len(existing) == 0 {
		return nil
	}

	scratch, err := os.MkdirTemp("", "eegmend-demo")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(scratch)) }()
	fresh := demoTask(scratch)
	fresh.Review = task.Review // the report holds this command, with its paths
	if err := writeDemoRecording(ctx, fresh.In); err != nil {
		return err
	}
	if _, err := fresh.Run(ctx); err != nil {
		return err
	}

	for _, path := range existing {
		stamp, err := runfiles.StampOutput(filepath.Join(scratch, filepath.Base(path)))
		if err != nil {
			return err
		}
		if !stamp.Fits(path) {
			return fmt.Errorf("%s is not as this demo writes it; choose another folder, or replace it (--force)", path)
		}
	}
	return nil
}

// demoTask removes the blinks of the demo recording, and its pop on P3.
func demoTask(folder string) pipeline.Task {
	options := correct.Options{
		Presets: []correct.Preset{correct.Ocular},
		Rules:   []correct.Rule{{Channels: []string{"P3"}, Presets: []correct.Preset{correct.Pop}}},
	}
	task := pipeline.Task{
		Settings: pipeline.Settings{Correct: &config.Config{Options: options}},
		In:       filepath.Join(folder, "demo.edf"),
		Out:      filepath.Join(folder, "demo_corrected.edf"),
		Events:   filepath.Join(folder, "demo_events.tsv"),
		Report:   filepath.Join(folder, "demo_report.html"),
		Force:    true, // runDemo has checked what may be replaced
	}
	reviewed := reviewedPath(filepath.Join(folder, "demo.edf"))
	task.Review.Command = []string{programName(), "correct", absolute(task.In), "-o", reviewed}
	return task
}

func writeDemoRecording(ctx context.Context, path string) error {
	src, err := synth.Demo().Source()
	if err != nil {
		return err
	}
	_, err = formats.Write(ctx, path, src, formats.Options{Replace: true})
	return err
}
