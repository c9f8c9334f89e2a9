package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/pipeline"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
	"github.com/eegmend/eegmend/recording"
)

func infoCommand(ui *console) *cli.Command {
	ownFlags := []cli.Flag{
		switchFlag("json", "print all of it as JSON"),
		switchFlag("tsv", "print a row for each file, with tabs between the cells, for a spreadsheet"),
		switchFlag("stats", "read the samples, and add each channel's mean, minimum and maximum"),
		quietFlag(ui),
	}
	return &cli.Command{
		Name:      "info",
		Usage:     "describe a recording, or list those in a folder",
		UsageText: "eegmend info FILE [--json] [--stats] [FLAGS]\neegmend info FOLDER|FILE... [--json|--tsv] [FLAGS]",
		Description: `Shows each channel with the electrode, reference and type that its label stands for.
For a folder or several files, it prints a row for each recording.

Examples:
  eegmend info demo.edf --stats
  eegmend info recordings --tsv > inventory.tsv`,
		Flags:  append(ownFlags, readingFlags()...),
		Action: func(c *cli.Context) error { return runInfo(c, ui) },
	}
}

func runInfo(c *cli.Context, ui *console) error {
	flags := &flagReader{Context: c}
	reader := describer{input: flags.input(), withStats: c.Bool("stats")}
	path := c.Args().First()
	isInventory := c.NArg() > 1 || tree.IsFolder(path) || c.Bool("tsv")
	switch {
	case c.NArg() == 0:
		return usagef("info takes one file, or several, or a folder, but was given none")
	case c.Bool("json") && c.Bool("tsv"):
		return usagef("give --json or --tsv, not both")
	case isInventory && reader.withStats && !c.Bool("json"):
		return usagef("a row has no room for --stats; add --json, or name one file")
	case flags.err != nil:
		return flags.err
	}

	if isInventory {
		recordings, err := recordingsAmong(c.Context, c.Args().Slice())
		if err != nil {
			return err
		}
		list := inventory{describer: reader, asJSON: c.Bool("json"), asTSV: c.Bool("tsv")}
		return list.print(c.Context, ui, recordings)
	}

	d, err := reader.describe(c.Context, path)
	if err != nil {
		return err
	}
	ui.warn(path, d.Warnings)
	if c.Bool("json") {
		return ui.json().Encode(d)
	}
	d.print(ui)
	return nil
}

// describer reads files for their descriptions.
type describer struct {
	input     pipeline.Input
	withStats bool
}

func (r describer) describe(ctx context.Context, path string) (d description, err error) {
	view, err := r.input.Open(ctx, path)
	if err != nil {
		return description{}, err
	}
	defer func() { err = errors.Join(err, view.Close()) }()

	var stats []recording.Stats
	if r.withStats {
		stats, err = recording.Measure(ctx, view, view.Info().All())
		if err != nil {
			return description{}, fmt.Errorf("%s: %w", path, err)
		}
	}
	return describe(view.Info(), stats), nil
}

// Without --json, long lists and texts are cut short.
const (
	mostListed  = 20
	longestText = 100
)

// print shows the description as tables for people.
func (d description) print(ui *console) {
	ui.table(d.overviewTable())
	if len(d.Channels) > 0 {
		printSection(ui, "channels", len(d.Channels), d.channelTable())
	}
	if len(d.Segments) > 1 {
		printSection(ui, "segments", len(d.Segments), d.segmentTable())
	}
	if len(d.Annotations) > 0 {
		printSection(ui, "annotations", len(d.Annotations), d.annotationTable())
	}
}

// printSection prints a heading and a table, which has a header and up to count rows.
func printSection(ui *console, name string, count int, table [][]string) {
	heading := fmt.Sprintf("%s: %d", name, count)
	if listed := len(table) - 1; listed < count {
		heading += " (--json lists them all)"
	}
	ui.print("")
	ui.print("%s", heading)
	ui.table(table)
}

func (d description) overviewTable() [][]string {
	start := "unknown"
	if d.Start != nil {
		start = *d.Start
	}
	var table [][]string
	add := func(name, value string) {
		if value != "" {
			table = append(table, []string{name, value})
		}
	}
	add("format", d.Format)
	add("start", start)
	add("duration", fmt.Sprintf("%g s", d.Duration))
	add("patient", d.PatientID)
	add("recording", d.RecordingID)
	return table
}

func (d description) channelTable() [][]string {
	header := []string{"#", "label", "type", "electrode", "reference", "unit", "rate (Hz)", "samples"}
	if d.Channels[0].statsEntry != nil {
		header = append(header, "mean", "min", "max")
	}
	table := [][]string{header}
	for k, c := range d.Channels {
		kind := string(c.Type)
		if c.Bad {
			kind += " (bad)"
		}
		rate := fmt.Sprintf("%.10g", c.Rate)
		row := []string{fmt.Sprint(k + 1), c.Label, kind, c.Electrode, c.Reference, c.Unit, rate, fmt.Sprint(c.Samples)}
		if c.statsEntry != nil {
			row = append(row, statistic(c.Mean), statistic(c.Min), statistic(c.Max))
		}
		table = append(table, row)
	}
	return table
}

// statistic formats a value of a statsEntry.
func statistic(value *float64) string {
	if value == nil {
		return fmt.Sprint(math.NaN())
	}
	return fmt.Sprintf("%.6g", *value)
}

func (d description) segmentTable() [][]string {
	table := [][]string{{"onset (s)", "duration (s)"}}
	for _, s := range d.Segments[:min(len(d.Segments), mostListed)] {
		table = append(table, []string{fmt.Sprint(s.Onset), fmt.Sprint(s.Duration)})
	}
	return table
}

func (d description) annotationTable() [][]string {
	table := [][]string{{"onset (s)", "duration (s)", "text", "channels"}}
	for _, a := range d.Annotations[:min(len(d.Annotations), mostListed)] {
		table = append(table, []string{
			fmt.Sprintf("%.10g", a.Onset),
			fmt.Sprintf("%.10g", a.Duration),
			fmt.Sprintf("%.*s", longestText, a.Text),
			strings.Join(a.Channels, ","),
		})
	}
	return table
}
