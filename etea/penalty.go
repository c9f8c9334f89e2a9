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

// penaltyFunc is one function φ: a penalty with its non-convexity a. Its methods take u ≥ 0.
type penaltyFunc struct {
	kind Penalty
	a    float64
}

// value returns φ(u), from Table 1:
//
//	Abs   u
//	Log   log(1 + au) / a
//	Atan  2/(a√3) · (atan((1 + 2au)/√3) - π/6)
func (f penaltyFunc) value(u float64) float64 {
	switch f.kind {
	case Log:
		return math.Log1p(f.a*u) / f.a
	case Atan:
		// The difference of two angles is taken as one angle, so that a small u keeps its digits.
		root3 := math.Sqrt(3)
		return 2 / (f.a * root3) * math.Atan(root3*f.a*u/(2+f.a*u))
	default:
		return u
	}
}

// slope returns φ'(u), which is 1 at u = 0 for every penalty:
//
//	Abs   1
//	Log   1 / (1 + au)
//	Atan  1 / (1 + au + a²u²)
func (f penaltyFunc) slope(u float64) float64 {
	switch f.kind {
	case Log:
		return 1 / (1 + f.a*u)
	case Atan:
		return 1 / (1 + f.a*u*(1+f.a*u))
	default:
		return 1
	}
}
