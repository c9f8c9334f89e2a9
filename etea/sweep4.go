package etea

// sweep4 is sweep written out for d = 1, where there are four states and move is
// lower triangular. Dense signals spend most of their time here.
func (t *spanTable) sweep4(knots []knot, samples int, startPull state) (startStep state) {
	cost, linear := t.backward4(knots, samples)
	startStep = solveStart(&cost, &linear, &startPull, 4)

	s0, s1, s2, s3 := startStep[0], startStep[1], startStep[2], startStep[3]
	position := 0
	for k := range knots {
		kn := &knots[k]
		for gap := kn.at - position; gap > 0; gap -= longestSpan {
			a := &t.at(min(gap, longestSpan)).move
			s3 = (a[3][0]*s0 + a[3][1]*s1) + (a[3][2]*s2 + a[3][3]*s3)
			s0, s1, s2 = a[0][0]*s0, a[1][0]*s0+a[1][1]*s1, a[2][0]*s0+a[2][1]*s1+a[2][2]*s2
		}
		position = kn.at
		kn.step -= (kn.feedback[0]*s0 + kn.feedback[1]*s1) + (kn.feedback[2]*s2 + kn.feedback[3]*s3)
		s0, s1 = s0+kn.step, s1+kn.step
	}
	return startStep
}

// backward4Portable eliminates the knots from the last to the first, and returns the cost of the initial state.
func (t *spanTable) backward4Portable(knots []knot, samples int) (cost matrix, linear state) {
	var m00, m10, m11, m20, m21, m22, m30, m31, m32, m33, l0, l1, l2, l3 float64
	position := samples
	for k := len(knots) - 1; ; k-- {
		at := 0
		if k >= 0 {
			at = knots[k].at
		}
		for gap := position - at; gap > 0; gap -= longestSpan {
			p := t.at(min(gap, longestSpan))
			a, w := &p.move, &p.energy
			t00 := (m00*a[0][0] + m10*a[1][0]) + (m20*a[2][0] + m30*a[3][0])
			t10 := (m10*a[0][0] + m11*a[1][0]) + (m21*a[2][0] + m31*a[3][0])
			t20 := (m20*a[0][0] + m21*a[1][0]) + (m22*a[2][0] + m32*a[3][0])
			t30 := (m30*a[0][0] + m31*a[1][0]) + (m32*a[2][0] + m33*a[3][0])
			t11 := m11*a[1][1] + m21*a[2][1] + m31*a[3][1]
			t21 := m21*a[1][1] + m22*a[2][1] + m32*a[3][1]
			t31 := m31*a[1][1] + m32*a[2][1] + m33*a[3][1]
			t22, t32, t33 := m22*a[2][2]+m32*a[3][2], m32*a[2][2]+m33*a[3][2], m33*a[3][3]
			m00 = (w[0][0] + a[0][0]*t00 + a[1][0]*t10) + (a[2][0]*t20 + a[3][0]*t30)
			m10 = (w[1][0] + a[1][1]*t10) + (a[2][1]*t20 + a[3][1]*t30)
			m11 = (w[1][1] + a[1][1]*t11) + (a[2][1]*t21 + a[3][1]*t31)
			m20, m21, m22 = w[2][0]+a[2][2]*t20+a[3][2]*t30, w[2][1]+a[2][2]*t21+a[3][2]*t31, w[2][2]+a[2][2]*t22+a[3][2]*t32
			m30, m31, m32, m33 = w[3][0]+a[3][3]*t30, w[3][1]+a[3][3]*t31, w[3][2]+a[3][3]*t32, w[3][3]+a[3][3]*t33
			l0, l1 = a[0][0]*l0+a[1][0]*l1+a[2][0]*l2+a[3][0]*l3, a[1][1]*l1+a[2][1]*l2+a[3][1]*l3
			l2, l3 = a[2][2]*l2+a[3][2]*l3, a[3][3]*l3
		}
		if position = at; k < 0 {
			break
		}
		kn := &knots[k]
		c0, c1, c2, c3 := m00+m10, m10+m11, m20+m21, m30+m31
		var step, g0, g1, g2, g3 float64
		switch pivot := c0 + c1 + kn.ridge; {
		case kn.pinned:
			step = -kn.value
		case pivot > 0:
			inverse := 1 / pivot
			step, g0, g1, g2, g3 = (kn.pull+l0+l1)*inverse, c0*inverse, c1*inverse, c2*inverse, c3*inverse
			m00, m10, m11, m20, m21 = m00-g0*c0, m10-g1*c0, m11-g1*c1, m20-g2*c0, m21-g2*c1
			m22, m30, m31, m32, m33 = m22-g2*c2, m30-g3*c0, m31-g3*c1, m32-g3*c2, m33-g3*c3
		}
		l0, l1, l2, l3 = l0-c0*step, l1-c1*step, l2-c2*step, l3-c3*step
		kn.step, kn.feedback[0], kn.feedback[1], kn.feedback[2], kn.feedback[3] = step, g0, g1, g2, g3
	}
	return matrix{{m00, m10, m20, m30}, {m10, m11, m21, m31}, {m20, m21, m22, m32}, {m30, m31, m32, m33}}, state{l0, l1, l2, l3}
}
