package anonymize

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/eegmend/eegmend/internal/textfile"
)

// parseKey reads a key, also as a spreadsheet saves it.
func parseKey(text string) (*key, error) {
	if strings.TrimSpace(text) == "" {
		return &key{}, nil
	}
	var required []string
	for _, c := range columns {
		if !c.optional {
			required = append(required, c.name)
		}
	}
	lines, err := textfile.Table(text, required...)
	if err != nil {
		return nil, err
	}
	extra, err := extraColumns(text)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(lines, func(line textfile.Row) bool { return line.Get("") != "" }) {
		return nil, errors.New("a column has text but no heading")
	}

	return parseRows(lines, extra)
}

// parseRows reads the rows of a key, and checks that they agree with each other.
func parseRows(lines []textfile.Row, extraColumns []string) (*key, error) {
	k := &key{extraColumns: extraColumns}
	shifts := map[string]int{}
	outputs := map[string]bool{}
	for _, line := range lines {
		r, err := parseRow(line, k.extraColumns)
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", line.Line, err)
		}
		k.rows = append(k.rows, r)
		if r.output == "" {
			continue
		}
		if outputs[r.output] {
			return nil, fmt.Errorf("line %d: an earlier row has the same output", line.Line)
		}
		if cmp.Or(shifts[r.pseudonym], r.shiftDays) != r.shiftDays {
			return nil, fmt.Errorf("line %d: an earlier row gives this pseudonym another shift", line.Line)
		}
		outputs[r.output] = true
		shifts[r.pseudonym] = r.shiftDays
	}

	// A row without an output is one that somebody added or emptied, to say whose a recording is.
	for n, r := range k.rows {
		r.shiftDays = shifts[r.pseudonym]
		if r.pseudonym != "" && r.shiftDays == 0 {
			return nil, fmt.Errorf("line %d: no row gives this pseudonym an output and a shift", lines[n].Line)
		}
	}
	return k, nil
}

var (
	pseudonymForm = regexp.MustCompile(`^` + pseudonymPattern + `$`)
	outputForm    = regexp.MustCompile(`^(` + pseudonymPattern + `)/` + pseudonymPattern + `_rec-\d+\.[a-z0-9]+$`)
	// shiftForm allows the thousands separators and the empty decimals that a spreadsheet may add.
	shiftForm = regexp.MustCompile(`^([-−+]?)(\d{1,3})[ .,'’\x{202f}]?(\d{3})?([.,]0{1,2})?$`)
)

func parseRow(line textfile.Row, extraColumns []string) (*row, error) {
	r := &row{}
	for _, c := range columns {
		if c.field != nil {
			*c.field(r) = line.Get(c.name)
		}
	}
	for _, heading := range extraColumns {
		r.extra = append(r.extra, line.Get(textfile.ColumnName(heading)))
	}
	if r.pseudonym != "" && !pseudonymForm.MatchString(r.pseudonym) {
		return nil, fmt.Errorf("the pseudonym %q is not one of ours", r.pseudonym)
	}
	if r.output == "" {
		return r, nil
	}

	if output := outputForm.FindStringSubmatch(r.output); output == nil || output[1] != r.pseudonym {
		return nil, fmt.Errorf("the output %q does not fit the pseudonym %q", r.output, r.pseudonym)
	}
	if shift := shiftForm.FindStringSubmatch(line.Get(shiftColumn)); shift != nil {
		sign := strings.ReplaceAll(shift[1], "−", "-")
		r.shiftDays, _ = strconv.Atoi(sign + shift[2] + shift[3]) // the form has been checked
	}
	if max(r.shiftDays, -r.shiftDays) < shortestShift {
		return nil, fmt.Errorf("%s must be a whole number of at least %d days, back or forward",
			shiftColumn, shortestShift)
	}
	return r, nil
}

// extraColumns returns the headings that are not our own. Saving the key must not lose what people wrote under them.
func extraColumns(text string) ([]string, error) {
	var header string
	for header = range strings.Lines(text) {
		name := textfile.ColumnName(header)
		if strings.Contains(name, shiftColumn) && strings.Contains(name, "output_sum") {
			break
		}
	}
	reader := csv.NewReader(strings.NewReader(header))
	reader.LazyQuotes = true
	for _, separator := range ";\t" {
		if strings.ContainsRune(header, separator) {
			reader.Comma = separator
		}
	}
	headings, err := reader.Read()
	if err != nil {
		return nil, err
	}

	var extra, seen []string
	for _, heading := range headings {
		name := textfile.ColumnName(heading)
		isOwn := slices.ContainsFunc(columns, func(c column) bool { return c.name == name })
		if name != "" && slices.Contains(seen, name) {
			return nil, fmt.Errorf("two columns are called %q", heading)
		}
		if !isOwn && name != "" {
			extra = append(extra, strings.TrimSpace(heading))
		}
		seen = append(seen, name)
	}
	return extra, nil
}
