package textfile

import (
	"strings"
	"unicode"
)

// Line puts a space for each character with which text could break its line or steer a terminal.
func Line(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp) {
			return ' '
		}
		return r
	}, text)
}

const (
	// emptyCell is how BIDS writes a missing value.
	emptyCell = "n/a"
	// A spreadsheet takes a cell that starts with one of specialStarts for a formula or a quotation,
	// unless textMark comes first.
	specialStarts = `=+-@"'`
	textMark      = "'"
)

// Cell returns text as a TSV cell that a spreadsheet takes for plain text. Empty text becomes "n/a".
func Cell(text string) string {
	text = strings.TrimSpace(Line(text))
	if text == "" {
		return emptyCell
	}
	if strings.ContainsAny(text[:1], specialStarts) {
		return textMark + text
	}
	return text
}

// FromCell undoes Cell.
func FromCell(cell string) string {
	cell = strings.TrimSpace(cell)
	if strings.EqualFold(cell, emptyCell) {
		return ""
	}
	return strings.TrimPrefix(cell, textMark)
}
