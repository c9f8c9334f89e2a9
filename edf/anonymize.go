package edf

import (
	"errors"
	"fmt"
	"time"

	"github.com/eegmend/eegmend/recording"
)

// AnonymizeOptions says what [Anonymize] keeps. Its zero value resets the
// start to midnight on 1 January 1985 and keeps annotation text.
type AnonymizeOptions struct {
	// ShiftDays, unless 0, moves the start by whole days instead. That keeps
	// the time of day, and the intervals between a person's recordings.
	ShiftDays int
	// DropAnnotationText replaces each annotation's text with "X". Times stay.
	DropAnnotationText bool
}

// Anonymize returns src without its patient and recording fields, its true
// date and its history. The warnings say what is left that might identify someone.
func Anonymize(src recording.Source, options AnonymizeOptions) (recording.Source, []recording.Warning, error) {
	info := src.Info().Clone()
	info.PatientID = ""
	info.RecordingID = ""
	info.History = nil

	if options.ShiftDays == 0 {
		// This is how EDF+ says that the date is hidden.
		info.Start = placeholderDate
		info.RecordingID = startdateWord + " " + unknown
	} else {
		shifted, err := shiftStart(info.Start, options.ShiftDays)
		if err != nil {
			return nil, nil, err
		}
		info.Start = shifted
	}

	var warnings []recording.Warning
	switch {
	case options.DropAnnotationText:
		for k := range info.Annotations {
			info.Annotations[k].Text = unknown
		}
	case len(info.Annotations) > 0:
		warnings = append(warnings, recording.Warning{
			Code: "annotation_text_kept",
			Message: fmt.Sprintf("the text of %d annotations is kept, and may hold names or dates; read it, or drop it",
				len(info.Annotations)),
		})
	}
	return recording.WithInfo(src, info), warnings, nil
}

// shiftStart moves a start by whole days, to a date that EDF must be able to hold.
func shiftStart(start time.Time, days int) (time.Time, error) {
	if start.IsZero() {
		return time.Time{}, errors.New("the start is unknown, so it cannot be shifted; reset it instead")
	}

	// Without a bound, a huge shift could overflow and land on a date that looks right.
	const mostDays = 100 * 36525 // a hundred centuries
	shifted := start.AddDate(0, 0, max(-mostDays, min(days, mostDays)))
	if !isStorable(shifted) {
		return time.Time{}, fmt.Errorf(
			"a shift of %d days gives the year %d, and EDF holds only %d to %d; choose another shift",
			days, shifted.Year(), firstYear, lastYear)
	}
	return shifted, nil
}
