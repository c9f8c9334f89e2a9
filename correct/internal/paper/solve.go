package paper

import (
	"cmp"
	"context"

	"github.com/eegmend/eegmend/etea"
)

// solveBlock solves each live span of a block by itself, and hands the transients to [Input.Keep].
func solveBlock(ctx context.Context, in *Input, w Workspace, b block) (Output, error) {
	stretch, err := in.Reader.Read(w.Arena, b.span)
	if err != nil {
		return Output{}, err
	}
	if err := w.Solver.Reset(in.Model); err != nil {
		return Output{}, err
	}

	var out Output
	for _, live := range stretch.Live {
		if live.Len() < fewestSamples {
			continue
		}
		y := stretch.Samples[live.Start-b.span.Start:][:live.Len()]

		sigma, err := in.sigmaFor(ctx, w, y)
		if err != nil {
			return Output{}, err
		}
		if sigma == 0 {
			continue // y is all trend
		}

		lambda := cmp.Or(in.Lambda, in.Model.Lambda(sigma))
		solved, err := w.Solver.Solve(ctx, y, etea.Settings{Lambda: lambda, Penalty: in.Penalty})
		if err != nil {
			return Output{}, err
		}
		out.Solves = append(out.Solves, Solve{Sigma: sigma, Lambda: lambda, Optimal: isOptimal(solved)})

		events, err := in.deliver(b, live, solved.Transient, sigma)
		if err != nil {
			return Output{}, err
		}
		out.Events = append(out.Events, events...)
	}
	return out, nil
}

// isOptimal reports whether a solve meets the paper's optimality condition, or all but meets it.
func isOptimal(solved etea.Result) bool {
	return solved.Stop == etea.Converged || solved.Violation < harmlessViolation
}
