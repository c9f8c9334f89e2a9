package correct

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

var popsOnly = Options{Presets: []Preset{Pop}}

// on is the field of a pop.
func on(label string) synth.Field { return synth.Around(label, 0.01) }

func wantPops(t *testing.T, result *Result, count int) []Event {
	t.Helper()
	pops := correctedOf(result, ElectrodePop)
	if len(pops) != count {
		t.Fatalf("%d pops are corrected, want %d: %+v", len(pops), count, result.Events)
	}
	return pops
}

// wantLeft checks the share of an artifact that a correction left.
func wantLeft(t *testing.T, got [][]float64, dirty, clean *synth.Scene, most float64) {
	t.Helper()
	left := relativeError(got, clean.Samples) / relativeError(dirty.Samples, clean.Samples)
	if t.Logf("%.1f%% is left", 100*left); !(left <= most) {
		t.Errorf("%.3f of the artifact is left, want at most %g", left, most)
	}
}

func clippedAt(limit float64) condition {
	return onEachChannel(func(x []float64, _ float64) {
		for n, v := range x {
			x[n] = max(-limit, min(v, limit))
		}
	})
}

func twoPhases(size float64) synth.Wave {
	const first = 0.06
	decay := synth.Pop(size, 0.5)
	return synth.Wave{Seconds: first + decay.Seconds, At: func(t float64) float64 {
		if t < first {
			return -0.8 * size
		}
		return decay.At(t - first)
	}}
}

func TestPopsAsTheyAreRecorded(t *testing.T) {
	clinical := []condition{highPass(0.53), lowPass(70)}
	ordinary := func(size float64) synth.Wave { return synth.Pop(size, 0.2) }
	for name, c := range map[string]struct {
		wave       func(size float64) synth.Wave
		conditions []condition
	}{
		"ideal":              {ordinary, nil},
		"clinical":           {ordinary, clinical},
		"1.6 to 35 Hz":       {ordinary, []condition{highPass(1.6), lowPass(35)}},
		"zero phase":         {ordinary, []condition{zeroPhaseHighPass(1)}},
		"with a notch":       {ordinary, append(clinical, notch(50))},
		"bipolar":            {ordinary, append(clinical, derived("double-banana"))},
		"average":            {ordinary, []condition{derived("average")}},
		"against Cz":         {ordinary, []condition{derived("Cz")}},
		"three channels":     {ordinary, append(clinical, only("F7", "C4", "O1"))},
		"clipped":            {ordinary, []condition{clippedAt(250)}},
		"clipped, bipolar":   {ordinary, []condition{clippedAt(250), derived("double-banana")}},
		"in two phases":      {twoPhases, clinical},
		"lasting seconds":    {func(size float64) synth.Wave { return synth.Pop(size, 3) }, nil},
		"slow, and clinical": {func(size float64) synth.Wave { return synth.Pop(size, 3) }, clinical},
	} {
		t.Run(name, func(t *testing.T) {
			clean := synth.New(5, 256, 60)
			dirty := clean.Clone()
			dirty.Add(8, c.wave(400), on("F7"))
			dirty.Add(21.3, c.wave(-300), on("C4"))
			dirty.Add(37.7, c.wave(500), on("O1"))
			clean, dirty = under(clean, c.conditions...), under(dirty, c.conditions...)
			result, got := mend(t, source(dirty), popsOnly)
			wantPops(t, result, 3)
			wantLeft(t, got, dirty, clean, 0.12)
		})
	}
}

func TestAClippedPopIsReported(t *testing.T) {
	scene := synth.New(5, 256, 20)
	scene.Add(8, synth.Pop(600, 0.2), on("C4"))
	result, _ := mend(t, source(under(scene, clippedAt(250))), popsOnly)
	if w := warningOf(t, result.Warnings, "pop_clipped"); !slices.Equal(w.Channels, []string{"C4"}) {
		t.Errorf("the warning names %v, want C4", w.Channels)
	}
}

