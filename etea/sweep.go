package etea

// knot is a sample at which v may differ from zero.
type knot struct {
	at    int
	value float64 // v at the last residual
	pull  float64 // half the cost's downhill slope along v
	ridge float64 // weight of the step's square
	// pinned makes the step -value, which takes the knot out.
	pinned bool

	step     float64 // the sweep's result
	feedback state   // how the step depends on the state just before the knot

	sign     float64 // the side of zero that the active set allows
	feasible float64 // the last value known to lie on that side
}

// startRidge keeps the initial state determined when the signal is much
// shorter than the filter's memory. It damps the step and adds no bias.
const startRidge = 1e-11

// sweep finds the steps δ at the knots, and the change of the initial state,
// that minimise |Kδ|² + Σ ridge·δ² - 2 Σ pull·δ. A backward Riccati recursion
// eliminates one knot at a time and a forward pass substitutes, so the work
// depends on the number of knots and hardly on the samples between them.
func (t *spanTable) sweep(knots []knot, samples int, startPull state) (startStep state) {
	if t.states == 4 {
		return t.sweep4(knots, samples, startPull)
	}
	var cost matrix // what follows a state s costs s'·cost·s - 2·linear'·s
	var linear state
	n, position := t.states, samples
	for k := len(knots) - 1; k >= 0; k-- {
		kn := &knots[k]
		t.retreat(&cost, &linear, position-kn.at)
		position = kn.at
		var column state
		for i := range n {
			column[i] = cost[0][i] + cost[1][i]
		}
		if kn.pinned {
			kn.step, kn.feedback = -kn.value, state{}
			for i := range n {
				linear[i] -= column[i] * kn.step
			}
			continue
		}
		pivot := column[0] + column[1] + kn.ridge
		kn.step = eliminate(&cost, &linear, &column, &kn.feedback, pivot, kn.pull+linear[0]+linear[1], n)
	}
	t.retreat(&cost, &linear, position)
	startStep = solveStart(&cost, &linear, &startPull, n)

	s := startStep
	position = 0
	for k := range knots {
		kn := &knots[k]
		for gap := kn.at - position; gap > 0; gap -= longestSpan {
			t.at(min(gap, longestSpan)).apply(&s)
		}
		position = kn.at
		kn.step -= dot(&kn.feedback, &s)
		s[0] += kn.step
		s[1] += kn.step
	}
	return startStep
}

func (t *spanTable) retreat(cost *matrix, linear *state, gap int) {
	for ; gap > 0; gap -= longestSpan {
		p := t.at(min(gap, longestSpan))
		p.pullBack(cost)
		*linear = p.transposedMove(linear)
	}
}

// eliminate minimises over one unknown, which couples to the state through
// column. Its best value is the result minus feedback·state.
func eliminate(cost *matrix, linear, column, feedback *state, pivot, pull float64, n int) float64 {
	if !(pivot > 0) { // lost to rounding: the unknown has no effect of its own
		*feedback = state{}
		return 0
	}
	inverse := 1 / pivot
	step := pull * inverse
	for i := range n {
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

// solveStart minimises over the high-pass's initial state.
func solveStart(cost *matrix, linear, pull *state, n int) (s state) {
	var feedback matrix
	var ridge, free state
	for i := decayStates; i < n; i++ {
		ridge[i] = startRidge * cost[i][i]
	}
	for i := n - 1; i >= decayStates; i-- {
		column := cost[i]
		free[i] = eliminate(cost, linear, &column, &feedback[i], column[i]+ridge[i], pull[i]+linear[i], n)
	}
	for i := decayStates; i < n; i++ {
		s[i] = free[i] - dot(&feedback[i], &s)
	}
	return s
}
