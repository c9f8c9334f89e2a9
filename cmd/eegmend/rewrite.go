package main

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"

	"github.com/urfave/cli/v2"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/pipeline"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/rewrite"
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

	var failures []error
	taken := map[string]bool{}
	for _, in := range inputs {
		out := cmp.Or(output, tagged(in, tag))
		if intoFolder {
			out = filepath.Join(output, filepath.Base(in))
		}
		// Inputs from different folders may share a name. Even with --force, one's copy must not replace another's.
		force := c.Bool("force") && !taken[out]
		taken[out] = true

		err := pipeline.CheckOutputs(inputs, []string{out}, force)
		if err == nil {
			err = rewriteOne(ui, in, out, write)
		}
		failures = append(failures, err)
		if c.Err() != nil {
			break
		}
	}
	return errors.Join(failures...)
}

func rewriteOne(ui *console, in, out string, write rewrite.Func) error {
	outcome, err := rewrite.File(in, out, write)
	if _, misnamed := errors.AsType[*rewrite.ExtensionError](err); misnamed {
		return asUsage(err)
	}
	if err != nil {
		return err
	}
	ui.warn(in, outcome.Warnings)
	ui.say("Wrote %s", out)
	for _, change := range outcome.Changes {
		ui.say("  %s", change)
	}
	return nil
}
