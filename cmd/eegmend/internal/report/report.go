// Package report writes self-contained HTML pages that show what a correction changed.
package report

import (
	"cmp"
	"context"
	"embed"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"
	"sync"

	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/internal/version"
	"github.com/eegmend/eegmend/recording"
)

//go:embed *.html *.css *.js
var files embed.FS

// The templates escape all text for the place that it lands in.
var templates = sync.OnceValue(func() *template.Template { return template.Must(template.ParseFS(files, "*")) })

// Subject is a correction to report on.
type Subject struct {
	Name     string
	Original recording.Source
	Result   *correct.Result
	Warnings []recording.Warning
	// Config is the settings, as a file to reuse.
	Config string
}

// These bound the page's size, whatever the recording's.
const (
	mostRows     = 400
	mostWarnings = 50
	longestText  = 600
	longestLabel = 40
	longestFile  = 200_000
)

type page struct {
	Name, Version, Overview, Config, Selection string
	Warnings                                   []string
	Table                                      [][]string
	Omitted                                    int
	Data                                       data
}

// data is what the page's script draws.
type data struct {
	Duration float64       `json:"duration"`
	Timeline []timelineRow `json:"timeline"`
	Events   []eventView   `json:"events"`
	Blink    *comparison   `json:"blink"`
	Spectrum *comparison   `json:"spectrum"`
}

func shorten(text string, most int) string {
	if len(text) <= most {
		return text
	}
	return strings.ToValidUTF8(text[:most], "") + "…"
}

// Write writes the report. It holds nothing from the patient, recording or date fields.
func Write(ctx context.Context, w io.Writer, s Subject) (err error) {
	info := s.Original.Info()
	table := SummaryTable(info, s.Result.Summaries)
	p := page{Name: s.Name, Version: version.Number, Overview: Overview(info, s.Result.Events), Config: shorten(s.Config, longestFile),
		Table: table[:min(len(table), mostRows)], Omitted: max(0, len(table)-mostRows)}
	for _, warning := range s.Warnings[:min(len(s.Warnings), mostWarnings)] {
		if slices.Contains([]string{"patient", "recording", "annotation", "start date", "start time"}, warning.Field) {
			warning.Message = fmt.Sprintf("the %s field has a fault (%s); its text is not shown here", warning.Field, warning.Code)
		}
		p.Warnings = append(p.Warnings, shorten(warning.Message, longestText))
	}
	r := newReader(s)
	shown := choose(s.Result.Events)
	if len(shown) < len(s.Result.Events) {
		p.Selection = fmt.Sprintf("Showing %d of %d events: the largest, the least certain, and an even sample of the rest.", len(shown), len(s.Result.Events))
	}
	p.Data = data{Duration: info.Duration().Seconds(), Timeline: timeline(info, s.Result.Events), Events: make([]eventView, len(shown))}
	for k, e := range shown {
		if p.Data.Events[k], err = r.view(e); cmp.Or(err, ctx.Err()) != nil {
			return cmp.Or(err, ctx.Err())
		}
	}
	if p.Data.Blink, err = r.meanBlink(); err != nil {
		return err
	}
	if p.Data.Spectrum, err = r.spectra(); err != nil {
		return err
	}
	return templates().ExecuteTemplate(w, "report.html", p)
}

// Overview says in a sentence what was found.
func Overview(info recording.Info, events []correct.Event) string {
	counts, suspected := map[correct.Kind]int{}, 0
	for _, e := range events {
		if e.Doubt == "" {
			counts[e.Kind]++
		} else {
			suspected++
		}
	}
	var parts []string
	for _, kind := range []correct.Kind{correct.Blink, correct.EyeMovement, correct.ElectrodePop, correct.Transient} {
		if count := counts[kind]; count > 0 {
			parts = append(parts, fmt.Sprintf("%d %s%s", count, strings.ReplaceAll(string(kind), "_", " "), map[bool]string{true: "s"}[count > 1]))
		}
	}
	text := fmt.Sprintf("Corrected %s in %.6g s.", cmp.Or(strings.Join(parts, ", "), "nothing"), info.Duration().Seconds())
	if suspected > 0 {
		text += fmt.Sprintf(" Left %d suspected alone.", suspected)
	}
	return text
}

// SummaryTable returns a header, and a row for each preset on each channel.
func SummaryTable(info recording.Info, summaries []correct.Summary) [][]string {
	table := [][]string{{"channel", "preset", "order", "r", "sigma", "lambda", "events", "changed"}}
	number := func(v float64, digits int) string {
		if v == 0 {
			return "-"
		}
		return fmt.Sprintf("%.*g", digits, v)
	}
	for _, s := range summaries {
		c := info.Channels[s.Channel]
		table = append(table, []string{shorten(c.Label, longestLabel), string(s.Preset), fmt.Sprint(s.Order), number(s.R, 6), number(s.Sigma, 4), number(s.Lambda, 6),
			fmt.Sprint(s.Events), fmt.Sprintf("%.1f%%", 100*float64(s.Changed)/float64(c.Samples))})
	}
	return table
}

// Entry is one file of a batch.
type Entry struct {
	File, Status, Message string
	// Link leads to its report, if it has one.
	Link              string
	Events, Suspected int
	// Changed is the share of samples that were changed in its most changed channel.
	Changed float64
	Failed  bool
}

// Percent returns Changed for people.
func (e Entry) Percent() string { return fmt.Sprintf("%.1f%%", 100*e.Changed) }

// WriteIndex writes the page of a batch: failed files first, and then the most changed.
func WriteIndex(w io.Writer, entries []Entry) error {
	urgency := func(e Entry) float64 { return e.Changed + map[bool]float64{true: 2}[e.Failed] }
	return templates().ExecuteTemplate(w, "index.html", slices.SortedStableFunc(slices.Values(entries), func(a, b Entry) int { return cmp.Compare(urgency(b), urgency(a)) }))
}
