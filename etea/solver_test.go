package etea_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/eegmend/eegmend/etea"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

// allModels returns a model for each order and each filter order.
func allModels(r, cutoff float64) (models []etea.Model) {
	for _, order := range []int{1, 2} {
		for _, d := range []int{1, 2} {
			models = append(models, etea.Model{Order: order, R: r, FilterOrder: d, Cutoff: cutoff})
		}
	}
	return models
}

func solve(t rapid.TB, m etea.Model, y []float64, settings etea.Settings) etea.Result {
	t.Helper()
	result, err := testenv.Must(etea.NewSolver(m)).Solve(context.Background(), y, settings)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestMMAgreesWithActiveSet(t *testing.T) {
	for _, m := range allModels(0.9, 0.01) {
		for _, penalty := range []etea.Penalty{etea.Abs, etea.Log, etea.Atan} {
			_, y := simulate(m, 400, map[int]float64{150: 4, 240: -3}, 0.5, 0.2)
			settings := etea.Settings{Lambda: m.Lambda(0.2), Penalty: penalty}
			exact := solve(t, m, y, settings)
			settings.Method = etea.MM
			mm := solve(t, m, y, settings)

			if gap := floats.Distance(exact.Transient, mm.Transient, math.Inf(1)); gap > 0.02 {
				t.Errorf("%+v, %s: the methods differ by %g, want at most 0.02", m, penalty, gap)
			}
			for i := 1; i < len(mm.Costs); i++ {
				before, after := mm.Costs[i-1], mm.Costs[i]
				if after > before*(1+1e-12) {
					t.Fatalf("%+v, %s: MM's cost rose from %g to %g at step %d", m, penalty, before, after, i)
				}
			}
		}
	}
}

func TestConvergesAtExtremeRatesAndCutoffs(t *testing.T) {
	for _, rate := range []float64{64, 2048, 30000} {
		for _, cutoff := range []float64{0.02, 3} {
			for _, m := range allModels(etea.DecayForHalfLife(0.05*rate), cutoff/rate) {
				t.Run(fmt.Sprintf("%g Hz, %+v", rate, m), func(t *testing.T) {
					checkFindsATransientOnAnOffset(t, m, int(rate))
				})
			}
		}
	}
}

// checkFindsATransientOnAnOffset solves two seconds with a transient that starts halfway and peaks at about 300.
func checkFindsATransientOnAnOffset(t *testing.T, m etea.Model, rate int) {
	impulse := 300.0
	if m.Order == 2 {
		impulse *= math.E * (1 - m.R) // (n+1)rⁿ peaks at about 1 / e(1 - r)
	}
	_, y := simulate(m, 2*rate, map[int]float64{rate: impulse}, 0, 10)
	floats.AddConst(60000, y)

	got := solve(t, m, y, etea.Settings{Lambda: m.Lambda(10)})
	if got.Stop != etea.Converged {
		t.Errorf("Stop = %q, want %q", got.Stop, etea.Converged)
	}
	if got.Violation > 1e-4 {
		t.Errorf("Violation = %g, want at most 1e-4", got.Violation)
	}
	if peak := floats.Max(got.Transient); peak < 150 || peak > 350 {
		t.Errorf("the transient peaks at %g, want 150 to 350", peak)
	}
}

func TestEverySolveIsOptimalAndIgnoresOffsetAndUnit(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		r := rapid.Float64Range(0.5, 1).Draw(t, "r")
		cutoff := rapid.Float64Range(0.002, 0.1).Draw(t, "cutoff")
		m := rapid.SampledFrom(allModels(r, cutoff)).Draw(t, "model")
		samples := rapid.IntRange(1, 400).Draw(t, "samples")
		impulses := rapid.MapOfN(rapid.IntRange(0, samples), rapid.Float64Range(-9, 9), 0, 5).Draw(t, "impulses")
		lambda := m.Lambda(rapid.Float64Range(0.05, 1).Draw(t, "sigma"))
		_, y := simulate(m, samples, impulses, 1, 0.3)

		got := solve(t, m, y, etea.Settings{Lambda: lambda})
		checkOptimal(t, got, lambda)

		volts := slices.Clone(y)
		floats.AddConst(60000, volts)
		floats.Scale(1e-6, volts)
		inVolts := solve(t, m, volts, etea.Settings{Lambda: lambda * 1e-6})
		cost := got.Costs[len(got.Costs)-1]
		costFromVolts := inVolts.Costs[len(inVolts.Costs)-1] * 1e12
		if math.Abs(cost-costFromVolts) > 1e-4*(1+cost) {
			t.Fatalf("the cost is %g in microvolts but %g in volts with an offset", cost, costFromVolts)
		}
	})
}

// checkOptimal checks the optimality condition (39) of the Abs penalty.
func checkOptimal(t *rapid.T, got etea.Result, lambda float64) {
	for n, p := range got.Certificate {
		if math.Abs(p) > lambda*1.001 {
			t.Fatalf("sample %d: p = %g, want it within ±%g", n, p, lambda)
		}
		v := got.Sparse[n]
		if want := math.Copysign(lambda, v); v != 0 && math.Abs(p-want) > lambda*0.001 {
			t.Fatalf("sample %d: p = %g where v = %g, want %g", n, p, v, want)
		}
	}
}

