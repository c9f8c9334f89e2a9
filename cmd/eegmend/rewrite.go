package main

import (
	"cmp"
	"errors"
	"path/filepath"

	"github.com/urfave/cli/v2"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/rewrite"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/runfiles"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
	"github.com/eegmend/eegmend/formats"
)

// copyFunc writes the changed copy of one file.
type copyFunc func(in, out string) (rewrite.Outcome, error)

// copyEach makes a changed copy of each file on the command line. A bad file does not stop the others.
// Without -o, a copy lies beside its original and has the tag in its name.
func copyEach(c *cli.Context, ui *console, tag string, write copyFunc) error {
	inputs := c.Args().Slice()
	output := c.String("output")
	intoFolder := tree.IsFolder(output)

	flags := &flagReader{Context: c}
	flags.jobs() // only checked
	severalIntoOne := len(inputs) > 1 && output != "" && !intoFolder
	if len(inputs) == 0 || severalIntoOne {
		flags.fail(usagef("%s takes one file, or several with -o naming an existing folder", c.Command.Name))
	}
	if flags.err != nil {
		return flags.err
	}

	var outputs, read, written []string
	for _, in := range inputs {
		stem, extension := copyName(in)
		out := cmp.Or(output, stem+tag+extension)
		if intoFolder {
			out = filepath.Join(output, filepath.Base(stem+extension))
		}
		outputs = append(outputs, out)
		read = append(read, formats.Files(in)...)
		written = append(written, formats.Files(out)...)
	}
	if err := runfiles.CheckApart(read, written); err != nil {
		return err
	}

	var failures []error
	for k, in := range inputs {
		if err := c.Err(); err != nil {
			return err
		}
		failures = append(failures, copyOne(ui, in, outputs[k], write))
	}
	return errors.Join(failures...)
}

// copyName returns the two parts of the path for a file's copy. That of a packed file is not packed.
func copyName(in string) (stem, extension string) {
	stem = tree.Stem(in)
	if unpacked := tree.WithoutExtension(in); unpacked != stem {
		return stem, filepath.Ext(unpacked)
	}
	return stem, rewrite.Extension(in)
}

func copyOne(ui *console, in, out string, write copyFunc) error {
	outcome, err := write(in, out)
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
