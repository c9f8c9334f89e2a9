package correct

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/eegmend/eegmend/internal/synth"
)

func TestPopsAsTheyAreRecorded(t *testing.T) {
	ordinary := func(size float64) synth.Wave { return synth.Pop(size, 0.2) }
	slow := func(size float64) synth.Wave { return synth.Pop(size, 3) }
	clipped := clippedTo(-250, 250)
	for name, c := range map[string]struct {
		wave       func(size float64) synth.Wave
		conditions []condition
	}{
		"ideal":              {ordinary, nil},
		"clinical":           {ordinary, []condition{clinical}},
		"1.6 to 35 Hz":       {ordinary, []condition{highPass(1.6), lowPass(35)}},
		"zero phase":         {ordinary, []condition{zeroPhaseHighPass(1)}},
		"with a notch":       {ordinary, []condition{clinical, notch(50)}},
		"bipolar":            {ordinary, []condition{clinical, derived("double-banana")}},
		"average":            {ordinary, []condition{derived("average")}},
		"against Cz":         {ordinary, []condition{derived("Cz")}},
		"three channels":     {ordinary, []condition{clinical, only("F7", "C4", "O1")}},
		"clipped":            {ordinary, []condition{clipped}},
		"clipped, bipolar":   {ordinary, []condition{clipped, derived("double-banana")}},
		"in two phases":      {twoPhases, []condition{clinical}},
		"lasting seconds":    {slow, nil},
		"slow, and clinical": {slow, []condition{clinical}},
	} {
		t.Run(name, func(t *testing.T) {
			clean := synth.New(5, 256, 60)
			dirty := clean.Clone()
			dirty.Add(8, c.wave(400), on("F7"))
			dirty.Add(21.3, c.wave(-300), on("C4"))
			dirty.Add(37.7, c.wave(500), on("O1"))
			clean = under(clean, c.conditions...)
			dirty = under(dirty, c.conditions...)

			result, got := mend(t, source(dirty), popsOnly)
			wantCorrected(t, result, ElectrodePop, 3)
			wantLeft(t, got, dirty, clean, 0.12)
		})
	}
}

func TestPopsAtEveryRate(t *testing.T) {
	for _, rate := range []float64{64, 2048, 30000} {
		t.Run(fmt.Sprint(rate, " Hz"), func(t *testing.T) {
			clean := firstChannels(synth.New(3, rate, 12), 1)
			dirty := clean.Clone()
			dirty.Add(3, synth.Pop(500, 0.05), synth.Vertical)
			dirty.Add(7, synth.Pop(-300, 0.3), synth.Vertical)

			result, got := mend(t, realValued(dirty), popsOnly)
			wantCorrected(t, result, ElectrodePop, 2)
			wantAtMost(t, "the relative error", relativeError(got, clean.Samples), 0.3)
		})
	}
}

func TestAClippedPopIsReported(t *testing.T) {
	scene := synth.New(5, 256, 20)
	scene.Add(8, synth.Pop(600, 0.2), on("C4"))
	result, _ := mend(t, source(under(scene, clippedTo(-250, 250))), popsOnly)
	wantLabels(t, "the warning's channels", wantWarning(t, result.Warnings, "pop_clipped").Channels, "C4")
}

func TestAPopLeavesEveryDerivationOfItsElectrode(t *testing.T) {
	const (
		size  = 400
		onset = 8 * 256
	)
	recorded := synth.New(5, 256, 20)
	recorded.Add(8, synth.Pop(size, 0.2), on("P3"))

	for name, c := range map[string]struct {
		montage string
		// A derivation shows the pop at the common gain, plus its own.
		common float64
		own    map[string]float64
	}{
		"bipolar":       {montage: "double-banana", own: map[string]float64{"C3-P3": -1, "P3-O1": 1}},
		"average":       {montage: "average", common: -1.0 / 19, own: map[string]float64{"P3-AVG": 1}},
		"the reference": {montage: "P3", common: -1},
	} {
		t.Run(name, func(t *testing.T) {
			scene := under(recorded, derived(c.montage))
			result, got := mend(t, realValued(scene), popsOnly)
			wantCorrected(t, result, ElectrodePop, 1)

			for k, label := range scene.Labels {
				want := size * (c.common + c.own[label])
				wantNear(t, "µV taken from "+label, scene.Samples[k][onset]-got[k][onset], want, 0.03*math.Abs(want))
			}
			if c.montage == "average" {
				wantNear(t, "the sum of the channels", sumOfChannels(got)[onset+10], 0, 1e-9)
			}
		})
	}
}

