package montage

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/eegmend/eegmend/recording"
)

const tenTwenty = "Fp1,Fp2,F7,F3,Fz,F4,F8,T7,C3,Cz,C4,T8,P7,P3,Pz,P4,P8,O1,O2"

// channelsOf returns a channel in microvolts at 100 Hz for each label in a list with commas.
func channelsOf(labels string) []recording.Channel {
	var channels []recording.Channel
	for label := range strings.SplitSeq(labels, ",") {
		channels = append(channels, recording.Channel{Label: label, Unit: "uV", Rate: 100})
	}
	return channels
}

// numbered returns a list such as "A1,A2,A3".
func numbered(stem string, count int) string {
	var labels []string
	for n := range count {
		labels = append(labels, fmt.Sprint(stem, n+1))
	}
	return strings.Join(labels, ",")
}

// describeAmongScalp reads a label as part of a usual scalp recording.
func describeAmongScalp(label string) Label {
	return Describe(channelsOf(label + "," + tenTwenty))[0]
}

func wantEqual[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func TestSpellings(t *testing.T) {
	// Each reading is "electrode|reference|type".
	readings := map[string]string{
		// An electrode alone.
		"EEG Fp1":             "Fp1||eeg",
		"EEG_C3":              "C3||eeg",
		"POL Fp1":             "Fp1||eeg",
		"BrainVision RDA_Fp1": "Fp1||eeg",
		"Fp1.":                "Fp1||eeg",
		"Fc5.":                "FC5||eeg",
		"Iz..":                "Iz||eeg",
		"T1":                  "T1||eeg",
		"AFF1h":               "AFF1h||eeg",
		"01":                  "O1||eeg",

		// A common reference.
		"EEG FP1-REF": "Fp1|REF|eeg",
		"EEG Fp1-Ref": "Fp1|REF|eeg",
		"EEG FP1-LE":  "Fp1|LE|eeg",
		"EEG Fp1-CPz": "Fp1|CPz|eeg",

		// Bipolar channels.
		"FP1-F7":        "Fp1|F7|eeg",
		"EEG T3-T5":     "T7|P7|eeg",
		"EEG F7-EEG T3": "F7|T7|eeg",
		"T8-P8-1":       "T8|P8|eeg",

		// The forms of sleep laboratories.
		"C3-M2":    "C3|M2|eeg",
		"Fp1:A2":   "Fp1|A2|eeg",
		"F3/A2":    "F3|A2|eeg",
		"C3M2":     "C3|M2|eeg",
		"C3_A2":    "C3|A2|eeg",
		"C3:M1+M2": "C3|M1+M2|eeg",
		"FZ-A1A2":  "Fz|A1+A2|eeg",

		// Ambiguous references, which are not guessed at.
		"C3:M1:M2":   "C3|M1:M2|eeg",
		"EEG C3-A22": "C3|A22|eeg",

		// Intracranial contacts.
		"SEEG A'1-2": "A'1|A'2|seeg",
		"ECoG G01":   "G1||ecog",
	}
	for text, want := range readings {
		label := describeAmongScalp(text)
		got := fmt.Sprintf("%s|%s|%s", label.Electrode, label.Reference, label.Type)
		wantEqual(t, "the reading of "+text, got, want)
	}
}

func TestChannelsThatAreNotEEG(t *testing.T) {
	labelsOf := map[recording.Type]string{
		recording.ECG:     "ECG,EKG,EKG1,ECG II,ECG ECG1,ECG L-ECG R,EEG EKG1-REF,AUX ECG",
		recording.EOG:     "EOG,LOC,ROC,LEOG,REOG,HEO,VEO,EOG(L),EOG horizontal,E1-M2,E2:M1,EEG LOC-REF,EEG ROC-REF",
		recording.EMG:     "EMG,EMG-REF,EMG submental,Chin,Chin1-Chin2,Leg/L,LAT,RAT,Masseter",
		recording.Trigger: "Status,TRIGGER,DIG DTRIG,Mark1,Event marker,PHOTIC-REF",
		recording.Other: "Resp oro-nasal,EEG RESP1-REF,Airflow,Thor,Snore,EtCO2," +
			"SpO2,SaO2,Sa02,O2-Masimo,Pleth,PULSE RATE,HR," +
			"DC1,POL DC01,X1,EXG1,EXG2,EXG3,EXG4,GSR1,Ergo-Left,Temp rectal,Pos,Light,POL $A1,POL E,POL PG1," +
			"IBI,BURSTS,EEG 20-REF,EEG 128-REF,EEG LUC-REF,sine 8 Hz",
	}
	for want, list := range labelsOf {
		labels := Describe(channelsOf(list + "," + tenTwenty))
		for c, text := range strings.Split(list, ",") {
			wantEqual(t, "the type of "+text, labels[c].Type, want)
		}
	}
}

func TestTheWholeSetDecides(t *testing.T) {
	const eeg, seeg, ecog = recording.EEG, recording.SEEG, recording.ECoG
	cases := []struct {
		name   string
		labels string
		// want and onScalp are about the first label.
		want    recording.Type
		onScalp bool
	}{
		{name: "an ear", labels: "A1," + tenTwenty, want: eeg, onScalp: true},
		{name: "a row of the scalp", labels: "C3,C4,C1,C2,C5,C6,Cz", want: eeg, onScalp: true},
		{name: "a BioSemi pin", labels: "C3," + numbered("A", 32) + "," + numbered("C", 32), want: eeg},
		{name: "a small BioSemi cap", labels: numbered("A", 16) + ",Status", want: eeg},
		{name: "shafts named like banks", labels: numbered("A", 10) + "," + numbered("B", 8), want: seeg},
		{name: "a row beside a shaft", labels: numbered("C", 6) + "," + numbered("LH", 8), want: seeg},
		{name: "too many for a row", labels: numbered("FP", 8), want: seeg},
		{name: "a shaft named like a muscle", labels: numbered("POL LAT", 6), want: seeg},
		{name: "primes", labels: "v’12,v’13,et'8,TA_1,DAS01", want: seeg},
		{name: "two contacts", labels: "LA1,LA2", want: seeg},
		{name: "a grid", labels: numbered("G", 8), want: ecog},
		{name: "numbers beside a grid", labels: "1,2,G_A1", want: ecog},
		{name: "an EGI net", labels: numbered("E", 128), want: eeg},
		{name: "the eyes", labels: "E1,E2,C3", want: recording.EOG},
		{name: "numbers with a prefix", labels: "EEG 022,EEG 023", want: eeg},
		{name: "numbers like O1 and O2", labels: "01,02,03", want: eeg},
		{name: "only a prefix", labels: "EEG(sec),EEG", want: eeg},
		{name: "generic names", labels: numbered("ch", 8), want: eeg},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			first := Describe(channelsOf(c.labels))[0]
			_, onScalp := first.Position()
			wantEqual(t, "the type", first.Type, c.want)
			wantEqual(t, "whether it has a place on the scalp", onScalp, c.onScalp)
		})
	}
}

