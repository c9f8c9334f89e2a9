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
	Line    int
	columns []string
	cells   []string
}

// Get returns the cell in the first of the named columns that exists, or "".
func (r Row) Get(names ...string) string {
	for _, name := range names {
		if k := slices.Index(r.columns, name); k >= 0 && k < len(r.cells) {
			return FromCell(r.cells[k])
		}
	}
	return ""
}

func columnName(text string) string {
	return strings.ReplaceAll(strings.ToLower(strings.TrimSpace(text)), " ", "_")
}

// Table reads rows under a header, whose names it puts in lower case. Tabs,
// semicolons or commas may part the cells. Blank rows are skipped.
func Table(text string, required ...string) (rows []Row, err error) {
	// Spreadsheets may put a title above the header. It is blanked, so that line numbers stay right.
	first, _, _ := strings.Cut(strings.TrimLeft(text, " \n"), "\n")
	skipped := 0
	for line := range strings.Lines(text) {
		if name := columnName(line); !slices.ContainsFunc(required, func(column string) bool { return !strings.Contains(name, column) }) {
			first, text = line, strings.Repeat("\n", strings.Count(text[:skipped], "\n"))+text[skipped:]
			break
		}
		skipped += len(line)
	}
	reader := csv.NewReader(strings.NewReader(text))
	reader.FieldsPerRecord, reader.LazyQuotes = -1, true
	for _, separator := range ";\t" {
		if strings.ContainsRune(first, separator) {
			reader.Comma = separator
		}
	}
	var columns []string
	for {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		line, _ := reader.FieldPos(0)
		switch {
		case strings.TrimSpace(strings.Join(cells, "")) == "":
		case slices.ContainsFunc(cells, func(cell string) bool {
			return strings.Contains(cell, "\n") && strings.ContainsRune(cell, reader.Comma)
		}):
			return nil, fmt.Errorf("line %d: a quotation mark is not closed", line)
		case columns == nil:
			for _, name := range cells {
				columns = append(columns, columnName(name))
			}
		case strings.TrimSpace(strings.Join(cells[min(len(columns), len(cells)):], "")) != "":
			return nil, fmt.Errorf("line %d has %d cells, but the header names only %d; put quotes around a cell that holds a %q", line, len(cells), len(columns), reader.Comma)
		default:
			rows = append(rows, Row{line, columns, cells})
		}
	}
	for _, name := range required {
		if count := len(slices.DeleteFunc(slices.Clone(columns), func(column string) bool { return column != name })); count != 1 {
			return nil, fmt.Errorf("the header has %d columns called %q; its first line must name each of these once: %s", count, name, strings.Join(required, ", "))
		}
	}
	return rows, nil
}