func TestAPopLeavesEveryDerivationOfItsElectrode(t *testing.T) {
	scene := synth.New(5, 256, 20)
	scene.Add(8, synth.Pop(400, 0.2), on("P3"))
	everywhere := func(labels []string, gain float64) map[string]float64 {
		gains := map[string]float64{}
		for _, label := range labels {
			gains[label] = gain
		}
		return gains
	}
	average, referenced := under(scene, derived("average")), under(scene, derived("P3"))
	averageGains := everywhere(average.Labels, -1.0/19)
	averageGains["P3-AVG"]++

	for name, c := range map[string]struct {
		scene *synth.Scene
		gains map[string]float64
	}{
		"bipolar":       {under(scene, derived("double-banana")), map[string]float64{"C3-P3": -1, "P3-O1": 1}},
		"average":       {average, averageGains},
		"the reference": {referenced, everywhere(referenced.Labels, -1)},
	} {
		t.Run(name, func(t *testing.T) {
			result, got := mend(t, realValued(c.scene), popsOnly)
			wantPops(t, result, 1)
			for k, label := range c.scene.Labels {
				const sample = 8 * 256
				if taken, want := c.scene.Samples[k][sample]-got[k][sample], 400*c.gains[label]; math.Abs(taken-want) > 0.03*math.Abs(want) {
					t.Errorf("%s lost %.1f µV, want %.1f", label, taken, want)
				}
			}
			if sum := floats.Sum(columnAt(got, 8*256+10)); name == "average" && math.Abs(sum) > 1e-9 {
				t.Errorf("the channels sum to %g, and are no longer an average reference", sum)
			}
		})
	}
}

func columnAt(samples [][]float64, n int) (column []float64) {
	for _, channel := range samples {
		column = append(column, channel[n])
	}
	return column
}

func TestAPopOfOneLinkedEar(t *testing.T) {
	clean := synth.New(5, 256, 20)
	clean.Labels = slices.Clone(clean.Labels)
	ear := slices.Index(clean.Labels, "T7")
	clean.Labels[ear] = "A1"
	dirty := clean.Clone()
	for k, channel := range dirty.Samples {
		gain := -0.5
		if k == ear {
			gain = 0.5
		}
		for n := 8 * 256; n < len(channel); n++ {
			channel[n] += gain * synth.Pop(600, 0.2).At(float64(n)/256-8)
		}
	}
	result, got := mend(t, source(dirty), popsOnly)
	wantPops(t, result, 1)
	wantLeft(t, got, dirty, clean, 0.1)
}

func TestOnlySelectedDerivationsLoseAPop(t *testing.T) {
	src := source(under(synth.Demo(), derived("double-banana")))
	result, _ := mend(t, src, Options{Presets: []Preset{Pop}, Channels: []string{"C3-P3"}})
	if got := wantPops(t, result, 1)[0].Channels; !slices.Equal(got, []string{"C3-P3"}) {
		t.Errorf("the pop is taken from %v", got)
	}
}

func TestAPopsEventCanBeGivenBack(t *testing.T) {
	scene := synth.New(5, 256, 20)
	scene.Add(5, synth.Pop(400, 0.2), on("P3"))
	scene.Add(11, twoPhases(300), on("F8"))
	for _, name := range []string{"double-banana", "average"} {
		src := source(under(scene, highPass(0.53), derived(name)))
		detected, want := mend(t, src, popsOnly)
		_, got := mend(t, src, Options{Events: wantPops(t, detected, 2)})
		if off := relativeError(got, want); off > 0.02 {
			t.Errorf("%s: the given events differ from the detected ones by %.3f", name, off)
		}
	}
}

func TestADecayWithAFieldIsOnlySuspected(t *testing.T) {
	scene := synth.New(5, 256, 30)
	for _, at := range every(6, 28) {
		scene.Add(at, synth.Pop(-300, 0.15), synth.Around("P7", 0.6))
	}
	for name, s := range map[string]*synth.Scene{"referential": scene, "bipolar": under(scene, derived("double-banana")), "average": under(scene, derived("average"))} {
		result, _ := mend(t, source(s), popsOnly)
		if len(correctedOf(result, "")) > 0 || len(result.Events) == 0 {
			t.Errorf("%s: want only suspected events, and got %+v", name, result.Events)
		}
		warningOf(t, result.Warnings, "like_stimulation")
	}
}

