package etea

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

// Result is a solution. Its slices belong to the Solver, which overwrites
// them in its next Solve.
type Result struct {
	// Transient is x.
	Transient []float64
	// Sparse is v = Rx (20).
	Sparse []float64
	// Certificate is the paper's p (40). At a minimum |p| ≤ λ where v is zero,
	// and p = λφ'(v) elsewhere (39).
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
