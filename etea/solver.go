package etea

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
)

// Method selects the algorithm. Both minimise the same cost.
type Method int

const (
	// ActiveSet solves on the non-zeros of v alone and gives the exact
	// minimiser of the unsmoothed cost.
	ActiveSet Method = iota
	// MM is the paper's majorisation-minimisation of the smoothed cost.
	// It is far slower, and its v is small but not zero between transients.
	MM
)

// StopReason says why a solve ended.
type StopReason string

// The reasons for which a solve ends.
const (
	// Converged means that the tolerance was met.
	Converged StopReason = "converged"
	// IterationLimit means that Settings.MaxIterations was reached first.
	IterationLimit StopReason = "iteration limit"
	// Stalled means that float64 could not lower the cost any further.
	Stalled StopReason = "stalled"
)

// Settings controls one solve. Only Lambda is required.
type Settings struct {
	// Lambda weighs the penalty. See [Model.Lambda].
	Lambda float64
	// Weights, if not nil, multiplies Lambda at each sample. +Inf keeps v at zero there.
	Weights []float64
	// Penalty defaults to Abs.
	Penalty Penalty
	// A is the non-convexity of Log and Atan. It defaults to half the
	// largest value at which fitting a lone transient is still convex.
	A float64
	// Method defaults to ActiveSet.
	Method Method
	// Epsilon smooths |v| to sqrt(v² + Epsilon) in MM. The paper's 1e-10 is too
	// coarse at high rates or in volts, so the default scales with the problem.
	Epsilon float64
	// Tolerance is, for ActiveSet, the accepted [Result.Violation] (default
	// 1e-6), and for MM the relative fall in cost at which to stop (default 1e-9).
	Tolerance float64
	// MaxIterations defaults to 5000.
	MaxIterations int
}

// Result is a solution. Its slices belong to the Solver, which overwrites
// them in its next Solve.
type Result struct {
	// Transient is x.
	Transient []float64
	// Sparse is v = Rx.
	Sparse []float64
	// Certificate is the paper's p. At a minimum |p| ≤ λ where v is zero,
	// and p = λφ'(v) elsewhere.
	Certificate []float64
	// Violation is the largest departure from that condition, as a share of λ.
	Violation float64
	// Costs holds the cost after each iteration.
	Costs []float64
	// Stop says why the solve ended.
	Stop StopReason
}

// Corrected appends y - x, the signal without its transients, to dst.
func (r Result) Corrected(dst, y []float64) []float64 {
	for n, x := range r.Transient {
		dst = append(dst, y[n]-x)
	}
	return dst
}

// Solver holds the workspace for one Model. Reusing it avoids allocation.
// It is not safe for concurrent use.
type Solver struct {
	model   Model
	cascade cascade
	spans   spanTable
	energy  float64 // of K's impulse response; 0 until needed

	y        []float64
	settings Settings
	shape    shape

	x, v, p          []float64
	start, startPull state
	misfit           float64
	knots, spare     []knot
	crossings        []crossing
	costs            []float64
}

// NewSolver returns a solver for m.
func NewSolver(m Model) (*Solver, error) {
	s := new(Solver)
	if err := s.Reset(m); err != nil {
		return nil, err
	}
	return s, nil
}

// Reset changes the model and keeps the workspace. It also readies a zero Solver.
func (s *Solver) Reset(m Model) error {
	if err := m.Validate(); err != nil {
		return err
	}
	if m != s.model {
		s.model, s.cascade, s.energy = m, newCascade(m), 0
		s.spans.reset(&s.cascade)
	}
	return nil
}

// Solve finds the transients in y, which must be finite.
func (s *Solver) Solve(ctx context.Context, y []float64, settings Settings) (Result, error) {
	if err := s.prepare(y, settings); err != nil {
		return Result{}, err
	}
	defer func() { s.y, s.settings.Weights = nil, nil }()
	if len(y) == 0 {
		return Result{Stop: Converged}, nil
	}
	s.fitStart()
	if math.IsNaN(s.misfit) || math.IsInf(s.misfit, 0) {
		return Result{}, errors.New("etea: the signal holds NaN, Inf or values whose squares overflow; solve each finite stretch alone")
	}
	minimise, wanted := s.activeSet, s.shape
	if s.settings.Method == MM {
		minimise = s.majorise
	}
	s.shape = shape{penalty: Abs}
	stop, err := minimise(ctx)
	if err == nil && wanted.penalty != Abs {
		s.shape, s.costs = wanted, s.costs[:0]
		stop, err = minimise(ctx)
	}
	if err != nil {
		return Result{}, err
	}
	return Result{Transient: s.x, Sparse: s.v, Certificate: s.p, Violation: s.violation(), Costs: s.costs, Stop: stop}, nil
}

