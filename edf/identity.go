package edf

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// The two-digit year of the header covers these years.
const (
	firstYear = 1985
	lastYear  = 2084
)

const (
	unknown       = "X"
	startdateWord = "Startdate"
	// trueDatePrefix marks the subfield that keeps a date which EDF cannot hold.
	trueDatePrefix = "Truedate="
)

// placeholderDate is what EDF+ prescribes for an unknown or hidden date.
var placeholderDate = time.Date(firstYear, time.January, 1, 0, 0, 0, 0, time.UTC)

func storable(date time.Time) bool { return date.Year() >= firstYear && date.Year() <= lastYear }

func parseLongDate(text string) (time.Time, bool) {
	date, err := time.Parse("2-Jan-2006", text)
	return date, err == nil && date.Year() > 1
}

func longDate(date time.Time) string { return strings.ToUpper(date.Format("02-Jan-2006")) }

// conformingPatient returns text as "code sex birthdate name ...". What does
// not fit that form moves to the end.
func conformingPatient(text string) string {
	parts := strings.Fields(text)
	if len(parts) < 4 || len(parts[1]) != 1 {
		return strings.Join(append([]string{"X X X X"}, withoutUnknown(parts)...), " ")
	}
	if sex := strings.ToUpper(parts[1]); sex == "F" || sex == "M" || sex == unknown {
		parts[1] = sex
	} else {
		parts = append(parts, parts[1])
		parts[1] = unknown
	}
	if born, ok := parseLongDate(parts[2]); ok {
		parts[2] = longDate(born)
	} else {
		parts = append(parts, withoutUnknown(parts[2:3])...)
		parts[2] = unknown
	}
	return strings.Join(parts, " ")
}

func withoutUnknown(parts []string) []string {
	return slices.DeleteFunc(slices.Clone(parts), func(part string) bool { return strings.EqualFold(part, unknown) })
}

// conformingRecording returns text as "Startdate date code technician
// equipment ...", for a recording with the given start, which may be zero.
func conformingRecording(text string, start time.Time) string {
	parts := slices.DeleteFunc(strings.Fields(text), func(part string) bool { return strings.HasPrefix(part, trueDatePrefix) })
	if len(parts) < 2 || !strings.EqualFold(parts[0], startdateWord) {
		parts = append([]string{startdateWord, "", unknown, unknown, unknown}, withoutUnknown(parts)...)
	}
	for len(parts) < 5 {
		parts = append(parts, unknown)
	}
	parts[0] = startdateWord
	switch {
	case start.IsZero():
		parts[1] = unknown
	case !storable(start):
		parts = slices.Insert(parts, 5, trueDatePrefix+longDate(start))
		parts[1] = unknown
	case parts[1] != unknown:
		parts[1] = longDate(start)
	}
	return strings.Join(parts, " ")
}

// hasSubfields reports whether text starts with the same first subfields as
// conforming does. Those that follow are free text.
func hasSubfields(text, conforming string, subfields int) bool {
	return strings.HasPrefix(text+" ", strings.Join(strings.Fields(conforming)[:subfields], " ")+" ")
}

func (h *header) readIdentity() {
	h.patientID, h.recordingID = h.text(patientField, 0), h.text(recordingField, 0)
	stated := h.readStart()
	if !h.plus {
		return
	}
	if !hasSubfields(h.value(patientField, 0), conformingPatient(h.patientID), 4) {
		h.report(faultSubfields, patientField, 0, `EDF+ wants "code sex birthdate name", as in "X F 02-MAY-1951 X"`)
	}
	if !hasSubfields(h.value(recordingField, 0), conformingRecording(h.recordingID, stated), 5) && (stated.IsZero() || storable(stated)) {
		h.report(faultSubfields, recordingField, 0, `EDF+ wants "Startdate date code technician equipment", as in "Startdate 02-MAR-2002 X X X"`)
	}
}

var (
	strictTriple = regexp.MustCompile(`^\d\d\.\d\d\.(\d\d|yy)$`)
	looseTriple  = regexp.MustCompile(`^(\d\d?) *[-.:/, ] *(\d\d?) *[-.:/, ] *(\d\d?|yy|YY)$`)
)

// triple reads dd.mm.yy or hh.mm.ss. The letters yy are returned as -1.
func (h *header) triple(f field) (numbers [3]int, ok bool) {
	match := looseTriple.FindStringSubmatch(h.text(f, 0))
	if match == nil {
		return numbers, false
	}
	if !strictTriple.Match(h.raw.get(f, 0)) {
		h.report(faultDateFormat, f, 0, "it must be three pairs of digits with dots between; read as %s", strings.Join(match[1:], "."))
	}
	for k, part := range match[1:] {
		var err error
		if numbers[k], err = strconv.Atoi(part); err != nil {
			numbers[k] = -1
		}
	}
	return numbers, true
}

func (h *header) shortDate() (date time.Time, valid, lettersForYear bool) {
	dmy, ok := h.triple(dateField)
	date = time.Date(firstYear+(dmy[2]+100-firstYear%100)%100, time.Month(dmy[1]), dmy[0], 0, 0, 0, 0, time.UTC)
	return date, ok && dmy[2] >= 0 && date.Day() == dmy[0] && int(date.Month()) == dmy[1], dmy[2] < 0
}

// readStart settles the start, and returns the date in the recording field, if there is one.
func (h *header) readStart() (long time.Time) {
	parts, hasLong := strings.Fields(h.recordingID), false
	if len(parts) > 1 && strings.EqualFold(parts[0], startdateWord) {
		if date, ok := parseLongDate(parts[1]); ok {
			long, hasLong = date, true
		}
	}
	date, valid, lettersForYear := h.shortDate()
	const shortForm = "02.01.06"
	switch {
	case !valid && !hasLong:
		h.report(faultStart, dateField, 0, "it is not a date; the start is unknown")
		date = time.Time{}
	case !valid:
		if date = long; !lettersForYear || storable(long) {
			h.report(faultStart, dateField, 0, "it is not a date; %s is taken from the recording field", longDate(long))
		}
	case hasLong && h.plus && date.Format(shortForm) == long.Format(shortForm):
		date = long
	case hasLong && h.plus:
		h.report(faultDatesDiffer, dateField, 0, "the recording field says %s; read as %s", longDate(long), longDate(date))
	}
	if !date.IsZero() && !storable(date) {
		h.report(faultYear, dateField, 0, "the year is %d, and strict readers know only %d to %d", date.Year(), firstYear, lastYear)
	}
	if _, kept, ok := strings.Cut(h.recordingID, " "+trueDatePrefix); ok && date.Equal(placeholderDate) {
		if trueDate, ok := parseLongDate(cut(kept, len("02-MAY-1951"))); ok {
			date = trueDate
		}
	}
	hms, ok := h.triple(timeField)
	if !ok || hms[0] > 23 || hms[1] > 59 || hms[2] > 59 || hms[2] < 0 {
		h.report(faultStart, timeField, 0, "it is not a time of day; the start is unknown")
		return long
	}
	h.clock = time.Duration(3600*hms[0]+60*hms[1]+hms[2]) * time.Second
	if !date.IsZero() {
		h.start = date.Add(h.clock)
	}
	return long
}
