//go:build !amd64.v3

// From GOAMD64=v3 on, the compiler fuses the portable code's products and sums, which rounds differently.

package etea

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

func TestTheFastBackwardPassGivesThePortableOnesBits(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		c := newCascade(Model{Order: rapid.IntRange(1, 2).Draw(t, "order"), R: rapid.Float64Range(0.5, 1).Draw(t, "r"),
			FilterOrder: 1, Cutoff: rapid.Float64Range(MinCutoff, 0.4).Draw(t, "cutoff")})
		gap, size := rapid.OneOf(rapid.IntRange(1, 5), rapid.IntRange(1, 3*longestSpan)), rapid.Float64Range(-100, 100)
		knots, position := make([]knot, rapid.IntRange(0, 30).Draw(t, "knots")), gap.Draw(t, "lead")-1
		for k := range knots {
			knots[k] = knot{at: position, value: size.Draw(t, "value"), pull: size.Draw(t, "pull"), pinned: rapid.Bool().Draw(t, "pinned"),
				ridge: rapid.SampledFrom([]float64{0, 0, 0.3, -1e30}).Draw(t, "ridge"), step: 1, feedback: state{1, 1, 1, 1}}
			position += gap.Draw(t, "gap")
		}
		var fast, portable spanTable
		fast.reset(&c)
		portable.reset(&c)
		want := slices.Clone(knots)
		wantCost, wantLinear := portable.backward4Portable(want, position)
		if cost, linear := fast.backward4(knots, position); cost != wantCost || linear != wantLinear || !slices.Equal(knots, want) {
			t.Fatalf("got %v, %v and %v; want %v, %v and %v", cost, linear, knots, wantCost, wantLinear, want)
		}
	})
}
