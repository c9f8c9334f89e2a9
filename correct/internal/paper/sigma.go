package paper

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/etea"
)

// sigmaFor returns the given sigma, or else one that leaves the background of y alone.
// The solver must have been reset to the model.
//
// The paper's rule, λ = 2.5 σ |2h|, is for white noise, which EEG is not. But ETEA takes nothing where
// the certificate p of its optimality condition stays below λ, and for x = 0 that is p = 2 G'H'H y,
// with G the inverse of R: the signal, filtered to the band that a transient can occupy. So the spread
// of p measures a background of any colour just where it matters. The estimate is the σ for which the
// rule gives λ = backgroundReach × spread.
func (in *Input) sigmaFor(ctx context.Context, w Workspace, y []float64) (float64, error) {
	if in.Sigma != 0 {
		return in.Sigma, nil
	}
	free := w.Arena.Scope()
	defer free()

	// Infinite weights hold x at 0.
	weights := w.Arena.Take(len(y))
	floats.AddConst(math.Inf(1), weights)
	solved, err := w.Solver.Solve(ctx, y, etea.Settings{Lambda: 1, Weights: weights})
	if err != nil {
		return 0, err
	}
	return backgroundReach * spreadOf(w.Arena, solved.Certificate) / in.Model.Lambda(1), nil
}

// spreadOf returns the standard deviation of a certificate, in a way that ignores its transients.
// Every sample counts: the few hundred that dsp.Spread looks at would let lambda jitter from block to block.
func spreadOf(arena *dsp.Arena, certificate []float64) float64 {
	sizes := arena.Room(len(certificate))
	for n, p := range certificate {
		sizes[n] = math.Abs(p)
	}
	spread := dsp.Quantile(sizes, 0.5) / dsp.MedianOfNormal
	return max(spread, leastSpread*floats.Max(sizes))
}