func TestAStatedTypeOrAUnitOverrulesTheName(t *testing.T) {
	channels := channelsOf("Fp1,O2")
	channels[0].Type = recording.EOG
	channels[1].Unit = "%"

	labels := Describe(channels)
	wantEqual(t, "the type of Fp1 that is stated as EOG", labels[0].Type, recording.EOG)
	wantEqual(t, "the type of O2 in percent", labels[1].Type, recording.Other)
}

// Every label has a type and selects its own channel, whatever it holds.
func FuzzLabels(f *testing.F) {
	const mostSelected = 8 // each selection reads all labels again

	f.Add("EEG FP1-REF,C3:M1+M2,A'1-2,POL $A1,C3M2,G_A1,01")
	f.Fuzz(func(t *testing.T, labels string) {
		channels := channelsOf(labels)
		for c, label := range Describe(channels) {
			text := channels[c].Label
			if _, err := recording.ParseType(string(label.Type)); err != nil {
				t.Fatalf("%q has no valid type: %v", text, err)
			}
			if c >= mostSelected {
				continue
			}
			_, err := Select(channels, text)
			isPadded := strings.TrimSpace(text) != text // Select trims its patterns
			if err != nil && !isPadded {
				t.Fatalf("%q does not select its own channel: %v", text, err)
			}
		}
	})
}
