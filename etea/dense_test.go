package etea_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/eegmend/eegmend/etea"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

// power returns the kernel convolved with itself, which is its polynomial to the given power.
func power(kernel []float64, times int) []float64 {
	out := []float64{1}
	for range times {
		next := make([]float64, len(out)+len(kernel)-1)
		for i, a := range out {
			for j, b := range kernel {
				next[i+j] += a * b
			}
		}
		out = next
	}
	return out
}

// toeplitz returns a matrix with the kernel in every row. In row i it starts at column i + shift.
func toeplitz(rows, columns, shift int, kernel []float64) *mat.Dense {
	m := mat.NewDense(rows, columns, nil)
	for i := range rows {
		for k, value := range kernel {
			if j := i + shift + k; j >= 0 && j < columns {
				m.Set(i, j, value)
			}
		}
	}
	return m
}

// paperFilter returns H = BA⁻¹ (8) as a dense matrix, where
//
//	B = (-z + 2 - 1/z)^d
//	A = B + tan(π fc)^2d · (z + 2 + 1/z)^d
func paperFilter(t *testing.T, m etea.Model, samples int) *mat.Dense {
	d := m.FilterOrder
	b := power([]float64{-1, 2, -1}, d)
	a := power([]float64{1, 2, 1}, d)
	weight := math.Pow(math.Tan(math.Pi*m.Cutoff), float64(2*d))
	for i := range a {
		a[i] = b[i] + weight*a[i]
	}

	var inverse, h mat.Dense
	testenv.Check(t, inverse.Inverse(toeplitz(samples, samples, -d, a)))
	h.Mul(toeplitz(samples, samples, -d, b), &inverse)
	return &h
}

// paperSolve returns x for the Abs penalty by iterating x = (H'H + R'ΛR)⁻¹ H'H y (25) with dense matrices.
func paperSolve(t *testing.T, m etea.Model, y []float64, lambda float64) []float64 {
	const (
		iterations = 400
		epsilon    = 1e-12
	)
	samples := len(y)
	kernel := power([]float64{-m.R, 1}, m.Order)
	r := toeplitz(samples-m.Order, samples, 0, kernel) // (17) or (45)

	var gram mat.SymDense // H'H
	gram.SymOuterK(1, paperFilter(t, m, samples).T())
	var rhs mat.VecDense
	rhs.MulVec(&gram, mat.NewVecDense(samples, y))

	x := mat.VecDenseCopyOf(mat.NewVecDense(samples, y))
	system := mat.NewSymDense(samples, nil)
	var v mat.VecDense
	var factor mat.Cholesky
	for range iterations {
		v.MulVec(r, x)
		system.CopySym(&gram)
		for k := range v.Len() {
			weight := lambda / (2 * math.Sqrt(v.AtVec(k)*v.AtVec(k)+epsilon)) // Λ (24)
			addOuterProduct(system, k, kernel, weight)
		}
		if !factor.Factorize(system) {
			t.Fatal("the paper's matrix is not positive definite")
		}
		testenv.Check(t, factor.SolveVecTo(x, &rhs))
	}
	return x.RawVector().Data
}

// addOuterProduct adds weight·kernel·kernel' to the block of m that starts at the given row and column.
func addOuterProduct(m *mat.SymDense, at int, kernel []float64, weight float64) {
	for i := range kernel {
		for j := i; j < len(kernel); j++ {
			m.SetSym(at+i, at+j, m.At(at+i, at+j)+weight*kernel[i]*kernel[j])
		}
	}
}

// middleGap returns the largest difference in the middle half. The edges depend on the boundary rule.
func middleGap(a, b []float64) float64 {
	from, to := len(a)/4, 3*len(a)/4
	return floats.Distance(a[from:to], b[from:to], math.Inf(1))
}

func TestAgreesWithThePapersMatrices(t *testing.T) {
	for _, m := range allModels(0.85, 0.04) {
		t.Run(fmt.Sprintf("%+v", m), func(t *testing.T) {
			t.Parallel()
			_, y := simulate(m, 200, map[int]float64{75: 4, 110: -3}, 0, 0.2)
			lambda := m.Lambda(0.2)
			got := solve(t, m, y, etea.Settings{Lambda: lambda})
			if gap := middleGap(got.Transient, paperSolve(t, m, y, lambda)); gap > 0.02 {
				t.Errorf("x differs from the dense solve by %g, want at most 0.02", gap)
			}

			signal := mat.NewVecDense(len(y), y)
			var high, low mat.VecDense
			high.MulVec(paperFilter(t, m, len(y)), signal)
			low.SubVec(signal, &high)
			if gap := middleGap(m.LowPass(nil, y), low.RawVector().Data); gap > 1e-3 {
				t.Errorf("the low-pass differs from y - Hy by %g, want at most 0.001", gap)
			}
		})
	}
}

func TestLambdaFollowsThePapersRule(t *testing.T) {
	const (
		samples = 400
		sigma   = 3
	)
	for _, m := range allModels(0.85, 0.04) {
		// h is the impulse response of H²/R.
		_, transient := simulate(m, samples, map[int]float64{samples / 2: 1}, 0, 0)
		filter := paperFilter(t, m, samples)
		var once, h mat.VecDense
		once.MulVec(filter, mat.NewVecDense(samples, transient))
		h.MulVec(filter, &once)

		want := 2.5 * sigma * 2 * h.Norm(2)
		if got := m.Lambda(sigma); math.Abs(got-want) > 1e-6*want {
			t.Errorf("%+v: Lambda = %g, want %g", m, got, want)
		}
	}
}
