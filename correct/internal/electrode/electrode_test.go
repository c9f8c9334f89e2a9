package electrode

import (
	"math"
	"testing"

	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

func endsOf(label string) (plus, minus Electrode) {
	return Ends(montage.Describe([]recording.Channel{{Label: label}})[0])
}

func TestABipolarChannelLinksTwoPlacedElectrodes(t *testing.T) {
	plus, minus := endsOf("Fpz-Cz")
	if plus.Name != "Fpz" {
		t.Errorf("the electrode is %q, want Fpz", plus.Name)
	}
	if minus.Name != "Cz" {
		t.Errorf("the reference is %q, want Cz", minus.Name)
	}
	if got := plus.Distance(minus); math.Abs(got-1) > 1e-9 {
		t.Errorf("the distance is %g, want 1", got)
	}
}

func TestAReferenceWithoutANameIsCommonAndHasNoPlace(t *testing.T) {
	plus, minus := endsOf("Fp1")
	if minus.Name != Common {
		t.Errorf("the reference is %q, want %q", minus.Name, Common)
	}
	if got := plus.Distance(minus); !math.IsInf(got, 1) {
		t.Errorf("the distance is %g, want +Inf", got)
	}
}
