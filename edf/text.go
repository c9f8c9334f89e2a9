package edf

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"
)

func printable(r rune) bool { return r >= ' ' && r <= '~' }

// decodeText reads UTF-8, and Latin-1 where the bytes are not UTF-8.
func decodeText(raw []byte) string {
	if utf8.Valid(raw) {
		return string(raw)
	}
	var text strings.Builder
	for _, b := range raw {
		text.WriteRune(charmap.ISO8859_1.DecodeByte(b))
	}
	return text.String()
}

// fieldText returns the text of a header field. It ends at a NUL, since what
// follows a C string is left-over memory.
func fieldText(raw []byte) string {
	text, _, _ := strings.Cut(strings.TrimLeft(string(raw), "\x00"), "\x00")
	if text = strings.TrimSpace(text); text == "\x83\xcaV" { // Shift JIS, from Japanese amplifiers
		return "µV"
	}
	return strings.TrimSpace(strings.Map(blankControl, decodeText([]byte(text))))
}

func blankControl(r rune) rune {
	if unicode.IsControl(r) {
		return ' '
	}
	return r
}

var spellings = strings.NewReplacer("µ", "u", "μ", "u", "°", "deg", "Ω", "Ohm", "\u2126", "Ohm", "ß", "ss",
	"æ", "ae", "Æ", "AE", "ø", "o", "Ø", "O", "’", "'", "′", "'", "–", "-", "−", "-")

// toASCII respells text in the characters that a header may hold.
func toASCII(text string) string {
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		switch r = blankControl(r); {
		case printable(r):
			return r
		case unicode.Is(unicode.Mn, r):
			return -1
		}
		return '_'
	}, norm.NFKD.String(spellings.Replace(text))))
}

// cut shortens ASCII text to a width.
func cut(text string, width int) string { return strings.TrimSpace(text[:min(len(text), width)]) }

// forbiddenInAnnotation reports whether r is a control character that EDF+ does not allow.
func forbiddenInAnnotation(r rune) bool { return r < ' ' && r != '\t' && r != '\n' && r != '\r' }

// annotationText returns text as a TAL may hold it.
func annotationText(text string) string {
	if text == "" {
		return " " // an empty text would be read as timekeeping
	}
	return strings.Map(func(r rune) rune {
		if forbiddenInAnnotation(r) {
			return ' '
		}
		return r
	}, text)
}
