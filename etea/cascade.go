package etea

// cascade is the filter K = g g / R, which takes v to the high-passed transients. It is the paper's HG,
// where G = 1/R (28). Its first part has two poles, and makes the transients:
//
//	u[n] = r0·u[n-1] + v[n]
//	x[n] = r1·x[n-1] + u[n]
//
// Its second part is g g, which takes one section at d = 1 and two at d = 2.
type cascade struct {
	r0, r1 float64 // both are r at order 2 (46); at order 1 (18), r0 is 0

	g       section
	forward section // g g at d = 1; g, to be applied twice, at d = 2
	adjoint section // forward, transposed
	twice   bool    // d = 2

	states int // how many entries of a state are in use
}

// state is the memory of the cascade at one sample. Entries 0 and 1 are u and x, entries 2 and 3
// belong to the first section, and entries 4 and 5 to the second, if there is one.
type state [maxStates]float64

const (
	maxStates   = 6
	decayStates = 2 // u and x
)

// flush sets the negligible entries to zero.
func (s *state) flush() {
	for i, v := range s {
		s[i] = flushed(v)
	}
}

func newCascade(m Model) cascade {
	c := cascade{
		r1:     m.R,
		g:      butterworth(m.FilterOrder, m.Cutoff),
		twice:  m.FilterOrder == 2,
		states: decayStates + 2*m.FilterOrder,
	}
	if m.Order == 2 {
		c.r0 = m.R
	}
	if c.twice {
		c.forward = c.g
	} else {
		c.forward = c.g.squared()
	}
	c.adjoint = c.forward.transposed()
	return c
}

// advance runs the cascade for one sample. The state s already holds that sample's v, which adds to
// both u and x. It returns the sample's output, and the state at the next sample before its v is added.
func (c *cascade) advance(s state) (out float64, next state) {
	u, x := s[0], s[1]
	next[0] = c.r0 * u
	next[1] = c.r1*x + next[0]
	out, next[2], next[3] = c.forward.step(x, s[2], s[3])
	if c.twice {
		out, next[4], next[5] = c.forward.step(out, s[4], s[5])
	}
	return out, next
}

// residual sets x = v/R and e = g g (y - offset - x), with the high-pass starting from s.
// It returns |e|², which stands for the term |H(y - x)|² of the cost (22).
func (c *cascade) residual(e, x, y, v []float64, offset float64, s state) (misfit float64) {
	for from := 0; from < len(y); from += flushEvery {
		to := min(from+flushEvery, len(y))
		if c.twice {
			misfit += c.residualD2(e[from:to], x[from:to], y[from:to], v[from:to], offset, &s)
		} else {
			misfit += c.residualD1(e[from:to], x[from:to], y[from:to], v[from:to], offset, &s)
		}
		s.flush()
	}
	return misfit
}

// residualD1 is residual for one run of samples at d = 1. The loop is bound by the latency of its
// recursions, and those of g applied twice (see section.firstOrder) are shorter than those of section.step.
func (c *cascade) residualD1(e, x, y, v []float64, offset float64, s *state) (misfit float64) {
	e, x, v = e[:len(y)], x[:len(y)], v[:len(y)] // spares the loop its bounds checks
	r0, r1 := c.r0, c.r1
	pole, feed, gain := c.g.firstOrder()
	u, transient, s0, s1 := s[0], s[1], s[2], s[3]

	for n, sample := range y {
		u = r0*u + v[n]
		transient = r1*transient + u
		x[n] = transient

		in := sample - (offset + transient)
		once := gain * (in - s0)
		out := gain * (once - s1)
		s0 = pole*s0 + feed*in
		s1 = pole*s1 + feed*once

		e[n] = out
		misfit += out * out
	}

	s[0], s[1], s[2], s[3] = u, transient, s0, s1
	return misfit
}

// residualD2 is residual for one run of samples at d = 2.
func (c *cascade) residualD2(e, x, y, v []float64, offset float64, s *state) (misfit float64) {
	e, x, v = e[:len(y)], x[:len(y)], v[:len(y)] // spares the loop its bounds checks
	r0, r1 := c.r0, c.r1
	g := &c.forward
	u, transient, s0, s1, s2, s3 := s[0], s[1], s[2], s[3], s[4], s[5]

	for n, sample := range y {
		u = r0*u + v[n]
		transient = r1*transient + u
		x[n] = transient

		var once, out float64
		once, s0, s1 = g.step(sample-offset-transient, s0, s1)
		out, s2, s3 = g.step(once, s2, s3)

		e[n] = out
		misfit += out * out
	}

	*s = state{u, transient, s0, s1, s2, s3}
	return misfit
}

// correlate replaces the residual e by p = 2K'e, which is the paper's 2G'H'H(y - x) (40).
// K' is the cascade's parts, each transposed, run in reverse order and backwards in time.
//
// The state in which that pass ends is the correlation of e with the response to each initial
// state. It is returned for the high-pass alone, since u and x always start from rest.
func (c *cascade) correlate(e []float64) (startPull state) {
	var s state
	for to := len(e); to > 0; to -= flushEvery {
		run := e[max(0, to-flushEvery):to]
		if c.twice {
			c.correlateD2(run, &s)
		} else {
			c.correlateD1(run, &s)
		}
		s.flush()
	}
	clear(s[:decayStates])
	return s
}

// correlateD1 is correlate for one run of samples at d = 1. Each variable is the adjoint of its namesake in residualD1.
func (c *cascade) correlateD1(e []float64, s *state) {
	r0, r1 := c.r0, c.r1
	pole, feed, gain := c.g.firstOrder()
	u, transient, s0, s1 := s[0], s[1], s[2], s[3]

	for n := len(e) - 1; n >= 0; n-- {
		scaledOut := gain * e[n]
		scaledOnce := gain * (scaledOut + feed*s1)
		in := scaledOnce + feed*s0
		s0 = pole*s0 - scaledOnce
		s1 = pole*s1 - scaledOut

		transient = r1*transient + in
		u = r0*u + transient
		e[n] = 2 * u
	}

	s[0], s[1], s[2], s[3] = u, transient, s0, s1
}

// correlateD2 is correlate for one run of samples at d = 2. Each variable is the adjoint of its namesake in residualD2.
func (c *cascade) correlateD2(e []float64, s *state) {
	r0, r1 := c.r0, c.r1
	g := &c.adjoint
	u, transient, s0, s1, s2, s3 := s[0], s[1], s[2], s[3], s[4], s[5]

	for n := len(e) - 1; n >= 0; n-- {
		var once, in float64
		once, s2, s3 = g.step(e[n], s2, s3)
		in, s0, s1 = g.step(once, s0, s1)

		transient = r1*transient + in
		u = r0*u + transient
		e[n] = 2 * u
	}

	*s = state{u, transient, s0, s1, s2, s3}
}
