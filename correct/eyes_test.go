package correct

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
)

func TestBlinksThroughFiltersAndMontages(t *testing.T) {
	withoutPoles := only("F3", "F4", "F7", "F8", "Fz", "C3", "C4", "T7", "T8", "P3", "P4", "O1", "O2")
	neonatal := only("Fp1", "Fp2", "C3", "C4", "T7", "T8", "O1", "O2")
	for name, c := range map[string]struct {
		mostLeft   float64
		conditions []condition
	}{
		"0.1 Hz and a notch":          {0.2, []condition{highPass(0.1), notch(50)}},
		"0.5 to 70 Hz":                {0.2, []condition{highPass(0.5), lowPass(70)}},
		"1 to 15 Hz":                  {0.2, []condition{highPass(1), lowPass(15)}},
		"1.6 Hz, bipolar":             {0.3, []condition{highPass(1.6), derived("double-banana")}},
		"zero-phase 0.5 Hz":           {0.2, []condition{zeroPhaseHighPass(0.5)}},
		"zero-phase 2 Hz, average":    {0.2, []condition{zeroPhaseHighPass(2), derived("average")}},
		"1 Hz, against Cz":            {0.2, []condition{highPass(1), derived("Cz")}},
		"0.5 Hz, Fp1 and Fp2 alone":   {0.25, []condition{highPass(0.5), only("Fp1", "Fp2")}},
		"0.5 Hz, without Fp1 and Fp2": {0.35, []condition{highPass(0.5), withoutPoles}},
		"0.5 Hz, a neonatal montage":  {0.2, []condition{highPass(0.5), neonatal}},
	} {
		t.Run(name, func(t *testing.T) {
			eachBackground(t, func(t *testing.T, backgrounds []*synth.Scene) {
				checkBlinksUnder(t, backgrounds, c.conditions, c.mostLeft)
			})
		})
	}
}

// checkBlinksUnder checks that random blinks are found and removed, and that the backgrounds alone get no event.
func checkBlinksUnder(t *testing.T, backgrounds []*synth.Scene, conditions []condition, mostLeft float64) {
	var lefts, scores []float64
	for k, background := range backgrounds {
		clean := under(background, conditions...)
		unharmed, _ := mend(t, realValued(clean), everyChannel)
		wantNoneCorrected(t, unharmed)

		dirty := background.Clone()
		peaks := addBlinks(rand.New(rand.NewPCG(uint64(k), 5)), dirty)
		dirty = under(dirty, conditions...)
		result, got := mend(t, realValued(dirty), everyChannel)
		lefts = append(lefts, leftOnFirst(got, dirty, clean))
		scores = append(scores, f1Score(correctedOf(result, Blink), peaks))
	}

	t.Logf("left %.2f, f1 %.2f", lefts, scores)
	wantAtMost(t, "the median share that is left", median(lefts), mostLeft)
	wantAtLeast(t, "the median F1 score", median(scores), 0.95)
}

func TestHardInputs(t *testing.T) {
	clean := synth.New(8, 256, 60)
	edited := func(edit func(s *synth.Scene)) condition {
		return func(s *synth.Scene) *synth.Scene {
			s = s.Clone()
			edit(s)
			return s
		}
	}
	asRecorded := (*synth.Scene).Clone
	twins := edited(func(s *synth.Scene) { s.Samples[4] = s.Samples[3] })
	deadFp2 := edited(func(s *synth.Scene) { clear(s.Samples[1]) })
	noisy := edited(func(s *synth.Scene) { floats.AddScaled(s.Samples[12], 60, synth.New(9, 256, 60).Samples[0]) })
	unlabelled := edited(func(s *synth.Scene) { s.Labels = numbered("%d", len(s.Labels)) })
	regular := every(5, 58)

	for name, c := range map[string]struct {
		condition condition
		blinks    []float64
		warning   string
	}{
		"bipolar":                      {condition: derived("double-banana"), blinks: regular},
		"transverse":                   {condition: derived("transverse"), blinks: regular},
		"average, which lacks a rank":  {condition: derived("average"), blinks: regular},
		"a single blink":               {condition: asRecorded, blinks: []float64{30}},
		"a train of blinks":            {condition: asRecorded, blinks: []float64{10, 20, 20.45, 20.9, 21.35, 40, 50}},
		"twin channels":                {condition: twins, blinks: regular},
		"a dead Fp2":                   {condition: deadFp2, blinks: regular, warning: "evidence_flat"},
		"a noisy channel":              {condition: noisy, blinks: regular, warning: "evidence_noisy"},
		"labels that say nothing":      {condition: unlabelled, blinks: regular},
		"a recording that is inverted": {condition: amplified(-1), blinks: regular, warning: "inverted_blinks"},
		"saturated blinks":             {condition: clippedTo(math.Inf(-1), 170), blinks: regular},
	} {
		t.Run(name, func(t *testing.T) {
			dirty := under(withBlinks(clean, c.blinks...), c.condition)
			result, got := mend(t, realValued(dirty), everyChannel)
			wantCorrected(t, result, anyKind, len(c.blinks))
			wantAtMost(t, "the share that is left", leftOnFirst(got, dirty, under(clean, c.condition)), 0.2)
			if c.warning != "" {
				wantWarning(t, result.Warnings, c.warning)
			}
		})
	}
}

