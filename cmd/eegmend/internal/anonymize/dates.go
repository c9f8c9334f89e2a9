package anonymize

import (
	"regexp"
	"strings"
)

// The parts of a date in a text.
const (
	dayPart      = `(?:0?[1-9]|[12]\d|3[01])`
	monthPart    = `(?:0?[1-9]|1[0-2])`
	fullYearPart = `(?:19|20)\d\d`
	yearPart     = `(?:19|20)?\d\d`
	ordinalPart  = dayPart + `(?:st|nd|rd|th|er)?`
	gapPart      = `(?:[-./_, ]{0,2}| of | de )`

	// Months are known in English, German, French, Spanish, Italian and Dutch.
	fullMonthPart = `(?:january|february|march|april|june|july|august|september|october|november|december|` +
		`januari?|februari?|märz|maerz|maart|juni|juli|augustus|oktober|dezember|` +
		`janvier|f[ée]vrier|mars|avril|juin|juillet|ao[ûu]t|septembre|octobre|novembre|d[ée]cembre|` +
		`enero|febrero|marzo|abril|mayo|junio|julio|agosto|septiembre|octubre|noviembre|diciembre|` +
		`gennaio|febbraio|aprile|maggio|giugno|luglio|settembre|ottobre|dicembre)`
	monthNamePart = `(?:` + fullMonthPart + `|jan|feb|mar|apr|ma[yi]|mei|jun|jul|aug|sept?|o[ck]t|nov|de[cz])`
)

// dateForms are the ways to write a date, the longer ones first.
var dateForms = []string{
	fullYearPart + `[-./_]` + monthPart + `[-./_]` + dayPart,
	`<year>\d+</year>\s*<month>\d+</month>\s*<day>\d+</day>`, // as sleep scoring programs write it
	fullYearPart + `年` + monthPart + `月` + dayPart,
	fullYearPart + `(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])(?:\d{4,12})?`, // perhaps with the time of day
	fullYearPart + gapPart + monthNamePart + gapPart + dayPart,
	dayPart + `[-./_] ?` + dayPart + `[-./_] ?` + fullYearPart,
	dayPart + `\.` + monthPart + `\.\d\d`,
	dayPart + `/` + dayPart + `/\d\d`,
	`[0-3]\d-[01]\d-\d\d`,
	ordinalPart + gapPart + monthNamePart + gapPart + yearPart,
	monthNamePart + gapPart + ordinalPart + `[-./_, ]{1,2}` + yearPart,
	monthNamePart + gapPart + fullYearPart,
	ordinalPart + gapPart + fullMonthPart,
	fullMonthPart + gapPart + ordinalPart,
}

// datePattern matches a date, with the character on either side that shows it to be no part of a longer number.
var datePattern = regexp.MustCompile(
	`(?i)(?P<before>^|\D)(?P<date>` + strings.Join(dateForms, "|") + `)(?P<after>\D|$)`)

// findDates returns where a text has dates.
func findDates(text string) []span {
	if !strings.ContainsAny(text, "0123456789") {
		return nil
	}
	group := datePattern.SubexpIndex("date")
	var dates []span
	for from := 0; ; {
		match := datePattern.FindStringSubmatchIndex(text[from:])
		if match == nil {
			return dates
		}
		date := span{start: from + match[2*group], end: from + match[2*group+1]}
		dates = append(dates, date)
		from = date.end // the character after one date may be the one before the next
	}
}
