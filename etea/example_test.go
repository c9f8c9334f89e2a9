package etea_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/etea"
)

// simulate returns a slow trend plus transients, without and with white noise.
// The impulses are v, by sample, and trend is the amplitude of a sine.
func simulate(m etea.Model, samples int, impulses map[int]float64, trend, sigma float64) (truth, noisy []float64) {
	const trendPeriod = 450 // samples
	random := rand.New(rand.NewPCG(1, 2))
	var u, x float64
	for n := range samples {
		if m.Order == 2 {
			u = m.R*u + impulses[n]
		} else {
			u = impulses[n]
		}
		x = m.R*x + u
		value := x + trend*math.Sin(2*math.Pi*float64(n)/trendPeriod)
		truth = append(truth, value)
		noisy = append(noisy, value+sigma*random.NormFloat64())
	}
	return truth, noisy
}

// denoise returns x + f, the transients plus the low-pass component.
func denoise(m etea.Model, y []float64, settings etea.Settings) []float64 {
	solver, err := etea.NewSolver(m)
	if err != nil {
		log.Fatal(err)
	}
	result, err := solver.Solve(context.Background(), y, settings)
	if err != nil {
		log.Fatal(err)
	}
	estimate := m.LowPass(nil, result.Corrected(nil, y))
	floats.Add(estimate, result.Transient)
	return estimate
}

func rmse(a, b []float64) float64 {
	return floats.Distance(a, b, 2) / math.Sqrt(float64(len(a)))
}

// The paper's Example 1, rebuilt from its description: three exponential
// decays on a slow trend, in noise of σ = 0.2. The paper's own signal is
// unpublished; on it, the RMSE was 0.057 with abs and 0.043 with log. The two
// rivals get the settings that are best for this very signal.
func Example_decays() {
	const sigma = 0.2
	model := etea.Model{Order: 1, R: 0.94, FilterOrder: 1, Cutoff: 0.013}
	truth, y := simulate(model, 1000, map[int]float64{100: 2, 420: -1.6, 730: 1.8}, 0.5, sigma)

	lowPass, tvd := math.Inf(1), math.Inf(1) // the lowest error of each rival
	for cutoff := 0.004; cutoff < 0.3; cutoff *= 1.2 {
		steps := etea.Model{Order: 1, R: 1, FilterOrder: 1, Cutoff: cutoff}
		lowPass = min(lowPass, rmse(steps.LowPass(nil, y), truth))
		for share := 0.2; share < 2; share *= 1.2 {
			estimate := denoise(steps, y, etea.Settings{Lambda: share * steps.Lambda(sigma)})
			tvd = min(tvd, rmse(estimate, truth))
		}
	}

	lambda := model.Lambda(sigma)
	withAbs := denoise(model, y, etea.Settings{Lambda: lambda})
	withLog := denoise(model, y, etea.Settings{Lambda: lambda, Penalty: etea.Log, A: 2})

	fmt.Printf("low-pass  %.3f\n", lowPass)
	fmt.Printf("LPF/TVD   %.3f\n", tvd)
	fmt.Printf("ETEA, abs %.3f\n", rmse(withAbs, truth))
	fmt.Printf("ETEA, log %.3f\n", rmse(withLog, truth))
	// Output:
	// low-pass  0.101
	// LPF/TVD   0.062
	// ETEA, abs 0.050
	// ETEA, log 0.040
}

// The paper's Example 3, rebuilt from its description: smooth bumps of several
// heights and widths, made by feeding impulses to the second-order filter.
// The paper reports an RMSE of 0.87 but gives neither its signal nor its noise.
func Example_bumps() {
	const sigma = 3
	model := etea.Model{Order: 2, R: 0.95, FilterOrder: 1, Cutoff: 0.005}
	impulses := map[int]float64{150: 6, 420: -4, 440: -3, 900: 8, 1200: 3, 1225: 3, 1250: 2}
	truth, y := simulate(model, 1500, impulses, 10, sigma)
	estimate := denoise(model, y, etea.Settings{Lambda: model.Lambda(sigma)})

	fmt.Printf("noisy     %.2f\n", rmse(y, truth))
	fmt.Printf("ETEA, abs %.2f\n", rmse(estimate, truth))
	// Output:
	// noisy     2.98
	// ETEA, abs 1.25
}