func (s *Solver) prepare(y []float64, settings Settings) error {
	if err := s.model.Validate(); err != nil {
		return err
	}
	if err := settings.validate(len(y)); err != nil {
		return err
	}
	penalty, err := ParsePenalty(string(cmp.Or(settings.Penalty, Abs)))
	if err != nil {
		return err
	}
	if settings.A == 0 && penalty != Abs {
		settings.A = 1 / s.naturalSize(settings.Lambda)
	}
	settings.MaxIterations = cmp.Or(settings.MaxIterations, 5000)
	if settings.Method == MM {
		smoothing := 1e-6 * s.naturalSize(settings.Lambda)
		settings.Epsilon, settings.Tolerance = cmp.Or(settings.Epsilon, smoothing*smoothing), cmp.Or(settings.Tolerance, 1e-9)
	} else {
		settings.Epsilon, settings.Tolerance = 0, cmp.Or(settings.Tolerance, 1e-6)
	}
	s.y, s.settings, s.shape = y, settings, shape{penalty, settings.A}
	s.x, s.v, s.p = resize(s.x, len(y)), resize(s.v, len(y)), resize(s.p, len(y))
	clear(s.v)
	s.start, s.knots, s.costs = state{}, s.knots[:0], s.costs[:0]
	return nil
}

// naturalSize is twice what Abs takes off a lone knot. Defaults are stated in
// it so that they hold in any unit and at any rate.
func (s *Solver) naturalSize(lambda float64) float64 {
	if s.energy == 0 {
		s.energy = s.model.energy(2)
	}
	return lambda / s.energy
}

func (s Settings) validate(samples int) error {
	switch {
	case !(s.Lambda > 0) || math.IsInf(s.Lambda, 0):
		return fmt.Errorf("etea: lambda is %g; use a finite value above 0", s.Lambda)
	case s.Method != ActiveSet && s.Method != MM:
		return fmt.Errorf("etea: method is %d; use ActiveSet or MM", s.Method)
	case !(s.A >= 0 && s.Epsilon >= 0 && s.Tolerance >= 0 && s.MaxIterations >= 0) || math.IsInf(s.A+s.Epsilon, 0):
		return errors.New("etea: A, Epsilon, Tolerance and MaxIterations must be finite and not negative")
	case s.Weights != nil && len(s.Weights) != samples:
		return fmt.Errorf("etea: there are %d weights for %d samples", len(s.Weights), samples)
	}
	for n, w := range s.Weights {
		if !(w > 0) {
			return fmt.Errorf("etea: weight %d is %g; use a value above 0", n, w)
		}
	}
	return nil
}

func resize(s []float64, n int) []float64 {
	return slices.Grow(s[:0], n)[:n]
}

func (s *Solver) lambdaAt(n int) float64 {
	if s.settings.Weights == nil {
		return s.settings.Lambda
	}
	return s.settings.Lambda * s.settings.Weights[n]
}

// evaluate brings x, the misfit and p up to date with v and the initial state.
func (s *Solver) evaluate() {
	s.misfit = s.cascade.residual(s.p, s.x, s.y, s.v, s.y[0], s.start)
	s.startPull = s.cascade.correlate(s.p)
}

// fitStart finds the initial state for a signal without transients.
func (s *Solver) fitStart() {
	s.evaluate()
	s.commit(s.spans.sweep(nil, len(s.y), s.startPull))
}

// commit takes the last sweep's steps and returns the new cost.
func (s *Solver) commit(startStep state) float64 {
	for i, step := range startStep {
		s.start[i] -= step // the sweep models the transients, which the residual subtracts
	}
	var penalty float64
	for k := range s.knots {
		kn := &s.knots[k]
		kn.value += kn.step
		s.v[kn.at] = kn.value
		penalty += s.lambdaAt(kn.at) * s.shape.value(s.smoothed(kn.value))
	}
	s.evaluate()
	return s.misfit + penalty
}

func (s *Solver) smoothed(v float64) float64 {
	if s.settings.Epsilon == 0 {
		return math.Abs(v)
	}
	return math.Sqrt(v*v + s.settings.Epsilon)
}

// knotViolation measures p against λφ'(v) at the knots.
func (s *Solver) knotViolation() float64 {
	var worst float64
	for k := range s.knots {
		if kn := &s.knots[k]; kn.value != 0 {
			size := s.smoothed(kn.value)
			worst = max(worst, math.Abs(s.p[kn.at]/s.lambdaAt(kn.at)-s.shape.slope(size)*kn.value/size))
		}
	}
	return worst
}

// violation is the paper's optimality check.
func (s *Solver) violation() float64 {
	worst := s.knotViolation()
	for n, p := range s.p {
		if lambda := s.lambdaAt(n); math.Abs(p) > lambda {
			worst = max(worst, math.Abs(p)/lambda-1)
		}
	}
	return worst
}
