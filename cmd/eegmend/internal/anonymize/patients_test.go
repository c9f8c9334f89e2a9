package anonymize

import (
	"testing"
	"time"
)

func TestWhatMakesTwoRecordingsOnePatients(t *testing.T) {
	const anna = "P-17 F 02-MAY-1951 Müller_Anna"
	cases := []struct {
		first, second string
		same, noted   bool
	}{
		{first: anna, second: "p17 f 02-may-1951 ANNA_MUELLER", same: true},
		{first: anna, second: "P-17 X X X", same: true, noted: true},
		{first: anna, second: "P17", same: true, noted: true},
		{first: anna, second: "P-17 F X Muler_A", same: true, noted: true},
		{first: anna, second: "P-17 F 02-MAY-1951 Schmidt_Anna", same: true, noted: true},
		{first: anna, second: "X F 02-MAY-1951 Muller_Anna", same: true, noted: true},
		{first: anna, second: "P-17 F 03-MAY-1960 Müller_Anna", noted: true},
		{first: anna, second: "P-17 F X Müller_Berta", noted: true},
		{first: anna, second: "P-17 M X X", noted: true},
		{first: anna, second: "P-18 F 02-MAY-1951 Müller_Anna", noted: true},
		{first: anna, second: "X F X Müller_Anna", noted: true},
		{first: anna, second: "P-18 M X Jones"},
		{first: "Anna M Meier", second: "X X X X Anna M Meier", same: true, noted: true},
		{first: "X X X X", second: "X X X X", noted: true},
		{first: "0 X 30-DEC-1899 No_Name", second: "0 X 30-DEC-1899 No_Name", noted: true},
		{first: "X F X Female_33yr", second: "X F X Female_33yr", noted: true},
	}
	for _, c := range cases {
		patients := newRegister()
		first := patients.enter(patients.newPseudonym(), parseIdentity(c.first), "")
		pseudonym, note := patients.recognize(parseIdentity(c.second), "")
		if same := pseudonym == first.pseudonym; same != c.same {
			t.Errorf("%q and %q: one patient is %t, want %t", c.first, c.second, same, c.same)
		}
		if noted := note != ""; noted != c.noted {
			t.Errorf("%q and %q: the note is %q", c.first, c.second, note)
		}
	}
}

func TestARecordingThatFitsTwoPatientsJoinsNeither(t *testing.T) {
	patients := newRegister()
	patients.enter("sub-bbbbbbbb", parseIdentity("17 F X Meier"), "")
	patients.enter("sub-cccccccc", parseIdentity("17 M X Jones"), "")
	if pseudonym, _ := patients.recognize(parseIdentity("17 X X X"), ""); patients.byPseudonym[pseudonym] != nil {
		t.Errorf("it joins %s", pseudonym)
	}
}

func TestAShiftKeepsEveryStartWithinTheYearsOfEDF(t *testing.T) {
	for _, years := range [][]int{{2020}, {1985}, {2084}, {1986, 2080}, {1990, 2084}, {1960}, {2100}} {
		var starts []time.Time
		for _, year := range years {
			starts = append(starts, time.Date(year, time.June, 1, 23, 0, 0, 0, time.UTC))
		}
		seen := map[int]bool{}
		for range 200 {
			shift := chooseShift(starts)
			seen[shift] = true
			if max(shift, -shift) < shortestShift {
				t.Fatalf("%v: the shift is only %d days", years, shift)
			}
			for _, start := range starts {
				if shifted := start.AddDate(0, 0, shift); !fitsEDF(shifted) {
					t.Fatalf("%v: a start moves to %v", years, shifted)
				}
			}
		}
		if len(seen) < 100 {
			t.Errorf("%v: 200 draws give only %d shifts", years, len(seen))
		}
	}
}
