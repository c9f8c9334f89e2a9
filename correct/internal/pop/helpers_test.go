package pop

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/etea"
	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

const (
	testRate  = 1000
	tenTwenty = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2"
)

var testSettings = Settings{Model: etea.Model{Order: 1, FilterOrder: 1, Cutoff: 2.0 / testRate}, Penalty: etea.Abs}

// stageOf returns a stage at testRate with a lead for each label, such as "Fp1", "Fp1-F7" or "x1".
func stageOf(labels string) *stage {
	electrode := func(name string) Electrode {
		position, placed := montage.Describe([]recording.Channel{{Label: name}})[0].Position()
		return Electrode{Name: name, Placed: placed, Position: position}
	}
	in := Input{Rate: testRate, Segments: []recording.Span{{End: 1 << 30}}, Microvolts: true, Sensitivity: 1}
	for k, label := range strings.Fields(labels) {
		plus, minus, _ := strings.Cut(label, "-")
		lead := Lead{Channel: k, Plus: electrode(plus), Minus: electrode(minus), Witness: true, Settings: &testSettings}
		in.Leads = append(in.Leads, lead)
	}
	return newStage(in)
}

// traceOf returns seconds of white noise of some size, plus a function of the time.
func traceOf(seconds, noise float64, at func(t float64) float64) trace {
	random := rand.New(rand.NewPCG(1, 2))
	t := trace{y: make([]float64, int(seconds*testRate)), rate: testRate}
	for n := range t.y {
		t.y[n] = noise*random.NormFloat64() + at(float64(n)/testRate)
	}
	return t
}

// decayAt is 0 before a time, and from then on decays from a size.
func decayAt(onset, size, timeConstant float64) func(float64) float64 {
	return func(t float64) float64 {
		if t < onset {
			return 0
		}
		return size * math.Exp(-(t-onset)/timeConstant)
	}
}

func workspace() Workspace { return Workspace{Arena: new(dsp.Arena), Solver: new(etea.Solver)} }

// problemAt returns the problem of a jump at 4 s.
func problemAt(t trace) problem {
	edges := recording.Span{Start: 4 * testRate, End: 4*testRate + 1}
	return stageOf("x").problemOf(&candidate{mainJump: &jump{}, edges: edges}, t)
}

func mustSolve(t *testing.T, p problem) *fit {
	t.Helper()
	f, err := solve(t.Context(), workspace(), p)
	if f == nil {
		t.Fatalf("no fit: %v", err)
	}
	return f
}
