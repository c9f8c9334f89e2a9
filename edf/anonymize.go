package edf

import (
	"errors"
	"fmt"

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
	info.PatientID, info.RecordingID, info.History = "", "", nil
	switch original := info.Start; {
	case options.ShiftDays == 0:
		info.Start, info.RecordingID = placeholderDate, startdateWord+" "+unknown
	case original.IsZero():
		return nil, nil, errors.New("the start is unknown, so it cannot be shifted; reset it instead")
	default:
		const centuries = 100 * 36525 // days; bounds the shift so that the date cannot wrap around
		if info.Start = original.AddDate(0, 0, max(-centuries, min(options.ShiftDays, centuries))); !storable(info.Start) {
			return nil, nil, fmt.Errorf("a shift of %d days gives the year %d, and EDF holds only %d to %d; choose another shift",
				options.ShiftDays, info.Start.Year(), firstYear, lastYear)
		}
	}
	var warnings []recording.Warning
	if options.DropAnnotationText {
		for k := range info.Annotations {
			info.Annotations[k].Text = unknown
		}
	} else if len(info.Annotations) > 0 {
		warnings = append(warnings, recording.Warning{Code: "annotation_text_kept",
			Message: fmt.Sprintf("the text of %d annotations is kept, and may hold names or dates; read it, or drop it", len(info.Annotations))})
	}
	return recording.WithInfo(src, info), warnings, nil
}
