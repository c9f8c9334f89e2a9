package etea

// matrix is a square matrix over the cascade's states, stored by rows.
type matrix [maxStates]state

// span describes the cascade over a stretch of samples in which v is zero. A state s at
// the start becomes move·s at the end, and the outputs on the way have energy s'·energy·s.
// It lets the sweep go from one knot to the next in a single step.
type span struct {
	move, energy matrix
}

// longestSpan bounds the table, in samples. Longer gaps are crossed in several hops.
const longestSpan = 2048

// spanTable computes the spans of one cascade as they are first needed, and keeps them.
type spanTable struct {
	states int                    // how many entries of a state are in use
	index  [longestSpan + 1]int32 // for each length, its position in spans, or 0 if not yet computed
	spans  []span                 // position 0 is unused
}

// reset empties the table, and enters the span of one sample of the given cascade.
func (t *spanTable) reset(c *cascade) {
	// Column j of move is what becomes of the unit state j. With out[j] for its output, energy is out·out'.
	var one span
	var out state
	for j := range c.states {
		var unit, next state
		unit[j] = 1
		out[j], next = c.advance(unit)
		for i := range c.states {
			one.move[i][j] = next[i]
		}
	}
	for i := range c.states {
		for j := range c.states {
			one.energy[i][j] = out[i] * out[j]
		}
	}

	t.states = c.states
	clear(t.index[:])
	t.spans = append(t.spans[:0], span{}, one)
	t.index[1] = 1
}

// at returns the span of 1 to longestSpan samples. It is valid until the next call.
func (t *spanTable) at(samples int) *span {
	if t.index[samples] == 0 {
		t.compute(samples)
	}
	return &t.spans[t.index[samples]]
}

// compute enters the span of the given length, by joining its first half to its second:
//
//	move   = second.move · first.move
//	energy = first.energy + first.move' · second.energy · first.move
func (t *spanTable) compute(samples int) {
	second := *t.at(samples / 2) // a copy, since the next call may move the table
	first := t.at(samples - samples/2)

	whole := span{energy: second.energy}
	first.carryBack(&whole.energy)
	for i := range t.states {
		for j := range t.states {
			for k := range t.states {
				whole.move[i][j] += second.move[i][k] * first.move[k][j]
			}
		}
		whole.move[i].flush()
	}

	t.index[samples] = int32(len(t.spans))
	t.spans = append(t.spans, whole)
}

// carryBack turns a quadratic cost of the state at the end of the span into that of the state at its start:
//
//	cost ← move' · cost · move + energy
func (sp *span) carryBack(cost *matrix) {
	var product matrix // cost·move
	for i := range cost {
		product[i] = sp.transposedMove(&cost[i])
	}

	// The lower triangle is mirrored, so that rounding cannot make the cost asymmetric.
	for j := range cost {
		column := state{product[0][j], product[1][j], product[2][j], product[3][j], product[4][j], product[5][j]}
		moved := sp.transposedMove(&column)
		for i := j; i < maxStates; i++ {
			cost[i][j] = moved[i] + sp.energy[i][j]
			cost[j][i] = cost[i][j]
		}
	}
}

// transposedMove returns move'·s.
func (sp *span) transposedMove(s *state) (out state) {
	a := &sp.move
	for j := range out {
		out[j] = a[0][j]*s[0] + a[1][j]*s[1] + a[2][j]*s[2] + a[3][j]*s[3] + a[4][j]*s[4] + a[5][j]*s[5]
	}
	return out
}

// apply replaces s by move·s.
func (sp *span) apply(s *state) {
	before := *s
	for i := range s {
		s[i] = dot(&sp.move[i], &before)
	}
}

func dot(a, b *state) float64 {
	return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] + a[3]*b[3] + a[4]*b[4] + a[5]*b[5]
}
