package ocular

import (
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"
	"pgregory.net/rapid"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

// potentialsOf returns each electrode's potential, as a scalp sees it through some leads.
func potentialsOf(labels string, truth map[string]float64) map[string]float64 {
	leads, s := leadsOf(labels), scalpOf(labels)
	recorded := make([]float64, len(leads))
	for k, lead := range leads {
		recorded[k] = truth[lead.Plus.Name] - truth[lead.Minus.Name]
	}
	field := s.fieldFrom(recorded)
	potentials := map[string]float64{}
	for _, n := range s.nets {
		for _, member := range n.nodes {
			if member.recorded {
				potentials[member.electrode.Name] = field[member.row]
			}
		}
	}
	return potentials
}

func TestPotentialsAreTheSameThroughEveryMontage(t *testing.T) {
	const referential = "Fp1 F7 T7 F3 C3 Cz"
	testenv.Property(t, func(t *rapid.T) {
		truth := map[string]float64{}
		for _, name := range append(strings.Fields(referential), "", "AVG") {
			truth[name] = rapid.Float64Range(-100, 100).Draw(t, name)
		}
		want := potentialsOf(referential, truth)
		for _, labels := range []string{
			"Fp1-AVG F7-AVG T7-AVG F3-AVG C3-AVG Cz-AVG",
			"Fp1-Cz F7-Cz T7-Cz F3-Cz C3-Cz",
			"F7-T7 Fp1-F7 C3-Cz Fp1-F3 F3-C3 T7-C3",
		} {
			got := potentialsOf(labels, truth)
			if len(got) != len(want) {
				t.Fatalf("through %s there are %d potentials, want %d", labels, len(got), len(want))
			}
			for name, potential := range want {
				if !scalar.EqualWithinAbsOrRel(got[name], potential, 1e-9, 1e-9) {
					t.Fatalf("through %s the potential of %s is %g, want %g", labels, name, got[name], potential)
				}
			}
		}
	})
}

func TestTheReferenceServesWhereAllElectrodesAreAlike(t *testing.T) {
	got := potentialsOf("Fp1 Fp2", map[string]float64{"Fp1": 200, "Fp2": 180})
	if got["Fp1"] != 200 || got["Fp2"] != 180 {
		t.Errorf("a blink on Fp1 and Fp2 alone becomes %v, want 200 and 180", got)
	}
}

func TestWhichElectrodesSeeTheEyes(t *testing.T) {
	for labels, blind := range map[string]bool{
		"Fp1":            false,
		"F3 F4":          false,
		"Fpz-Cz Pz-Oz":   false,
		"TP9 AF7":        false,
		"C3 C4 EOG":      false,
		"x1 x2":          false,
		"C3 C4 O1 O2":    true,
		"C3-M2 O2-M1":    true,
		"Fp1-Fp2 O1-O2":  true,
		"Cz-Pz P3-O1 C4": true,
	} {
		if got := scalpOf(labels).blind(); got != blind {
			t.Errorf("%s: blind is %t, want %t", labels, got, blind)
		}
	}
}

func TestAFilterOnThePotentialsIsOneOnTheLeads(t *testing.T) {
	s := scalpOf("Fp1-F7 F7-T7 Fp2-F8 EOG")
	filter := []float64{1, -2, 3, 5, -7, 11}
	leads := []float64{2, 3, -5, 7}
	want := floats.Dot(filter, s.fieldFrom(leads))
	if got := floats.Dot(s.leadWeights(filter), leads); !scalar.EqualWithinAbsOrRel(got, want, 1e-9, 1e-9) {
		t.Errorf("the filter gives %g on the leads, want %g as on the potentials", got, want)
	}
	if eog := s.fieldFrom(leads)[s.electrodes:]; !slices.Equal(eog, leads[3:]) {
		t.Errorf("the EOG is %v, want %v as it was recorded", eog, leads[3:])
	}
}

func TestARoughFitHasALimit(t *testing.T) {
	checkBoundaries(t, []boundary{
		{"mostMeasuredMisfit", 0.42, 0.43, func(v float64) bool { return topography{misfit: v}.isRoughFit() }},
		{"mostSpread", 0.3, 0.31, func(v float64) bool { return topography{misfit: 0.4, spread: v}.isRoughFit() }},
	})
}
