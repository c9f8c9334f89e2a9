package main

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/eegmend/eegmend/recording"
)

func infoCommand(ui *console) *cli.Command {
	ownFlags := []cli.Flag{
		switchFlag("json", "print all of it as JSON"),
		switchFlag("stats", "read the samples, and add each channel's mean, minimum and maximum"),
		quietFlag(ui),
	}
	return &cli.Command{
		Name:      "info",
		Usage:     "describe a recording",
		UsageText: "eegmend info FILE [--json] [--stats] [FLAGS]",
		Description: `Shows each channel with the electrode, reference and type that its label stands for.

Example:
  eegmend info demo.edf --stats`,
		Flags:  append(ownFlags, readingFlags()...),
		Action: func(c *cli.Context) error { return runInfo(c, ui) },
	}
}

func runInfo(c *cli.Context, ui *console) (err error) {
	flags := &flagReader{Context: c}
	path := flags.oneFile()
	input := flags.input()
	if flags.err != nil {
		return flags.err
	}

	view, err := input.Open(c.Context, path)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, view.Close()) }()

	var stats []recording.Stats
	if c.Bool("stats") {
		stats, err = recording.Measure(c.Context, view, view.Info().All())
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
	}
	d := describe(view.Info(), stats)
	ui.warn(path, d.Warnings)
	if c.Bool("json") {
		return ui.json().Encode(d)
	}
	d.print(ui)
	return nil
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
