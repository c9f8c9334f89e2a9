package batch

import (
	"bytes"
	"crypto/rand"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/report"
	"github.com/eegmend/eegmend/internal/textfile"
)

// SummaryName is the table at the top of the output tree, with a row for each recording.
const SummaryName = "summary.tsv"

const (
	indexName    = "index.html"
	eventsSuffix = "_events.tsv"
	reportSuffix = "_report.html"
)

// summarise writes the summary of all shards, and returns its rows.
func (b *Batch) summarise(rowOf func(item) Row) ([]Row, error) {
	// Another shard may finish while this one writes, and have its summary overwritten with older news.
	// So the rows are gathered again after each writing, until they have not changed.
	var written []Row
	for {
		var rows []Row
		for _, it := range b.plan.items {
			rows = append(rows, rowOf(it))
		}
		if slices.Equal(rows, written) {
			return rows, nil
		}
		if err := b.writeTopFiles(rows); err != nil {
			return nil, err
		}
		written = rows
	}
}

// writeTopFiles writes the files that speak for the whole batch.
func (b *Batch) writeTopFiles(rows []Row) error {
	if b.plan.isBIDS {
		if err := b.writeBIDSDescription(); err != nil {
			return err
		}
	}
	if err := b.publish(SummaryName, summaryTable(rows)); err != nil {
		return err
	}
	var index bytes.Buffer
	if err := report.WriteIndex(&index, indexEntries(rows)); err != nil {
		return err
	}
	return b.publish(indexName, index.Bytes())
}

func summaryTable(rows []Row) []byte {
	table := []byte("file\tstatus\toutput\tduration_s\tevents\tsuspected\tchanged\tmessage\n")
	for _, row := range rows {
		figures := "n/a\tn/a\tn/a\tn/a"
		if row.Status == Done {
			figures = fmt.Sprintf("%g\t%d\t%d\t%.4f", row.Duration, row.Events, row.Suspected, row.Changed)
		}
		cells := []string{
			textfile.Cell(row.File), string(row.Status), textfile.Cell(row.Output), figures, textfile.Cell(row.Message),
		}
		table = append(table, strings.Join(cells, "\t")+"\n"...)
	}
	return table
}

func indexEntries(rows []Row) []report.Entry {
	entries := make([]report.Entry, len(rows))
	for k, row := range rows {
		link := url.URL{Path: row.Report}
		entries[k] = report.Entry{
			File:      row.File,
			Status:    string(row.Status),
			Message:   row.Message,
			Link:      link.String(),
			Events:    row.Events,
			Suspected: row.Suspected,
			Changed:   row.Changed,
			Failed:    row.Status == Failed,
		}
	}
	return entries
}

// publish replaces a file that several shards may be writing at once, each under a temporary name of its own.
func (b *Batch) publish(name string, content []byte) error {
	temporary := filepath.Join(b.Out, stateFolder, rand.Text()+".tmp")
	err := os.WriteFile(temporary, content, 0o666)
	if err == nil {
		err = os.Rename(temporary, b.inOut(name))
	}
	if err != nil {
		_ = os.Remove(temporary) // it may never have been made
		return fmt.Errorf("cannot write %s: %w", b.inOut(name), err)
	}
	return nil
}
