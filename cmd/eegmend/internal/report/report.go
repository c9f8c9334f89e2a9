// Package report writes self-contained HTML pages that show what a correction changed, and let a person overrule it.
//
// The Go side chooses what to show and thins it, so that a page stays small whatever the recording.
// The files in script draw it, and keep the person's decisions.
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

//go:embed *.html *.css script
var files embed.FS

// templates returns the pages. They escape all text for the place that it lands in.
var templates = sync.OnceValue(func() *template.Template {
	pages := template.New("").Funcs(template.FuncMap{"script": script})
	return template.Must(pages.ParseFS(files, "*.html", "*.css"))
})

// script returns one of the page's own scripts.
func script(name string) (template.JS, error) {
	code, err := files.ReadFile("script/" + name)
	return template.JS(code), err
}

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
	Review Review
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
	Review  reviewData
}

// drawings is what the page's script draws.
type drawings struct {
	Duration float64       `json:"duration"`
	Timeline []timelineRow `json:"timeline"`
	Events   []eventView   `json:"events"`
	Blink    *comparison   `json:"blink"`
	Spectrum *comparison   `json:"spectrum"`
	Head     head          `json:"head"`
	// BlinkField has a value for each site of the head.
	BlinkField []*float32 `json:"blinkField"`
	// Bipolar names the montage that the events are also shown in, and is empty if there is none.
	Bipolar string `json:"bipolar"`
}

// Write writes the report. It holds nothing from the patient, recording or date fields.
func Write(ctx context.Context, w io.Writer, s Subject) error {
	info := s.Original.Info()
	events := WithLeftAlone(s.Result.Events, s.Review.LeftAlone, info)
	table := SummaryTable(info, s.Result.Summaries)
	p := page{
		Name:     s.Name,
		Version:  version.Number,
		Overview: Overview(info, events),
		Config:   shorten(s.Config, longestConfig),
		Warnings: warningTexts(s.Warnings),
		Table:    table[:min(len(table), mostRows)],
		Omitted:  max(0, len(table)-mostRows),
	}

	var err error
	if p.Data, err = newReader(s).drawings(ctx, events); err != nil {
		return err
	}
	if p.Review, err = newReviewData(s, events); err != nil {
		return err
	}
	if shown := len(p.Data.Events); shown < len(events) {
		const selection = "Showing %d of %d events: the largest, the least certain, and an even sample of the rest."
		p.Selection = fmt.Sprintf(selection, shown, len(events))
	}
	return templates().ExecuteTemplate(w, "report.html", p)
}

func (r *reader) drawings(ctx context.Context, events []correct.Event) (d drawings, err error) {
	d = drawings{
		Duration: r.info.Duration().Seconds(),
		Timeline: timeline(r.info, events),
		Head:     r.head,
		Bipolar:  r.bipolarName,
	}
	if d.Events, err = r.views(ctx, events, roomFor(len(r.info.Channels))); err != nil {
		return d, err
	}
	if d.Blink, err = r.meanBlink(); err != nil {
		return d, err
	}
	if d.BlinkField, err = r.blinkField(ctx); err != nil {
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

// listed names as many channels as fit in a number of bytes, and counts the rest.
func listed(labels []string, most int) string {
	text := ""
	for k, label := range labels {
		if k == 0 {
			text = shorten(label, longestLabel)
			continue
		}
		if len(text)+len(label) > most {
			return fmt.Sprintf("%s and %d more", text, len(labels)-k)
		}
		text += ", " + label
	}
	return text
}

// shorten cuts text to a number of bytes, and marks the cut.
func shorten(text string, most int) string {
	if len(text) <= most {
		return text
	}
	return strings.ToValidUTF8(text[:most], "") + "…"
}
