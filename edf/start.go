package edf

import (
	"regexp"
	"strconv"
	"strings"
	"time"
)

// A file's start is local time with no zone. Its date is in the date field in a
// short form, and EDF+ repeats it in the recording field in a long form, in capitals.
const (
	shortDateLayout = "02.01.06"
	longDateLayout  = "02-Jan-2006"
	clockLayout     = "15.04.05"
)

// The short form covers these years: 85 to 99 are 19xx, and 00 to 84 are 20xx.
// After that EDF+ wants the letters yy for the year, but strict readers refuse them.
const (
	firstYear = 1985
	lastYear  = 2084
)

// placeholderDate is what EDF+ prescribes for an unknown or hidden date.
var placeholderDate = time.Date(firstYear, time.January, 1, 0, 0, 0, 0, time.UTC)

// isStorable reports whether the date field can hold a date.
func isStorable(date time.Time) bool {
	return date.Year() >= firstYear && date.Year() <= lastYear
}

// parseLongDate reads a date such as 02-MAY-1951, also in lower case or with a one-digit day.
func parseLongDate(text string) (time.Time, bool) {
	date, err := time.Parse("2-Jan-2006", text)
	// The year 1 is that of the zero Time, which means "unknown".
	return date, err == nil && date.Year() > 1
}

func longDate(date time.Time) string {
	return strings.ToUpper(date.Format(longDateLayout))
}

// sinceMidnight returns a time of day as a duration.
func sinceMidnight(hour, minute, second int) time.Duration {
	return time.Duration(3600*hour+60*minute+second) * time.Second
}

// readStart settles the start. Startdate is the date in the recording field, or zero.
func (h *header) readStart(startdate time.Time) {
	date := h.readDate(startdate)
	if !date.IsZero() && !isStorable(date) {
		h.report(faultYear, dateField,
			"the year is %d, and strict readers know only %d to %d", date.Year(), firstYear, lastYear)
	}
	if trueDate, ok := parseTrueDate(h.recordingID); ok && date.Equal(placeholderDate) {
		date = trueDate
	}

	clock, ok := h.readClock()
	if !ok {
		h.report(faultStart, timeField, "it is not a time of day; the start is unknown")
		return
	}
	h.clock = clock
	if !date.IsZero() {
		h.start = date.Add(clock)
	}
}

// readDate returns the day of the start, or zero if it is unknown. The date field
// decides. Startdate gives the century, in plain EDF too, and stands in if the date field is unusable.
func (h *header) readDate(startdate time.Time) time.Time {
	short, valid, yearIsLetters := h.readShortDate()
	hasStartdate := !startdate.IsZero()
	datesAgree := hasStartdate && short.Format(shortDateLayout) == startdate.Format(shortDateLayout)
	switch {
	case !valid && !hasStartdate:
		h.report(faultStart, dateField, "it is not a date; the start is unknown")
		return time.Time{}
	case !valid:
		lettersAreDue := yearIsLetters && !isStorable(startdate)
		if !lettersAreDue {
			h.report(faultStart, dateField,
				"it is not a date; %s is taken from the recording field", longDate(startdate))
		}
		return startdate
	case datesAgree:
		return startdate
	case hasStartdate && h.plus:
		h.report(faultDatesDiffer, dateField,
			"the recording field says %s; read as %s", longDate(startdate), longDate(short))
	}
	return short
}

// readShortDate reads the date field, dd.mm.yy.
func (h *header) readShortDate() (date time.Time, valid, yearIsLetters bool) {
	day, month, year, ok := h.readTriple(dateField)
	if !ok {
		return time.Time{}, false, false
	}
	if year == lettersYY {
		return time.Time{}, false, true
	}

	year += 1900
	if year < firstYear {
		year += 100
	}
	// Date carries a day that does not exist, such as 31 February, into the next month.
	date = time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	exists := date.Day() == day && int(date.Month()) == month
	return date, exists, false
}

// readClock reads the time field, hh.mm.ss.
func (h *header) readClock() (time.Duration, bool) {
	hour, minute, second, ok := h.readTriple(timeField)
	if !ok || second == lettersYY {
		return 0, false
	}
	return sinceMidnight(hour, minute, second), hour < 24 && minute < 60 && second < 60
}

var (
	// strictTriple is the form of a date or a time that the specification wants.
	strictTriple = regexp.MustCompile(`^\d\d\.\d\d\.(\d\d|yy)$`)
	// looseTriple also takes single digits, and other separators such as colons.
	looseTriple = regexp.MustCompile(`^(\d\d?) *[-.:/, ] *(\d\d?) *[-.:/, ] *(\d\d?|yy|YY)$`)
)

// lettersYY is the third number of a triple that ends in the letters yy.
const lettersYY = -1

// readTriple reads the three numbers of the date field or the time field.
func (h *header) readTriple(f field) (first, second, third int, ok bool) {
	match := looseTriple.FindStringSubmatch(h.text(f))
	if match == nil {
		return 0, 0, 0, false
	}
	parts := match[1:]
	if !strictTriple.Match(h.raw.get(f)) {
		h.report(faultDateFormat, f,
			"it must be three pairs of digits with dots between; read as %s", strings.Join(parts, "."))
	}

	number := func(part string) int {
		n, err := strconv.Atoi(part)
		if err != nil {
			return lettersYY
		}
		return n
	}
	return number(parts[0]), number(parts[1]), number(parts[2]), true
}
