package bids

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/eegmend/eegmend/internal/textfile"
)

// notAvailable is how BIDS spells a missing value.
const notAvailable = "n/a"

// table is a TSV file that is to be written again. Unlike [textfile.Table], it keeps every column as it was spelled.
type table struct {
	columns []string
	rows    []row
}

// row holds a line's cells by their columns.
type row struct {
	// line counts from 1, and is 0 for a row that was not read.
	line  int
	cells map[string]string
}

func newRow() row { return row{cells: map[string]string{}} }

// isAdded reports whether a row is one of ours, and was not read from a table.
func (r row) isAdded() bool { return r.line == 0 }

// get returns a cell, or "" for a missing value.
func (r row) get(column string) string {
	if strings.EqualFold(r.cells[column], notAvailable) {
		return ""
	}
	return r.cells[column]
}

// standardColumns are those that are read. They get BIDS's spelling if they have another, as "Onset" has.
var standardColumns = []string{
	onsetColumn, durationColumn, trialTypeColumn, nameColumn, typeColumn, unitsColumn, statusColumn,
	filenameColumn, sessionColumn, participantColumn,
}

// parseTable reads a table whose header names a required column. Blank lines are skipped, and short rows allowed.
func parseTable(text, required string) (*table, error) {
	t := &table{}
	var separator string
	for k, line := range strings.Split(text, "\n") {
		if t.columns == nil {
			separator = separatorOf(line)
			header := columnsOf(splitCells(line, separator))
			if slices.Contains(header, required) { // spreadsheets may put a title above it
				t.columns = header
			}
			continue
		}

		cells := splitCells(line, separator)
		if len(cells) == 0 {
			continue
		}
		if len(cells) > len(t.columns) {
			return nil, fmt.Errorf("line %d has %d cells, but the header names only %d; mend it",
				k+1, len(cells), len(t.columns))
		}
		r := row{line: k + 1, cells: map[string]string{}}
		for c, cell := range cells {
			r.cells[t.columns[c]] = cell
		}
		t.rows = append(t.rows, r)
	}

	if t.columns == nil && strings.TrimSpace(text) != "" {
		return nil, fmt.Errorf("the header has no column called %q; add it, with tabs between the columns", required)
	}
	return t, nil
}

// separatorOf allows for a table that a spreadsheet has saved with semicolons or commas.
func separatorOf(header string) string {
	for _, separator := range []string{"\t", ";", ","} {
		if strings.Contains(header, separator) {
			return separator
		}
	}
	return "\t"
}

// splitCells returns the cells of a line, up to the last that is not empty.
func splitCells(line, separator string) []string {
	var cells []string
	for line != "" {
		var cell string
		cell, line = cutCell(line, separator)
		cells = append(cells, strings.TrimSpace(cell))
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// cutCell takes the first cell off a line. Quotation marks that do not enclose a whole cell are part of its text.
func cutCell(line, separator string) (cell, rest string) {
	if inside, isQuoted := strings.CutPrefix(line, `"`); isQuoted {
		// Within quotes, a mark is doubled. Hiding those leaves the closing one as the first.
		end := strings.IndexByte(strings.ReplaceAll(inside, `""`, "__"), '"')
		after := inside[end+1:]
		if end >= 0 && (after == "" || strings.HasPrefix(after, separator)) {
			return strings.ReplaceAll(inside[:end], `""`, `"`), strings.TrimPrefix(after, separator)
		}
	}
	cell, rest, _ = strings.Cut(line, separator)
	return cell, rest
}

// columnsOf names a header's columns, each differently, as BIDS requires.
func columnsOf(header []string) []string {
	var columns []string
	taken := map[string]bool{}
	for k, name := range header {
		standard := textfile.ColumnName(name)
		if slices.Contains(standardColumns, standard) && !slices.Contains(header, standard) {
			name = standard
		}
		name = cmp.Or(name, "column")
		for taken[name] {
			name += "_" + strconv.Itoa(k+1)
		}
		taken[name] = true
		columns = append(columns, name)
	}
	return columns
}

func (t *table) has(column string) bool { return slices.Contains(t.columns, column) }

// add appends the columns that the table lacks.
func (t *table) add(columns ...string) {
	for _, column := range columns {
		if !t.has(column) {
			t.columns = append(t.columns, column)
		}
	}
}

// startWith puts columns first, as BIDS requires of some.
func (t *table) startWith(columns ...string) {
	others := t.columns
	t.columns = slices.Clone(columns)
	t.add(others...)
}

// set fills a row's cell, and adds the column if it is new.
func (t *table) set(r row, column, cell string) {
	t.add(column)
	r.cells[column] = cell
}

// find returns the first row with a certain cell.
func (t *table) find(column, cell string) (row, bool) {
	at := slices.IndexFunc(t.rows, func(r row) bool { return r.get(column) == cell })
	if at < 0 {
		return newRow(), false
	}
	return t.rows[at], true
}

// String returns the text of a TSV file.
func (t *table) String() string {
	var text strings.Builder
	cells := make([]string, len(t.columns))
	for c, column := range t.columns {
		cells[c] = quoted(column)
	}
	text.WriteString(strings.Join(cells, "\t") + "\n")
	for _, r := range t.rows {
		for c, column := range t.columns {
			cells[c] = quoted(cmp.Or(r.get(column), notAvailable))
		}
		text.WriteString(strings.Join(cells, "\t") + "\n")
	}
	return text.String()
}

// quoted puts quotation marks around a cell that would be misread without them.
func quoted(cell string) string {
	if strings.Contains(cell, "\t") || strings.HasPrefix(cell, `"`) {
		return `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
	}
	return cell
}

// cellOf returns a recording's text as a cell. Programs match it with the recording's own, so it gets no
// mark against spreadsheets unless it starts as a formula does: -1 and + are names of events.
func cellOf(text string) string {
	text = strings.TrimSpace(textfile.Line(text))
	if strings.HasPrefix(text, "=") || strings.HasPrefix(text, "@") {
		return textfile.Cell(text)
	}
	return text
}

func number(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }
