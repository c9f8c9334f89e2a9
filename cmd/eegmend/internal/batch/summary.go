package batch

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/pipeline"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/report"
	"github.com/eegmend/eegmend/internal/textfile"
)

const (
	summaryName  = "summary.tsv"
	indexName    = "index.html"
	reportSuffix = "_report.html"
)

// Status is how far a recording has got.
type Status string

// The statuses. Pending is that of a recording whose shard has not got to it.
const (
	Done    Status = "done"
	Failed  Status = "failed"
	Pending Status = "pending"
)

// Row is a recording's line in the summary. It holds nothing that differs from run to run.
type Row struct {
	File      string  `json:"file"`
	Status    Status  `json:"status"`
	Output    string  `json:"output"`
	Report    string  `json:"report"`
	Duration  float64 `json:"duration_s"`
	Events    int     `json:"events"`
	Suspected int     `json:"suspected"`
	// Changed is the share of samples that were changed in the most changed channel.
	Changed float64 `json:"changed"`
	// Message is the error, or else the codes of the warnings.
	Message string `json:"message"`
	// Skipped means that an earlier run had finished it.
	Skipped bool `json:"-"`
}

func (b *Batch) describe(it item, task pipeline.Task, outcome pipeline.Outcome) Row {
	row := Row{File: it.name, Status: Done, Output: it.out, Duration: outcome.Info.Duration().Seconds()}
	if task.Report != "" {
		row.Report = it.stem + reportSuffix
	}
	for _, e := range outcome.Events {
		if e.Doubt == "" {
			row.Events++
		} else {
			row.Suspected++
		}
	}
	for _, s := range outcome.Summaries {
		row.Changed = max(row.Changed, float64(s.Changed)/float64(outcome.Info.Channels[s.Channel].Samples))
	}
	var codes []string
	for _, w := range outcome.Warnings {
		if !slices.Contains(codes, w.Code) {
			codes = append(codes, w.Code)
		}
	}
	row.Message = strings.Join(codes, ", ")
	return row
}

// relative takes the two trees' own places out of a message, so that a summary is the same wherever they are.
func (b *Batch) relative(message string) string {
	return strings.NewReplacer(b.root+string(filepath.Separator), "", " "+filepath.Clean(b.Out)+string(filepath.Separator), " ").Replace(message)
}

// summarise writes the summary of all shards. Known holds rows that may have no
// record. With current, a record from other settings counts as pending.
func (b *Batch) summarise(known map[string]Row, current bool) (rows []Row, err error) {
	// Another shard may finish while this one writes, and be overwritten with older news; so look again afterwards.
	for {
		var latest []Row
		for _, it := range b.items {
			row, ok := known[it.name]
			if !ok {
				r := b.load(it)
				if task, _ := b.task(it); r.Row.Status == "" || current && r.Fingerprint != b.fingerprint(task) { // a task's error is its owner's to report
					r.Row = Row{File: it.name, Status: Pending}
				}
				row = r.Row
			}
			row.Skipped = false
			latest = append(latest, row)
		}
		if slices.Equal(rows, latest) {
			return rows, nil
		}
		if rows = latest; b.bids {
			err = b.writeBIDSDescription()
		}
		if err := errors.Join(err, b.writeSummary(rows)); err != nil {
			return nil, err
		}
	}
}

func (b *Batch) writeSummary(rows []Row) error {
	table := []byte("file\tstatus\toutput\tduration_s\tevents\tsuspected\tchanged\tmessage\n")
	var entries []report.Entry
	for _, r := range rows {
		figures := "n/a\tn/a\tn/a\tn/a"
		if r.Status == Done {
			figures = fmt.Sprintf("%g\t%d\t%d\t%.4f", r.Duration, r.Events, r.Suspected, r.Changed)
		}
		table = fmt.Appendf(table, "%s\t%s\t%s\t%s\t%s\n", textfile.Cell(r.File), r.Status, textfile.Cell(r.Output), figures, textfile.Cell(r.Message))
		entries = append(entries, report.Entry{File: r.File, Status: string(r.Status), Message: r.Message, Link: (&url.URL{Path: r.Report}).String(),
			Events: r.Events, Suspected: r.Suspected, Changed: r.Changed, Failed: r.Status == Failed})
	}
	var index bytes.Buffer
	return errors.Join(report.WriteIndex(&index, entries), b.publish(summaryName, table), b.publish(indexName, index.Bytes()))
}

// publish replaces a file that several shards may be writing at once, each under a temporary name of its own.
func (b *Batch) publish(name string, content []byte) error {
	temporary := filepath.Join(b.Out, stateFolder, rand.Text()+".tmp")
	err := os.WriteFile(temporary, content, 0o666)
	if err == nil {
		err = os.Rename(temporary, filepath.Join(b.Out, name))
	}
	if err != nil {
		_ = os.Remove(temporary) // it may never have been made
		return fmt.Errorf("cannot write %s: %w", filepath.Join(b.Out, name), err)
	}
	return nil
}
