package main

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/runfiles"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/traceplot"
	"github.com/eegmend/eegmend/internal/atomicfile"
)

// plotPage is how much a plot shows unless told otherwise: one page of clinical EEG.
const plotPage = 10 * time.Second

func plotCommand(ui *console) *cli.Command {
	ownFlags := []cli.Flag{
		idleJobsFlag(),
		textFlag(general, "over", "draw a second `FILE`, such as the original, behind the first"),
		textFlag(general, "scale", "leave `MICROVOLTS` between traces (default: from the signal)"),
		channelsFlag("draw"),
	}
	return &cli.Command{
		Name:      "plot",
		Usage:     "draw stacked traces, with their annotations, to PNG or SVG",
		UsageText: "eegmend plot FILE -o PICTURE [FLAGS]",
		Description: `With --over, the second file shows only where it differs from the first.

Example:
  eegmend plot demo_corrected.edf --over demo.edf --channels 'F*' --start 1 --duration 15 -o blinks.png`,
		Flags: slices.Concat(outputFlags(ui, "write to `PICTURE`, a .png or .svg"), ownFlags,
			timeFlags("10 s after the start"), readingFlags()),
		Action: func(c *cli.Context) error { return runPlot(c, ui) },
	}
}

func runPlot(c *cli.Context, ui *console) (err error) {
	flags := &flagReader{Context: c}
	paths := []string{flags.oneFile()}
	if c.IsSet("over") {
		paths = append(paths, c.String("over"))
	}
	flags.jobs() // only checked
	out := c.String("output")
	figure := flags.figure()
	input := flags.conversionSettings().Input
	if flags.err != nil {
		return flags.err
	}

	inputs := flags.settingsFiles()
	var layers []traceplot.Layer
	for _, path := range paths {
		view, openErr := input.Open(c.Context, path)
		if openErr != nil {
			return openErr
		}
		defer func() { err = errors.Join(err, view.Close()) }()
		ui.warn(path, view.Info().Warnings)
		inputs = append(inputs, view.Paths()...)
		layers = append(layers, traceplot.Layer{Name: filepath.Base(path), Source: view})
	}
	figure.Front = layers[0]
	if len(layers) > 1 {
		figure.Back = &layers[1]
	}

	if err := runfiles.Check(inputs, []string{out}, c.Bool("force")); err != nil {
		return err
	}
	picture := atomicfile.Set{Replace: c.Bool("force"), AccessLike: paths[0]}
	err = picture.WriteOne(out, func(w io.Writer) error { return figure.Write(c.Context, w) })
	if err != nil {
		return fmt.Errorf("%s: %w", paths[0], err)
	}
	ui.say("Wrote %s", out)
	return nil
}

// figure reads the flags that shape a plot. The layers are left to the caller.
func (f *flagReader) figure() traceplot.Figure {
	format := strings.ToLower(strings.TrimPrefix(filepath.Ext(f.String("output")), "."))
	if format != "png" && format != "svg" {
		f.fail(usagef("name a picture with -o, ending in .png or .svg"))
	}
	figure := traceplot.Figure{Format: format, Microvolts: f.positive("scale", mostMicrovolts)}
	figure.Start, figure.End = f.span()
	if figure.End == 0 {
		figure.End = figure.Start + plotPage
	}
	return figure
}
