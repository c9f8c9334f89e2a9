package etea

// The sweep is the linear solve of both methods, and takes the place of the paper's (26). It finds
// the steps δ of v at the knots, and the step of the initial state, that minimise
//
//	|Kδ|² + Σ ridge·δ² - 2 Σ pull·δ
//
// K is a recursive filter, so the past bears on the future through its state s alone. The least that all
// samples from some point on can cost is therefore a quadratic in the state there, the cost-to-go:
//
//	s'·cost·s - 2·linear'·s
//
// A backward Riccati recursion carries it from the last sample, where it is zero, to the first.
// Across the span between two knots,
//
//	cost   ← move'·cost·move + energy
//	linear ← move'·linear
//
// At a knot, δ adds b·δ to the state, where b = (1, 1, 0, …). The best δ is step - feedback'·s, with
//
//	column   = cost·b
//	pivot    = b'·column + ridge
//	step     = (pull + b'·linear) / pivot
//	feedback = column / pivot
//
// and putting that δ back in leaves
//
//	cost   ← cost - feedback·column'
//	linear ← linear - column·step
//
// At the first sample the cost-to-go gives the initial state. A forward pass then runs the state from
// knot to knot, and reads off each δ. So the work depends on the number of knots, and hardly on the
// samples between them.

// knot is a sample at which v may differ from zero.
type knot struct {
	at    int     // the sample
	value float64 // v, as the residual was last computed with it

	// What the sweep is given.
	pull   float64 // minus half the cost's derivative with respect to value
	ridge  float64 // the weight of the step's square
	pinned bool    // forces the step to be -value, which drops the knot

	// What the sweep finds.
	step     float64 // δ once the forward pass is done; until then, δ for a state of zero
	feedback state   // how δ depends on the state just before the knot

	// What the active set keeps.
	sign     float64 // the side of zero on which the value must stay: 1 or -1
	feasible float64 // the last value known to lie on that side
}

// sweep sets the step of each knot in a signal of the given length, and returns the step of the initial state.
func (t *spanTable) sweep(knots []knot, samples int, startPull state) (startStep state) {
	if t.states == 4 {
		cost, linear := t.backward4(knots, samples)
		startStep = solveStart(&cost, &linear, &startPull, t.states)
		t.forward4(knots, &startStep)
		return startStep
	}
	cost, linear := t.backward(knots, samples)
	startStep = solveStart(&cost, &linear, &startPull, t.states)
	t.forward(knots, startStep)
	return startStep
}

// backward eliminates the knots from the last to the first, and returns the cost-to-go of the initial state.
func (t *spanTable) backward(knots []knot, samples int) (cost matrix, linear state) {
	position := samples
	for k := len(knots) - 1; k >= 0; k-- {
		knot := &knots[k]
		t.crossBackwards(&cost, &linear, position-knot.at)
		position = knot.at

		var column state
		for i := range t.states {
			column[i] = cost[0][i] + cost[1][i]
		}
		if knot.pinned {
			knot.step = -knot.value
			knot.feedback = state{}
			for i := range t.states {
				linear[i] -= column[i] * knot.step
			}
			continue
		}
		pivot := column[0] + column[1] + knot.ridge
		pull := knot.pull + linear[0] + linear[1]
		knot.step = eliminate(&cost, &linear, &column, &knot.feedback, pivot, pull, t.states)
	}
	t.crossBackwards(&cost, &linear, position)
	return cost, linear
}

// crossBackwards carries the cost-to-go back across a gap of samples without knots.
func (t *spanTable) crossBackwards(cost *matrix, linear *state, gap int) {
	for ; gap > 0; gap -= longestSpan {
		hop := t.at(min(gap, longestSpan))
		hop.carryBack(cost)
		*linear = hop.transposedMove(linear)
	}
}

// eliminate minimises the cost-to-go over one unknown δ, whose terms are pivot·δ² + 2δ·column'·s - 2·pull·δ.
// It returns step and sets feedback, such that the best δ is step - feedback'·s, and it updates cost and linear.
func eliminate(cost *matrix, linear, column, feedback *state, pivot, pull float64, states int) (step float64) {
	if !(pivot > 0) { // lost to rounding: the unknown has no effect of its own
		*feedback = state{}
		return 0
	}

	inverse := 1 / pivot
	step = pull * inverse
	for i := range states {
		gain := column[i] * inverse
		feedback[i] = gain
		linear[i] -= column[i] * step
		row := &cost[i]
		for j := range row {
			row[j] -= gain * column[j]
		}
	}
	return step
}

// startRidge keeps the initial state determined when the signal is much shorter than the filter's
// memory. It is a share of each state's own cost. It damps the step and adds no bias.
const startRidge = 1e-11

// solveStart returns the step s of the high-pass's initial state that minimises
//
//	s'·cost·s - 2·(linear + pull)'·s
//
// by Gaussian elimination, which overwrites cost and linear. The entries for u and x stay zero.
func solveStart(cost *matrix, linear, pull *state, states int) (s state) {
	var ridge state
	for i := decayStates; i < states; i++ {
		ridge[i] = startRidge * cost[i][i]
	}

	var steps state
	var feedback matrix
	for i := states - 1; i >= decayStates; i-- {
		column := cost[i]
		pivot := column[i] + ridge[i]
		steps[i] = eliminate(cost, linear, &column, &feedback[i], pivot, pull[i]+linear[i], states)
	}

	for i := decayStates; i < states; i++ {
		s[i] = steps[i] - dot(&feedback[i], &s)
	}
	return s
}

// forward runs the state s from the first sample through the knots, and completes each one's step.
func (t *spanTable) forward(knots []knot, s state) {
	position := 0
	for k := range knots {
		knot := &knots[k]
		for gap := knot.at - position; gap > 0; gap -= longestSpan {
			t.at(min(gap, longestSpan)).apply(&s)
		}
		position = knot.at

		knot.step -= dot(&knot.feedback, &s)
		s[0] += knot.step
		s[1] += knot.step
	}
}
