package dsp

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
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
		outputs := lanes * rapid.IntRange(1, 5).Draw(t, "outputs")
		taps := lanes * rapid.IntRange(1, 9).Draw(t, "taps")
		stride := rapid.IntRange(1, 7).Draw(t, "stride")
		x := guarded(t, (outputs-1)*stride+taps)
		kernel := guarded(t, taps)

		// A zero after the outputs shows a write out of bounds.
		got := make([]float64, outputs+1)
		want := make([]float64, outputs+1)
		filterInside(got[:outputs], x, kernel, stride)
		filterPortable(want[:outputs], x, kernel, stride)
		if !slices.Equal(got, want) {
			t.Fatalf("the outputs are %v, want %v", got, want)
		}
	})
}

func TestTheFastSlideGivesThePortableOnesBits(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		n := lanes * rapid.IntRange(1, 9).Draw(t, "outputs")
		entering := guarded(t, n)
		leaving := guarded(t, n)
		sum := rapid.Float64Range(-100, 100).Draw(t, "sum")
		scale := rapid.Float64Range(-100, 100).Draw(t, "scale")

		got := make([]float64, n+1)
		want := make([]float64, n+1)
		gotSum := slide(got[:n], entering, leaving, sum, scale)
		wantSum := slidePortable(want[:n], entering, leaving, sum, scale)
		if gotSum != wantSum {
			t.Errorf("the last sum is %g, want %g", gotSum, wantSum)
		}
		if !slices.Equal(got, want) {
			t.Errorf("the outputs are %v, want %v", got, want)
		}
	})
}

func TestQuantileAgreesWithSorting(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		x := draw(t, rapid.IntRange(1, 300).Draw(t, "length"))
		grain := rapid.SampledFrom([]float64{1e-9, 10, 1000}).Draw(t, "grain") // a coarse one makes ties
		for n, v := range x {
			x[n] = math.Round(v / grain)
		}
		sorted := slices.Sorted(slices.Values(x))
		rank := rapid.IntRange(0, len(x)-1).Draw(t, "rank")
		if got := Quantile(x, float64(rank)/float64(max(1, len(x)-1))); got != sorted[rank] {
			t.Fatalf("the value of rank %d is %g, want %g", rank, got, sorted[rank])
		}
	})
}

func TestFilterMatchesItsDefinition(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		x := draw(t, rapid.IntRange(1, 200).Draw(t, "length"))
		half := rapid.IntRange(0, 40).Draw(t, "half")
		stride := rapid.IntRange(1, 5).Draw(t, "stride")
		kernel := draw(t, 2*half+1)
		continued := slices.Concat(slices.Repeat(x[:1], half), x, slices.Repeat(x[len(x)-1:], half))

		filtered := make([]float64, len(x)/stride)
		Filter(filtered, x, kernel, 0, stride)
		for k, got := range filtered {
			want := floats.Dot(kernel, continued[k*stride:][:len(kernel)])
			if math.Abs(got-want) > 1e-8 {
				t.Fatalf("output %d is %g, want %g", k, got, want)
			}
		}
	})
}

func TestRunningMeanMatchesItsDefinition(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		x := draw(t, rapid.IntRange(1, 200).Draw(t, "length"))
		half := rapid.IntRange(0, 40).Draw(t, "half")

		means := make([]float64, len(x))
		runningMean(means, x, half)
		for n, got := range means {
			want := stat.Mean(Window(x, n-half, n+half+1), nil)
			if math.Abs(got-want) > 1e-9 {
				t.Fatalf("mean %d is %g, want %g", n, got, want)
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
			t.Fatalf("the sum is %v, want %v", got, want)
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
			t.Fatalf("the sum is %v, want %v", got, want)
		}
	})
}

func TestBridge(t *testing.T) {
	nan := math.NaN()
	cases := map[string]struct{ x, want []float64 }{
		"between two samples": {x: []float64{1, nan, nan, 4}, want: []float64{1, 2, 3, 4}},
		"at both ends":        {x: []float64{nan, 2, 5, nan}, want: []float64{2, 2, 5, 5}},
		"without any sample":  {x: []float64{nan, nan}, want: []float64{0, 0}},
	}
	for name, c := range cases {
		Bridge(c.x)
		if !slices.Equal(c.x, c.want) {
			t.Errorf("%s: the bridged signal is %v, want %v", name, c.x, c.want)
		}
	}
}

func TestSplitMakesEqualParts(t *testing.T) {
	got := Split(recording.Span{Start: 10, End: 40}, 14)
	want := []recording.Span{{Start: 10, End: 20}, {Start: 20, End: 30}, {Start: 30, End: 40}}
	if !slices.Equal(got, want) {
		t.Errorf("the parts are %v, want %v", got, want)
	}
}

func TestAScopeFreesOnlyWhatWasTakenWithinIt(t *testing.T) {
	var arena Arena
	kept := arena.Copy([]float64{1, 2})
	free := arena.Scope()
	freed := arena.Copy([]float64{3, 4})
	free()

	reused := arena.Take(2)
	if &reused[0] != &freed[0] {
		t.Error("the memory of the scope was not reused")
	}
	if want := []float64{0, 0}; !slices.Equal(reused, want) {
		t.Errorf("Take returned %v, want %v", reused, want)
	}
	if want := []float64{1, 2}; !slices.Equal(kept, want) {
		t.Errorf("the slice from before the scope holds %v, want %v", kept, want)
	}
}
