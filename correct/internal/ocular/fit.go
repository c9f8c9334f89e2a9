package ocular

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/etea"
)

// Problem says what is to be fitted in a block.
type Problem struct {
	// The first Evidence traces are evidence, and the first Near of those lie near the eyes.
	Evidence, Near int
	// Targets are the traces to be corrected.
	Targets []int
	// Model is at the block's rate. If FixedCutoff is false, the cutoff is raised where the signal drifts.
	Model       etea.Model
	FixedCutoff bool
	Penalty     etea.Penalty
	// Sigma and Lambda are estimated if they are 0.
	Sigma, Lambda float64
	// OpenStart and OpenEnd mean that the recording itself starts or ends with the block.
	OpenStart, OpenEnd bool
}

// Component is a waveform and its size in each target.
type Component struct {
	Waveform, Gains []float64
}

// Solution is the artifact in a block: the sum of its components. Its slices belong to the block's arena.
type Solution struct {
	Components []Component
	// Troubles holds, for each trace of the evidence, why it was not used, or 0.
	Troubles []Trouble
	// Cutoff is in cycles per sample. Sigma and Lambda are those of the strongest source.
	Cutoff, Sigma, Lambda float64
}

type fitter struct {
	*Block
	Problem
	solver *etea.Solver
	events []Event
	// weights multiplies lambda. window is 1 within the events and falls to 0 at their ends.
	weights, window []float64
	// wandering is 1 within eye movements; roving means that there are several.
	wandering []float64
	roving    bool
	// active marks the samples in which the artifact is large, and sharp those in which it is also quick.
	active, sharp []bool
	levelScale    []float64
	result        Solution
}

// Fit estimates the artifact of the given events, which is zero outside them.
func Fit(ctx context.Context, solver *etea.Solver, b *Block, p Problem, events []Event) (Solution, error) {
	f := &fitter{Block: b, Problem: p, solver: solver, events: events, result: Solution{Troubles: make([]Trouble, p.Evidence)}}
	f.markEvents()
	f.markBetween()
	sources := f.newSeparation().sources()
	if sources == nil {
		return f.result, nil
	}
	if !f.FixedCutoff {
		f.followDrift(sources[0])
	}
	gains := f.project(sources)
	for rank, source := range sources {
		// The weaker sources have less to gain and as much brain signal to lose.
		caution := 1.0
		if rank > 0 {
			if caution = 2.5; f.roving {
				caution = 8
			}
		}
		waveform, err := f.excise(ctx, source, f.weights, caution)
		if err != nil {
			return f.result, err
		}
		f.centre(waveform)
		floats.Mul(waveform, f.window)
		f.result.Components = append(f.result.Components, Component{waveform, gains[rank]})
	}
	return f.result, f.fitLeftovers(ctx)
}

// The weights on lambda: small at a peak, so that the fit follows it closely, and
// growing along a tail, so that ever more of the brain's waves are left there.
const (
	peakWeight      = 0.006
	peakCore        = 0.16
	blinkWeight     = 0.04
	blinkCore       = 0.7
	tailWeight      = 0.5
	stepWeight      = 0.15
	stepCore        = 0.3
	wanderingWeight = 0.27
)

func weightAt(e Event, t float64) float64 {
	switch since := t - e.Peak; {
	case e.Movement && math.Abs(since) < stepCore:
		return stepWeight
	case e.Movement:
		return wanderingWeight
	case since < -blinkLead:
		return tailWeight
	case math.Abs(since) < peakCore:
		return peakWeight
	case since < blinkCore:
		return blinkWeight
	default:
		return tailWeight * min(math.Exp(since-blinkCore), 8)
	}
}

func (f *fitter) markEvents() {
	n := f.length()
	f.weights, f.window, f.wandering, f.active = f.Take(n), f.Take(n), f.Take(n), make([]bool, n)
	floats.AddConst(math.Inf(1), f.weights)
	f.sharp = make([]bool, n)
	movements := 0
	for _, e := range f.events {
		for k := max(0, f.samples(e.Start-f.Onset)); k < min(n, f.samples(e.End-f.Onset)); k++ {
			since := f.time(k) - e.Peak
			f.weights[k], f.window[k] = min(f.weights[k], weightAt(e, f.time(k))), 1
			f.active[k] = f.active[k] || since > -0.3 && since < 1.2
			f.sharp[k] = f.sharp[k] || since > -0.3 && since < 0.5
			if e.Movement {
				f.wandering[k] = 1
			}
		}
		if e.Movement {
			movements++
		}
	}
	f.roving = movements >= 2
	f.taper(f.window, 0.06, 0.3)
}

