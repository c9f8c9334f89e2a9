package correct

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/recording"
)

func paperWith(p Parameters) Options { return Options{Presets: []Preset{Paper}, Parameters: p} }

func TestAnEstimatedSigmaSparesAColouredBackground(t *testing.T) {
	eachBackground(t, func(t *testing.T, backgrounds []*synth.Scene) {
		for _, background := range backgrounds {
			clean := firstChannels(background, 2)
			_, got := mend(t, source(clean), paperWith(Parameters{}))
			harm := relativeError(got, clean.Samples)
			if t.Logf("%g Hz: %.3f", clean.Rate, harm); harm > 0.1 {
				t.Errorf("at %g Hz, clean signal is changed by %.3f", clean.Rate, harm)
			}
		}
	})
}

func TestAnEstimatedSigmaStillRemovesADecay(t *testing.T) {
	clean := firstChannels(synth.New(4, 1000, 10), 1)
	dirty := clean.Clone()
	dirty.Add(4, synth.Pop(500, 0.08), on("Fp1"))
	for order, most := range map[int]float64{1: 0.15, 2: 0.3} {
		_, got := mend(t, source(dirty), paperWith(Parameters{Order: order}))
		wantLeft(t, got, dirty, clean, most)
	}
}

// withUnit returns a scene of microvolts in another unit, of which one microvolt is the given amount.
func withUnit(s *synth.Scene, unit string, microvolt float64) recording.Source {
	src := realValued(under(s, onEachChannel(func(x []float64, _ float64) { floats.Scale(microvolt, x) })))
	info := src.Info().Clone()
	for c := range info.Channels {
		info.Channels[c].Unit = unit
	}
	return annotated{src, info}
}

func TestSigmaAndLambdaMayHaveAUnit(t *testing.T) {
	scene := firstChannels(synth.Demo(), 1)
	for name, c := range map[string]struct{ bare, withUnit Parameters }{
		"sigma":  {Parameters{Sigma: 60}, Parameters{Sigma: 60, SigmaUnit: "µV"}},
		"lambda": {Parameters{Lambda: 3000}, Parameters{Lambda: 3, LambdaUnit: "mV"}},
	} {
		inMicrovolts, want := mend(t, realValued(scene), paperWith(c.bare))
		inVolts, got := mend(t, withUnit(scene, "V", 1e-6), paperWith(c.withUnit))
		floats.Scale(1e6, got[0])
		if off := floats.Distance(got[0], want[0], math.Inf(1)); off > 0.01 || len(inMicrovolts.Events) == 0 {
			t.Errorf("%s: the results differ by %g µV, with %d events", name, off, len(inMicrovolts.Events))
		}
		if codes := strings.Join(sourcetest.Codes(inVolts.Warnings), " "); strings.Contains(codes, "sigma") {
			t.Errorf("%s: the warnings are %s", name, codes)
		}
	}
}

func TestAUnitThatCannotBeUsedIsRefused(t *testing.T) {
	scene := firstChannels(synth.Demo(), 1)
	for want, unit := range map[string]string{"not known to be a voltage": "uV", `the unit "kg"`: "kg"} {
		_, err := Run(t.Context(), withUnit(scene, "", 1), paperWith(Parameters{Sigma: 60, SigmaUnit: unit}))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want one with %q", err, want)
		}
	}
}

func TestASigmaFarFromTheSignalIsReported(t *testing.T) {
	scene := firstChannels(synth.New(4, 256, 10), 1)
	large, _ := mend(t, withUnit(scene, "V", 1e-6), paperWith(Parameters{Sigma: 60}))
	warningOf(t, large.Warnings, "sigma_too_large")
	small, _ := mend(t, realValued(scene), Options{Presets: []Preset{Pop}, Parameters: Parameters{Sigma: 60e-6}})
	warningOf(t, small.Warnings, "sigma_too_small")
}

func TestASolveThatStopsShortIsReported(t *testing.T) {
	scene := firstChannels(synth.New(4, 2000, 2), 1)
	result, _ := mend(t, realValued(scene), paperWith(Parameters{HalfLife: 30, Cutoff: 0.01, FilterOrder: 2, Lambda: 1e-9}))
	warningOf(t, result.Warnings, "not_converged")
}
