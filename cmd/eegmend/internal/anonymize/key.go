package anonymize

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/eegmend/eegmend/internal/textfile"
)

// The states of a recording.
const (
	statusPending = "pending"
	statusDone    = "done"
	statusFailed  = "failed"
)

// row is what the key says about one recording.
type row struct {
	// source is the absolute path of the original, as sourceName spells it.
	source string
	// pseudonym, shiftDays and output are empty for a recording that could never be read.
	pseudonym string
	shiftDays int
	// output is the copy's path within the output folder, with slashes.
	output          string
	status, problem string
	// note says why the patient is not certain, and cleared lists the words that were taken out.
	note, cleared string
	// warnings lists the codes of the warnings from reading and writing it.
	warnings string
	// patient, recording and start are what the original's header says.
	patient, recording, start string
	// The checksums tell whether the original, the settings or the copy have changed since the copy was made.
	sourceSum, settingsSum, outputSum string
	// extra holds the cells in the columns that people have added.
	extra []string
}

const shiftColumn = "shift_days"

// column is one of the key's own columns.
type column struct {
	name string
	// field is nil for the shift, which is a number.
	field func(*row) *string
	// optional is true if the column is only there for people to read.
	optional bool
}

var columns = []column{
	{name: "source", field: func(r *row) *string { return &r.source }},
	{name: "pseudonym", field: func(r *row) *string { return &r.pseudonym }},
	{name: shiftColumn},
	{name: "output", field: func(r *row) *string { return &r.output }},
	{name: "status", field: func(r *row) *string { return &r.status }, optional: true},
	{name: "problem", field: func(r *row) *string { return &r.problem }, optional: true},
	{name: "note", field: func(r *row) *string { return &r.note }, optional: true},
	{name: "cleared", field: func(r *row) *string { return &r.cleared }, optional: true},
	{name: "warnings", field: func(r *row) *string { return &r.warnings }, optional: true},
	{name: "patient_id", field: func(r *row) *string { return &r.patient }},
	{name: "recording_id", field: func(r *row) *string { return &r.recording }, optional: true},
	{name: "start", field: func(r *row) *string { return &r.start }, optional: true},
	{name: "source_sum", field: func(r *row) *string { return &r.sourceSum }},
	{name: "settings_sum", field: func(r *row) *string { return &r.settingsSum }},
	{name: "output_sum", field: func(r *row) *string { return &r.outputSum }},
}

// key is the table that leads from the copies back to the patients.
type key struct {
	rows []*row
	// extraColumns are the headings that people have added.
	extraColumns []string
}

// text returns the key as TSV.
func (k *key) text() string {
	var headings []string
	for _, c := range columns {
		headings = append(headings, c.name)
	}
	for _, heading := range k.extraColumns {
		headings = append(headings, textfile.Cell(heading))
	}
	lines := []string{strings.Join(headings, "\t")}
	for _, r := range k.rows {
		lines = append(lines, strings.Join(r.cells(len(k.extraColumns)), "\t"))
	}
	return strings.Join(lines, "\n") + "\n"
}

func (r *row) cells(extraColumns int) []string {
	var cells []string
	for _, c := range columns {
		switch {
		case c.field != nil:
			cells = append(cells, TextCell(*c.field(r)))
		case r.shiftDays == 0:
			cells = append(cells, TextCell(""))
		default:
			cells = append(cells, strconv.Itoa(r.shiftDays))
		}
	}
	extra := make([]string, extraColumns)
	copy(extra, r.extra)
	for _, text := range extra {
		cells = append(cells, textfile.Cell(text))
	}
	return cells
}

// valueLike matches text that a spreadsheet would turn into a number, a date or a truth value.
var valueLike = regexp.MustCompile(`(?i)^([\d .,:/()%$€£+-]|\de[+-]?\d|` + monthNamePart + `|[ap]m|true|false)+$`)

// TextCell is [textfile.Cell], and also keeps a spreadsheet from making 17 of the code 0017.
func TextCell(text string) string {
	cell := textfile.Cell(text)
	if valueLike.MatchString(cell) {
		return "'" + cell
	}
	return cell
}

// sourceName spells a path so that a cell keeps it: bytes that are no visible text become %XX, as does % itself.
func sourceName(path string) string {
	var name strings.Builder
	for len(path) > 0 {
		r, size := utf8.DecodeRuneInString(path)
		isLastSpace := path == " "
		isVisible := unicode.IsPrint(r) && r != utf8.RuneError && !isLastSpace
		if isVisible && r != '%' {
			name.WriteRune(r)
		} else {
			for _, b := range []byte(path[:size]) {
				fmt.Fprintf(&name, "%%%02X", b)
			}
		}
		path = path[size:]
	}
	return name.String()
}