func TestSensitivityTradesMissesForAlarms(t *testing.T) {
	// Each blink is larger than the one before.
	scene := synth.New(1, 128, 60)
	for k, at := range every(6, 58) {
		scene.Add(at, synth.Blink(35*float64(k+1), 0.13, 0.2), synth.Vertical)
	}
	previous := -1
	for _, sensitivity := range []float64{0.4, 1, 2.5} {
		result, _ := mend(t, source(scene), Options{Sensitivity: sensitivity})
		count := len(correctedOf(result, Blink))
		if count <= previous {
			t.Errorf("a sensitivity of %g finds %d blinks, want more than %d", sensitivity, count, previous)
		}
		previous = count
	}
}

func TestBlinksOnAChildsBackground(t *testing.T) {
	clean := under(synth.New(3, 200, 60), childlike, highPass(0.5))
	unharmed, _ := mend(t, realValued(clean), everyChannel)
	wantNoneCorrected(t, unharmed)

	dirty := withBlinks(clean, every(5, 58)...)
	result, got := mend(t, realValued(dirty), everyChannel)
	wantCorrected(t, result, Blink, 12)
	wantAtMost(t, "the share that is left", leftOnFirst(got, dirty, clean), 0.4)
}

func TestFrequentBlinksAreAllFound(t *testing.T) {
	var times []float64
	for k := range 22 {
		jitter := 0.2 * math.Sin(2.3*float64(k))
		times = append(times, 1+1.25*float64(k)+jitter)
	}
	result, _ := mend(t, source(withBlinks(synth.New(1, 128, 30), times...)), Options{})
	wantCorrected(t, result, Blink, len(times))
}

func TestAJoltSpoilsNoOtherBlink(t *testing.T) {
	// In the last second every electrode swings by millivolts, each in its own way.
	clean := synth.New(4, 128, 30)
	for c, label := range clean.Labels {
		size := 5000 * math.Sin(float64(3*c))
		clean.Add(29, synth.Wave{Seconds: 1, At: func(t float64) float64 { return size * hump(t, 1) }}, on(label))
	}
	result, got := mend(t, realValued(withBlinks(clean, every(3, 27)...)), Options{})
	wantCorrected(t, result, Blink, 9)
	wantAtMost(t, "the largest error on Fp2, in µV", sourcetest.Distance(got[1], clean.Samples[1]), 30)
}

// depthAt returns how far the first channel falls below the level around a sharpWave that starts at some time.
func depthAt(samples [][]float64, rate, at float64) float64 {
	wave := samples[0][int((at-0.03)*rate):int((at+0.18)*rate)]
	level := (wave[0] + wave[len(wave)-1]) / 2
	return level - floats.Min(wave)
}

func TestASharpWaveInABlinksTailIsKept(t *testing.T) {
	check := func(t *testing.T, focus string, channels int, delay float64) {
		const blinkAt = 18
		at := blinkAt + delay
		clean := synth.New(5, 256, 40)
		clean.Add(at, sharpWave, synth.Around(focus, 0.6))
		dirty := under(firstChannels(withBlinks(clean, every(4, 39)...), channels), highPass(0.5))

		result, got := mend(t, realValued(dirty), everyChannel)
		wantCorrected(t, result, Blink, 10)
		want := depthAt(under(clean, highPass(0.5)).Samples, clean.Rate, at)
		wantNear(t, "the wave's depth in µV", depthAt(got, clean.Rate, at), want, 0.15*want)
	}

	for _, focus := range []string{"Fp1", "Fpz", "F7"} {
		for _, channels := range []int{2, 19} {
			for _, delay := range []float64{0.8, 1.2, 2} {
				name := fmt.Sprintf("at %s after %g s on %d channels", focus, delay, channels)
				t.Run(name, func(t *testing.T) { check(t, focus, channels, delay) })
			}
		}
	}
}

