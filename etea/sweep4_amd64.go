package etea

import "golang.org/x/sys/cpu"

// backwardPass is how far the assembly has come: it is at position, with the given knots still to eliminate.
type backwardPass struct {
	cost     matrix
	linear   state
	knots    []knot
	position int
}

// backward4AVX2 does the sums of backward4Portable in the same order. It returns
// 0 when the pass is done, or else the length of a span that it needs to go on.
//
//go:noescape
func backward4AVX2(t *spanTable, pass *backwardPass) (missing int)

func (t *spanTable) backward4(knots []knot, samples int) (cost matrix, linear state) {
	if !cpu.X86.HasAVX2 {
		return t.backward4Portable(knots, samples)
	}
	pass := backwardPass{knots: knots, position: samples}
	for missing := backward4AVX2(t, &pass); missing != 0; missing = backward4AVX2(t, &pass) {
		t.compute(missing)
	}
	return pass.cost, pass.linear
}
