package main

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/eegmend/eegmend/etea"
	"github.com/eegmend/eegmend/internal/synth"
)

// drawETEA shows the optimisation on a signal that follows its model: a slow baseline, white noise and three decays.
func drawETEA(ctx context.Context, path string) error {
	const (
		rate    = 128
		seconds = 6
		sigma   = 4    // microvolts
		decay   = 0.15 // seconds
		cutoff  = 0.8  // hertz
	)
	random := rand.New(rand.NewPCG(1, 0))
	y := make([]float64, rate*seconds)
	for n := range y {
		baseline := 25 * math.Sin(2*math.Pi*0.25*float64(n)/rate)
		y[n] = baseline + sigma*random.NormFloat64()
	}
	scene := synth.Scene{Rate: rate, Labels: []string{"Cz"}, Samples: [][]float64{y}}
	field := synth.Around("Cz", 1)
	scene.Add(1.2, synth.Pop(80, decay), field)
	scene.Add(3.1, synth.Pop(-60, decay), field)
	scene.Add(4.4, synth.Pop(100, decay), field)

	model := etea.Model{Order: 1, R: math.Exp(-1 / (decay * rate)), FilterOrder: 1, Cutoff: cutoff / rate}
	solver, err := etea.NewSolver(model)
	if err != nil {
		return err
	}
	fit, err := solver.Solve(ctx, y, etea.Settings{Lambda: model.Lambda(sigma), Penalty: etea.Log})
	if err != nil {
		return err
	}

	f := figure{rate: rate, low: -100, high: 140}
	f.add("The signal y", trace{samples: y, colour: grey})
	f.add("Rx, which is sparse: it marks where each transient starts", trace{samples: fit.Sparse, colour: orange})
	f.add("The transients x", trace{samples: fit.Transient, colour: orange})
	f.add("The corrected signal y - x", trace{samples: fit.Corrected(nil, y), colour: blue})
	return f.save(path)
}
