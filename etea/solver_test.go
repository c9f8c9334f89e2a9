package etea_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/eegmend/eegmend/etea"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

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

// middleGap leaves out the edges, which depend on the boundary rule.
func middleGap(a, b []float64) float64 {
	lo, hi := len(a)/4, 3*len(a)/4
	return floats.Distance(a[lo:hi], b[lo:hi], math.Inf(1))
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
				t.Errorf("%+v, %s: the methods differ by %g", m, penalty, gap)
			}
			for i := 1; i < len(mm.Costs); i++ {
				if mm.Costs[i] > mm.Costs[i-1]*(1+1e-12) {
					t.Fatalf("%+v, %s: MM's cost rose at step %d", m, penalty, i)
				}
			}
		}
	}
}

func TestConvergesAtExtremeRatesAndCutoffs(t *testing.T) {
	for _, rate := range []float64{64, 2048, 30000} {
		for _, cutoff := range []float64{0.02, 3} {
			for _, m := range allModels(etea.DecayForHalfLife(0.05*rate), cutoff/rate) {
				height := 300.0
				if m.Order == 2 {
					height *= math.E * (1 - m.R)
				}
				_, y := simulate(m, int(2*rate), map[int]float64{int(rate): height}, 0, 10)
				floats.AddConst(60000, y)
				got := solve(t, m, y, etea.Settings{Lambda: m.Lambda(10)})
				peak := floats.Max(got.Transient)
				if got.Stop != etea.Converged || got.Violation > 1e-4 || peak < 150 || peak > 350 {
					t.Errorf("%g Hz, %+v: %s, violation %g, peak %g", rate, m, got.Stop, got.Violation, peak)
				}
			}
		}
	}
}

func TestEverySolveIsOptimalAndIgnoresOffsetAndUnit(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		m := rapid.SampledFrom(allModels(rapid.Float64Range(0.5, 1).Draw(t, "r"), rapid.Float64Range(0.002, 0.1).Draw(t, "cutoff"))).Draw(t, "model")
		n := rapid.IntRange(1, 400).Draw(t, "samples")
		impulses := rapid.MapOfN(rapid.IntRange(0, n), rapid.Float64Range(-9, 9), 0, 5).Draw(t, "impulses")
		_, y := simulate(m, n, impulses, 1, 0.3)
		lambda := m.Lambda(rapid.Float64Range(0.05, 1).Draw(t, "sigma"))
		got := solve(t, m, y, etea.Settings{Lambda: lambda})
		for i, p := range got.Certificate {
			if v := got.Sparse[i]; math.Abs(p) > lambda*1.001 || v != 0 && math.Abs(p-math.Copysign(lambda, v)) > lambda*0.001 {
				t.Fatalf("sample %d: p = %g and v = %g with lambda %g", i, p, v, lambda)
			}
		}
		volts := slices.Clone(y)
		floats.AddConst(60000, volts)
		floats.Scale(1e-6, volts)
		other := solve(t, m, volts, etea.Settings{Lambda: lambda * 1e-6})
		cost, otherCost := got.Costs[len(got.Costs)-1], other.Costs[len(other.Costs)-1]*1e12
		if math.Abs(cost-otherCost) > 1e-4*(1+cost) {
			t.Fatalf("the cost is %g in microvolts but %g in volts with an offset", cost, otherCost)
		}
	})
}

func TestInfiniteWeightForbidsKnots(t *testing.T) {
	m := etea.Model{Order: 1, R: 0.9, FilterOrder: 1, Cutoff: 0.01}
	_, y := simulate(m, 400, map[int]float64{100: 5, 300: 5}, 0, 0.1)
	weights := slices.Concat(slices.Repeat([]float64{math.Inf(1)}, 200), slices.Repeat([]float64{1}, 200))
	for _, method := range []etea.Method{etea.ActiveSet, etea.MM} {
		x := solve(t, m, y, etea.Settings{Lambda: m.Lambda(0.1), Weights: weights, Method: method}).Transient
		if before := floats.Norm(x[:200], 1); before != 0 || x[300] < 4.5 {
			t.Errorf("method %d: x sums to %g where it is forbidden, and is %g at the second jump", method, before, x[300])
		}
	}
}

func TestNonConvexPenaltiesShrinkLess(t *testing.T) {
	m := etea.Model{Order: 1, R: 0.9, FilterOrder: 1, Cutoff: 0.01}
	y, _ := simulate(m, 400, map[int]float64{200: 5}, 0, 0)
	shortfall := math.Inf(1)
	for _, penalty := range []etea.Penalty{etea.Abs, etea.Log, etea.Atan} {
		next := 5 - solve(t, m, y, etea.Settings{Lambda: m.Lambda(0.5), Penalty: penalty}).Transient[200]
		if next < 0 || next >= shortfall {
			t.Errorf("%s leaves %g of the jump; the penalty before it left %g", penalty, next, shortfall)
		}
		shortfall = next
	}
}

func TestSolverReusesItsWorkspace(t *testing.T) {
	m := etea.Model{Order: 2, R: 0.95, FilterOrder: 1, Cutoff: 0.01}
	_, y := simulate(m, 2000, map[int]float64{500: 4}, 1, 1)
	solver, settings := testenv.Must(etea.NewSolver(m)), etea.Settings{Lambda: m.Lambda(0.5)}
	run := func() { testenv.Must(solver.Solve(context.Background(), y, settings)) }
	run()
	if allocations := testing.AllocsPerRun(5, run); allocations > 0 {
		t.Errorf("a repeated solve allocates %g times", allocations)
	}
}

func TestStopsAtTheIterationLimitAndOnCancel(t *testing.T) {
	m := etea.Model{Order: 2, R: 0.95, FilterOrder: 1, Cutoff: 0.01}
	_, y := simulate(m, 500, map[int]float64{200: 4}, 1, 1)
	got := solve(t, m, y, etea.Settings{Lambda: m.Lambda(1), Method: etea.MM, MaxIterations: 3})
	if got.Stop != etea.IterationLimit || len(got.Costs) != 3 || got.Violation < 0.01 {
		t.Errorf("stopped by %q after %d steps with violation %g", got.Stop, len(got.Costs), got.Violation)
	}
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	if _, err := testenv.Must(etea.NewSolver(m)).Solve(ctx, y, etea.Settings{Lambda: 1}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled solve returned %v", err)
	}
}

func TestRefusesBadInput(t *testing.T) {
	for want, m := range map[string]etea.Model{
		"order is 3":        {Order: 3, R: 0.9, FilterOrder: 1, Cutoff: 0.1},
		"r is 1.5":          {Order: 1, R: 1.5, FilterOrder: 1, Cutoff: 0.1},
		"filter order is 0": {Order: 1, R: 0.9, Cutoff: 0.1},
		"cutoff is 0.5":     {Order: 1, R: 0.9, FilterOrder: 1, Cutoff: 0.5},
	} {
		_, err := etea.NewSolver(m)
		testenv.WantError(t, err, want)
	}
	solver := testenv.Must(etea.NewSolver(allModels(0.9, 0.1)[0]))
	for want, settings := range map[string]etea.Settings{
		"lambda is 0":   {},
		"penalty":       {Lambda: 1, Penalty: "square"},
		"1 weights":     {Lambda: 1, Weights: []float64{1}},
		"weight 1 is 0": {Lambda: 1, Weights: []float64{1, 0}},
		"NaN":           {Lambda: 1},
	} {
		t.Run(want, func(t *testing.T) {
			_, err := solver.Solve(context.Background(), []float64{1, math.NaN()}, settings)
			testenv.WantError(t, err, want)
		})
	}
}
