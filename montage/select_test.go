package montage

import (
	"strings"
	"testing"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

const mixedLabels = "EEG FP1-REF,Fp2.,T3-T5,T8-P8,T8-P8,ECG,EKG2,A[1]"

func TestSelect(t *testing.T) {
	cases := []struct {
		name     string
		patterns string
		want     []int
	}{
		{name: "electrodes in the patterns' order", patterns: "fp2,Fp1", want: []int{1, 0}},
		{name: "new names for old", patterns: "T7-P7", want: []int{2}},
		{name: "a label that occurs twice", patterns: "T8-P8", want: []int{3, 4}},
		{name: "a number", patterns: "#5", want: []int{4}},
		{name: "a glob on electrodes", patterns: "F*", want: []int{0, 1}},
		{name: "a glob on labels", patterns: "EEG*", want: []int{0}},
		{name: "each channel once", patterns: "Fp?,eeg", want: []int{0, 1, 2, 3, 4}},
		{name: "a label that is also a type", patterns: "ECG", want: []int{5}},
		{name: "a type that is also a label", patterns: "ecg", want: []int{5, 6}},
		{name: "brackets", patterns: "A[1]", want: []int{7}},
		{name: "all", patterns: "ALL", want: []int{0, 1, 2, 3, 4, 5, 6, 7}},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			got, err := Select(channelsOf(mixedLabels), strings.Split(c.patterns, ",")...)
			testenv.Check(t, err)
			wantEqual(t, "the selection", got, c.want)
		})
	}
}

func TestAPatternThatMatchesNothingListsTheChannels(t *testing.T) {
	for _, pattern := range []string{"Cz", "", "#9", "T7-Cz", "eog", "\xff"} {
		t.Run(pattern, func(t *testing.T) {
			_, err := Select(channelsOf(mixedLabels), pattern)
			testenv.WantError(t, err, "no channel matches", "EEG FP1-REF, Fp2.")
		})
	}
}

func TestFrontal(t *testing.T) {
	cases := []struct {
		name   string
		labels string
		want   []int
		exact  bool
	}{
		{name: "the poles", labels: "Fpz.,Fp1.,Fp2.", want: []int{1, 2}, exact: true},
		{name: "a pole at either end", labels: "FP1-F7,F7-T7,F8-FP2", want: []int{0, 2}, exact: true},
		{name: "one between the poles", labels: "EEG Fpz-Cz,EEG Pz-Oz", want: []int{0}},
		{name: "the nearest to each pole", labels: "F3,AF7,AF8,F4,O1", want: []int{1, 2}},
		{name: "a sleep study", labels: "F3-M2,F4-M1,C3-M2", want: []int{0, 1}},
		{name: "the midline", labels: "Cz,Fz", want: []int{1}},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			got, exact, err := Frontal(channelsOf(c.labels))
			testenv.Check(t, err)
			wantEqual(t, "the selection", got, c.want)
			wantEqual(t, "whether it is exact", exact, c.exact)
		})
	}
}

func TestFrontalRefusesChannelsFarFromTheEyes(t *testing.T) {
	_, _, err := Frontal(channelsOf("C3,O1,ECG"))
	testenv.WantError(t, err, "no frontal channel", "C3, O1, ECG")
}
