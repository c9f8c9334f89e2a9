//go:build !amd64.v3

// From GOAMD64=v3 on, the compiler fuses the portable code's products and sums, which rounds differently.

package etea

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

// drawKnots returns some knots in order, and the length of a signal that holds them.
// Their steps and feedback are not zero, so that a pass must overwrite them.
func drawKnots(t *rapid.T) (knots []knot, samples int) {
	const ruinsThePivot = -1e30
	gaps := rapid.OneOf(rapid.IntRange(1, 5), rapid.IntRange(1, 3*longestSpan))
	sizes := rapid.Float64Range(-100, 100)
	ridges := rapid.SampledFrom([]float64{0, 0, 0.3, ruinsThePivot})

	knots = make([]knot, rapid.IntRange(0, 30).Draw(t, "knots"))
	position := gaps.Draw(t, "lead") - 1
	for k := range knots {
		knots[k] = knot{
			at:       position,
			value:    sizes.Draw(t, "value"),
			pull:     sizes.Draw(t, "pull"),
			pinned:   rapid.Bool().Draw(t, "pinned"),
			ridge:    ridges.Draw(t, "ridge"),
			step:     1,
			feedback: state{1, 1, 1, 1},
		}
		position += gaps.Draw(t, "gap")
	}
	return knots, position
}

func TestTheFastBackwardPassGivesThePortableOnesBits(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		c := newCascade(Model{
			Order:       rapid.IntRange(1, 2).Draw(t, "order"),
			R:           rapid.Float64Range(0.5, 1).Draw(t, "r"),
			FilterOrder: 1,
			Cutoff:      rapid.Float64Range(MinCutoff, 0.4).Draw(t, "cutoff"),
		})
		var fast, portable spanTable
		fast.reset(&c)
		portable.reset(&c)
		knots, samples := drawKnots(t)
		wantKnots := slices.Clone(knots)

		cost, linear := fast.backward4(knots, samples)
		wantCost, wantLinear := portable.backward4Portable(wantKnots, samples)

		if cost != wantCost {
			t.Errorf("cost = %v, want %v", cost, wantCost)
		}
		if linear != wantLinear {
			t.Errorf("linear = %v, want %v", linear, wantLinear)
		}
		if !slices.Equal(knots, wantKnots) {
			t.Errorf("knots = %v, want %v", knots, wantKnots)
		}
	})
}
