package pop

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// regression fits a signal as a level, some curves, a head and the background.
//
// The head is what rounding, ringing and clipping add to a clean jump. Its sample n is taken
// for a random value of size leeway[n], so it is free where that is large and absent where that
// is small. With W the whitening of the head and S = diag(leeway²), the rows have the covariance
// I + WSW', whose inverse is I − W(W'W + S⁻¹)⁻¹W'. That inner matrix is banded.
type regression struct {
	rows
	arena *dsp.Arena
	// factor is U in U'U = W'W + S⁻¹.
	factor blas64.TriangularBand
	// headCost is log det(I + WSW'): the price of the head's freedom, in squared noises.
	headCost float64
	// level is a constant, and signal has lost its part along it.
	level, signal column
}

// column is a signal's rows a, and U'⁻¹W'a, which is the part of them that the head can take.
type column struct {
	rows, head []float64
}

func (a column) dot(b column) float64 {
	return floats.Dot(a.rows, b.rows) - floats.Dot(a.head, b.head)
}

func (a column) addScaled(factor float64, b column) {
	floats.AddScaled(a.rows, factor, b.rows)
	floats.AddScaled(a.head, factor, b.head)
}

// without takes from a its part along b, and returns how many times b that was.
func (a column) without(b column) float64 {
	// The head can take almost all of a column, and rounding is then all that is left.
	const leastLeft = 1e-12
	power := b.dot(b)
	if !(power > leastLeft*floats.Dot(b.rows, b.rows)) {
		return 0
	}
	size := a.dot(b) / power
	a.addScaled(-size, b)
	return size
}

// newRegression prepares the fit of a signal's rows. The head starts with the near rows. It returns nil if float64 cannot solve for it.
func newRegression(arena *dsp.Arena, layout rows, signal, leeway []float64) *regression {
	order := min(len(layout.filter), len(leeway)) - 1
	inner := blas64.SymmetricBand{Uplo: blas.Upper, N: len(leeway), K: order, Stride: order + 1, Data: arena.Take(len(leeway) * (order + 1))}
	r := &regression{rows: layout, arena: arena}
	for n, size := range leeway {
		// The window may end before the filter has passed over this sample.
		filter := dsp.Window(layout.filter, 0, layout.near.Len()-n)
		band := inner.Data[n*inner.Stride:]
		for lag := range min(order+1, len(filter)) {
			band[lag] = floats.Dot(filter[lag:], filter[:len(filter)-lag])
		}
		band[0] += 1 / (size * size)
	}

	var ok bool
	if r.factor, ok = lapack64.Pbtrf(inner); !ok {
		return nil
	}
	for n, size := range leeway {
		r.headCost += 2 * math.Log(size*r.factor.Data[n*r.factor.Stride])
	}
	r.level = r.columnOf(layout.ofConstant(arena))
	r.signal = r.columnOf(arena.Copy(signal))
	r.signal.without(r.level)
	return r
}

func (r *regression) columnOf(rows []float64) column {
	head := r.arena.Room(r.factor.N)
	for n := range head {
		near := dsp.Window(rows[:r.near.Len()], n, n+len(r.filter))
		head[n] = floats.Dot(near, r.filter[:len(near)])
	}
	blas64.Tbsv(blas.Trans, r.factor, blas64.Vector{N: len(head), Inc: 1, Data: head})
	return column{rows, head}
}

// solve returns the best size of each of up to two curves, and what they leave of the signal.
func (r *regression) solve(curves []curve) (sizes [2]float64, rest column) {
	rest = column{r.arena.Copy(r.signal.rows), r.arena.Copy(r.signal.head)}
	var first column
	for k, c := range curves {
		own := r.columnOf(r.ofCurve(r.arena, c))
		own.without(r.level)
		if k == 0 {
			first = own
			sizes[0] = rest.without(own)
			continue
		}
		overlap := own.without(first)
		sizes[1] = rest.without(own)
		sizes[0] -= overlap * sizes[1]
	}
	return sizes, rest
}

// misfit returns −2 log of a shape's likelihood, less a constant, with the cost of its form.
func (r *regression) misfit(s shape) float64 {
	defer r.arena.Scope()()
	_, rest := r.solve(s.curves())
	return rest.dot(rest) + r.headCost + s.cost
}

// fitted returns the curve and the head that are most likely for a shape.
func (r *regression) fitted(s shape) (sum curve, head []float64) {
	defer r.arena.Scope()()
	curves := s.curves()
	sizes, rest := r.solve(curves)
	for k, c := range curves {
		for _, t := range c {
			sum = append(sum, term{t.size * complex(sizes[k], 0), t.pole})
		}
	}
	head = append(head, rest.head...)
	blas64.Tbsv(blas.NoTrans, r.factor, blas64.Vector{N: len(head), Inc: 1, Data: head})
	return sum, head
}
