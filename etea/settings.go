package etea

import (
	"cmp"
	"errors"
	"fmt"
	"math"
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

// The defaults of Settings.
const (
	defaultMaxIterations      = 5000
	defaultActiveSetTolerance = 1e-6
	defaultMMTolerance        = 1e-9
	defaultSmoothing          = 1e-6 // √Epsilon, as a share of Solver.knotScale
)

// validate reports the first setting that is out of range for a signal of the given length.
func (s Settings) validate(samples int) error {
	// Each comparison is false for NaN.
	lambdaInRange := s.Lambda > 0 && !math.IsInf(s.Lambda, 0)
	noneNegative := s.A >= 0 && s.Epsilon >= 0 && s.Tolerance >= 0 && s.MaxIterations >= 0
	switch {
	case !lambdaInRange:
		return fmt.Errorf("etea: lambda is %g; use a finite value above 0", s.Lambda)
	case s.Method != ActiveSet && s.Method != MM:
		return fmt.Errorf("etea: method is %d; use ActiveSet or MM", s.Method)
	case !noneNegative || math.IsInf(s.A+s.Epsilon, 0):
		return errors.New("etea: A, Epsilon, Tolerance and MaxIterations must be finite and not negative")
	case s.Weights != nil && len(s.Weights) != samples:
		return fmt.Errorf("etea: there are %d weights for %d samples", len(s.Weights), samples)
	}

	for n, weight := range s.Weights {
		if !(weight > 0) {
			return fmt.Errorf("etea: weight %d is %g; use a value above 0", n, weight)
		}
	}
	return nil
}

// withDefaults fills in the settings that were left at zero, and spells the penalty as its constant does.
func (s *Solver) withDefaults(settings Settings) (Settings, error) {
	penalty, err := ParsePenalty(string(cmp.Or(settings.Penalty, Abs)))
	if err != nil {
		return Settings{}, err
	}
	settings.Penalty = penalty
	if settings.A == 0 && penalty != Abs {
		settings.A = 1 / s.knotScale(settings.Lambda)
	}

	settings.MaxIterations = cmp.Or(settings.MaxIterations, defaultMaxIterations)
	if settings.Method == MM {
		smoothing := defaultSmoothing * s.knotScale(settings.Lambda)
		settings.Epsilon = cmp.Or(settings.Epsilon, smoothing*smoothing)
		settings.Tolerance = cmp.Or(settings.Tolerance, defaultMMTolerance)
	} else {
		settings.Epsilon = 0
		settings.Tolerance = cmp.Or(settings.Tolerance, defaultActiveSetTolerance)
	}
	return settings, nil
}

// knotScale returns λ/E, where E is the energy of K's impulse response. It is a size of v,
// and the defaults are stated in it so that they hold in any unit and at any rate.
//
// A lone knot whose true value is v₀ costs E(v - v₀)² + λφ(v). So Abs shrinks it
// by half the scale, and Log and Atan keep that cost convex up to a = 2/scale.
func (s *Solver) knotScale(lambda float64) float64 {
	if s.impulseEnergy == 0 {
		s.impulseEnergy = s.model.energy(1)
	}
	return lambda / s.impulseEnergy
}
