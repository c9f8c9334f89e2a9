// Package etea implements the exponential transient excision algorithm of
// Ding and Selesnick, "Sparsity-based correction of exponential artifacts".
// Numbers in brackets, such as (22), are the equations of the authors' preprint.
//
// A signal is modelled as y = f + x + w (1): a low-pass trend, transients and
// white noise. The transients are found by minimising
//
//	|H(y - x)|² + λ Σ φ([Rx]ₙ)        (22), and (47) at order 2
//
// where H is a zero-phase Butterworth high-pass and R = (1 - r/z)^order.
// LPF/TVD is the case r = 1.
//
// # Symbols
//
//	y     the signal                         the argument of Solver.Solve
//	x     the transients                     Result.Transient
//	v     Rx, which is sparse (20)           Result.Sparse
//	p     the optimality certificate (40)    Result.Certificate
//	f     the trend (21)                     Model.LowPass
//	r     the decay per sample (18)          Model.R
//	d, fc the order and cutoff of H (8)      Model.FilterOrder, Model.Cutoff
//	λ     the penalty's weight (44)          Settings.Lambda, Model.Lambda
//	φ, a  the penalty and its non-convexity  Settings.Penalty, Settings.A
//	ε     the smoothing of |v| (12)          Settings.Epsilon
//
// A prime, as in K', is the transpose of a matrix, but φ' is the derivative of φ.
//
// # How it differs from the paper
//
// The paper's banded system (26) is too ill-conditioned for float64 at low
// cutoffs or high rates, so this package solves the same problem in terms of
// v, as the paper does to prove its optimality condition (31). H is factored as
// g'g, with g a causal high-pass, and |He| is replaced by |g g e|, which is
// equal to it away from the edges. With K = g g / R the cost is
//
//	|g g y - Kv|² + λ Σ φ(vₙ)
//
// At the edges, x starts from rest and the filters' initial state is fitted,
// so that an offset or a linear drift in y never becomes a transient.
//
// Both solvers take time and memory in proportion to the signal's length.
//
// # Reading the source
//
// A knot is a sample at which v may differ from zero. Both solvers repeat three steps:
//
//  1. Choose the knots, and a quadratic that stands in for the penalty (activeset.go or mm.go).
//  2. Minimise that quadratic cost over the knots (sweep.go, with the tables of span.go).
//  3. Filter the signal again to get the new x, cost and p (solver.go, with the filters of cascade.go).
//
// They stop by the cost, or by the condition in optimality.go.
package etea
