package etea

import (
	"context"
	"errors"
	"math"
	"slices"
)

// Solver holds the workspace for one Model. Reusing it avoids allocation.
// It is not safe for concurrent use.
type Solver struct {
	// What follows from the model alone.
	model         Model
	cascade       cascade
	spans         spanTable
	impulseEnergy float64 // of K's impulse response; 0 until knotScale needs it

	// The problem that is being solved.
	y        []float64
	settings Settings    // with their defaults filled in
	penalty  penaltyFunc // the φ in force, which is Abs at first

	// The unknowns.
	v     []float64
	knots []knot // the samples at which v may differ from zero, in order
	start state  // the initial state of the high-pass

	// What evaluate derives from the unknowns.
	x, p      []float64
	misfit    float64 // the cost's first term, |H(y - x)|²
	startPull state   // for the initial state, what knot.pull is for a knot

	costs []float64 // after each iteration

	// Scratch space of the active set.
	spareKnots []knot
	crossings  []crossing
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
	if m == s.model {
		return nil
	}
	s.model = m
	s.cascade = newCascade(m)
	s.spans.reset(&s.cascade)
	s.impulseEnergy = 0
	return nil
}

// Solve finds the transients in y, which must be finite.
func (s *Solver) Solve(ctx context.Context, y []float64, settings Settings) (Result, error) {
	if err := s.prepare(y, settings); err != nil {
		return Result{}, err
	}
	defer s.releaseInput()
	if len(y) == 0 {
		return Result{Stop: Converged}, nil
	}

	s.fitStart()
	if math.IsNaN(s.misfit) || math.IsInf(s.misfit, 0) {
		return Result{}, errors.New(
			"etea: the signal holds NaN, Inf or values whose squares overflow; solve each finite stretch alone")
	}

	// Log and Atan have local minima, so they start from the minimum of Abs, which is convex.
	stop, err := s.minimise(ctx, penaltyFunc{kind: Abs})
	if err != nil {
		return Result{}, err
	}
	if s.settings.Penalty != Abs {
		stop, err = s.minimise(ctx, penaltyFunc{kind: s.settings.Penalty, a: s.settings.A})
		if err != nil {
			return Result{}, err
		}
	}

	return Result{
		Transient:   s.x,
		Sparse:      s.v,
		Certificate: s.p,
		Violation:   s.violation(),
		Costs:       s.costs,
		Stop:        stop,
	}, nil
}

// prepare checks the problem, takes it up, and sets the unknowns to zero.
func (s *Solver) prepare(y []float64, settings Settings) error {
	if err := s.model.Validate(); err != nil {
		return err
	}
	if err := settings.validate(len(y)); err != nil {
		return err
	}
	settings, err := s.withDefaults(settings)
	if err != nil {
		return err
	}
	s.y = y
	s.settings = settings

	s.x = resize(s.x, len(y))
	s.p = resize(s.p, len(y))
	s.v = resize(s.v, len(y))
	clear(s.v)
	s.knots = s.knots[:0]
	s.start = state{}
	return nil
}

// releaseInput forgets the caller's slices, so that an idle solver does not keep them in memory.
func (s *Solver) releaseInput() {
	s.y = nil
	s.settings.Weights = nil
}

// resize returns n values of any content, in the buffer's memory if that is large enough.
func resize(buffer []float64, n int) []float64 {
	return slices.Grow(buffer[:0], n)[:n]
}

// fitStart finds the best initial state for a signal without transients.
func (s *Solver) fitStart() {
	s.evaluate()
	startStep := s.spans.sweep(nil, len(s.y), s.startPull)
	s.takeSteps(startStep)
}

// minimise runs the chosen method with the given penalty, from the current unknowns.
func (s *Solver) minimise(ctx context.Context, penalty penaltyFunc) (StopReason, error) {
	s.penalty = penalty
	s.costs = s.costs[:0]
	if s.settings.Method == MM {
		return s.majorise(ctx)
	}
	return s.activeSet(ctx)
}

// takeSteps moves the initial state by startStep and each knot by its own step.
// It returns the new cost (22): the misfit plus Σ λₙ φ(|vₙ|), summed over the knots.
func (s *Solver) takeSteps(startStep state) (cost float64) {
	for i, step := range startStep {
		s.start[i] -= step // the sweep models the transients, which the residual subtracts
	}

	var penalty float64
	for k := range s.knots {
		knot := &s.knots[k]
		knot.value += knot.step
		s.v[knot.at] = knot.value
		penalty += s.lambdaAt(knot.at) * s.penalty.value(s.smoothAbs(knot.value))
	}

	s.evaluate()
	return s.misfit + penalty
}

// evaluate brings x, the misfit and p (40) up to date with v and the initial state.
func (s *Solver) evaluate() {
	// The high-pass ignores a constant, and taking one off first keeps a large offset from costing digits.
	offset := s.y[0]
	residual := s.p // correlate turns it into p in place
	s.misfit = s.cascade.residual(residual, s.x, s.y, s.v, offset, s.start)
	s.startPull = s.cascade.correlate(residual)
}

// lambdaAt returns λₙ, the penalty's weight at sample n.
func (s *Solver) lambdaAt(n int) float64 {
	if s.settings.Weights == nil {
		return s.settings.Lambda
	}
	return s.settings.Lambda * s.settings.Weights[n]
}

// smoothAbs returns √(v² + ε), the paper's stand-in for |v| (12). The active set has ε = 0.
func (s *Solver) smoothAbs(v float64) float64 {
	if s.settings.Epsilon == 0 {
		return math.Abs(v)
	}
	return math.Sqrt(v*v + s.settings.Epsilon)
}
