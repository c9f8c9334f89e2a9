package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/pipeline"
	"github.com/eegmend/eegmend/edf"
	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/internal/atomicfile"
	"github.com/eegmend/eegmend/recording"
)

// rewriter writes a changed copy of an EDF or BDF file, and says in lines what it did.
type rewriter func(w io.Writer, f *edf.File) (lines []string, warnings []recording.Warning, err error)

// rewriteEach runs a rewriter on each argument. A bad file does not stop the others.
func rewriteEach(c *cli.Context, ui *console, tag string, rewrite rewriter) error {
	inputs, out := c.Args().Slice(), c.String("output")
	stat, err := os.Stat(out)
	intoFolder := err == nil && stat.IsDir()
	f := &flagReader{Context: c}
	if f.jobs(); len(inputs) == 0 || len(inputs) > 1 && out != "" && !intoFolder {
		f.fail(usagef("%s takes one file, or several with -o naming an existing folder", c.Command.Name))
	}
	if f.err != nil {
		return f.err
	}
	var failures []error
	written := map[string]bool{}
	for _, in := range inputs {
		path := cmp.Or(out, tagged(in, tag))
		if intoFolder {
			path = filepath.Join(out, filepath.Base(in))
		}
		err := pipeline.CheckOutputs(inputs, []string{path}, c.Bool("force") && !written[path])
		if err == nil {
			err = rewriteOne(ui, in, path, rewrite)
		}
		if failures, written[path] = append(failures, err), true; c.Err() != nil {
			break
		}
	}
	return errors.Join(failures...)
}

func rewriteOne(ui *console, in, out string, rewrite rewriter) (err error) {
	file, err := formats.Open(in, recording.Hints{})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	f, ok := file.(*edf.File)
	if !ok {
		return fmt.Errorf("%s is %s, and this command is for EDF and BDF; convert it first", in, file.Info().Format)
	}
	own := f.Info().Format[:len("EDF")]
	if named, unknown := formats.ByName(out); unknown == nil && string(named) != own && !strings.EqualFold(filepath.Ext(in), filepath.Ext(out)) {
		return usagef("%s is %s, so name the output .%s; convert changes the format", in, own, strings.ToLower(own))
	}
	var lines []string
	var warnings []recording.Warning
	err = atomicfile.Replace(out, func(w io.Writer) (err error) {
		lines, warnings, err = rewrite(w, f)
		return err
	})
	if err != nil {
		return fmt.Errorf("%s: %w", in, err)
	}
	ui.warn(in, warnings)
	ui.say("Wrote %s", out)
	for _, line := range lines {
		ui.say("  %s", line)
	}
	return nil
}
