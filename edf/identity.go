package edf

import (
	"slices"
	"strings"
	"time"
)

// Plain EDF has free text in the patient and recording fields. EDF+ wants them
// to start with these subfields, with one space between each two:
//
//	code sex birthdate name                     P-17 F 02-MAY-1951 Surname
//	Startdate date code technician equipment    Startdate 04-MAR-2021 A-9 X X
//
// Free text may follow.
const (
	patientSubfields   = 4
	recordingSubfields = 5
)

const (
	// unknown stands for a subfield that is not known, or is hidden.
	unknown = "X"
	// startdateWord is the first subfield of the recording field.
	startdateWord = "Startdate"
	// trueDatePrefix marks this package's own subfield for a date that EDF cannot hold.
	// It comes right after the required ones.
	trueDatePrefix = "Truedate="
)

// readIdentity reads who and what was recorded, and when.
func (h *header) readIdentity() {
	h.patientID = h.text(patientField)
	h.recordingID = h.text(recordingField)
	startdate := parseStartdate(h.recordingID)
	h.readStart(startdate)
	if h.plus {
		h.checkSubfields(startdate)
	}
}

// checkSubfields checks the form that EDF+ wants. Startdate is the date in the recording field, or zero.
func (h *header) checkSubfields(startdate time.Time) {
	if !sameSubfields(h.verbatim(patientField), conformingPatient(h.patientID), patientSubfields) {
		h.report(faultSubfields, patientField, `EDF+ wants "code sex birthdate name", as in "X F 02-MAY-1951 X"`)
	}

	// A year that is out of range is a fault of the date, not of the form.
	if !startdate.IsZero() && !isStorable(startdate) {
		return
	}
	conforming := conformingRecording(h.recordingID, startdate)
	if !sameSubfields(h.verbatim(recordingField), conforming, recordingSubfields) {
		h.report(faultSubfields, recordingField,
			`EDF+ wants "Startdate date code technician equipment", as in "Startdate 02-MAR-2002 X X X"`)
	}
}

// sameSubfields reports whether text starts with the first count subfields of conforming, to the letter.
func sameSubfields(text, conforming string, count int) bool {
	required := strings.Join(strings.Fields(conforming)[:count], " ")
	return strings.HasPrefix(text+" ", required+" ")
}

// conformingPatient returns text in the form of an EDF+ patient field. What does not fit that form moves to the end.
func conformingPatient(text string) string {
	const sexAt, birthdateAt = 1, 2

	parts := strings.Fields(text)
	isFreeText := len(parts) < patientSubfields || len(parts[sexAt]) != 1
	if isFreeText {
		allUnknown := slices.Repeat([]string{unknown}, patientSubfields)
		return strings.Join(appendKnown(allUnknown, parts...), " ")
	}

	switch sex := strings.ToUpper(parts[sexAt]); sex {
	case "F", "M", unknown:
		parts[sexAt] = sex
	default:
		parts = append(parts, parts[sexAt])
		parts[sexAt] = unknown
	}

	if born, ok := parseLongDate(parts[birthdateAt]); ok {
		parts[birthdateAt] = longDate(born)
	} else {
		parts = appendKnown(parts, parts[birthdateAt])
		parts[birthdateAt] = unknown
	}
	return strings.Join(parts, " ")
}

// conformingRecording returns text in the form of an EDF+ recording field, for a
// recording with the given start, which may be zero. A hidden date stays hidden.
func conformingRecording(text string, start time.Time) string {
	const wordAt, dateAt = 0, 1

	parts := slices.DeleteFunc(strings.Fields(text), isTrueDate)
	if !hasStartdate(parts) {
		const dateToFillIn = ""
		parts = appendKnown([]string{startdateWord, dateToFillIn, unknown, unknown, unknown}, parts...)
	}
	for len(parts) < recordingSubfields {
		parts = append(parts, unknown)
	}

	parts[wordAt] = startdateWord
	switch {
	case start.IsZero():
		parts[dateAt] = unknown
	case !isStorable(start):
		parts[dateAt] = unknown
		parts = slices.Insert(parts, recordingSubfields, trueDatePrefix+longDate(start))
	case parts[dateAt] != unknown:
		parts[dateAt] = longDate(start)
	}
	return strings.Join(parts, " ")
}

// appendKnown appends the subfields that say something, which is all but X.
func appendKnown(dst []string, subfields ...string) []string {
	for _, subfield := range subfields {
		if !strings.EqualFold(subfield, unknown) {
			dst = append(dst, subfield)
		}
	}
	return dst
}

// hasStartdate reports whether a recording field starts with the word Startdate and something after it.
func hasStartdate(subfields []string) bool {
	return len(subfields) > 1 && strings.EqualFold(subfields[0], startdateWord)
}

// parseStartdate returns the date that follows the word Startdate, or zero if there is none.
func parseStartdate(recordingID string) time.Time {
	subfields := strings.Fields(recordingID)
	if !hasStartdate(subfields) {
		return time.Time{}
	}
	date, ok := parseLongDate(subfields[1])
	if !ok {
		return time.Time{}
	}
	return date
}

func isTrueDate(subfield string) bool { return strings.HasPrefix(subfield, trueDatePrefix) }

// parseTrueDate returns the date that [conformingRecording] kept because EDF cannot hold it.
func parseTrueDate(recordingID string) (time.Time, bool) {
	_, rest, found := strings.Cut(recordingID, " "+trueDatePrefix)
	if !found {
		return time.Time{}, false
	}
	return parseLongDate(truncate(rest, len(longDateLayout)))
}
