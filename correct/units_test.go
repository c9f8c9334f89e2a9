package correct

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

func TestUnitAndOffsetDoNotMatter(t *testing.T) {
	const offset = 60000
	scene := synth.Demo()
	_, want := mend(t, realValued(scene), eyesAndPops)

	for _, channel := range scene.Samples {
		floats.AddConst(offset, channel)
	}
	_, got := mend(t, withUnit(scene, "V", 1e-6), eyesAndPops)
	for c := range got {
		floats.Scale(1e6, got[c])
		floats.AddConst(-offset, got[c])
		wantAtMost(t, fmt.Sprint("the difference in µV on channel ", c), sourcetest.Distance(got[c], want[c]), 0.01)
	}
}

func TestAnUnknownUnitUsesRelativeThresholds(t *testing.T) {
	result, _ := mend(t, withUnit(firstChannels(synth.Demo(), 2), "", 1e-9), Options{})
	wantCorrected(t, result, Blink, 10)
	wantWarning(t, result.Warnings, "unknown_unit")
}

func TestSigmaAndLambdaMayHaveAUnit(t *testing.T) {
	scene := firstChannels(synth.Demo(), 1)
	for name, c := range map[string]struct{ bare, withUnit Parameters }{
		"sigma":  {bare: Parameters{Sigma: 60}, withUnit: Parameters{Sigma: 60, SigmaUnit: "µV"}},
		"lambda": {bare: Parameters{Lambda: 3000}, withUnit: Parameters{Lambda: 3, LambdaUnit: "mV"}},
	} {
		t.Run(name, func(t *testing.T) {
			inMicrovolts, want := mend(t, realValued(scene), paperWith(c.bare))
			if len(inMicrovolts.Events) == 0 {
				t.Fatal("there are no events, so there is nothing to compare")
			}

			inVolts, got := mend(t, withUnit(scene, "V", 1e-6), paperWith(c.withUnit))
			floats.Scale(1e6, got[0])
			wantAtMost(t, "the difference in µV", sourcetest.Distance(got[0], want[0]), 0.01)
			wantNoWarning(t, inVolts.Warnings, "sigma_too_large")
			wantNoWarning(t, inVolts.Warnings, "sigma_too_small")
		})
	}
}

func TestAUnitThatCannotBeUsedIsRefused(t *testing.T) {
	src := withUnit(firstChannels(synth.Demo(), 1), "", 1)
	for unit, want := range map[string]string{"uV": "not known to be a voltage", "kg": `the unit "kg"`} {
		t.Run(unit, func(t *testing.T) {
			_, err := Run(t.Context(), src, paperWith(Parameters{Sigma: 60, SigmaUnit: unit}))
			testenv.WantError(t, err, want)
		})
	}
}

func TestASigmaFarFromTheSignalIsReported(t *testing.T) {
	scene := firstChannels(synth.New(4, 256, 10), 1)
	large, _ := mend(t, withUnit(scene, "V", 1e-6), paperWith(Parameters{Sigma: 60}))
	wantWarning(t, large.Warnings, "sigma_too_large")

	small, _ := mend(t, realValued(scene), Options{Presets: []Preset{Pop}, Parameters: Parameters{Sigma: 60e-6}})
	wantWarning(t, small.Warnings, "sigma_too_small")
}
