package ocular

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// A field is the gain of one source in each trace, and a filter the weight of
// each trace in an estimate of that source. Both are plain []float64.

// scaled returns a copy of a vector times a factor.
func scaled(factor float64, v []float64) []float64 {
	return floats.ScaleTo(make([]float64, len(v)), factor, v)
}

// normalised returns a copy of a vector with length 1, or of zeros if it has no length.
func normalised(v []float64) []float64 {
	length := math.Sqrt(floats.Dot(v, v))
	if length == 0 {
		return slices.Clone(v)
	}
	return scaled(1/length, v)
}

// likeness returns the cosine of the angle between two vectors.
func likeness(a, b []float64) float64 {
	return floats.Dot(normalised(a), normalised(b))
}

// orthonormal returns a basis for some fields by Gram-Schmidt, less those that add nothing.
func orthonormal(fields ...[]float64) (basis [][]float64) {
	const negligible = 1e-6
	for _, field := range fields {
		residual := normalised(field)
		for _, axis := range basis {
			floats.AddScaled(residual, -floats.Dot(axis, residual), axis)
		}
		if floats.Norm(residual, 2) > negligible {
			basis = append(basis, normalised(residual))
		}
	}
	return basis
}

// powerOutside returns the squared length of the part of a vector that an orthonormal basis does not span.
func powerOutside(basis [][]float64, v []float64) float64 {
	power := floats.Dot(v, v)
	for _, axis := range basis {
		along := floats.Dot(axis, v)
		power -= along * along
	}
	return max(0, power)
}

// products returns the sum over time of the product of each pair of rows.
func products(rows [][]float64) *mat.SymDense {
	sums := mat.NewSymDense(len(rows), nil)
	for i, row := range rows {
		for j, other := range rows[:i+1] {
			sums.SetSym(i, j, floats.Dot(row, other))
		}
	}
	return sums
}

// gather returns some points of every trace, each times its weight.
func (b band) gather(arena *dsp.Arena, points []int, weights []float64) [][]float64 {
	rows := make([][]float64, len(b.traces))
	for k, trace := range b.traces {
		row := arena.Room(len(points))
		for i, point := range points {
			row[i] = weights[i] * trace[point]
		}
		rows[k] = row
	}
	return rows
}

// covariance returns the covariance of the traces over the marked samples. Outliers
// are scaled down, so that one jolt does not outweigh minutes of background.
func (b band) covariance(arena *dsp.Arena, use mask) *mat.SymDense {
	const enoughPoints = 1000
	defer arena.Scope()()
	points := make([]int, 0, enoughPoints)
	// Every point is taken where there are few, and an even share of them otherwise.
	pace := max(1, use.share()*float64(b.points())/enoughPoints)
	due := 0.0
	for point := range b.points() {
		if !use[point*b.stride] {
			continue
		}
		due++
		if due >= pace {
			points = append(points, point)
			due -= pace
		}
	}

	ones := arena.Take(len(points))
	floats.AddConst(1, ones)
	rows := b.gather(arena, points, ones)

	// Each point's power is replaced by its weight, √(min(1, limit/power) / points).
	weights := band{traces: rows}.power(arena)
	limit := outlierSize * outlierSize * dsp.Quantile(arena.Copy(weights), 0.5)
	for k, power := range weights {
		share := 1.0
		if power > limit {
			share = limit / power
		}
		weights[k] = math.Sqrt(share / float64(len(points)))
	}
	for _, row := range rows {
		floats.Mul(row, weights)
	}
	return products(rows)
}

// background is the covariance C of the brain's activity, as its principal axes and their variances.
type background struct {
	// axes and variances are in order from the smallest variance to the largest.
	axes      [][]float64
	variances []float64
	// typical is the median variance of a trace.
	typical float64
}

// newBackground finds the principal axes of a covariance.
func newBackground(covariance *mat.SymDense) background {
	size := covariance.SymmetricDim()
	diagonal := make([]float64, size)
	for k := range diagonal {
		diagonal[k] = covariance.At(k, k)
	}
	bg := background{typical: max(median(diagonal), leastVariance(covariance))}

	var eigen mat.EigenSym
	if !eigen.Factorize(covariance, true) {
		// Without the correlations, each trace is an axis of its own.
		for k := range size {
			bg.axes = append(bg.axes, make([]float64, size))
			bg.axes[k][k] = 1
		}
		bg.variances = diagonal
		return bg
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	for k, variance := range eigen.Values(nil) {
		bg.axes = append(bg.axes, mat.Col(nil, k, &vectors))
		bg.variances = append(bg.variances, max(0, variance))
	}
	return bg
}

// leastVariance is a floor that keeps a covariance invertible, even that of a made-up signal without noise.
func leastVariance(covariance *mat.SymDense) float64 {
	const share, tiny = 1e-6, 1e-100
	return share*mat.Trace(covariance)/float64(covariance.SymmetricDim()) + tiny
}

// solve returns (C + extra·I)⁻¹ v.
func (bg background) solve(v []float64, extra float64) []float64 {
	solution := make([]float64, len(v))
	for k, axis := range bg.axes {
		floats.AddScaled(solution, floats.Dot(axis, v)/(bg.variances[k]+extra), axis)
	}
	return solution
}

// Loading adds a share of a trace's variance to every axis of the background. That keeps
// a filter from cancelling a source whose field is not quite the one that it was built for.
const (
	// roughLoading is for a field that is a guess, and fineLoading for one that was learned.
	roughLoading = 0.35
	fineLoading  = 0.025
)

// filterFor returns the minimum-variance filter C⁻¹a / (a'C⁻¹a), which passes
// the field a at unit gain, and as little of the background as it can.
func (bg background) filterFor(field []float64, loading float64) []float64 {
	weights := bg.solve(field, loading*bg.typical)
	return scaled(1/floats.Dot(weights, field), weights)
}

// filterAgainst is filterFor with one more constraint: that nothing of another field b passes.
// Before it is scaled to unit gain, it is C⁻¹a - C⁻¹b·(b'C⁻¹a)/(b'C⁻¹b).
func (bg background) filterAgainst(field, other []float64, loading float64) []float64 {
	weights := bg.solve(field, loading*bg.typical)
	forOther := bg.solve(other, loading*bg.typical)
	floats.AddScaled(weights, -floats.Dot(weights, other)/floats.Dot(forOther, other), forOther)
	return scaled(1/floats.Dot(weights, field), weights)
}

// powerOutside returns the background's variance outside an orthonormal basis.
func (bg background) powerOutside(basis [][]float64) (power float64) {
	for k, axis := range bg.axes {
		power += bg.variances[k] * powerOutside(basis, axis)
	}
	return power
}
