//go:build !amd64

package etea

// backward4 is backward for four states.
func (t *spanTable) backward4(knots []knot, samples int) (cost matrix, linear state) {
	return t.backward4Portable(knots, samples)
}
