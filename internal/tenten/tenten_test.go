package tenten

import "testing"

func TestLocateSpellsNamesInTheStandardWay(t *testing.T) {
	for name, want := range map[string]string{
		"FP1": "Fp1", "cz": "Cz", "afp10": "AFp10", "FCC3H": "FCC3h",
		"T3": "T7", "T4": "T8", "t5": "P7", "t6": "P8",
	} {
		if got, _, _ := Locate(name); got != want {
			t.Errorf("%s is spelled %q, want %q", name, got, want)
		}
	}
}

func TestLocateKnowsOnlyRealElectrodes(t *testing.T) {
	for _, name := range []string{"", "F", "F0", "F11", "Fp3", "C7", "Tz", "X1", "EEG Fp1", "Fp1-F7"} {
		if spelling, _, known := Locate(name); known {
			t.Errorf("%q is taken for %s, want it unknown", name, spelling)
		}
	}
}

func TestPositions(t *testing.T) {
	for name, want := range map[string]Position{
		"Cz":  {Right: 0, Front: 0},
		"Fpz": {Right: 0, Front: 1},
		"Oz":  {Right: 0, Front: -1},
		"C3":  {Right: -0.5, Front: 0},
		"T8":  {Right: 1, Front: 0},
		"A2":  {Right: 1.25, Front: 0},
		// These lie on the rim, 18 and 54 degrees from the midline.
		"Fp1": {Right: -0.309, Front: 0.951},
		"O2":  {Right: 0.309, Front: -0.951},
		"F8":  {Right: 0.809, Front: 0.588},
	} {
		if _, got, _ := Locate(name); got.Distance(want) > 0.001 {
			t.Errorf("%s lies at %+v, want %+v", name, got, want)
		}
	}
}

func TestDistance(t *testing.T) {
	from := Position{Right: 1, Front: 1}
	if got := from.Distance(Position{Right: 4, Front: -3}); got != 5 {
		t.Errorf("the distance is %g, want 5", got)
	}
}

func TestIsRow(t *testing.T) {
	for letters, want := range map[string]bool{"FC": true, "FP": true, "Fp": false, "LA": false, "": false} {
		if got := IsRow(letters); got != want {
			t.Errorf("IsRow(%q) = %t, want %t", letters, got, want)
		}
	}
}
