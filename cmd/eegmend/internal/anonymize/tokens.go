package anonymize

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"
)

// span is a part of a text, in bytes.
type span struct{ start, end int }

// token is a run of letters or a run of digits. A capital after a small letter starts a new one, as in AnnaMeier.
type token struct {
	span
	// plain is its text in lower case and without accents.
	plain    string
	isNumber bool
}

// tokenize splits a text into its tokens.
func tokenize(text string) []token {
	var tokens []token
	previous := ' '
	for at, r := range text {
		isAccent := unicode.IsMark(r)
		inToken := isAlphanumeric(previous)
		if !isAlphanumeric(r) && (!isAccent || !inToken) {
			previous = r
			continue
		}
		if !isAccent {
			changesKind := unicode.IsDigit(r) != unicode.IsDigit(previous)
			startsWord := unicode.IsUpper(r) && unicode.IsLower(previous)
			if !inToken || changesKind || startsWord {
				tokens = append(tokens, token{span: span{start: at}, isNumber: unicode.IsDigit(r)})
			}
			previous = r
		}
		tokens[len(tokens)-1].end = at + utf8.RuneLen(r)
	}
	for k, t := range tokens {
		tokens[k].plain = plainSpelling(text[t.start:t.end])
	}
	return tokens
}

func isAlphanumeric(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }

// plainLetters respells the letters that are no plain letter with an accent.
var plainLetters = strings.NewReplacer(
	"ß", "ss", "æ", "ae", "œ", "oe", "ø", "o", "ł", "l", "đ", "d", "ð", "d", "þ", "th", "ı", "i", "ς", "σ",
)

// plainSpelling returns the letters and digits of a text, in lower case and without accents.
func plainSpelling(text string) string {
	const drop = -1
	bare := strings.Map(func(r rune) rune {
		if !isAlphanumeric(r) {
			return drop
		}
		return unicode.ToLower(r)
	}, norm.NFKD.String(text))
	return norm.NFC.String(plainLetters.Replace(bare))
}

// digraphs undoes the way in which ä, ö, ü and å are written where only ASCII is allowed.
var digraphs = strings.NewReplacer("ae", "a", "oe", "o", "ue", "u", "aa", "a")

// searchForm returns the form in which plain spellings are compared, so that Müller, Muller and Mueller are one.
// Short words stay as they are, or Doe would be "do".
func searchForm(plain string) string {
	const shortestRespelled = 5
	if len(plain) < shortestRespelled {
		return plain
	}
	return digraphs.Replace(plain)
}

// length returns the number of characters in a word. One of Chinese, Japanese or Korean says as much as three letters.
func length(word string) int {
	const lettersInSyllable = 3
	letters := 0
	for _, r := range word {
		if unicode.In(r, unicode.Han, unicode.Hangul, unicode.Hiragana, unicode.Katakana) {
			letters += lettersInSyllable
		} else {
			letters++
		}
	}
	return letters
}

// readable returns a text as UTF-8, and takes the bytes that are not for a Western code page.
func readable(raw string) string {
	if utf8.ValidString(raw) {
		return raw
	}
	var text strings.Builder
	for len(raw) > 0 {
		r, size := utf8.DecodeRuneInString(raw)
		if r == utf8.RuneError {
			r = charmap.Windows1252.DecodeByte(raw[0])
		}
		text.WriteRune(r)
		raw = raw[size:]
	}
	return text.String()
}
