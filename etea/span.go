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
	first.pullBack(&whole.energy, t.states)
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
func (p *span) pullBack(m *matrix, states int) {
	if states == 4 {
		p.pullBack4(m)
		return
	}
	var product matrix
	for i := range m {
		product[i] = p.transposedMove(&m[i], states)
	}
	for j := range m {
		column := state{product[0][j], product[1][j], product[2][j], product[3][j], product[4][j], product[5][j]}
		row := p.transposedMove(&column, states)
		for i := j; i < maxStates; i++ {
			m[i][j] = row[i] + p.energy[i][j]
			m[j][i] = m[i][j]
		}
	}
}

// pullBack4 is pullBack written out for d = 1, where move is lower
// triangular. Dense signals spend most of their time here.
func (p *span) pullBack4(m *matrix) {
	a, w := &p.move, &p.energy
	t00 := m[0][0]*a[0][0] + m[0][1]*a[1][0] + m[0][2]*a[2][0] + m[0][3]*a[3][0]
	t10 := m[1][0]*a[0][0] + m[1][1]*a[1][0] + m[1][2]*a[2][0] + m[1][3]*a[3][0]
	t20 := m[2][0]*a[0][0] + m[2][1]*a[1][0] + m[2][2]*a[2][0] + m[2][3]*a[3][0]
	t30 := m[3][0]*a[0][0] + m[3][1]*a[1][0] + m[3][2]*a[2][0] + m[3][3]*a[3][0]
	t11 := m[1][1]*a[1][1] + m[1][2]*a[2][1] + m[1][3]*a[3][1]
	t21 := m[2][1]*a[1][1] + m[2][2]*a[2][1] + m[2][3]*a[3][1]
	t31 := m[3][1]*a[1][1] + m[3][2]*a[2][1] + m[3][3]*a[3][1]
	t22 := m[2][2]*a[2][2] + m[2][3]*a[3][2]
	t32 := m[3][2]*a[2][2] + m[3][3]*a[3][2]
	t33 := m[3][3] * a[3][3]
	m[0][0] = w[0][0] + a[0][0]*t00 + a[1][0]*t10 + a[2][0]*t20 + a[3][0]*t30
	m[1][0] = w[1][0] + a[1][1]*t10 + a[2][1]*t20 + a[3][1]*t30
	m[2][0] = w[2][0] + a[2][2]*t20 + a[3][2]*t30
	m[3][0] = w[3][0] + a[3][3]*t30
	m[1][1] = w[1][1] + a[1][1]*t11 + a[2][1]*t21 + a[3][1]*t31
	m[2][1] = w[2][1] + a[2][2]*t21 + a[3][2]*t31
	m[3][1] = w[3][1] + a[3][3]*t31
	m[2][2] = w[2][2] + a[2][2]*t22 + a[3][2]*t32
	m[3][2] = w[3][2] + a[3][3]*t32
	m[3][3] = w[3][3] + a[3][3]*t33
	m[0][1], m[0][2], m[0][3] = m[1][0], m[2][0], m[3][0]
	m[1][2], m[1][3], m[2][3] = m[2][1], m[3][1], m[3][2]
}

// transposedMove returns move'·s.
func (p *span) transposedMove(s *state, states int) (out state) {
	a := &p.move
	if states == 4 {
		out[0] = a[0][0]*s[0] + a[1][0]*s[1] + a[2][0]*s[2] + a[3][0]*s[3]
		out[1] = a[1][1]*s[1] + a[2][1]*s[2] + a[3][1]*s[3]
		out[2] = a[2][2]*s[2] + a[3][2]*s[3]
		out[3] = a[3][3] * s[3]
		return out
	}
	for j := range out {
		out[j] = a[0][j]*s[0] + a[1][j]*s[1] + a[2][j]*s[2] + a[3][j]*s[3] + a[4][j]*s[4] + a[5][j]*s[5]
	}
	return out
}

// apply replaces s by move·s.
func (p *span) apply(s *state, states int) {
	a := &p.move
	if states == 4 {
		s[3] = a[3][0]*s[0] + a[3][1]*s[1] + a[3][2]*s[2] + a[3][3]*s[3]
		s[2] = a[2][0]*s[0] + a[2][1]*s[1] + a[2][2]*s[2]
		s[1] = a[1][0]*s[0] + a[1][1]*s[1]
		s[0] *= a[0][0]
		return
	}
	before := *s
	for i := range s {
		s[i] = dot(&a[i], &before)
	}
}

func dot(a, b *state) float64 {
	return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] + a[3]*b[3] + a[4]*b[4] + a[5]*b[5]
}
