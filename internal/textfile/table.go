package textfile

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// Row is a line of a table.
type Row struct {
	// Line is where the row starts in the text, counted from 1.
	Line    int
	columns []string
	cells   []string
}

// Get returns the cell in the first of the named columns that exists, or "".
func (r Row) Get(names ...string) string {
	for _, name := range names {
		column := slices.Index(r.columns, name)
		if column >= 0 && column < len(r.cells) {
			return FromCell(r.cells[column])
		}
	}
	return ""
}

// Has reports whether the row's table has a column.
func (r Row) Has(name string) bool { return slices.Contains(r.columns, name) }

// Table reads the rows under a header, which must name each required column once. The columns' names are put in
// lower case, with underscores for spaces. Tabs, semicolons or commas may part the cells. Blank rows are skipped.
func Table(text string, required ...string) ([]Row, error) {
	header, text := findHeader(text, required)
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma = separatorOf(header)
	reader.FieldsPerRecord = -1 // rows may differ in length
	reader.LazyQuotes = true

	var columns []string
	var rows []Row
	for {
		cells, line, err := nextRecord(reader)
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, err
		}

		if columns == nil {
			for _, cell := range cells {
				columns = append(columns, ColumnName(cell))
			}
			continue
		}
		if len(cells) > len(columns) && !allBlank(cells[len(columns):]) {
			return nil, fmt.Errorf("line %d has %d cells, but the header names only %d; "+
				"put quotes around a cell that holds a %q", line, len(cells), len(columns), reader.Comma)
		}
		rows = append(rows, Row{Line: line, columns: columns, cells: cells})
	}

	if err := checkColumns(columns, required); err != nil {
		return nil, err
	}
	return rows, nil
}

// findHeader returns the first line that mentions every required column, or else the first line that is not blank.
// Spreadsheets may put a title above the header, so it also returns the text with the earlier lines emptied.
// They are not removed, so that line numbers stay right.
func findHeader(text string, required []string) (header, table string) {
	offset := 0
	for line := range strings.Lines(text) {
		if mentionsAll(line, required) {
			linesAbove := strings.Count(text[:offset], "\n")
			return line, strings.Repeat("\n", linesAbove) + text[offset:]
		}
		offset += len(line)
	}
	header, _, _ = strings.Cut(strings.TrimLeft(text, " \n"), "\n")
	return header, text
}

func mentionsAll(line string, columns []string) bool {
	line = ColumnName(line)
	for _, column := range columns {
		if !strings.Contains(line, column) {
			return false
		}
	}
	return true
}

// ColumnName returns the name by which a [Row] knows a heading.
func ColumnName(text string) string {
	return strings.ReplaceAll(strings.ToLower(strings.TrimSpace(text)), " ", "_")
}

func separatorOf(header string) rune {
	switch {
	case strings.Contains(header, "\t"):
		return '\t'
	case strings.Contains(header, ";"):
		return ';'
	default:
		return ','
	}
}

// nextRecord returns the next record that is not blank, and the number of its line.
func nextRecord(reader *csv.Reader) (cells []string, line int, err error) {
	for allBlank(cells) {
		cells, err = reader.Read()
		if err != nil {
			return nil, 0, err
		}
	}
	line, _ = reader.FieldPos(0)

	// The reader is lenient with quotation marks, so an unclosed one makes a single cell of the rows after it.
	for _, cell := range cells {
		if strings.Contains(cell, "\n") && strings.ContainsRune(cell, reader.Comma) {
			return nil, 0, fmt.Errorf("line %d: a quotation mark is not closed", line)
		}
	}
	return cells, line, nil
}

func allBlank(cells []string) bool {
	return strings.TrimSpace(strings.Join(cells, "")) == ""
}

// checkColumns returns an error unless each required name is among the columns exactly once.
func checkColumns(columns, required []string) error {
	counts := map[string]int{}
	for _, name := range columns {
		counts[name]++
	}
	for _, name := range required {
		if counts[name] != 1 {
			return fmt.Errorf("the header has %d columns called %q; its first line must name each of these once: %s",
				counts[name], name, strings.Join(required, ", "))
		}
	}
	return nil
}