func TestASharpWaveAmongGlancesIsSuspectedAndUnchanged(t *testing.T) {
	clean := synth.New(6, 128, 30)
	clean.Add(12.8, sharpWave, synth.Around("Fp1", 0.4))
	dirty := clean.Clone()
	for _, at := range []float64{3, 9, 18, 24} {
		dirty.Add(at, heldGlance(130, 3), synth.Vertical)
	}

	result, got := mend(t, realValued(dirty), Options{})
	holdsWave := func(e Event) bool { return e.Onset < 12800*time.Millisecond && e.Onset+e.Duration > 13*time.Second }
	if !slices.ContainsFunc(without(result.Events, isCorrected), holdsWave) {
		t.Errorf("the events are %+v, want a suspected one around the wave", result.Events)
	}
	wantAtMost(t, "the share of the glances that is left", leftOnFirst(got, dirty, clean), 0.2)
}

func TestSidewaysGlancesLeaveTheTemples(t *testing.T) {
	for name, blinks := range map[string][]float64{"among blinks": every(7, 58), "alone": nil} {
		t.Run(name, func(t *testing.T) {
			clean := synth.New(7, 200, 60)
			dirty := withBlinks(clean, blinks...)
			size := 130.0
			for _, at := range every(7, 55) {
				dirty.Add(at+2.5, heldGlance(size, 1.5), sideways)
				size = -size
			}

			result, _ := mend(t, realValued(dirty), everyChannel)
			mended := sceneOf(result.Corrected())
			for _, label := range []string{"F7", "F8"} {
				temple := only(label)
				left := leftOnFirst(temple(mended).Samples, temple(dirty), temple(clean))
				wantAtMost(t, "the share that is left on "+label, left, 0.25)
			}
		})
	}
}

func TestASeizureAmongBlinksIsUnchanged(t *testing.T) {
	for k := range 4 {
		t.Run(fmt.Sprint("type ", k), func(t *testing.T) {
			scene := withBlinks(synth.New(8, 200, 60), 2, 7, 12, 17, 19, 45, 50, 55)
			wave, field := drawSeizure(rand.New(rand.NewPCG(uint64(k), 9)), k)
			scene.Add(21, wave, field)

			result, got := mend(t, realValued(scene), everyChannel)
			wantCorrected(t, result, Blink, 8)
			from := int(21.3 * scene.Rate)
			to := int((21 + wave.Seconds) * scene.Rate)
			wantUnchanged(t, "the seizure", got[0][from:to], scene.Samples[0][from:to])
		})
	}
}

func TestOtherWindowsVouchForALoneBlink(t *testing.T) {
	// These blinks are as narrow as sharp waves, so on two channels they count only if there are several.
	blinksAt := func(times ...float64) *Result {
		scene := firstChannels(synth.New(11, 256, 290), 2)
		for _, at := range times {
			scene.Add(at, synth.Blink(250, 0.072, 0.3), synth.Vertical)
		}
		result, _ := mend(t, source(scene), Options{})
		return result
	}
	wantCorrected(t, blinksAt(250), Blink, 0)
	wantCorrected(t, blinksAt(20, 40, 60, 80, 100, 250), Blink, 6)
}

func TestWhatIsNotCorrectedIsExplained(t *testing.T) {
	background := synth.New(12, 128, 60)
	blinking := withBlinks(background, every(5, 58)...)
	amongSharpWaves := withBlinks(background, 10, 30, 50)
	for _, at := range every(4, 58) {
		amongSharpWaves.Add(at+1.5, sharpWave, synth.Around("Fp1", 0.4))
	}

	for name, c := range map[string]struct {
		scene   *synth.Scene
		options Options
		// The warning that is wanted, and how many blinks are still corrected.
		code, says string
		blinks     int
	}{
		"closed eyes": {
			scene: background,
			code:  "no_eye_events", says: "none stands out",
		},
		"a wrong unit": {
			scene: under(blinking, amplified(1000)),
			code:  "no_eye_events", says: "check the unit",
		},
		"a wrong polarity": {
			scene: blinking, options: Options{Polarity: Negative},
			code: "no_eye_events", says: "check the polarity",
		},
		"many sharp waves": {
			scene: amongSharpWaves,
			code:  "most_left_alone", says: "look at them in the report", blinks: 3,
		},
		"too large a lambda": {
			scene: blinking, options: Options{Parameters: Parameters{Lambda: 1e9}},
			code: "fit_failed", says: "try a lower value",
		},
	} {
		t.Run(name, func(t *testing.T) {
			result, _ := mend(t, realValued(c.scene), c.options)
			wantCorrected(t, result, Blink, c.blinks)
			wantMessage(t, wantWarning(t, result.Warnings, c.code), c.says)
		})
	}
}
