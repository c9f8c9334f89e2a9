package etea

// This file holds the two passes of sweep.go written out for d = 1, where there are four states and
// move is lower triangular. Signals with many knots spend most of their time here, so every entry is
// a variable of its own, which can stay in a register. The brackets fix the order of the sums: it keeps
// the chains of additions short, and the assembly follows it so as to give the same bits.

// backward4Portable is backward for four states. Of the symmetric cost it keeps the lower triangle.
//
//	cost[i][j]  mij      move    a      column[i]    ci
//	linear[i]   li       energy  w      feedback[i]  fi
func (t *spanTable) backward4Portable(knots []knot, samples int) (cost matrix, linear state) {
	var m00, m10, m11, m20, m21, m22, m30, m31, m32, m33 float64
	var l0, l1, l2, l3 float64

	position := samples
	for k := len(knots) - 1; ; k-- {
		// Go back to knot k or, when no knot is left, to the first sample.
		stop := 0
		if k >= 0 {
			stop = knots[k].at
		}
		for gap := position - stop; gap > 0; gap -= longestSpan {
			hop := t.at(min(gap, longestSpan))
			a, w := &hop.move, &hop.energy

			// The lower triangle of the product cost·move.
			p00 := (m00*a[0][0] + m10*a[1][0]) + (m20*a[2][0] + m30*a[3][0])
			p10 := (m10*a[0][0] + m11*a[1][0]) + (m21*a[2][0] + m31*a[3][0])
			p20 := (m20*a[0][0] + m21*a[1][0]) + (m22*a[2][0] + m32*a[3][0])
			p30 := (m30*a[0][0] + m31*a[1][0]) + (m32*a[2][0] + m33*a[3][0])
			p11 := m11*a[1][1] + m21*a[2][1] + m31*a[3][1]
			p21 := m21*a[1][1] + m22*a[2][1] + m32*a[3][1]
			p31 := m31*a[1][1] + m32*a[2][1] + m33*a[3][1]
			p22 := m22*a[2][2] + m32*a[3][2]
			p32 := m32*a[2][2] + m33*a[3][2]
			p33 := m33 * a[3][3]

			// cost ← energy + move'·product
			m00 = (w[0][0] + a[0][0]*p00 + a[1][0]*p10) + (a[2][0]*p20 + a[3][0]*p30)
			m10 = (w[1][0] + a[1][1]*p10) + (a[2][1]*p20 + a[3][1]*p30)
			m11 = (w[1][1] + a[1][1]*p11) + (a[2][1]*p21 + a[3][1]*p31)
			m20 = w[2][0] + a[2][2]*p20 + a[3][2]*p30
			m21 = w[2][1] + a[2][2]*p21 + a[3][2]*p31
			m22 = w[2][2] + a[2][2]*p22 + a[3][2]*p32
			m30 = w[3][0] + a[3][3]*p30
			m31 = w[3][1] + a[3][3]*p31
			m32 = w[3][2] + a[3][3]*p32
			m33 = w[3][3] + a[3][3]*p33

			// linear ← move'·linear. No entry needs an earlier one, so this works in place.
			l0 = a[0][0]*l0 + a[1][0]*l1 + a[2][0]*l2 + a[3][0]*l3
			l1 = a[1][1]*l1 + a[2][1]*l2 + a[3][1]*l3
			l2 = a[2][2]*l2 + a[3][2]*l3
			l3 = a[3][3] * l3
		}
		position = stop
		if k < 0 {
			break
		}

		// Eliminate the knot. If rounding has left no positive pivot, its step and feedback are zero.
		knot := &knots[k]
		c0, c1, c2, c3 := m00+m10, m10+m11, m20+m21, m30+m31
		pivot := c0 + c1 + knot.ridge
		var step, f0, f1, f2, f3 float64
		switch {
		case knot.pinned:
			step = -knot.value
		case pivot > 0:
			inverse := 1 / pivot
			step = (knot.pull + l0 + l1) * inverse
			f0, f1, f2, f3 = c0*inverse, c1*inverse, c2*inverse, c3*inverse

			// cost ← cost - feedback·column', a row to a line
			m00 -= f0 * c0
			m10, m11 = m10-f1*c0, m11-f1*c1
			m20, m21, m22 = m20-f2*c0, m21-f2*c1, m22-f2*c2
			m30, m31, m32, m33 = m30-f3*c0, m31-f3*c1, m32-f3*c2, m33-f3*c3
		}
		l0, l1, l2, l3 = l0-c0*step, l1-c1*step, l2-c2*step, l3-c3*step
		knot.step = step
		knot.feedback[0], knot.feedback[1], knot.feedback[2], knot.feedback[3] = f0, f1, f2, f3
	}

	cost = matrix{
		{m00, m10, m20, m30},
		{m10, m11, m21, m31},
		{m20, m21, m22, m32},
		{m30, m31, m32, m33},
	}
	return cost, state{l0, l1, l2, l3}
}

// forward4 is forward for four states.
func (t *spanTable) forward4(knots []knot, start *state) {
	s0, s1, s2, s3 := start[0], start[1], start[2], start[3]
	position := 0
	for k := range knots {
		knot := &knots[k]
		for gap := knot.at - position; gap > 0; gap -= longestSpan {
			// s ← move·s. No entry needs a later one, so this works in place from the last to the first.
			a := &t.at(min(gap, longestSpan)).move
			s3 = (a[3][0]*s0 + a[3][1]*s1) + (a[3][2]*s2 + a[3][3]*s3)
			s2 = a[2][0]*s0 + a[2][1]*s1 + a[2][2]*s2
			s1 = a[1][0]*s0 + a[1][1]*s1
			s0 = a[0][0] * s0
		}
		position = knot.at

		knot.step -= (knot.feedback[0]*s0 + knot.feedback[1]*s1) + (knot.feedback[2]*s2 + knot.feedback[3]*s3)
		s0 += knot.step
		s1 += knot.step
	}
}
