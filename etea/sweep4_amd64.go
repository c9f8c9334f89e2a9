package etea

import "golang.org/x/sys/cpu"

// backwardPass is how far the assembly has come. The assembly cannot compute a span that the
// table lacks, so it saves its progress here, returns, and is called again.
type backwardPass struct {
	// The cost-to-go at position.
	cost   matrix
	linear state

	knots    []knot // those still to eliminate
	position int    // a sample
}

// backward4AVX2 does the sums of backward4Portable in the same order. It returns
// 0 when the pass is done, or else the length of a span that it needs to go on.
//
//go:noescape
func backward4AVX2(t *spanTable, pass *backwardPass) (missing int)

// backward4 is backward for four states, by the fastest code that the processor can run.
func (t *spanTable) backward4(knots []knot, samples int) (cost matrix, linear state) {
	if !cpu.X86.HasAVX2 {
		return t.backward4Portable(knots, samples)
	}

	pass := backwardPass{knots: knots, position: samples}
	for {
		missing := backward4AVX2(t, &pass)
		if missing == 0 {
			return pass.cost, pass.linear
		}
		t.compute(missing)
	}
}
