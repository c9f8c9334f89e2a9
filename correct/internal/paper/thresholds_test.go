package paper

import (
	"math"
	"testing"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/etea"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// The values here are written out, and not taken from the constants, so that moving a threshold fails a test.

func TestBlockThresholds(t *testing.T) {
	withCutoff := func(cutoff float64) etea.Model { return etea.Model{R: 0.5, Cutoff: cutoff} }
	blocksOf := func(samples float64, m etea.Model) []block {
		return cutBlocks([]recording.Span{{End: int(samples)}}, m)
	}
	testenv.CheckBoundaries(t, []testenv.Boundary{
		testenv.Threshold("filterPeriods", 0.00095, 0.00105, func(cutoff float64) bool {
			return contextLength(withCutoff(cutoff)) > 2500
		}),
		testenv.Threshold("decayConstants", 105, 95, func(timeConstant float64) bool {
			return contextLength(etea.Model{R: math.Exp(-1 / timeConstant), Cutoff: 0.1}) > 2000
		}),
		testenv.Threshold("shortestContext", 1024, 1025, func(samples float64) bool {
			return contextLength(quickModel) >= int(samples)
		}),
		testenv.Threshold("longestContext", 1<<20, 1<<20+1, func(samples float64) bool {
			return contextLength(withCutoff(1e-7)) >= int(samples)
		}),
		testenv.Threshold("contextsPerCore", 99000, 101000, func(samples float64) bool {
			return len(blocksOf(samples, withCutoff(1e-4))) == 1
		}),
		testenv.Threshold("shortestCore", 1<<16, 1<<16+1, func(samples float64) bool {
			return len(blocksOf(samples, quickModel)) == 1
		}),
		testenv.Threshold("longestCore", 1<<20, 1<<20+1, func(samples float64) bool {
			return len(blocksOf(samples, withCutoff(1e-7))) == 1
		}),
		testenv.Threshold("fadesPerContext", 127, 128, func(pastJoint float64) bool {
			first := blocksOf(100000, quickModel)[0]
			return first.weight(first.core.End+int(pastJoint)) > 0
		}),
	})
}

func TestSolveThresholds(t *testing.T) {
	testenv.CheckBoundaries(t, []testenv.Boundary{
		testenv.Threshold("fewestSamples", 8, 7, func(samples float64) bool {
			out, _ := run(t, inputOf(whiteNoise(int(samples))))
			return len(out.Solves) == 1
		}),
		testenv.Threshold("harmlessViolation", 0.0009, 0.0011, func(violation float64) bool {
			return isOptimal(etea.Result{Stop: etea.Stalled, Violation: violation})
		}),
	})
}

func TestSigmaThresholds(t *testing.T) {
	testenv.CheckBoundaries(t, []testenv.Boundary{
		// On white noise the estimate is the true sigma, times 3.5 over the 2.5 of the paper's rule.
		testenv.Threshold("backgroundReach", 1.3, 1.5, func(sigma float64) bool {
			out, _ := run(t, inputOf(whiteNoise(50000)))
			return out.Solves[0].Sigma > sigma
		}),
		testenv.Threshold("leastSpread", 0.00009, 0.00011, func(spread float64) bool {
			return spreadOf(new(dsp.Arena), []float64{0, 0, 0, 0, -1}) > spread
		}),
	})
}

func TestEventThresholds(t *testing.T) {
	const sigma = 10
	eventsIn := func(in Input, x ...float64) int {
		in.Keep = func(Piece) error { return nil }
		whole := recording.Span{End: len(x)}
		return len(testenv.Must(in.deliver(block{segment: whole, core: whole}, whole, x, sigma)))
	}
	testenv.CheckBoundaries(t, []testenv.Boundary{
		testenv.Threshold("negligibleSteps", 0.051, 0.049, func(size float64) bool {
			return eventsIn(Input{Digital: true, Step: -0.1}, size) == 1
		}),
		testenv.Threshold("negligibleSigmas", 0.011, 0.009, func(size float64) bool {
			return eventsIn(Input{}, size) == 1
		}),
		testenv.Threshold("joinedWithin", 50, 51, func(zerosBetween float64) bool {
			x := make([]float64, int(zerosBetween)+2)
			x[0], x[len(x)-1] = 1, 1
			return eventsIn(Input{Rate: 1000}, x...) == 1
		}),
	})
}
