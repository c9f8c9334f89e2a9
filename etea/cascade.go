package etea

import "math"

// A state holds R⁻¹'s two sections, then two numbers for each section of g g.
const (
	maxStates   = 6
	decayStates = 2
)

type state [maxStates]float64

// section is a two-state filter: out = d·in + c·s, then s = a·s + b·in.
type section struct {
	a00, a01, a10, a11, b0, b1, c0, c1, d float64
}

// butterworth returns g as a state-variable filter, which keeps its
// precision at cutoffs where a ratio of polynomials does not.
func butterworth(order int, cutoff float64) section {
	t := math.Tan(math.Pi * cutoff)
	if order == 1 {
		k := 1 / (1 + t)
		return section{a00: 1 - 2*t*k, b0: 2 * t * k, c0: -k, d: k}
	}
	k := 1 / (1 + math.Sqrt2*t + t*t)
	c0, c1 := -(math.Sqrt2+t)*k, -k
	return section{
		a00: 1 + 2*t*c0, a01: 2 * t * c1, b0: 2 * t * k,
		a10: 2 * t * (1 + t*c0), a11: 1 + 2*t*t*c1, b1: 2 * t * t * k,
		c0: c0, c1: c1, d: k,
	}
}

// squared returns a first-order section applied twice.
func (f *section) squared() section {
	return section{
		a00: f.a00, b0: f.b0,
		a10: f.b0 * f.c0, a11: f.a00, b1: f.b0 * f.d,
		c0: f.d * f.c0, c1: f.c0, d: f.d * f.d,
	}
}

// transposed returns the section that, run backwards in time, is f's adjoint.
func (f *section) transposed() section {
	return section{
		a00: f.a00, a01: f.a10, a10: f.a01, a11: f.a11,
		b0: f.c0, b1: f.c1, c0: f.b0, c1: f.b1, d: f.d,
	}
}

func (f *section) step(in, s0, s1 float64) (out, next0, next1 float64) {
	return f.d*in + f.c0*s0 + f.c1*s1, f.b0*in + f.a01*s1 + f.a00*s0, f.b1*in + f.a10*s0 + f.a11*s1
}

// cascade is K = g g / R, which takes v to the high-passed transients.
type cascade struct {
	r0, r1  float64 // poles of R⁻¹; r0 is 0 at order 1
	forward section // g g when d = 1; g, to be applied twice, when d = 2
	adjoint section
	single  section // g
	twice   bool
	states  int
}

func newCascade(m Model) cascade {
	c := cascade{r1: m.R, forward: butterworth(m.FilterOrder, m.Cutoff), twice: m.FilterOrder == 2}
	if m.Order == 2 {
		c.r0 = m.R
	}
	if c.single = c.forward; !c.twice {
		c.forward = c.forward.squared()
	}
	c.adjoint = c.forward.transposed()
	c.states = decayStates + 2*m.FilterOrder
	return c
}

// advance takes the state at one sample, after that sample's v has been
// added to both decay states, to its output and the state at the next.
func (c *cascade) advance(s state) (out float64, next state) {
	next[0] = c.r0 * s[0]
	next[1] = c.r1*s[1] + next[0]
	out, next[2], next[3] = c.forward.step(s[1], s[2], s[3])
	if c.twice {
		out, next[4], next[5] = c.forward.step(out, s[4], s[5])
	}
	return out, next
}

// The passes stop this often to flush states that have decayed to nothing:
// denormal numbers are slow, and a decay never leaves them.
const flushEvery = 512

func (s *state) flush() {
	for i, v := range s {
		if math.Abs(v) < 1e-150 {
			s[i] = 0
		}
	}
}

// residual sets x = R⁻¹v and e = g g (y - level - x), with the high-pass
// starting from s, and returns |e|².
func (c *cascade) residual(e, x, y, v []float64, level float64, s state) float64 {
	var sum float64
	for lo := 0; lo < len(y); lo += flushEvery {
		hi := min(lo+flushEvery, len(y))
		sum += c.residualRun(e[lo:hi], x[lo:hi], y[lo:hi], v[lo:hi], level, &s)
		s.flush()
	}
	return sum
}

// The passes are bound by the latency of their recursions, so d = 1, where
// no state feeds back on an earlier one, is written out on its own.
func (c *cascade) residualRun(e, x, y, v []float64, level float64, s *state) (sum float64) {
	e, x, v = e[:len(y)], x[:len(y)], v[:len(y)]
	r0, r1, u, w, s0, s1 := c.r0, c.r1, s[0], s[1], s[2], s[3]
	if !c.twice {
		keep, take, gain := c.single.a00, c.single.b0, c.single.d
		for n, in := range y {
			u = r0*u + v[n]
			w = r1*w + u
			x[n] = w
			in -= level + w
			half := gain * (in - s0)
			out := gain * (half - s1)
			s0, s1 = keep*s0+take*in, keep*s1+take*half
			e[n] = out
			sum += out * out
		}
		s[0], s[1], s[2], s[3] = u, w, s0, s1
		return sum
	}
	f, s2, s3 := &c.forward, s[4], s[5]
	for n, in := range y {
		u = r0*u + v[n]
		w = r1*w + u
		x[n] = w
		in, s0, s1 = f.step(in-level-w, s0, s1)
		in, s2, s3 = f.step(in, s2, s3)
		e[n] = in
		sum += in * in
	}
	*s = state{u, w, s0, s1, s2, s3}
	return sum
}

// correlate replaces the residual e by the paper's p = 2K'e. It returns the
// correlation of e with each of the high-pass's initial states.
func (c *cascade) correlate(e []float64) state {
	var s state
	for hi := len(e); hi > 0; hi -= flushEvery {
		c.correlateRun(e[max(0, hi-flushEvery):hi], &s)
		s.flush()
	}
	s[0], s[1] = 0, 0
	return s
}

func (c *cascade) correlateRun(e []float64, s *state) {
	r0, r1, u, w, s0, s1 := c.r0, c.r1, s[0], s[1], s[2], s[3]
	if !c.twice {
		keep, take, gain := c.single.a00, c.single.b0, c.single.d
		for n := len(e) - 1; n >= 0; n-- {
			in := gain * e[n]
			half := gain * (in + take*s1)
			w = r1*w + (half + take*s0)
			s0, s1 = keep*s0-half, keep*s1-in
			u = r0*u + w
			e[n] = u + u
		}
		s[0], s[1], s[2], s[3] = u, w, s0, s1
		return
	}
	f, s2, s3 := &c.adjoint, s[4], s[5]
	for n := len(e) - 1; n >= 0; n-- {
		var out float64
		out, s2, s3 = f.step(e[n], s2, s3)
		out, s0, s1 = f.step(out, s0, s1)
		w = r1*w + out
		u = r0*u + w
		e[n] = u + u
	}
	*s = state{u, w, s0, s1, s2, s3}
}
