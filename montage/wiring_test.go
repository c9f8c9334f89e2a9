package montage

import (
	"fmt"
	"strings"
	"testing"
)

// pinned returns the 10-20 electrodes as "A1-Fp1,A2-Fp2" and so on, given the format "A%d-%s".
func pinned(format string) string {
	var labels []string
	for k, place := range strings.Split(tenTwenty, ",") {
		labels = append(labels, fmt.Sprintf(format, k+1, place))
	}
	return list(labels...)
}

var twoPeople = list(each("1-%s", tenTwenty), each("2-%s", tenTwenty))

func TestWiringIsNoElectrode(t *testing.T) {
	pins := each("1-%s", runs("A,B", 32))
	cases := []struct{ name, labels, want string }{
		{"an amplifier's pin", pins, "eeg A1/"},
		{"an amplifier's spare input", list("1-EXG1", pins), "other EXG1/"},
		{"an amplifier's electrode", each("1-%s", tenTwenty) + ",Status", "eeg Fp1/"},
		{"two amplifiers", twoPeople, "eeg 1-FP1/"},
		{"one electrode of two people", "1-Fp1,2-Fp1", "eeg 1-FP1/"},
		{"a second person alone has numbers", list(each("2-%s", tenTwenty), tenTwenty), "eeg 2-FP1/"},
		{"derivations on two amplifiers", "1-Fp1-1-Cz,1-Fp2-1-Cz,2-Fp1-2-Cz", "eeg 1-FP1/1-CZ"},
		{"pin and place", pinned("A%d-%s"), "eeg Fp1/"},
		{"pin and place with an underscore", pinned("B%d_%s"), "eeg Fp1/"},
		{"number and place", pinned("%d-%s"), "eeg Fp1/"},
		{"amplifier, pin and place", pinned("1-A%d-%s"), "eeg Fp1/"},
		{"two caps", list(pinned("A%d-%s"), pinned("B%d-%s")), "other A1-FP1/"},

		{"numbers against the vertex", "1-Cz,2-Cz,3-Cz", "eeg 1/CZ"},
		{"numbers against an ear", each("%s-A1", numbered("", 16)), "eeg 1/A1"},
		{"a shaft", "A1-A2,A2-A3,A3-A4,A4-A5", "seeg A1/A2"},
		{"shafts against the vertex", each("%s-Cz", runs("A,B", 8)), "seeg A1/CZ"},
		{"one shaft against another", "B1-C1,B2-C2,B3-C3,B4-C4", "seeg B1/C1"},
		{"a transverse chain", "A1-T3,T3-C3,C3-Cz,Cz-C4,C4-T4,T4-A2,F7-Fp1,F3-Fz", "eeg A1/T7"},
		{"the scalp against an ear", each("%s-A1", tenTwenty), "eeg Fp1/A1"},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			first := Describe(channelsOf(c.labels))[0]
			got := fmt.Sprintf("%s %s/%s", first.Type, first.Electrode, first.Reference)
			wantEqual(t, "the type, electrode and reference", got, c.want)
		})
	}
}

func TestAMontageSeesThroughTheWiring(t *testing.T) {
	for _, labels := range []string{each("1-%s", "Fp1,Cz,O1"), "A3-Fp1,A4-Cz,A5-O1"} {
		got := mustApply(Named("average"), constants(channelsOf(labels), 1, 2, 6))
		want := mustApply(Named("average"), constants(channelsOf("Fp1,Cz,O1"), 1, 2, 6))
		wantEqual(t, "the average of "+labels, firstValues(got), firstValues(want))
	}
}

func TestTwoAmplifiersAreNeverMixed(t *testing.T) {
	for _, name := range []string{"average", "double-banana", "Cz", "1-Cz", "1-Fp1 - 2-Fp1,", "1-Fp1 - average,"} {
		_, err := Named(name).Apply(noise(twoPeople, 100))
		if err == nil || !strings.Contains(err.Error(), "several amplifiers") {
			t.Errorf("the montage %s gives the error %v, want one about several amplifiers", name, err)
		}
	}
}

func TestOneOfTwoAmplifiersCanBeDerived(t *testing.T) {
	src := constants(channelsOf("1-Fp1,1-Cz,2-Fp1,2-Cz"), 1, 2, 30, 50)
	wantEqual(t, "the derivation", firstValues(mustApply(Named("2-Fp1 - 2-Cz,"), src)), "2-Fp1-2-Cz=-20")
}
