package etea

type matrix [maxStates]state

// span describes the cascade running freely for some samples: state s
// becomes move·s, and the outputs on the way have energy s'·energy·s.
type span struct {
	move, energy matrix
}

// longestSpan bounds the table; longer gaps are crossed in several hops.
const longestSpan = 2048

// spanTable computes spans as they are first needed and keeps them.
type spanTable struct {
	states int
	index  [longestSpan + 1]int32 // position in spans, or 0 if not yet computed
	spans  []span
}

func (t *spanTable) reset(c *cascade) {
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

func (t *spanTable) compute(samples int) {
	second := *t.at(samples / 2)
	first := t.at(samples - samples/2)
	whole := span{energy: second.energy}
	first.pullBack(&whole.energy)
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

// pullBack turns the quadratic cost m of the state after the span into that
// of the state before it: m = move'·m·move + energy.
func (p *span) pullBack(m *matrix) {
	var product matrix
	for i := range m {
		product[i] = p.transposedMove(&m[i])
	}
	for j := range m {
		column := state{product[0][j], product[1][j], product[2][j], product[3][j], product[4][j], product[5][j]}
		row := p.transposedMove(&column)
		for i := j; i < maxStates; i++ {
			m[i][j] = row[i] + p.energy[i][j]
			m[j][i] = m[i][j]
		}
	}
}

// transposedMove returns move'·s.
func (p *span) transposedMove(s *state) (out state) {
	a := &p.move
	for j := range out {
		out[j] = a[0][j]*s[0] + a[1][j]*s[1] + a[2][j]*s[2] + a[3][j]*s[3] + a[4][j]*s[4] + a[5][j]*s[5]
	}
	return out
}

// apply replaces s by move·s.
func (p *span) apply(s *state) {
	a := &p.move
	before := *s
	for i := range s {
		s[i] = dot(&a[i], &before)
	}
}

func dot(a, b *state) float64 {
	return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] + a[3]*b[3] + a[4]*b[4] + a[5]*b[5]
}
