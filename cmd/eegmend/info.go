package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/advice"
	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

func infoCommand(ui *console) *cli.Command {
	return &cli.Command{
		Name:        "info",
		Usage:       "describe a recording",
		UsageText:   "eegmend info FILE [--json] [--stats] [FLAGS]",
		Description: "Shows each channel with the electrode, reference and type that its label stands for.\n\nExample:\n  eegmend info demo.edf --stats",
		Flags: append([]cli.Flag{toggle("json", "print all of it as JSON"),
			toggle("stats", "read the samples, and add each channel's mean, minimum and maximum"), quietFlag(ui)}, readingFlags()...),
		Action: func(c *cli.Context) (err error) {
			f := &flagReader{Context: c}
			path, input := f.oneFile(), f.input()
			if f.err != nil {
				return f.err
			}
			view, err := input.Open(c.Context, path, false)
			if err != nil {
				return err
			}
			defer func() { err = errors.Join(err, view.Close()) }()
			var stats []recording.Stats
			if c.Bool("stats") {
				if stats, err = recording.Measure(c.Context, view, view.Info().All()); err != nil {
					return fmt.Errorf("%s: %w", path, err)
				}
			}
			d := describe(view.Info(), stats)
			if ui.warn(path, d.Warnings); c.Bool("json") {
				return ui.json().Encode(d)
			}
			d.print(ui)
			return nil
		},
	}
}

type description struct {
	Format      string              `json:"format"`
	Start       *string             `json:"start"`
	Duration    float64             `json:"duration_s"`
	PatientID   string              `json:"patient_id"`
	RecordingID string              `json:"recording_id"`
	Channels    []channelEntry      `json:"channels"`
	Annotations []annotationEntry   `json:"annotations"`
	Segments    []timeEntry         `json:"segments"`
	History     []recording.Step    `json:"history"`
	Warnings    []recording.Warning `json:"warnings"`
}

type channelEntry struct {
	Label     string         `json:"label"`
	Type      recording.Type `json:"type"`
	Electrode string         `json:"electrode"`
	Reference string         `json:"reference"`
	Unit      string         `json:"unit"`
	Rate      float64        `json:"rate_hz"`
	Samples   int            `json:"samples"`
	Bad       bool           `json:"bad"`
	*statsEntry
}

// statsEntry has nulls for a channel without a finite sample.
type statsEntry struct {
	Mean *float64 `json:"mean"`
	Min  *float64 `json:"min"`
	Max  *float64 `json:"max"`
}

type timeEntry struct {
	Onset    float64 `json:"onset_s"`
	Duration float64 `json:"duration_s"`
}

type annotationEntry struct {
	timeEntry
	Text     string   `json:"text"`
	Channels []string `json:"channels"`
}

func describe(info recording.Info, stats []recording.Stats) description {
	d := description{Format: info.Format, Duration: info.Duration().Seconds(), PatientID: info.PatientID, RecordingID: info.RecordingID,
		Channels: []channelEntry{}, Annotations: []annotationEntry{}, Segments: []timeEntry{},
		History: append([]recording.Step{}, info.History...), Warnings: advice.Warnings(info.Warnings)}
	if !info.Start.IsZero() {
		d.Start = new(info.Start.Format("2006-01-02T15:04:05.999999999"))
	}
	for k, l := range montage.Describe(info.Channels) {
		c := info.Channels[k]
		if !l.Type.Brain() {
			l.Electrode, l.Reference = "", ""
		}
		d.Channels = append(d.Channels, channelEntry{c.Label, l.Type, l.Electrode, l.Reference, c.Unit, c.Rate, c.Samples, c.Bad, nil})
		if stats != nil {
			known := func(v float64) *float64 {
				if stats[k].Finite == 0 || math.IsNaN(v-v) {
					return nil
				}
				return &v
			}
			d.Channels[k].statsEntry = &statsEntry{known(stats[k].Mean), known(stats[k].Min), known(stats[k].Max)}
		}
	}
	for _, a := range info.Annotations {
		d.Annotations = append(d.Annotations, annotationEntry{timeEntry{a.Onset.Seconds(), a.Duration.Seconds()}, a.Text, append([]string{}, a.Channels...)})
	}
	for _, s := range info.Segments {
		d.Segments = append(d.Segments, timeEntry{s.Onset.Seconds(), s.Duration.Seconds()})
	}
	return d
}

func (d description) print(ui *console) {
	const listed, longest = 20, 100
	ui.table(slices.DeleteFunc([][]string{{"format", d.Format}, {"start", *cmp.Or(d.Start, new("unknown"))}, {"duration", fmt.Sprintf("%g s", d.Duration)},
		{"patient", d.PatientID}, {"recording", d.RecordingID}}, func(row []string) bool { return row[1] == "" }))
	channels := [][]string{{"#", "label", "type", "electrode", "reference", "unit", "rate (Hz)", "samples", "mean", "min", "max"}}
	for k, c := range d.Channels {
		row := []string{fmt.Sprint(k + 1), c.Label, string(c.Type) + map[bool]string{true: " (bad)"}[c.Bad], c.Electrode, c.Reference, c.Unit, fmt.Sprintf("%.10g", c.Rate), fmt.Sprint(c.Samples)}
		if c.statsEntry != nil {
			for _, v := range []*float64{c.Mean, c.Min, c.Max} {
				row = append(row, fmt.Sprintf("%.6g", *cmp.Or(v, new(math.NaN()))))
			}
		}
		channels = append(channels, row)
		channels[0] = channels[0][:len(row)]
	}
	segments, annotations := [][]string{{"onset (s)", "duration (s)"}}, [][]string{{"onset (s)", "duration (s)", "text", "channels"}}
	for _, s := range d.Segments[:min(len(d.Segments), listed)] {
		segments = append(segments, []string{fmt.Sprint(s.Onset), fmt.Sprint(s.Duration)})
	}
	for _, a := range d.Annotations[:min(len(d.Annotations), listed)] {
		annotations = append(annotations, []string{fmt.Sprintf("%.10g", a.Onset), fmt.Sprintf("%.10g", a.Duration), fmt.Sprintf("%.*s", longest, a.Text), strings.Join(a.Channels, ",")})
	}
	section := func(name string, count, fewest int, rows [][]string) {
		if count < fewest {
			return
		}
		ui.print("")
		ui.print("%s: %d%s", name, count, map[bool]string{true: " (--json lists them all)"}[count >= len(rows)])
		ui.table(rows)
	}
	section("channels", len(d.Channels), 1, channels)
	section("segments", len(d.Segments), 2, segments)
	section("annotations", len(d.Annotations), 1, annotations)
}
