//go:build !amd64

package etea

func (t *spanTable) backward4(knots []knot, samples int) (cost matrix, linear state) {
	return t.backward4Portable(knots, samples)
}
