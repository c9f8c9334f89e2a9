package pop

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/recording"
)

// highPassed runs a first-order high-pass over x, by the trapezoid rule.
func highPassed(x []float64, timeConstant float64) []float64 {
	y := make([]float64, len(x))
	for n := 1; n < len(x); n++ {
		y[n] = (y[n-1]*(1-0.5/timeConstant) + x[n] - x[n-1]) / (1 + 0.5/timeConstant)
	}
	return y
}

func reversed(x []float64) []float64 {
	x = slices.Clone(x)
	slices.Reverse(x)
	return x
}

func TestAResponseIsWhatTheFilterGives(t *testing.T) {
	pop := traceOf(10, 0, decayAt(4, 1, 0.2)).y
	cases := map[string]struct {
		poles        []complex128
		timeConstant float64
		want         []float64
	}{
		"causal":           {poles: butterworth(1), timeConstant: 300, want: highPassed(pop, 300)},
		"at the pop's own": {poles: butterworth(1), timeConstant: 200, want: highPassed(pop, 200)},
		"both ways": {
			poles:        bothWays(butterworth(1)),
			timeConstant: 300,
			want:         reversed(highPassed(reversed(highPassed(pop, 300)), 300)),
		},
	}
	for name, c := range cases {
		got := make([]float64, len(pop))
		response(1, 200, c.poles, c.timeConstant).addTo(got, -4000, 1)
		if off := floats.Distance(got, c.want, math.Inf(1)); off > 0.005 {
			t.Errorf("%s: the response is off by %g, want at most 0.005", name, off)
		}
	}
}

func testRows(arena *dsp.Arena) rows {
	b := learnBackground(arena, arena.Smooth(traceOf(4, 10, math.Sin).y, 2), 0)
	return newRows(b, recording.Span{End: 3000}, recording.Span{Start: 990, End: 1020}, 1000)
}

func TestRowsOfACurveAreThoseOfItsSamples(t *testing.T) {
	arena := new(dsp.Arena)
	layout := testRows(arena)
	for k, form := range filteredForms {
		for _, c := range (shape{form: form, order: 1, decay: 80, second: 250}).curves() {
			samples := make([]float64, 3000)
			c.addTo(samples, -layout.onset, 1)
			want := layout.ofWhitened(arena, whiten(arena, samples, layout.background.filter))
			if got := layout.ofCurve(arena, c); !floats.EqualApprox(got, want, 1e-9) {
				t.Errorf("form %d: the rows differ by %g", k, floats.Distance(got, want, 2))
			}
		}
	}
}

func TestTheBandedRegressionMatchesTheDenseOne(t *testing.T) {
	arena := new(dsp.Arena)
	layout := testRows(arena)
	headSigmas := traceOf(0.03, 0, func(t float64) float64 { return 5 + 300*t }).y
	signal := traceOf(1, 1, math.Cos).y[:layout.count()]

	// The covariance is I + WSW'.
	w := mat.NewDense(layout.count(), len(headSigmas), nil)
	for n, size := range headSigmas {
		for lag, weight := range layout.background.filter {
			w.Set(n+lag, n, size*weight)
		}
	}
	var covariance mat.Dense
	covariance.Mul(w, w.T())
	for n := range layout.count() {
		covariance.Set(n, n, covariance.At(n, n)+1)
	}
	var solved mat.VecDense
	if err := solved.SolveVec(&covariance, mat.NewVecDense(len(signal), signal)); err != nil {
		t.Fatal(err)
	}

	r := newRegression(arena, layout, signal, headSigmas)
	own := r.columnOf(signal)
	got := own.dot(own)
	if want := floats.Dot(signal, solved.RawVector().Data); math.Abs(got/want-1) > 1e-9 {
		t.Errorf("the signal's power is %g, want %g", got, want)
	}
	if want, _ := mat.LogDet(&covariance); math.Abs(r.headCost/want-1) > 1e-9 {
		t.Errorf("the head costs %g, want %g", r.headCost, want)
	}
}

func TestTheFitFindsTheDecayAndItsFilter(t *testing.T) {
	noisy := traceOf(20, 8, func(float64) float64 { return 1000 })
	pop := highPassed(traceOf(20, 0, decayAt(4, 300, 0.1)).y, 600)
	floats.Add(noisy.y, pop)
	f := mustSolve(t, problemAt(noisy))

	if f.shape.form != filteredForms[0] {
		t.Errorf("the form is %+v, want a first-order high-pass", *f.shape.form)
	}
	// The decay and a first-order high-pass can swap their time constants, and give the same curve.
	if quick := min(f.shape.decay, f.shape.second); math.Abs(quick/100-1) > 0.03 {
		t.Errorf("the shorter time constant is %g samples, want 100", quick)
	}
	if slow := max(f.shape.decay, f.shape.second); math.Abs(slow/600-1) > 0.1 {
		t.Errorf("the longer time constant is %g samples, want 600", slow)
	}
	fitted := f.waveform.over(new(dsp.Arena), recording.Span{End: len(pop)})
	if off := floats.Distance(fitted, pop, math.Inf(1)); off > 5 {
		t.Errorf("the waveform is off by %g, want at most 5", off)
	}
}

func TestAGivenDecayIsKept(t *testing.T) {
	p := problemAt(traceOf(8, 2, decayAt(4, 300, 0.1)))
	p.settings.Model.R = 0.98
	if got := mustSolve(t, p).used.Model.R; math.Abs(got-0.98) > 1e-12 {
		t.Errorf("r is %g, want the 0.98 that was given", got)
	}
}

func TestMinimiseWalksToAFarMinimumAndStopsAtABound(t *testing.T) {
	valley := func(v float64) float64 { return math.Cosh(math.Log(v / 500)) }
	if at, _ := minimise(valley, 2, 0.3, 0.05, bounds{1, 1000}); math.Abs(at/500-1) > 1e-3 {
		t.Errorf("the minimum is at %g, want 500", at)
	}
	if at, _ := minimise(valley, 2, 0.3, 0.05, bounds{1, 100}); at != 100 {
		t.Errorf("the minimum is at %g, want the bound of 100", at)
	}
}
