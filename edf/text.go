package edf

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"
)

// forbiddenInHeader reports whether r lies outside printable ASCII, 32 to 126, which is all that a header may hold.
func forbiddenInHeader(r rune) bool { return r < ' ' || r > '~' }

// forbiddenInAnnotation reports whether an annotation may not hold r. Its text
// is UTF-8, with no control characters but tab, line feed and carriage return.
func forbiddenInAnnotation(r rune) bool {
	allowedControl := r == '\t' || r == '\n' || r == '\r'
	return r < ' ' && !allowedControl
}

// decodeText reads raw as UTF-8 if it is valid as such, and else as Latin-1.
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

// shiftJISMicrovolts is "µV" as Japanese amplifiers write it.
const shiftJISMicrovolts = "\x83\xcaV"

// fieldText returns the text of a header field, without its padding. The text
// ends at a NUL, since what follows a C string is left-over memory.
func fieldText(raw []byte) string {
	text := strings.TrimLeft(string(raw), "\x00")
	text, _, _ = strings.Cut(text, "\x00")
	text = strings.TrimSpace(text)
	if text == shiftJISMicrovolts {
		return "µV"
	}
	return strings.TrimSpace(strings.Map(controlToSpace, decodeText([]byte(text))))
}

func controlToSpace(r rune) rune {
	if unicode.IsControl(r) {
		return ' '
	}
	return r
}

// asciiSpellings covers the common characters that are not an ASCII letter with an accent.
var asciiSpellings = strings.NewReplacer(
	"µ", "u", "μ", "u", // the micro sign and the Greek letter
	"Ω", "Ohm", "\u2126", "Ohm", // the Greek letter and the ohm sign
	"°", "deg",
	"ß", "ss", "æ", "ae", "Æ", "AE", "ø", "o", "Ø", "O",
	"’", "'", "′", "'",
	"–", "-", "−", "-",
)

// toASCII respells text in the characters that a header may hold. Letters lose
// their accents, and a character with no ASCII spelling becomes an underscore.
func toASCII(text string) string {
	const drop = -1
	respell := func(r rune) rune {
		r = controlToSpace(r)
		switch {
		case !forbiddenInHeader(r):
			return r
		case unicode.Is(unicode.Mn, r):
			return drop
		}
		return '_'
	}
	accentsApart := norm.NFKD.String(asciiSpellings.Replace(text))
	return strings.TrimSpace(strings.Map(respell, accentsApart))
}

// truncate shortens ASCII text to a width.
func truncate(text string, width int) string {
	return strings.TrimSpace(text[:min(len(text), width)])
}

// annotationText returns text as an annotation may hold it.
func annotationText(text string) string {
	if text == "" {
		return " " // an empty text would be read as the record's start time
	}
	return strings.Map(func(r rune) rune {
		if forbiddenInAnnotation(r) {
			return ' '
		}
		return r
	}, text)
}
