package anonymize

import (
	"regexp"
	"slices"
	"testing"

	"github.com/eegmend/eegmend/recording"
)

// cleanerOfAnna knows of one patient's header and path, and of a second patient.
func cleanerOfAnna(options Options) *cleaner {
	own, other, everybody := terms{}, terms{}, terms{}
	own.addHeader("P-4711 F 02-MAY-1951 Müller_Anna_Li", "Startdate 04-MAR-2021 A-90210 Okafor BioSemi")
	own.addPath("archive/O'Brien/LAH night EEG 1000Hz S101 eyes_closed 田中 Wei\xdf.edf")
	other.addHeader("8842 M X Sharp_Łukasz", "")
	everybody.addWidest(own)
	everybody.addWidest(other)
	return newCleaner(options, own, everybody)
}

func TestNamesCodesAndDatesAreClearedHoweverTheyAreWritten(t *testing.T) {
	for text, want := range map[string]string{
		"Müller woke":             "X woke",
		"MULLER, mueller":         "X, X",
		"Mu\u0308ller's mother":   "X's mother",
		"Annas Mutter":            "X Mutter",
		"drmueller":               "X",
		"AnnaMüller_2":            "X_2",
		"Li coughs":               "X coughs",
		"id p4711, P 4711, 04711": "id X, X, X",
		"request a90210":          "request X",
		"by OKAFOR":               "by X",
		"obrien, Weiss":           "X, X",
		"田中さん":                    "X",
		"lukasz next door":        "X next door",
		"2021-03-04 4.3.2021":     "X X",
		"on 04-MAR-21.":           "on X.",
		"March 4th, 2021":         "X",
		"am 4. März":              "am X",
		"3/4/21 20210304101500":   "X X",

		"<End><Year>2016</Year><Month>5</Month><Day>24</Day></End>": "<End>X</End>",

		"born 1951, 020551": "born X, X",
	} {
		if got := cleanerOfAnna(Options{}).annotationText(text); got != want {
			t.Errorf("%q becomes %q, want %q", text, got, want)
		}
	}
}

func TestOrdinaryTextStays(t *testing.T) {
	for _, text := range []string{
		"EEG night X", "eyes closed", "sharp wave", "lights off", "Stimulus/S101", "8842", "1000 Hz", "0.4711",
		"10:30:15", "10-20 system", "may be 5", "BioSemi", "Hannah", "archive",
	} {
		if got := cleanerOfAnna(Options{}).annotationText(text); got != text {
			t.Errorf("%q becomes %q", text, got)
		}
	}
}

func TestWordsCanBeSpared(t *testing.T) {
	got := cleanerOfAnna(Options{KeepWords: []string{"OKAFOR"}}).annotationText("Okafor and Anna")
	if want := "Okafor and X"; got != want {
		t.Errorf("the text is %q, want %q", got, want)
	}
}

func TestDroppingSparesOurOwnAndTheChosenTexts(t *testing.T) {
	options := Options{DropText: true, Keep: []*regexp.Regexp{regexp.MustCompile("^seizure")}}
	for text, want := range map[string]string{
		"coughs":               "X",
		"seizure, says Anna":   "seizure, says X",
		"Comment/seizure":      "Comment/seizure",
		"corrected_blink":      "corrected_blink",
		"BAD_ACQ_SKIP_padding": "BAD_ACQ_SKIP_padding",
		"EDGE boundary":        "EDGE boundary",
		"corrected_by Jones":   "X",
		"eegmend 1.2.10 correct: sensitivity=1, at=Jones*; order=2 on Anna": "eegmend 1.2.10 correct: " +
			"sensitivity=1, at=X; order=2 on X",
	} {
		if got := cleanerOfAnna(options).annotationText(text); got != want {
			t.Errorf("%q becomes %q, want %q", text, got, want)
		}
	}
}

func TestLabelsStayApartAndKeepTheirAnnotations(t *testing.T) {
	info := cleanerOfAnna(Options{}).clean(recording.Info{
		Channels:    []recording.Channel{{Label: "EEG Anna"}, {Label: "EEG Müller"}, {Label: "LAH1"}, {Label: "LI2"}},
		Annotations: []recording.Annotation{{Text: "pop", Channels: []string{"EEG Müller"}}},
	})
	if want := []string{"EEG X", "ch2", "LAH1", "LI2"}; !slices.Equal(info.Labels(), want) {
		t.Errorf("the labels are %q, want %q", info.Labels(), want)
	}
	if got := info.Annotations[0].Channels; !slices.Equal(got, []string{"ch2"}) {
		t.Errorf("the annotation is tied to %q, want ch2", got)
	}
}

func TestOnlyABuiltInMontageKeepsItsName(t *testing.T) {
	for settings, want := range map[string]string{
		"montage=for Jones.txt": "montage=X",
		"montage=double-banana": "montage=double-banana",
		"montage=Cz":            "montage=Cz",
	} {
		if got := cleanerOfAnna(Options{}).settings("history", settings); got != want {
			t.Errorf("%q becomes %q, want %q", settings, got, want)
		}
	}
}

func FuzzClear(f *testing.F) {
	f.Add("P-1 F 02-MAY-1951 Müller", "Mu\u0308ller \xff 4.3.2021")
	f.Fuzz(func(t *testing.T, patient, text string) {
		known := terms{}
		known.addHeader(patient, patient)
		known.addPath(patient)
		cleared, found := searcher{own: known}.clear(text, ownNotes)
		if found == nil && cleared != text {
			t.Errorf("%q becomes %q, although nothing was found", text, cleared)
		}
	})
}
