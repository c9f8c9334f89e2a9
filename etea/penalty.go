package etea

import (
	"fmt"
	"math"
	"strings"
)

// Penalty is a sparsity-promoting function φ from Table 1 of the paper.
type Penalty string

// Abs is convex and shrinks every transient a little. Log and Atan shrink
// large ones less; they are not convex, so the solvers find the local
// minimum that is reached from the Abs solution.
const (
	Abs  Penalty = "abs"
	Log  Penalty = "log"
	Atan Penalty = "atan"
)

// ParsePenalty returns the penalty of the given name, in any letter case.
func ParsePenalty(name string) (Penalty, error) {
	switch p := Penalty(strings.ToLower(name)); p {
	case Abs, Log, Atan:
		return p, nil
	}
	return "", fmt.Errorf("etea: penalty is %q; use abs, log or atan", name)
}

// shape is a penalty with its non-convexity a. Its methods take u ≥ 0.
type shape struct {
	penalty Penalty
	a       float64
}

func (s shape) value(u float64) float64 {
	switch s.penalty {
	case Log:
		return math.Log1p(s.a*u) / s.a
	case Atan:
		// The paper's difference of two angles, as one angle so that small u keeps its digits.
		root3 := math.Sqrt(3)
		return 2 / (s.a * root3) * math.Atan(root3*s.a*u/(2+s.a*u))
	default:
		return u
	}
}

func (s shape) slope(u float64) float64 {
	switch s.penalty {
	case Log:
		return 1 / (1 + s.a*u)
	case Atan:
		return 1 / (1 + s.a*u*(1+s.a*u))
	default:
		return 1
	}
}
