// Package textfile reads text files as editors and spreadsheets save them, and makes text safe to show.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	utf "golang.org/x/text/encoding/unicode"
)

// Read returns the text of a file of at most limit megabytes, with plain newlines.
func Read(path string, limit int64) (string, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return "", fmt.Errorf("%s: %w; check the path", path, fs.ErrNotExist)
	} else if err != nil {
		return "", err
	}
	data, err := io.ReadAll(io.LimitReader(file, limit<<20+1))
	if err := errors.Join(err, file.Close()); err != nil {
		return "", err
	}
	if int64(len(data)) > limit<<20 {
		return "", fmt.Errorf("%s is larger than the limit of %d MB; check that it is the right file", path, limit)
	}
	text, err := Decode(data)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}

// Decode reads UTF-8 or UTF-16, with or without a byte order mark, and else Windows-1252.
func Decode(data []byte) (string, error) {
	from := utf.UTF8BOM
	switch {
	case bytes.HasPrefix(data, []byte("\xff\xfe")), len(data) > 1 && data[0] != 0 && data[1] == 0:
		from = utf.UTF16(utf.LittleEndian, utf.UseBOM)
	case bytes.HasPrefix(data, []byte("\xfe\xff")), len(data) > 1 && data[0] == 0 && data[1] != 0:
		from = utf.UTF16(utf.BigEndian, utf.UseBOM)
	case !utf8.Valid(data):
		from = charmap.Windows1252
	}
	decoded, err := from.NewDecoder().Bytes(data)
	if err != nil || bytes.IndexByte(decoded, 0) >= 0 {
		return "", errors.New("it is not a text file; save it as plain text (UTF-8)")
	}
	return strings.NewReplacer("\r\n", "\n", "\r", "\n", "\u00a0", " ").Replace(string(decoded)), nil
}

// Line replaces the characters with which text could break its line or steer a terminal.
func Line(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp) {
			return ' '
		}
		return r
	}, text)
}

// Cell returns text for a TSV cell, which no spreadsheet takes for a formula or a quotation. An empty one is BIDS's n/a.
func Cell(text string) string {
	text = strings.TrimSpace(Line(text))
	if text == "" {
		return "n/a"
	}
	if strings.ContainsAny(text[:1], `=+-@"'`) {
		return "'" + text
	}
	return text
}

// FromCell undoes Cell.
func FromCell(cell string) string {
	if cell = strings.TrimSpace(cell); strings.EqualFold(cell, "n/a") {
		return ""
	}
	return strings.TrimPrefix(cell, "'")
}
