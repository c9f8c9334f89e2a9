package edf

import (
	"testing"
	"time"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

func TestAnonymize(t *testing.T) {
	src := plusEDF("+0.25||$+1|Surname woke|$").open()
	cases := []struct {
		name        string
		options     AnonymizeOptions
		recordingID string
		start       time.Time
		text        string
		warnings    []string
	}{
		{
			name:        "reset the start",
			recordingID: "Startdate X X X X",
			start:       time.Date(1985, 1, 1, 0, 0, 0, 0, time.UTC),
			text:        "Surname woke",
			warnings:    []string{"annotation_text_kept"},
		},
		{
			name:        "shift the start and drop the text",
			options:     AnonymizeOptions{ShiftDays: -400, DropAnnotationText: true},
			recordingID: "Startdate 29-JAN-2020 X X X",
			start:       time.Date(2020, 1, 29, 5, 6, 7, 250e6, time.UTC),
			text:        "X",
		},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			hidden, warnings, err := Anonymize(src, c.options)
			testenv.Check(t, err)
			wantCodes(t, warnings, c.warnings...)
			wantEqual(t, "the number of warnings", len(warnings), len(c.warnings))

			back, _ := roundTrip(t, hidden, Options{})
			info := back.Info()
			wantEqual(t, "the patient field", info.PatientID, "X X X X")
			wantEqual(t, "the recording field", info.RecordingID, c.recordingID)
			wantEqual(t, "the start", info.Start.String(), c.start.String())
			wantEqual(t, "the annotations", info.Annotations,
				[]recording.Annotation{{Onset: 750 * time.Millisecond, Text: c.text}})
			wantSameStored(t, back, src)
		})
	}
}

func TestAnonymizeRefusesAnImpossibleShift(t *testing.T) {
	_, _, err := Anonymize(continuousEDF().open(), AnonymizeOptions{ShiftDays: -20000})
	testenv.WantError(t, err, "1966", "1985 to 2084")

	_, _, err = Anonymize(oneChannel(1, []float64{0}), AnonymizeOptions{ShiftDays: 1})
	testenv.WantError(t, err, "the start is unknown")
}