func TestInfiniteWeightForbidsKnots(t *testing.T) {
	m := etea.Model{Order: 1, R: 0.9, FilterOrder: 1, Cutoff: 0.01}
	_, y := simulate(m, 400, map[int]float64{100: 5, 300: 5}, 0, 0.1)
	forbidden := slices.Repeat([]float64{math.Inf(1)}, 200)
	allowed := slices.Repeat([]float64{1}, 200)
	weights := slices.Concat(forbidden, allowed)

	for _, method := range []etea.Method{etea.ActiveSet, etea.MM} {
		x := solve(t, m, y, etea.Settings{Lambda: m.Lambda(0.1), Weights: weights, Method: method}).Transient
		if sum := floats.Norm(x[:len(forbidden)], 1); sum != 0 {
			t.Errorf("method %d: |x| sums to %g where knots are forbidden, want 0", method, sum)
		}
		if x[300] < 4.5 {
			t.Errorf("method %d: x = %g at the allowed jump, want at least 4.5", method, x[300])
		}
	}
}

func TestNonConvexPenaltiesShrinkLess(t *testing.T) {
	const jump = 5
	m := etea.Model{Order: 1, R: 0.9, FilterOrder: 1, Cutoff: 0.01}
	y, _ := simulate(m, 400, map[int]float64{200: jump}, 0, 0)

	previous := math.Inf(1)
	for _, penalty := range []etea.Penalty{etea.Abs, etea.Log, etea.Atan} {
		got := solve(t, m, y, etea.Settings{Lambda: m.Lambda(0.5), Penalty: penalty})
		shortfall := jump - got.Transient[200]
		if shortfall < 0 {
			t.Errorf("%s overshoots the jump by %g", penalty, -shortfall)
		}
		if shortfall >= previous {
			t.Errorf("%s leaves %g of the jump, want less than the %g of the one before", penalty, shortfall, previous)
		}
		previous = shortfall
	}
}

func TestSolverReusesItsWorkspace(t *testing.T) {
	m := etea.Model{Order: 2, R: 0.95, FilterOrder: 1, Cutoff: 0.01}
	_, y := simulate(m, 2000, map[int]float64{500: 4}, 1, 1)
	solver := testenv.Must(etea.NewSolver(m))
	settings := etea.Settings{Lambda: m.Lambda(0.5)}

	run := func() { testenv.Must(solver.Solve(context.Background(), y, settings)) }
	run()
	if allocations := testing.AllocsPerRun(5, run); allocations > 0 {
		t.Errorf("a repeated solve allocates %g times, want 0", allocations)
	}
}

func TestResetLeavesNothingOfTheLastModel(t *testing.T) {
	var reused etea.Solver
	for _, m := range allModels(0.9, 0.01) {
		_, y := simulate(m, 400, map[int]float64{150: 4}, 0.5, 0.2)
		settings := etea.Settings{Lambda: m.Lambda(0.2), Penalty: etea.Log}

		testenv.Check(t, reused.Reset(m))
		got := testenv.Must(reused.Solve(context.Background(), y, settings))
		if want := solve(t, m, y, settings); !slices.Equal(got.Transient, want.Transient) {
			t.Errorf("%+v: a solver that was reset finds another x than a new one", m)
		}
	}
}

func TestStopsAtTheIterationLimit(t *testing.T) {
	m := etea.Model{Order: 2, R: 0.95, FilterOrder: 1, Cutoff: 0.01}
	_, y := simulate(m, 500, map[int]float64{200: 4}, 1, 1)

	got := solve(t, m, y, etea.Settings{Lambda: m.Lambda(1), Method: etea.MM, MaxIterations: 3})
	if got.Stop != etea.IterationLimit {
		t.Errorf("Stop = %q, want %q", got.Stop, etea.IterationLimit)
	}
	if len(got.Costs) != 3 {
		t.Errorf("there are %d costs, want 3", len(got.Costs))
	}
	if got.Violation < 0.01 {
		t.Errorf("Violation = %g, want at least 0.01 for an unfinished solve", got.Violation)
	}
}

func TestStopsOnCancel(t *testing.T) {
	m := etea.Model{Order: 2, R: 0.95, FilterOrder: 1, Cutoff: 0.01}
	_, y := simulate(m, 500, map[int]float64{200: 4}, 1, 1)
	ctx, cancel := context.WithCancel(context.Background())
	cancel()

	_, err := testenv.Must(etea.NewSolver(m)).Solve(ctx, y, etea.Settings{Lambda: 1})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled solve returned %v, want %v", err, context.Canceled)
	}
}

func TestRefusesABadModel(t *testing.T) {
	modelsByError := map[string]etea.Model{
		"order is 3":        {Order: 3, R: 0.9, FilterOrder: 1, Cutoff: 0.1},
		"r is 1.5":          {Order: 1, R: 1.5, FilterOrder: 1, Cutoff: 0.1},
		"filter order is 0": {Order: 1, R: 0.9, Cutoff: 0.1},
		"cutoff is 0.5":     {Order: 1, R: 0.9, FilterOrder: 1, Cutoff: 0.5},
	}
	for want, m := range modelsByError {
		t.Run(want, func(t *testing.T) {
			_, err := etea.NewSolver(m)
			testenv.WantError(t, err, want)
		})
	}
}

func TestRefusesBadSettingsAndSignals(t *testing.T) {
	solver := testenv.Must(etea.NewSolver(etea.Model{Order: 1, R: 0.9, FilterOrder: 1, Cutoff: 0.1}))
	settingsByError := map[string]etea.Settings{
		"lambda is 0":   {},
		"penalty":       {Lambda: 1, Penalty: "square"},
		"method is 2":   {Lambda: 1, Method: 2},
		"not negative":  {Lambda: 1, Tolerance: -1},
		"1 weights":     {Lambda: 1, Weights: []float64{1}},
		"weight 1 is 0": {Lambda: 1, Weights: []float64{1, 0}},
		"NaN":           {Lambda: 1},
	}
	for want, settings := range settingsByError {
		t.Run(want, func(t *testing.T) {
			_, err := solver.Solve(context.Background(), []float64{1, math.NaN()}, settings)
			testenv.WantError(t, err, want)
		})
	}
}
