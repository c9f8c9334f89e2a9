package pop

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

// Problem says how pops are fitted. Model.R, Sigma and Lambda are estimated if they are 0.
type Problem struct {
	Model         etea.Model
	Penalty       etea.Penalty
	Sigma, Lambda float64
}

// Pop is a fitted transient.
type Pop struct {
	// Waveform starts at the sample Start. It belongs to the trace's arena.
	Start    int
	Waveform []float64
	// Problem holds the values that were used.
	Problem
	// Score is its size over the least that is accepted.
	Score float64
	// Doubt says why it is not to be corrected.
	Doubt string
	// instant means that it rises faster than a brain wave can.
	instant bool
}

// The range of time constants that is searched, in seconds.
const (
	quickestDecay = 0.008
	slowestDecay  = 1.5
	// riseReach is how far from its steepest point a pop may still be rising.
	riseReach = 0.025
)

// fitter holds the stretch around one jump.
type fitter struct {
	*Trace
	Problem
	// y starts at the trace's sample first, and jumps at its own sample at.
	y         []float64
	first, at int
	filter    []float64
	// whitened is y under the filter that whitens the background.
	whitened []float64
	// clarity is the fitted pop over the whitened background.
	clarity    float64
	fixedDecay bool
}

// Fit fits the pop at a jump from the samples before end.
func (t *Trace) Fit(ctx context.Context, solver *etea.Solver, jump Jump, end int, p Problem) (Pop, error) {
	first := max(0, jump.At-t.samples(2.5))
	f := &fitter{Trace: t, Problem: p, first: first, at: jump.At - first, fixedDecay: p.Model.R != 0}
	decay := f.roughDecay(jump, end)
	f.y = dsp.Window(t.Samples, first, min(end, jump.At+t.samples(max(0.6, min(6*decay, 3)))))
	p.Model.R = cmp.Or(p.Model.R, f.factor(decay))
	fitted, err := f.fit(ctx, solver, p, 1e-3)
	if err != nil || fitted.instant || fitted.Score < 1 {
		return fitted, err
	}
	// A pop that the amplifier has rounded is less ideal, and strong whitening would fit its flaws.
	return f.fit(ctx, solver, p, 1)
}

func (f *fitter) fit(ctx context.Context, solver *etea.Solver, p Problem, floor float64) (Pop, error) {
	f.Problem = p
	f.learnBackground(floor)
	onsets, err := f.onsets(ctx, solver)
	if err != nil {
		return Pop{}, err
	}
	// ETEA's amplitudes are shrunk, and take the background for white; these are neither.
	var sizes []float64
	for round := 0; round < 2; round++ {
		if !f.fixedDecay {
			f.searchDecay(onsets)
		}
		onsets, sizes = f.prune(onsets)
	}
	return f.finish(onsets, sizes), nil
}

func (f *fitter) factor(decay float64) float64 { return math.Exp(-1 / (decay * f.Rate)) }
func (f *fitter) decay() float64               { return -1 / (math.Log(f.Model.R) * f.Rate) }

// roughDecay returns how long the trace takes to come most of the way back.
func (f *fitter) roughDecay(jump Jump, end int) float64 {
	before, decay := f.level(jump.At, -0.012-mainsPeriod), 0.02
	for decay < slowestDecay && jump.At+f.samples(decay) < end && (f.level(jump.At, decay)-before)/jump.Size > 1/math.E {
		decay *= 1.25
	}
	return min(decay, slowestDecay)
}

func (f *fitter) learnBackground(floor float64) {
	const order = 16
	background := dsp.Window(f.y, 0, f.at-f.samples(riseReach))
	if later := dsp.Window(f.Samples, f.first+f.at+f.samples(0.5), f.first+f.at+f.samples(3)); len(background) < f.samples(1) && len(later) > len(background) {
		background = later
	}
	centred := f.Copy(background)
	if len(centred) > 0 {
		floats.AddConst(-stat.Mean(centred, nil), centred)
	}
	// Ends that are cut off sharply would leak the strong slow waves into the weak fast ones.
	for n, edge := 0, len(centred)/10; n < edge; n++ {
		weight := float64(n) / float64(edge)
		centred[n], centred[len(centred)-1-n] = weight*centred[n], weight*centred[len(centred)-1-n]
	}
	f.filter = whitener(centred, order, floor)
	level := f.Copy(f.y)
	floats.AddConst(-f.level(f.first+f.at, -0.05), level)
	f.whitened = f.whiten(level, f.filter)
}

// onset is a few neighbouring non-zeros of v, which are scaled together.
type onset struct {
	at      []int
	weights []float64
}

// onsets lets ETEA choose the samples at which the pop is driven.
func (f *fitter) onsets(ctx context.Context, solver *etea.Solver) ([]onset, error) {
	const most = 8
	from, to := max(0, f.at-f.samples(0.3)), min(len(f.y), f.at+f.samples(0.6))
	y, weights := f.y[from:to], f.Take(to-from)
	floats.AddConst(math.Inf(1), weights)
	for n := max(0, f.at-from-f.samples(riseReach)); n < min(len(y), f.at-from+f.samples(riseReach)+1); n++ {
		weights[n] = 1
	}
	f.Sigma = cmp.Or(f.Sigma, max(dsp.Spread(f.whitened, nil)/floats.Norm(f.filter, 2), 1e-4*(floats.Max(y)-floats.Min(y))), 1)
	f.Lambda = cmp.Or(f.Lambda, f.Model.Lambda(f.Sigma))
	if err := solver.Reset(f.Model); err != nil {
		return nil, err
	}
	solved, err := solver.Solve(ctx, y, etea.Settings{Lambda: f.Lambda, Weights: weights, Penalty: f.Penalty, Tolerance: 0.01})
	if err != nil {
		return nil, err
	}
	var knots []int
	for n, v := range solved.Sparse {
		if v != 0 && n+from != f.at {
			knots = append(knots, n)
		}
	}
	onsets := []onset{{[]int{f.at}, []float64{1}}}
	for group := range slices.Chunk(knots, len(knots)/most+1) {
		var o onset
		for _, n := range group {
			o.at, o.weights = append(o.at, n+from), append(o.weights, solved.Sparse[n])
		}
		floats.Scale(1/floats.Norm(o.weights, 1), o.weights)
		onsets = append(onsets, o)
	}
	return onsets, nil
}

