package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/advice"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/anonymize"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
	"github.com/eegmend/eegmend/internal/textfile"
	"github.com/eegmend/eegmend/recording"
)

// recordingsAmong returns the files that some arguments name, with each folder's recordings in its place.
// Their paths start as the argument does.
func recordingsAmong(ctx context.Context, arguments []string) ([]tree.Recording, error) {
	var recordings []tree.Recording
	for _, argument := range arguments {
		if !tree.IsFolder(argument) {
			recordings = append(recordings, tree.Recording{Path: argument})
			continue
		}
		contents, err := tree.List(ctx, argument, "")
		if err != nil {
			return nil, err
		}
		if len(contents.Recordings) == 0 {
			recordings = append(recordings, tree.Recording{Path: argument, Problem: "there are no recordings in it"})
		}
		folder := tree.Resolve(argument)
		for _, found := range contents.Recordings {
			found.Path = filepath.Join(argument, strings.TrimPrefix(found.Path, folder))
			recordings = append(recordings, found)
		}
	}
	return recordings, nil
}

// inventoryEntry is what info says about one of many files.
type inventoryEntry struct {
	File string `json:"file"`
	// Error is why the file could not be read. The description is then nil, and its fields are left out.
	Error string `json:"error"`
	*description
}

// inventoryColumn is a column of the inventory's table, between the file and the error.
type inventoryColumn struct {
	name string
	// isText marks text from the file, which a spreadsheet must not take for a number.
	isText bool
	value  func(*description) string
}

var inventoryColumns = []inventoryColumn{
	{name: "format", value: func(d *description) string { return d.Format }},
	{name: "start", value: func(d *description) string { return *cmp.Or(d.Start, new(string)) }},
	{name: "duration_s", value: func(d *description) string { return fmt.Sprintf("%.10g", d.Duration) }},
	{name: "channels", value: func(d *description) string { return strconv.Itoa(len(d.Channels)) }},
	{name: "rate_hz", value: (*description).highestRate},
	{name: "segments", value: func(d *description) string { return strconv.Itoa(len(d.Segments)) }},
	{name: "annotations", value: func(d *description) string { return strconv.Itoa(len(d.Annotations)) }},
	{name: "patient_id", isText: true, value: func(d *description) string { return d.PatientID }},
	{name: "recording_id", isText: true, value: func(d *description) string { return d.RecordingID }},
	{name: "warnings", value: (*description).warningCodes},
}

func (d *description) highestRate() string {
	var highest float64
	for _, c := range d.Channels {
		highest = max(highest, c.Rate)
	}
	return fmt.Sprintf("%.10g", highest)
}

func (d *description) warningCodes() string {
	var codes []string
	for _, w := range d.Warnings {
		codes = append(codes, w.Code)
	}
	slices.Sort(codes)
	return strings.Join(slices.Compact(codes), " ")
}

func inventoryHeader() []string {
	header := []string{"file"}
	for _, column := range inventoryColumns {
		header = append(header, column.name)
	}
	return append(header, "error")
}

// cells returns the entry's row, as it is or made safe for a spreadsheet.
func (e inventoryEntry) cells(forSpreadsheet bool) []string {
	var cells []string
	add := func(value string, isText bool) {
		switch {
		case !forSpreadsheet:
		case isText:
			value = anonymize.TextCell(value)
		default:
			value = textfile.Cell(value)
		}
		cells = append(cells, value)
	}
	add(e.File, true)
	for _, column := range inventoryColumns {
		if e.description == nil {
			add("", false)
		} else {
			add(column.value(e.description), column.isText)
		}
	}
	add(strings.TrimPrefix(e.Error, e.File+": "), true)
	return cells
}

// inventory prints a row for each of many recordings.
type inventory struct {
	describer     describer
	asJSON, asTSV bool
}

func (v inventory) print(ctx context.Context, ui *console, recordings []tree.Recording) (err error) {
	var entries []inventoryEntry
	table := [][]string{inventoryHeader()}
	failed := 0
	for n, found := range recordings {
		entry := v.entry(ctx, found)
		if err := ctx.Err(); err != nil {
			return err
		}
		if entry.Error != "" {
			failed++
		}
		if v.asJSON {
			entries = append(entries, entry)
		} else {
			table = append(table, entry.cells(v.asTSV))
		}
		ui.progress(float64(n+1) / float64(len(recordings)))
	}

	ui.clearProgress()
	switch {
	case v.asJSON:
		err = ui.json().Encode(entries)
	case v.asTSV:
		for _, row := range table {
			_, err = fmt.Fprintln(ui.stdout, strings.Join(row, "\t")) // an error stays until the last
		}
	default:
		ui.table(table)
	}
	if failed > 0 {
		err = errors.Join(err, fmt.Errorf("%d of %d files could not be read", failed, len(recordings)))
	}
	return err
}

func (v inventory) entry(ctx context.Context, found tree.Recording) inventoryEntry {
	if found.Problem != "" {
		return inventoryEntry{File: found.Path, Error: found.Path + ": " + found.Problem}
	}
	// Hints are for the arrays that need them, and would contradict the other files.
	unhinted := v.describer
	unhinted.input.Hints = recording.Hints{}
	d, err := unhinted.describe(ctx, found.Path)
	if err != nil {
		d, err = v.describer.describe(ctx, found.Path)
	}
	if err != nil {
		return inventoryEntry{File: found.Path, Error: advice.ForCommand(err.Error())}
	}
	return inventoryEntry{File: found.Path, description: &d}
}
