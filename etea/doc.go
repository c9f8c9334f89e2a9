// Package etea implements the exponential transient excision algorithm of
// Ding and Selesnick, "Sparsity-based correction of exponential artifacts".
//
// A signal y is split into a low-pass trend f, transients x and noise by
// minimising
//
//	|H(y - x)|² + λ Σ φ([Rx]ₙ)
//
// where H is a zero-phase Butterworth high-pass and R = (1 - r/z)^order.
// LPF/TVD is the case r = 1.
//
// The paper's banded system is too ill-conditioned for float64 at low cutoffs
// or high rates, so this package solves the same problem in terms of v = Rx.
// H is factored as g'g, with g a causal high-pass, and |He| is replaced by
// |g g e|, which is equal to it away from the edges. At the edges, x starts
// from rest and the filters' initial state is fitted, so that an offset or a
// linear drift in y never becomes a transient.
//
// Both solvers take time and memory in proportion to the signal's length.
package etea