// ring turns v into x = v/R in place.
func (f *fitter) ring(v []float64) {
	for range f.Model.Order {
		// A constant that is lost in rounding keeps the tail from the subnormal numbers, which are slow.
		const floor = 1e-100
		r, x := f.Model.R, 0.0
		for n := range v {
			x = r*x + (v[n] + floor)
			v[n] = x
		}
	}
}

// regression holds the whitened response to each onset and to a constant, from a little before the jump.
type regression struct {
	y       []float64
	columns [][]float64
}

func (f *fitter) newRegression(onsets int) *regression {
	r := &regression{y: f.whitened[min(max(len(f.filter), f.at-f.samples(0.5)), max(0, f.at-f.samples(riseReach))):]}
	for range onsets + 1 {
		r.columns = append(r.columns, f.Take(len(r.y)))
	}
	floats.AddConst(1, r.columns[onsets])
	return r
}

// solve returns the least-squares size of each onset, the variance of each, and the power that is left.
func (f *fitter) solve(r *regression, onsets []onset) (sizes, variances []float64, left float64) {
	columns := append(slices.Clone(r.columns[:len(onsets)]), r.columns[len(r.columns)-1])
	skipped := len(f.y) - len(r.y)
	for k, o := range onsets {
		// Whitening and ringing commute, and this order is the cheaper.
		clear(columns[k])
		for j, at := range o.at {
			part := dsp.Window(columns[k], at-skipped, at-skipped+len(f.filter))
			floats.AddScaled(part, o.weights[j], f.filter[:len(part)])
		}
		f.ring(columns[k])
	}
	normal, moments := mat.NewSymDense(len(columns), nil), mat.NewVecDense(len(columns), nil)
	for i, column := range columns {
		moments.SetVec(i, floats.Dot(column, r.y))
		for j := range i + 1 {
			normal.SetSym(i, j, floats.Dot(column, columns[j]))
		}
	}
	var factor mat.Cholesky
	var inverse mat.SymDense
	sizes, variances = make([]float64, len(columns)), make([]float64, len(columns))
	if !factor.Factorize(normal) || factor.InverseTo(&inverse) != nil {
		return sizes, variances, math.Inf(1)
	}
	mat.NewVecDense(len(sizes), sizes).MulVec(&inverse, moments)
	left = max(0, floats.Dot(r.y, r.y)-floats.Dot(sizes, moments.RawVector().Data))
	for k := range variances {
		variances[k] = inverse.At(k, k) * left / float64(len(r.y))
	}
	return sizes, variances, left
}

// searchDecay narrows in on the time constant that leaves least, on ever finer grids.
func (f *fitter) searchDecay(onsets []onset) {
	r, best, least := f.newRegression(len(onsets)), f.decay(), math.Inf(1)
	for step := 0.8; step > 0.002; step /= 2 {
		centre, tries := best, []float64{-1, 1}
		if math.IsInf(least, 1) {
			tries = []float64{-2, -1, 0, 1, 2}
		}
		for _, k := range tries {
			decay := max(quickestDecay, min(centre*math.Exp(k*step), slowestDecay))
			f.Model.R = f.factor(decay)
			if _, _, left := f.solve(r, onsets); left < least {
				best, least = decay, left
			}
		}
	}
	f.Model.R = f.factor(best)
}

// prune drops, one by one, the onsets that the background could explain.
func (f *fitter) prune(onsets []onset) ([]onset, []float64) {
	const leastRatio = 3.5
	for r := f.newRegression(len(onsets)); ; {
		sizes, variances, left := f.solve(r, onsets)
		weakest, least := -1, float64(leastRatio*leastRatio)
		for k := 1; k < len(onsets); k++ {
			if ratio := sizes[k] * sizes[k] / variances[k]; !(ratio >= least) {
				weakest, least = k, ratio
			}
		}
		if weakest < 0 {
			_, _, without := f.solve(r, nil)
			f.clarity = max(f.clarity, math.Sqrt(max(without-left, 0)/left*float64(len(r.y))))
			return onsets, sizes
		}
		onsets = slices.Delete(onsets, weakest, weakest+1)
	}
}

func (f *fitter) finish(onsets []onset, sizes []float64) Pop {
	start, last := f.at, f.at
	for _, o := range onsets {
		start, last = min(start, o.at[0]), max(last, o.at[len(o.at)-1])
	}
	x := f.Take(min(len(f.Samples)-f.first-start, last-start+f.samples(min(12*f.decay(), ContextAfter-0.5))))
	for k, o := range onsets {
		for j, at := range o.at {
			x[at-start] += sizes[k] * o.weights[j]
		}
	}
	f.ring(x)
	p := Pop{Start: f.first + start, Problem: f.Problem}
	noise := f.judge(&p, x, last-start)
	// The tail is cut where it is lost in the background.
	negligible := max(0.03*noise, 1e-3*dsp.Peak(x))
	for len(x) > last-start+1 && math.Abs(x[len(x)-1]) < negligible {
		x = x[:len(x)-1]
	}
	p.Waveform = x
	return p
}
