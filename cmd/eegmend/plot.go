package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/pipeline"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/traceplot"
	"github.com/eegmend/eegmend/internal/atomicfile"
)

func plotCommand(ui *console) *cli.Command {
	return &cli.Command{
		Name:      "plot",
		Usage:     "draw stacked traces, with their annotations, to PNG or SVG",
		UsageText: "eegmend plot FILE -o PICTURE [FLAGS]",
		Description: "With --over, the second file shows only where it differs from the first.\n\nExample:\n" +
			"  eegmend plot demo_corrected.edf --over demo.edf --channels 'F*' --start 1 --duration 15 -o blinks.png",
		Flags: slices.Concat(outputFlags(ui, "write to `PICTURE`, a .png or .svg"), []cli.Flag{
			text(general, "over", "draw a second `FILE`, such as the original, behind the first"),
			text(general, "scale", "leave `MICROVOLTS` between traces (default: from the signal)"), channelsFlag("draw"),
		}, timeFlags("10 s after the start"), readingFlags()),
		Action: func(c *cli.Context) (err error) {
			f := &flagReader{Context: c}
			paths, out := []string{f.oneFile()}, c.String("output")
			format := strings.ToLower(strings.TrimPrefix(filepath.Ext(out), "."))
			if f.jobs(); format != "png" && format != "svg" {
				f.fail(usagef("name a picture with -o, ending in .png or .svg"))
			}
			figure := traceplot.Figure{Microvolts: f.positive("scale", 1e9)}
			figure.Start, figure.End = f.span()
			input := f.settings(false).Input
			if figure.End = cmp.Or(figure.End, figure.Start+10*time.Second); c.IsSet("over") {
				paths = append(paths, c.String("over"))
			}
			if err := cmp.Or(f.err, pipeline.CheckOutputs(paths, []string{out}, c.Bool("force"))); err != nil {
				return err
			}
			for k, path := range paths {
				view, openErr := input.Open(c.Context, path, false)
				if openErr != nil {
					return openErr
				}
				defer func() { err = errors.Join(err, view.Close()) }()
				ui.warn(path, view.Info().Warnings)
				if layer := (traceplot.Layer{Name: filepath.Base(path), Source: view}); k == 0 {
					figure.Front = layer
				} else {
					figure.Back = &layer
				}
			}
			if err := atomicfile.Replace(out, func(w io.Writer) error { return figure.Write(c.Context, w, format) }); err != nil {
				return fmt.Errorf("%s: %w", paths[0], err)
			}
			ui.say("Wrote %s", out)
			return nil
		},
	}
}
