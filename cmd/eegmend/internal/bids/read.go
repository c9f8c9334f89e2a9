package bids

import (
	"bytes"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/eegmend/eegmend/internal/textfile"
	"github.com/eegmend/eegmend/recording"
)

const largestMegabytes = 64

// reader reads metadata files. It keeps its first error, and gives empty content for a file that it cannot read.
type reader struct {
	err error
	// guessed holds the names of the files that were not UTF-8.
	guessed []string
}

func (r *reader) fail(path string, err error) {
	if r.err == nil && err != nil {
		r.err = fmt.Errorf("%s: %w", path, err)
	}
}

// text returns a file's text, whatever its encoding.
func (r *reader) text(path string) string {
	if r.err != nil || path == "" {
		return ""
	}
	text, err := textfile.Read(path, largestMegabytes)
	if err != nil {
		r.err = err
		return ""
	}
	data, err := os.ReadFile(path)
	r.fail(path, err)
	isUTF16 := bytes.IndexByte(data, 0) >= 0
	if isUTF16 || !utf8.Valid(data) {
		r.guessed = append(r.guessed, filepath.Base(path))
	}
	return strings.TrimPrefix(text, "\ufeff")
}

// object returns the fields of some JSON files, each of which overrides those before it.
func (r *reader) object(paths ...string) object {
	merged := object{}
	for _, path := range paths {
		fields, err := parseObject(r.text(path))
		r.fail(path, err)
		maps.Copy(merged, fields)
	}
	return merged
}

// table returns a table that must have a certain column. Without a path, or for a blank file, it has no columns.
func (r *reader) table(path, required string) *table {
	t, err := parseTable(r.text(path), required)
	if err != nil {
		r.fail(path, err)
		return &table{}
	}
	return t
}

// Check reads all the recording's metadata, so that a fault in it shows before the work and not after.
// It returns what a person should know about that metadata.
func (r Recording) Check() ([]recording.Warning, error) {
	var files reader
	files.object(r.description())
	files.object(slices.Concat(r.sidecars, r.channelColumns, r.eventColumns)...)
	files.table(r.channels, nameColumn)
	files.events(r.events)
	files.table(r.scans, filenameColumn)
	files.table(r.sessions, sessionColumn)
	files.table(r.participants, participantColumn)
	for _, path := range r.copiedFiles() {
		r.copyOf(&files, path)
	}

	var warnings []recording.Warning
	if files.guessed != nil {
		names := strings.Join(files.guessed, ", ")
		warnings = append(warnings, recording.Warning{
			Code:  "metadata_encoding",
			Value: names,
			Message: "BIDS asks for UTF-8, and the encoding of these files had to be guessed: " + names +
				"; check their accents and symbols in the derivative",
		})
	}
	if r.lacksElectrodes() || r.lacksCoordinateSystem() {
		warnings = append(warnings, recording.Warning{
			Code: "positions_missing",
			Message: "the dataset lacks an electrodes.tsv or coordsystem.json that BIDS requires, " +
				"so the derivative gets one that says n/a",
		})
	}
	return warnings, files.err
}
