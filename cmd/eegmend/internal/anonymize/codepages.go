package anonymize

import (
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"
)

// codePages are those in which a header, a path or an annotation may be written without saying so.
var codePages = []encoding.Encoding{
	unicode.UTF8,
	charmap.Windows1252, charmap.CodePage850, charmap.Macintosh, // Western
	charmap.Windows1250, charmap.ISO8859_2, charmap.Windows1257, // Central European and Baltic
	charmap.Windows1251, charmap.KOI8U, charmap.CodePage866, // Cyrillic
	charmap.Windows1253, charmap.Windows1254, // Greek and Turkish
	charmap.Windows1255, charmap.Windows1256, // Hebrew and Arabic
	japanese.ShiftJIS, japanese.EUCJP, korean.EUCKR, simplifiedchinese.GBK, traditionalchinese.Big5,
}

// legacyBytes returns the bytes that a text may have been misread from, or "" if it leaves no such doubt.
// Readers take what is not UTF-8 for a Western code page.
func legacyBytes(text string) string {
	if !utf8.ValidString(text) {
		return text
	}
	isASCII := utf8.RuneCountInString(text) == len(text)
	if isASCII {
		return ""
	}
	for _, western := range []encoding.Encoding{charmap.ISO8859_1, charmap.Windows1252} {
		if raw, err := western.NewEncoder().String(text); err == nil {
			return raw
		}
	}
	return ""
}

// otherReadings returns a text as it reads in each code page, or nothing if it cannot have been misread.
func otherReadings(text string) []string {
	raw := legacyBytes(text)
	if raw == "" {
		return nil
	}
	var readings []string
	for _, page := range codePages {
		if reading, err := page.NewDecoder().String(raw); err == nil {
			readings = append(readings, reading)
		}
	}
	return readings
}

// addInAnyCodePage gathers the terms of a text as it stands, and of its other readings.
func (t terms) addInAnyCodePage(text string, gather func(terms, string)) {
	gather(t, readable(text))
	others := terms{}
	for _, reading := range otherReadings(text) {
		gather(others, reading)
	}
	lowerCase := strings.ToLower(text)
	for form, r := range others {
		// A wrong code page may break a word up, and make St of Stéphane.
		isFragment := strings.Contains(lowerCase, form)
		if !isFragment {
			t[form] = max(t[form], r)
		}
	}
}

// misreadWord matches a word of another script that was read as Latin-1, which makes it all accents and signs.
var misreadWord = regexp.MustCompile(`[\x{80}-\x{FF}]{3,}`)

// findMisread returns where a text has a word that holds a term in another code page.
func (s searcher) findMisread(text string, least reach) []span {
	var spans []span
	for _, at := range misreadWord.FindAllStringIndex(text, -1) {
		word := span{start: at[0], end: at[1]}
		if s.spared[searchForm(plainSpelling(text[word.start:word.end]))] {
			continue
		}
		for _, reading := range otherReadings(text[word.start:word.end]) {
			if s.findTerms(reading, least) != nil {
				spans = append(spans, word)
				break
			}
		}
	}
	return spans
}