func TestAPopOfOneLinkedEar(t *testing.T) {
	clean := synth.New(5, 256, 20)
	clean.Labels = slices.Clone(clean.Labels)
	ear := slices.Index(clean.Labels, "T7")
	clean.Labels[ear] = "A1"

	// The reference is the mean of both ears, so every channel loses half of the pop.
	dirty := clean.Clone()
	pop := synth.Pop(600, 0.2)
	for k, channel := range dirty.Samples {
		gain := -0.5
		if k == ear {
			gain = 0.5
		}
		for n := 8 * 256; n < len(channel); n++ {
			channel[n] += gain * pop.At(float64(n)/256-8)
		}
	}

	result, got := mend(t, source(dirty), popsOnly)
	wantCorrected(t, result, ElectrodePop, 1)
	wantLeft(t, got, dirty, clean, 0.1)
}

func TestOnlySelectedDerivationsLoseAPop(t *testing.T) {
	src := source(under(synth.Demo(), derived("double-banana")))
	result, _ := mend(t, src, Options{Presets: []Preset{Pop}, Channels: []string{"C3-P3"}})
	pop := wantCorrected(t, result, ElectrodePop, 1)[0]
	wantLabels(t, "the pop's channels", pop.Channels, "C3-P3")
}

func TestAPopsEventCanBeGivenBack(t *testing.T) {
	scene := synth.New(5, 256, 20)
	scene.Add(5, synth.Pop(400, 0.2), on("P3"))
	scene.Add(11, twoPhases(300), on("F8"))
	for _, name := range []string{"double-banana", "average"} {
		t.Run(name, func(t *testing.T) {
			src := source(under(scene, highPass(0.53), derived(name)))
			detected, want := mend(t, src, popsOnly)
			_, got := mend(t, src, Options{Events: wantCorrected(t, detected, ElectrodePop, 2)})
			wantAtMost(t, "the relative difference from the detected pops", relativeError(got, want), 0.02)
		})
	}
}

func TestADecayWithAFieldIsOnlySuspected(t *testing.T) {
	recorded := synth.New(5, 256, 30)
	for _, at := range every(6, 28) {
		recorded.Add(at, synth.Pop(-300, 0.15), synth.Around("P7", 0.6))
	}
	for name, scene := range inCommonMontages(recorded) {
		t.Run(name, func(t *testing.T) {
			result, _ := mend(t, source(scene), popsOnly)
			wantNoneCorrected(t, result)
			if len(result.Events) == 0 {
				t.Error("there are no events, want suspected ones")
			}
			wantWarning(t, result.Warnings, "like_stimulation")
		})
	}
}

// In the brain a spike may show on one contact alone, so that the others cannot tell it from a pop.
func TestSpikesOnOneContactAreLeftAlone(t *testing.T) {
	for _, rate := range []float64{256, 1024} {
		t.Run(fmt.Sprint(rate, " Hz"), func(t *testing.T) {
			random := rand.New(rand.NewPCG(1, uint64(rate)))
			scene := firstChannels(synth.New(5, rate, 120), 8)
			for k, at := range every(3, 115) {
				wave, _ := drawSpike(random, k)
				scene.Add(at, wave, on("F7"))
			}
			scene.Add(117, synth.Pop(500, 0.2), on("F7"))
			scene.Labels = numbered("G%d", len(scene.Labels))

			result, _ := mend(t, source(scene), popsOnly)
			pop := wantCorrected(t, result, anyKind, 1)[0]
			wantAtLeast(t, "the pop's peak in seconds", pop.Peak.Seconds(), 116.9)
		})
	}
}
