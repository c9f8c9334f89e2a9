package montage

import (
	"fmt"
	"strings"
	"testing"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

const tenTwenty = "Fp1,Fp2,F7,F3,Fz,F4,F8,T7,C3,Cz,C4,T8,P7,P3,Pz,P4,P8,O1,O2"

func channelsOf(labels string) (channels []recording.Channel) {
	for label := range strings.SplitSeq(labels, ",") {
		channels = append(channels, recording.Channel{Label: label, Unit: "uV", Rate: 100})
	}
	return channels
}

func numbered(stem string, count int) string {
	var labels []string
	for n := range count {
		labels = append(labels, fmt.Sprint(stem, n+1))
	}
	return strings.Join(labels, ",")
}

func TestSpellings(t *testing.T) {
	for label, want := range map[string]string{
		"EEG Fp1": "Fp1||eeg", "EEG FP1-REF": "Fp1|REF|eeg", "EEG FP1-LE": "Fp1|LE|eeg", "EEG Fp1-Ref": "Fp1|REF|eeg",
		"EEG Fp1-CPz": "Fp1|CPz|eeg", "Fp1.": "Fp1||eeg", "Fc5.": "FC5||eeg", "Iz..": "Iz||eeg", "FP1-F7": "Fp1|F7|eeg", "POL Fp1": "Fp1||eeg",
		"EEG T3-T5": "T7|P7|eeg", "T1": "T1||eeg", "T8-P8-1": "T8|P8|eeg", "AFF1h": "AFF1h||eeg", "01": "O1||eeg", "EEG_C3": "C3||eeg",
		"C3-M2": "C3|M2|eeg", "Fp1:A2": "Fp1|A2|eeg", "F3/A2": "F3|A2|eeg", "C3M2": "C3|M2|eeg", "C3_A2": "C3|A2|eeg", "EEG F7-EEG T3": "F7|T7|eeg",
		"C3:M1+M2": "C3|M1+M2|eeg", "FZ-A1A2": "Fz|A1+A2|eeg", "C3:M1:M2": "C3|M1:M2|eeg", "EEG C3-A22": "C3|A22|eeg",
		"BrainVision RDA_Fp1": "Fp1||eeg", "SEEG A'1-2": "A'1|A'2|seeg", "ECoG G01": "G1||ecog",
	} {
		l := Describe(channelsOf(label + "," + tenTwenty))[0]
		if got := fmt.Sprintf("%s|%s|%s", l.Electrode, l.Reference, l.Type); got != want {
			t.Errorf("%q is read as %s, want %s", label, got, want)
		}
	}
}

func TestChannelsThatAreNotEEG(t *testing.T) {
	for want, labels := range map[recording.Type]string{
		recording.ECG:     "ECG,EKG,EKG1,ECG II,ECG ECG1,ECG L-ECG R,EEG EKG1-REF",
		recording.EOG:     "EOG,LOC,ROC,LEOG,REOG,HEO,VEO,EOG(L),EOG horizontal,E1-M2,E2:M1,EEG LOC-REF,EEG ROC-REF",
		recording.EMG:     "EMG,EMG-REF,EMG submental,Chin,Chin1-Chin2,Leg/L,LAT,RAT,Masseter",
		recording.Trigger: "Status,TRIGGER,DIG DTRIG,Mark1,Event marker,PHOTIC-REF",
		recording.Other: "Resp oro-nasal,EEG RESP1-REF,Airflow,Thor,Snore,EtCO2,SpO2,SaO2,Sa02,O2-Masimo,Pleth,PULSE RATE,HR,DC1,POL DC01,X1," +
			"EXG1,EXG2,EXG3,EXG4,GSR1,Ergo-Left,Temp rectal,Pos,Light,POL $A1,POL E,POL PG1,IBI,BURSTS,EEG 20-REF,EEG 128-REF,EEG LUC-REF,sine 8 Hz",
	} {
		channels := channelsOf(labels + "," + tenTwenty)
		for c, l := range Describe(channels)[:strings.Count(labels, ",")+1] {
			if l.Type != want {
				t.Errorf("%q is %s, want %s", channels[c].Label, l.Type, want)
			}
		}
	}
}

func TestTheWholeSetDecides(t *testing.T) {
	for _, c := range []struct {
		labels string
		want   recording.Type
		scalp  bool
	}{
		{"A1," + tenTwenty, recording.EEG, true},
		{"C3,C4,C1,C2,C5,C6,Cz", recording.EEG, true},
		{"C3," + numbered("A", 32) + "," + numbered("C", 32), recording.EEG, false},
		{numbered("A", 16) + ",Status", recording.EEG, false},
		{numbered("A", 10) + "," + numbered("B", 8), recording.SEEG, false},
		{numbered("C", 6) + "," + numbered("LH", 8), recording.SEEG, false},
		{numbered("FP", 8), recording.SEEG, false},
		{numbered("POL LAT", 6), recording.SEEG, false},
		{"v’12,v’13,et'8,TA_1,DAS01", recording.SEEG, false},
		{"LA1,LA2", recording.SEEG, false},
		{numbered("G", 8), recording.ECoG, false},
		{"1,2,G_A1", recording.ECoG, false},
		{numbered("E", 128), recording.EEG, false},
		{"E1,E2,C3", recording.EOG, false},
		{"EEG 022,EEG 023", recording.EEG, false},
		{"01,02,03", recording.EEG, false},
		{"EEG(sec),EEG", recording.EEG, false},
		{numbered("ch", 8), recording.EEG, false},
	} {
		l := Describe(channelsOf(c.labels))[0]
		if _, scalp := l.Position(); l.Type != c.want || scalp != c.scalp {
			t.Errorf("the first of %.40s is %s, on the scalp: %t", c.labels, l.Type, scalp)
		}
	}
	stated := channelsOf("Fp1")
	if stated[0].Type = recording.EOG; Describe(stated)[0].Type != recording.EOG {
		t.Error("a stated type was overruled")
	}
}

func TestSelect(t *testing.T) {
	channels := channelsOf("EEG FP1-REF,Fp2.,T3-T5,T8-P8,T8-P8,ECG,EKG2,A[1]")
	for patterns, want := range map[string]string{
		"fp2,Fp1": "[1 0]", "T7-P7": "[2]", "T8-P8": "[3 4]", "#5": "[4]", "F*": "[0 1]", "EEG*": "[0]", "Fp?,eeg": "[0 1 2 3 4]",
		"ECG": "[5]", "ecg": "[5 6]", "A[1]": "[7]", "ALL": "[0 1 2 3 4 5 6 7]",
	} {
		if got, err := Select(channels, strings.Split(patterns, ",")...); fmt.Sprint(got) != want {
			t.Errorf("%s gives %v, %v; want %s", patterns, got, err, want)
		}
	}
	for _, pattern := range []string{"Cz", "", "#9", "T7-Cz", "eog", "\xff"} {
		_, err := Select(channels, pattern)
		testenv.WantError(t, err, "no channel matches", "EEG FP1-REF, Fp2.")
	}
}

func TestFrontal(t *testing.T) {
	for labels, want := range map[string]string{
		"Fpz.,Fp1.,Fp2.": "[1 2] true", "FP1-F7,F7-T7,F8-FP2": "[0 2] true", "EEG Fpz-Cz,EEG Pz-Oz": "[0] false",
		"F3,AF7,AF8,F4,O1": "[1 2] false", "F3-M2,F4-M1,C3-M2": "[0 1] false", "Cz,Fz": "[1] false",
	} {
		if selected, exact, err := Frontal(channelsOf(labels)); fmt.Sprint(selected, exact) != want {
			t.Errorf("%s gives %v %t, %v; want %s", labels, selected, exact, err, want)
		}
	}
	_, _, err := Frontal(channelsOf("C3,O1,ECG"))
	testenv.WantError(t, err, "no frontal channel", "C3, O1, ECG")
}

// Every label has a type and selects its own channel, whatever it holds.
func FuzzLabels(f *testing.F) {
	f.Add("EEG FP1-REF,C3:M1+M2,A'1-2,POL $A1,C3M2,G_A1,01")
	f.Fuzz(func(t *testing.T, labels string) {
		channels := channelsOf(labels)
		for c, l := range Describe(channels) {
			if _, err := recording.ParseType(string(l.Type)); err != nil {
				t.Fatal(err)
			}
			if c >= 8 {
				continue // each selection reads all labels again
			}
			if _, err := Select(channels, channels[c].Label); err != nil && strings.TrimSpace(channels[c].Label) == channels[c].Label {
				t.Fatal(err)
			}
		}
	})
}
