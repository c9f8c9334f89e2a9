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
// for a random value of size headSigmas[n], so it is free where that is large and absent where that
// is small. With W the whitening of the head and S = diag(headSigmas²), the rows have the covariance
// I + WSW', whose inverse is I − W(W'W + S⁻¹)⁻¹W'. That inner matrix is banded.
type regression struct {
	rows  rows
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

// dot returns a'(I + WSW')⁻¹b, the inner product under the rows' covariance.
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

// newRegression prepares the fit of a signal's rows. The head starts with the near rows.
// It returns nil if float64 cannot solve for it.
func newRegression(arena *dsp.Arena, layout rows, signal, headSigmas []float64) *regression {
	order := min(len(layout.background.filter), len(headSigmas)) - 1

	// inner is W'W + S⁻¹. Each of its rows is the filter's autocorrelation, from the diagonal on.
	inner := blas64.SymmetricBand{
		Uplo:   blas.Upper,
		N:      len(headSigmas),
		K:      order,
		Stride: order + 1,
		Data:   arena.Take(len(headSigmas) * (order + 1)),
	}
	for n, size := range headSigmas {
		// The window may end before the filter has passed over this sample.
		filter := dsp.Window(layout.background.filter, 0, layout.near.Len()-n)
		band := inner.Data[n*inner.Stride:]
		for lag := range min(order+1, len(filter)) {
			band[lag] = floats.Dot(filter[lag:], filter[:len(filter)-lag])
		}
		band[0] += 1 / (size * size)
	}

	factor, ok := lapack64.Pbtrf(inner) // Cholesky
	if !ok {
		return nil
	}

	// det(I + WSW') = det S · det(U'U) = Π (sigma·U's diagonal)²
	r := &regression{rows: layout, arena: arena, factor: factor}
	for n, size := range headSigmas {
		r.headCost += 2 * math.Log(size*r.factor.Data[n*r.factor.Stride])
	}

	r.level = r.columnOf(layout.ofConstant(arena))
	r.signal = r.columnOf(arena.Copy(signal))
	r.signal.without(r.level)
	return r
}

// columnOf returns the column of some rows a, which it keeps. It computes W'a, and then solves U'·head = W'a.
func (r *regression) columnOf(rows []float64) column {
	head := r.arena.Room(r.factor.N)
	for n := range head {
		near := dsp.Window(rows[:r.rows.near.Len()], n, n+len(r.rows.background.filter))
		head[n] = floats.Dot(near, r.rows.background.filter[:len(near)])
	}
	blas64.Tbsv(blas.Trans, r.factor, blas64.Vector{N: len(head), Inc: 1, Data: head})
	return column{rows: rows, head: head}
}

// solve returns the best size of each of up to two curves, and what they leave of the signal.
// It is Gram-Schmidt: each curve loses its parts along the level and the curve before it.
func (r *regression) solve(curves []curve) (sizes [2]float64, residual column) {
	residual = column{rows: r.arena.Copy(r.signal.rows), head: r.arena.Copy(r.signal.head)}
	var first column
	for k, c := range curves {
		own := r.columnOf(r.rows.ofCurve(r.arena, c))
		own.without(r.level)
		if k == 0 {
			first = own
			sizes[0] = residual.without(own)
			continue
		}
		overlap := own.without(first)
		sizes[1] = residual.without(own)
		sizes[0] -= overlap * sizes[1]
	}
	return sizes, residual
}

// misfit returns −2 log of a shape's likelihood, less a constant, with the cost of its form.
func (r *regression) misfit(s shape) float64 {
	defer r.arena.Scope()()
	_, residual := r.solve(s.curves())
	return residual.dot(residual) + r.headCost + s.form.cost
}

// fitted returns the curve and the head that are most likely for a shape.
// The head is (W'W + S⁻¹)⁻¹W' times the residual, which is U⁻¹ times that column's head.
func (r *regression) fitted(s shape) (sum curve, head []float64) {
	defer r.arena.Scope()()
	curves := s.curves()
	sizes, residual := r.solve(curves)
	for k, c := range curves {
		for _, t := range c {
			sum = append(sum, term{size: t.size * complex(sizes[k], 0), pole: t.pole})
		}
	}
	head = append(head, residual.head...)
	blas64.Tbsv(blas.NoTrans, r.factor, blas64.Vector{N: len(head), Inc: 1, Data: head})
	return sum, head
}
