package batch

import (
	"slices"
	"strings"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/bids"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/pipeline"
	"github.com/eegmend/eegmend/recording"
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
	// ScanDate is the recording's start, for the scans.tsv of a derivative. The summary does not show it.
	ScanDate string `json:"scan_date,omitempty"`
}

// Result is what this run made of a recording.
type Result struct {
	Row
	// Skipped means that an earlier run had finished it. Notes has anything else to tell of that work.
	Skipped bool
	Notes   []string
	// Warnings is empty unless this run did the work.
	Warnings []recording.Warning
}

func pendingRow(it item) Row { return Row{File: it.name, Status: Pending} }

func failedRow(it item, message string) Row {
	return Row{File: it.name, Status: Failed, Message: message}
}

func doneRow(j job, outcome pipeline.Outcome) Row {
	row := Row{File: j.name, Status: Done, Output: j.out, Duration: outcome.Info.Duration().Seconds()}
	if j.task.Report != "" {
		row.Report = j.stem + reportSuffix
	}
	if j.sharedNames != nil {
		row.ScanDate = bids.ScanDate(outcome.Info.Start)
	}
	for _, e := range outcome.Events {
		if e.Doubt == "" {
			row.Events++
		} else {
			row.Suspected++
		}
	}
	for _, s := range outcome.Summaries {
		samples := outcome.Info.Channels[s.Channel].Samples
		row.Changed = max(row.Changed, float64(s.Changed)/float64(samples))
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