// In the brain a spike may show on one contact alone, so that the others cannot vouch for a pop.
func TestSpikesOnOneContactAreLeftAlone(t *testing.T) {
	for _, rate := range []float64{256, 1024} {
		random := rand.New(rand.NewPCG(1, uint64(rate)))
		scene := firstChannels(synth.New(5, rate, 120), 8)
		for _, at := range every(3, 115) {
			wave, _ := drawSpike(random)
			scene.Add(at, wave, on("F7"))
		}
		scene.Add(117, synth.Pop(500, 0.2), on("F7"))
		for k := range scene.Labels {
			scene.Labels = slices.Concat(scene.Labels[:k], []string{fmt.Sprint("G", k+1)}, scene.Labels[k+1:])
		}
		result, _ := mend(t, source(scene), popsOnly)
		if pops := correctedOf(result, ""); len(pops) != 1 || pops[0].Peak.Seconds() < 116.9 {
			t.Errorf("at %g Hz, want only the pop at 117 s, and got %+v", rate, pops)
		}
	}
}

func TestAnyOddMixOfPopsIsSafe(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		rate := rapid.SampledFrom([]float64{32, 100, 256, 1000}).Draw(rt, "rate")
		seconds := rapid.SampledFrom([]float64{0.25, 1, 6}).Draw(rt, "seconds")
		scene := firstChannels(synth.New(1, rate, seconds), rapid.SampledFrom([]int{1, 2, 7}).Draw(rt, "channels"))
		var marks []float64
		for range rapid.IntRange(1, 4).Draw(rt, "pops") {
			at := seconds * float64(rapid.IntRange(0, 100).Draw(rt, "percent")) / 100
			size := rapid.SampledFrom([]float64{-3000, 80, 500}).Draw(rt, "size")
			wave := rapid.SampledFrom([]synth.Wave{synth.Pop(size, 0.01), synth.Pop(size, 0.2), synth.Pop(size, 20), twoPhases(size)}).Draw(rt, "wave")
			scene.Add(at, wave, on(rapid.SampledFrom(scene.Labels).Draw(rt, "electrode")))
			marks = append(marks, at)
		}
		lost := scene.Samples[0][rapid.IntRange(0, len(scene.Samples[0])).Draw(rt, "from"):]
		value := rapid.SampledFrom([]float64{0, math.NaN()}).Draw(rt, "value")
		for n := range min(len(lost), rapid.SampledFrom([]int{0, 1, 300}).Draw(rt, "lost")) {
			lost[n] = value
		}

		src := marked(realValued(scene), "Stim", marks...)
		options := Options{Presets: []Preset{Pop}, Sensitivity: rapid.SampledFrom([]float64{1, 10}).Draw(rt, "sensitivity")}
		options.Order = rapid.IntRange(1, 2).Draw(rt, "order")
		options.R = rapid.SampledFrom([]float64{0, 0, 0.5, 1}).Draw(rt, "r")
		if rapid.Bool().Draw(rt, "at marks") {
			options.At = []string{"Stim"}
		}
		result, got := mend(t, src, options)
		if len(result.Events) > 0 {
			mend(t, src, Options{Events: result.Events})
		}
		for c, channel := range got {
			if k := slices.IndexFunc(channel, func(v float64) bool { return math.Abs(v) > 40000 }); k >= 0 {
				rt.Fatalf("channel %d has grown to %g at sample %d", c, channel[k], k)
			}
		}
	})
}

func TestRealPopsInTwoPhasesAreRemoved(t *testing.T) {
	src := openPublic(t, testenv.Data(t, "faults/two_phase_pops.edf"))
	result, got := mend(t, src, popsOnly)
	wantPops(t, result, 3)
	f4 := got[slices.Index(src.Info().Labels(), "F4")]
	if span := floats.Max(f4) - floats.Min(f4); span > 80 {
		t.Errorf("F4 still spans %.0f µV", span)
	}
}

func TestNoPatientsDischargeIsTakenForAPop(t *testing.T) {
	clips := testenv.Must(filepath.Glob(testenv.Data(t, "patients/*.edf")))
	clips = append(clips, testenv.Must(filepath.Glob(testenv.Data(t, "patients/with-eyes/*.edf")))...)
	if len(clips) == 0 {
		t.Fatal("there are no clips")
	}
	for _, path := range clips {
		f := openPublic(t, path)
		scene := &synth.Scene{Rate: f.Info().Channels[0].Rate, Labels: f.Info().Labels(), Samples: sourcetest.Physical(f)}
		for name, s := range map[string]*synth.Scene{"referential": scene, "bipolar": under(scene, derived("double-banana")), "average": under(scene, derived("average"))} {
			if result, _ := mend(t, realValued(s), popsOnly); len(correctedOf(result, "")) > 0 {
				t.Errorf("%s, %s: %+v", filepath.Base(path), name, correctedOf(result, ""))
			}
		}
	}
}
