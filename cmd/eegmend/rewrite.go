package main

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"

	"github.com/urfave/cli/v2"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/rewrite"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/runfiles"
)

// rewriteEach makes a changed copy of each file on the command line. A bad file does not stop the others.
// Without -o, a copy lies beside its original and has the tag in its name.
func rewriteEach(c *cli.Context, ui *console, tag string, write rewrite.Func) error {
	inputs := c.Args().Slice()
	output := c.String("output")
	stat, err := os.Stat(output)
	intoFolder := err == nil && stat.IsDir()

	flags := &flagReader{Context: c}
	flags.jobs() // only checked
	severalIntoOne := len(inputs) > 1 && output != "" && !intoFolder
	if len(inputs) == 0 || severalIntoOne {
		flags.fail(usagef("%s takes one file, or several with -o naming an existing folder", c.Command.Name))
	}
	if flags.err != nil {
		return flags.err
	}

	var outputs []string
	for _, in := range inputs {
		extension := rewrite.Extension(in)
		out := cmp.Or(output, renamed(in, tag+extension))
		if intoFolder {
			out = filepath.Join(output, renamed(filepath.Base(in), extension))
		}
		outputs = append(outputs, out)
	}
	if err := runfiles.CheckApart(inputs, outputs); err != nil {
		return err
	}

	var failures []error
	for k, in := range inputs {
		if err := c.Err(); err != nil {
			return err
		}
		job := rewrite.Job{In: in, Out: outputs[k], Force: c.Bool("force"), Write: write}
		failures = append(failures, rewriteOne(c.Context, ui, job))
	}
	return errors.Join(failures...)
}

func rewriteOne(ctx context.Context, ui *console, job rewrite.Job) error {
	outcome, err := job.Run(ctx)
	if _, misnamed := errors.AsType[*rewrite.ExtensionError](err); misnamed {
		return asUsage(err)
	}
	if err != nil {
		return err
	}
	ui.warn(job.In, outcome.Warnings)
	ui.say("Wrote %s", job.Out)
	for _, change := range outcome.Changes {
		ui.say("  %s", change)
	}
	return nil
}
