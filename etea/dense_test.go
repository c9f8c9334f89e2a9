package etea_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/eegmend/eegmend/etea"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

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

// toeplitz puts kernel[0] of row i in column i + shift.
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

// paperFilter returns H = BA⁻¹ as a dense matrix.
func paperFilter(t *testing.T, m etea.Model, n int) *mat.Dense {
	d := m.FilterOrder
	b, a := power([]float64{-1, 2, -1}, d), power([]float64{1, 2, 1}, d)
	for i := range a {
		a[i] = b[i] + math.Pow(math.Tan(math.Pi*m.Cutoff), float64(2*d))*a[i]
	}
	var inverse, h mat.Dense
	testenv.Check(t, inverse.Inverse(toeplitz(n, n, -d, a)))
	h.Mul(toeplitz(n, n, -d, b), &inverse)
	return &h
}

// paperSolve iterates x = (H'H + R'ΛR)⁻¹ H'H y.
func paperSolve(t *testing.T, m etea.Model, y []float64, lambda float64) []float64 {
	n, kernel := len(y), power([]float64{-m.R, 1}, m.Order)
	h, r := paperFilter(t, m, n), toeplitz(n-m.Order, n, 0, kernel)
	var gram mat.SymDense
	gram.SymOuterK(1, h.T())
	var rhs, v mat.VecDense
	rhs.MulVec(&gram, mat.NewVecDense(n, y))
	x, system := mat.VecDenseCopyOf(mat.NewVecDense(n, y)), mat.NewSymDense(n, nil)
	var factor mat.Cholesky
	for range 400 {
		v.MulVec(r, x)
		system.CopySym(&gram)
		for k := range v.Len() {
			weight := lambda / (2 * math.Sqrt(v.AtVec(k)*v.AtVec(k)+1e-12))
			for i := range kernel {
				for j := i; j < len(kernel); j++ {
					system.SetSym(k+i, k+j, system.At(k+i, k+j)+weight*kernel[i]*kernel[j])
				}
			}
		}
		if !factor.Factorize(system) {
			t.Fatal("the paper's matrix is not positive definite")
		}
		testenv.Check(t, factor.SolveVecTo(x, &rhs))
	}
	return x.RawVector().Data
}

func TestAgreesWithThePapersMatrices(t *testing.T) {
	for _, m := range allModels(0.85, 0.04) {
		t.Run(fmt.Sprintf("%+v", m), func(t *testing.T) {
			t.Parallel()
			_, y := simulate(m, 200, map[int]float64{75: 4, 110: -3}, 0, 0.2)
			lambda := m.Lambda(0.2)
			got := solve(t, m, y, etea.Settings{Lambda: lambda})
			if gap := middleGap(got.Transient, paperSolve(t, m, y, lambda)); gap > 0.02 {
				t.Errorf("x differs from the dense solve by %g", gap)
			}

			var low mat.VecDense
			low.MulVec(paperFilter(t, m, len(y)), mat.NewVecDense(len(y), y))
			low.SubVec(mat.NewVecDense(len(y), y), &low)
			if gap := middleGap(m.LowPass(nil, y), low.RawVector().Data); gap > 1e-3 {
				t.Errorf("the low-pass differs from y - Hy by %g", gap)
			}
		})
	}
}