// taper lets a window of zeros and ones rise and fall within some seconds. It
// keeps two more samples at zero, which interpolation would otherwise spread beyond it.
func (f *fitter) taper(window []float64, rise, fall float64) {
	const guard = 2
	ramp := func(first, step int, seconds float64, open bool) {
		inside := 0
		if open {
			inside = len(window)
		}
		for k := first; k >= 0 && k < len(window); k += step {
			if inside++; window[k] == 0 && !f.inEvent(k) {
				inside = 0
			}
			window[k] = min(window[k], max(0, float64(inside-guard)/(seconds*f.Rate+1)))
		}
	}
	ramp(0, 1, rise, f.OpenStart)
	ramp(len(window)-1, -1, fall, f.OpenEnd)
}

func (f *fitter) inEvent(n int) bool { return !math.IsInf(f.weights[n], 1) }

// noise returns the size of the brain's slow waves in a trace, which is what the fit could mistake for the eyes.
func (f *fitter) noise(x []float64) float64 {
	defer f.Scope()()
	band := f.Band(x, 0.05*f.Rate, 0.22*f.Rate)
	quiet := dsp.Spread(band, func(n int) bool { return !f.active[n] && !f.dead(0, n) })
	return cmp.Or(quiet, dsp.Spread(band, nil)/2)
}

// After this many rounds, the solver moves the fit by less than the background does.
const mostRounds = 8

// excise runs ETEA on one trace.
func (f *fitter) excise(ctx context.Context, x, weights []float64, caution float64) ([]float64, error) {
	sigma, waveform := cmp.Or(f.Sigma, f.noise(x)), f.Take(len(x))
	defer f.Scope()()
	if !f.roving && slices.ContainsFunc(f.weights, func(w float64) bool { return math.IsInf(w, 1) }) {
		x = f.isolate(x, sigma)
	}
	if sigma == 0 {
		return waveform, nil
	}
	// The paper's rule is for white noise. The brain's is not, so its effect does not fall with the rate.
	lambda := cmp.Or(f.Lambda, f.Model.Lambda(sigma)*math.Sqrt(f.Rate/64))
	if f.result.Lambda == 0 {
		f.result.Cutoff, f.result.Sigma, f.result.Lambda = f.Model.Cutoff, sigma, lambda
	}
	if err := f.solver.Reset(f.Model); err != nil {
		return nil, err
	}
	// Between events there is nothing to fit, so only enough of that is kept for a transient to end in.
	kept, y, w := f.nearEvents(weights), f.Room(len(x))[:0], f.Room(len(x))[:0]
	for _, span := range kept {
		y, w = append(y, x[span[0]:span[1]]...), append(w, weights[span[0]:span[1]]...)
	}
	solved, err := f.solver.Solve(ctx, y, etea.Settings{Lambda: caution * lambda, Weights: w, Penalty: f.Penalty, Tolerance: 0.1, MaxIterations: mostRounds})
	rest := solved.Transient
	for _, span := range kept {
		rest = rest[copy(waveform[span[0]:span[1]], rest):]
	}
	return waveform, err
}

// nearEvents returns the stretches of finite weights, with a margin. A wandering gaze needs all of the baseline.
func (f *fitter) nearEvents(weights []float64) (spans [][2]int) {
	if f.roving {
		return [][2]int{{0, len(weights)}}
	}
	margin := f.samples(0.6)
	for n, w := range weights {
		switch last := len(spans) - 1; {
		case math.IsInf(w, 1):
		case last >= 0 && n-margin <= spans[last][1]:
			spans[last][1] = min(n+1+margin, len(weights))
		default:
			spans = append(spans, [2]int{max(0, n-margin), min(n+1+margin, len(weights))})
		}
	}
	return spans
}

// project returns the size of each source in each target, by regression within the events.
func (f *fitter) project(sources [][]float64) [][]float64 {
	defer f.Scope()()
	// Filtering the sources twice weighs the fit as if every target had been high-passed too.
	highPass := func(x []float64) []float64 {
		slow := f.Smooth(x, f.Rate)
		return floats.SubTo(slow, x, slow)
	}
	k := len(sources)
	normal, moments := mat.NewDense(k, k, nil), mat.NewDense(k, len(f.Targets), nil)
	for i, source := range sources {
		probe := highPass(source)
		for n := range probe {
			if !f.active[n] {
				probe[n] = 0
			}
		}
		probe = highPass(probe)
		floats.AddConst(-stat.Mean(probe, nil), probe)
		for j, other := range sources {
			normal.Set(i, j, floats.Dot(probe, other))
		}
		for j, target := range f.Targets {
			moments.Set(i, j, floats.Dot(probe, f.Traces[target]))
		}
	}
	solved := mat.NewDense(k, len(f.Targets), nil)
	if solved.Solve(normal, moments) != nil {
		solved.Zero()
	}
	gains := make([][]float64, k)
	for i := range gains {
		gains[i] = mat.Row(nil, i, solved)
	}
	return gains
}
