package batch

import (
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/bids"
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

const summaryHeader = "file\tstatus\toutput\tduration_s\tevents\tsuspected\tchanged\tmessage\n"

// summarise writes the summary of all shards, and returns the rows of this batch's recordings.
func (b *Batch) summarise(rowOf func(job) Row) ([]Row, error) {
	top := b.lockTop()
	defer top.unlock()
	if err := top.checkSummary(); err != nil {
		return nil, err
	}

	// Where there are no locks, another shard may finish while this one writes, and have its summary overwritten
	// with older news. So the rows are gathered again after each writing, until they have not changed.
	var written []Row
	for {
		var rows []Row
		for _, j := range b.jobs {
			rows = append(rows, rowOf(j))
		}
		if slices.Equal(rows, written) {
			break
		}
		if err := b.writeTopFiles(top, b.withOtherParts(rows)); err != nil {
			return nil, err
		}
		written = rows
	}

	if slices.ContainsFunc(written, func(row Row) bool { return row.Status != Done }) {
		return written, nil
	}
	return written, b.forgetShards()
}

// withOtherParts adds the rows of the other subjects, where a derivative is filled one subject at a time.
func (b *Batch) withOtherParts(own []Row) []Row {
	if !b.plan.isPart {
		return own
	}
	isOwn := map[string]bool{}
	for _, row := range own {
		isOwn[recordName(row.File)] = true
	}
	rows := slices.Clone(own)
	for name, r := range b.allRecords() {
		if !isOwn[name] {
			rows = append(rows, b.rowOnDisk(r))
		}
	}
	slices.SortFunc(rows, func(a, b Row) int { return strings.Compare(a.File, b.File) })
	return rows
}

// writeTopFiles writes the files that speak for the whole batch.
func (b *Batch) writeTopFiles(top *top, rows []Row) error {
	var index strings.Builder
	if err := report.WriteIndex(&index, indexEntries(rows)); err != nil {
		return err
	}
	summary := bids.File{Name: SummaryName, Text: string(summaryTable(rows))}
	if err := top.publish(summary, bids.File{Name: indexName, Text: index.String()}); err != nil {
		return err
	}
	if !b.plan.isDerivative {
		return nil
	}
	return b.writeDerivative(top)
}

func summaryTable(rows []Row) []byte {
	table := []byte(summaryHeader)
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
