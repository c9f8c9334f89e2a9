package ocular

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/etea"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

const (
	testRate  = 100
	tenTwenty = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2"
)

var defaultLimits = limits{sensitivity: 1, inMicrovolts: true}

// boundary is a threshold, a value on either side of it, and the decision that it guards.
type boundary struct {
	name      string
	yes, no   float64
	decidesBy func(value float64) bool
}

func checkBoundaries(t *testing.T, boundaries []boundary) {
	t.Helper()
	for _, b := range boundaries {
		testenv.CheckBoundaries(t, []testenv.Boundary{testenv.Threshold(b.name, b.yes, b.no, b.decidesBy)})
	}
}

// leadsOf returns a lead for each label, such as "Fp1", "Fp1-F7", "EOG" or "x1".
func leadsOf(labels string) (leads []Lead) {
	electrode := func(name string) Electrode {
		position, placed := montage.Describe([]recording.Channel{{Label: name}})[0].Position()
		return Electrode{Name: name, Placed: placed, Position: position}
	}
	for k, label := range strings.Fields(labels) {
		plus, minus, _ := strings.Cut(label, "-")
		leads = append(leads, Lead{Channel: k, Plus: electrode(plus), Minus: electrode(minus), EOG: label == "EOG"})
	}
	return leads
}

func scalpOf(labels string) *scalp { return newScalp(new(dsp.Arena), leadsOf(labels)) }

// trace returns a function of time as samples.
func trace(seconds float64, at func(t float64) float64) []float64 {
	x := make([]float64, int(seconds*testRate))
	for n := range x {
		x[n] = at(float64(n) / testRate)
	}
	return x
}

// box is some height from one time up to another, and 0 elsewhere.
func box(t, from, to, height float64) float64 {
	if t >= from && t < to {
		return height
	}
	return 0
}

// bump is a Gaussian of height 1.
func bump(t, centre, width float64) float64 {
	away := (t - centre) / width
	return math.Exp(-0.5 * away * away)
}

// hum is a background whose robust size is about 1, at a frequency that fits no window.
func hum(t, hertz float64) float64 { return 0.954 * math.Sin(2*math.Pi*hertz*t) }

func blockOf(traces ...[]float64) *Block {
	return &Block{
		Rate:   testRate,
		Traces: traces,
		Dead:   make([][]bool, len(traces)),
		Arena:  new(dsp.Arena),
		Solver: new(etea.Solver),
	}
}

// all returns a mask in which every sample is marked.
func all(samples int) mask { return slices.Repeat(mask{true}, samples) }

// searchOf returns a search of some traces, which also stand for their own band.
func searchOf(labels string, traces ...[]float64) *search {
	b := blockOf(traces...)
	return &search{
		block:    b,
		limits:   defaultLimits,
		scalp:    scalpOf(labels),
		traces:   traces,
		filtered: band{traces: traces, stride: 1},
		live:     all(b.length()),
		dead:     make(mask, b.length()),
	}
}

// atAngle returns a vector of length 1 that has some cosine with (1, 0).
func atAngle(cosine float64) []float64 { return []float64{cosine, math.Sqrt(1 - cosine*cosine)} }

func wavesEvery(seconds float64, count int) (waves []wave) {
	for k := range count {
		waves = append(waves, wave{at: int(float64(k) * seconds * testRate)})
	}
	return waves
}
