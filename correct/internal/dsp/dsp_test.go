package dsp

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

func draw(t *rapid.T, n int) []float64 {
	return rapid.SliceOfN(rapid.Float64Range(-100, 100), n, n).Draw(t, "values")
}

// guarded draws values with NaN on either side, which shows a read out of bounds.
func guarded(t *rapid.T, n int) []float64 {
	return slices.Concat([]float64{math.NaN()}, draw(t, n), []float64{math.NaN()})[1 : n+1]
}

func TestTheFastFilterGivesThePortableOnesBits(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		outputs, taps, stride := lanes*rapid.IntRange(1, 5).Draw(t, "outputs"), lanes*rapid.IntRange(1, 9).Draw(t, "taps"), rapid.IntRange(1, 7).Draw(t, "stride")
		// A zero after the outputs shows a write out of bounds.
		x, kernel, got, want := guarded(t, (outputs-1)*stride+taps), guarded(t, taps), make([]float64, outputs+1), make([]float64, outputs+1)
		filterInside(got[:outputs], x, kernel, stride)
		if filterPortable(want[:outputs], x, kernel, stride); !slices.Equal(got, want) {
			t.Fatal(got, want)
		}
	})
}

func TestTheFastSlideGivesThePortableOnesBits(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		n := lanes * rapid.IntRange(1, 9).Draw(t, "outputs")
		entering, leaving, start, got, want := guarded(t, n), guarded(t, n), draw(t, 2), make([]float64, n+1), make([]float64, n+1)
		gotSum, wantSum := slide(got[:n], entering, leaving, start[0], start[1]), slidePortable(want[:n], entering, leaving, start[0], start[1])
		if gotSum != wantSum || !slices.Equal(got, want) {
			t.Fatal(gotSum, wantSum, got, want)
		}
	})
}

func TestQuantileAgreesWithSorting(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		x, grain := draw(t, rapid.IntRange(1, 300).Draw(t, "length")), rapid.SampledFrom([]float64{1e-9, 10, 1000}).Draw(t, "grain")
		for n, v := range x {
			x[n] = math.Round(v / grain)
		}
		sorted, rank := slices.Sorted(slices.Values(x)), rapid.IntRange(0, len(x)-1).Draw(t, "rank")
		if got := Quantile(x, float64(rank)/float64(max(1, len(x)-1))); got != sorted[rank] {
			t.Fatalf("got %g, want %g", got, sorted[rank])
		}
	})
}

func TestFiltersMatchTheirDefinitions(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		x, half, stride := draw(t, rapid.IntRange(1, 200).Draw(t, "length")), rapid.IntRange(0, 40).Draw(t, "half"), rapid.IntRange(1, 5).Draw(t, "stride")
		kernel, filtered, means := draw(t, 2*half+1), make([]float64, len(x)/stride), make([]float64, len(x))
		continued := slices.Concat(slices.Repeat(x[:1], half), x, slices.Repeat(x[len(x)-1:], half))
		Filter(filtered, x, kernel, 0, stride)
		runningMean(means, x, half)
		for k, got := range filtered {
			if n := k * stride; math.Abs(got-floats.Dot(kernel, continued[n:][:len(kernel)])) > 1e-8 || math.Abs(means[n]-stat.Mean(Window(x, n-half, n+half+1), nil)) > 1e-9 {
				t.Fatalf("sample %d is wrong", n)
			}
		}
	})
}

func TestTheFastWeightedSumGivesThePortableOnesBits(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		n := lanes * rapid.IntRange(1, 9).Draw(t, "samples")
		traces := [lanes][]float64{guarded(t, n), guarded(t, n), guarded(t, n), guarded(t, n)}
		weights := [lanes]float64(draw(t, lanes))
		got := draw(t, n+1)
		want := slices.Clone(got)
		addWeighted(got[:n], &traces, &weights)
		addWeightedPortable(want[:n], &traces, &weights, 0)
		if !slices.Equal(got, want) {
			t.Fatal(got, want)
		}
	})
}

func TestMixIsTheWeightedSum(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		n := rapid.IntRange(0, 20).Draw(t, "samples")
		weights := draw(t, rapid.IntRange(1, 9).Draw(t, "traces"))
		var traces [][]float64
		want := make([]float64, n)
		for k, weight := range weights {
			traces = append(traces, guarded(t, n))
			floats.AddScaled(want, weight, traces[k])
		}
		if got := new(Arena).Mix(traces, weights); !floats.EqualApprox(got, want, 1e-9) {
			t.Fatal(got, want)
		}
	})
}
