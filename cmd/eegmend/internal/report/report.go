// Package report writes self-contained HTML pages that show what a correction changed.
//
// The Go side chooses what to show and thins it, so that a page stays small whatever the recording.
// The script in report.js draws it.
package report

import (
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

// templates returns the pages. They escape all text for the place that it lands in.
var templates = sync.OnceValue(func() *template.Template { return template.Must(template.ParseFS(files, "*")) })

// These bound the page's size. Lengths are in bytes.
const (
	mostRows       = 400
	mostWarnings   = 50
	longestWarning = 600
	longestLabel   = 40
	longestConfig  = 200_000
)

// Subject is a correction to report on.
type Subject struct {
	Name     string
	Original recording.Source
	Result   *correct.Result
	Warnings []recording.Warning
	// Config is the settings, as a file to reuse.
	Config string
}

// page is what report.html shows.
type page struct {
	Name, Version, Overview, Config string
	// Selection says which events are shown, and is empty if all are.
	Selection string
	Warnings  []string
	Table     [][]string
	// Omitted counts the rows that did not fit in Table.
	Omitted int
	Data    drawings
}

// drawings is what the page's script draws.
type drawings struct {
	Duration float64       `json:"duration"`
	Timeline []timelineRow `json:"timeline"`
	Events   []eventView   `json:"events"`
	Blink    *comparison   `json:"blink"`
	Spectrum *comparison   `json:"spectrum"`
}

// Write writes the report. It holds nothing from the patient, recording or date fields.
func Write(ctx context.Context, w io.Writer, s Subject) error {
	info := s.Original.Info()
	table := SummaryTable(info, s.Result.Summaries)
	p := page{
		Name:     s.Name,
		Version:  version.Number,
		Overview: Overview(info, s.Result.Events),
		Config:   shorten(s.Config, longestConfig),
		Warnings: warningTexts(s.Warnings),
		Table:    table[:min(len(table), mostRows)],
		Omitted:  max(0, len(table)-mostRows),
	}

	shown := chooseEvents(s.Result.Events)
	if len(shown) < len(s.Result.Events) {
		const selection = "Showing %d of %d events: the largest, the least certain, and an even sample of the rest."
		p.Selection = fmt.Sprintf(selection, len(shown), len(s.Result.Events))
	}
	var err error
	if p.Data, err = newReader(s).drawings(ctx, shown); err != nil {
		return err
	}
	return templates().ExecuteTemplate(w, "report.html", p)
}

func (r *reader) drawings(ctx context.Context, shown []correct.Event) (d drawings, err error) {
	d = drawings{
		Duration: r.info.Duration().Seconds(),
		Timeline: timeline(r.info, r.result.Events),
		Events:   make([]eventView, len(shown)),
	}
	for k, e := range shown {
		if err := ctx.Err(); err != nil {
			return d, err
		}
		if d.Events[k], err = r.view(e); err != nil {
			return d, err
		}
	}
	if d.Blink, err = r.meanBlink(); err != nil {
		return d, err
	}
	d.Spectrum, err = r.spectrum()
	return d, err
}

// privateFields may identify a patient, and a warning about one may quote it.
var privateFields = []string{"patient", "recording", "annotation", "start date", "start time"}

func warningTexts(warnings []recording.Warning) []string {
	var texts []string
	for _, w := range warnings[:min(len(warnings), mostWarnings)] {
		text := w.Message
		if slices.Contains(privateFields, w.Field) {
			text = fmt.Sprintf("the %s field has a fault (%s); its text is not shown here", w.Field, w.Code)
		}
		texts = append(texts, shorten(text, longestWarning))
	}
	return texts
}

// shorten cuts text to a number of bytes, and marks the cut.
func shorten(text string, most int) string {
	if len(text) <= most {
		return text
	}
	return strings.ToValidUTF8(text[:most], "") + "…"
}
