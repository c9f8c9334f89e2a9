package correct

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/tenten"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

var everyChannel = Options{Channels: allEEG}

// blinkLeft returns what is left of the blinks on the first channel, as a share of their root mean square.
func blinkLeft(got [][]float64, dirty, clean *synth.Scene) float64 {
	return floats.Distance(got[0], clean.Samples[0], 2) / floats.Distance(dirty.Samples[0], clean.Samples[0], 2)
}

func warningOf(t *testing.T, warnings []recording.Warning, code string) recording.Warning {
	t.Helper()
	k := slices.IndexFunc(warnings, func(w recording.Warning) bool { return w.Code == code })
	if k < 0 {
		t.Fatalf("there is no warning %s among %v", code, sourcetest.Codes(warnings))
	}
	return warnings[k]
}

func wantBlinks(t *testing.T, result *Result, count int) {
	t.Helper()
	if got := len(correctedOf(result, Blink)); got != count {
		t.Errorf("%d blinks are corrected, want %d: %+v", got, count, result.Events)
	}
}

func TestBlinksThroughFiltersAndMontages(t *testing.T) {
	for name, c := range map[string]struct {
		conditions []condition
		mostLeft   float64
	}{
		"0.1 Hz and a notch":          {[]condition{highPass(0.1), notch(50)}, 0.2},
		"0.5 to 70 Hz":                {[]condition{highPass(0.5), lowPass(70)}, 0.2},
		"1 to 15 Hz":                  {[]condition{highPass(1), lowPass(15)}, 0.2},
		"1.6 Hz, bipolar":             {[]condition{highPass(1.6), derived("double-banana")}, 0.3},
		"zero-phase 0.5 Hz":           {[]condition{zeroPhaseHighPass(0.5)}, 0.2},
		"zero-phase 2 Hz, average":    {[]condition{zeroPhaseHighPass(2), derived("average")}, 0.2},
		"1 Hz, against Cz":            {[]condition{highPass(1), derived("Cz")}, 0.2},
		"0.5 Hz, Fp1 and Fp2 alone":   {[]condition{highPass(0.5), only("Fp1", "Fp2")}, 0.25},
		"0.5 Hz, without Fp1 and Fp2": {[]condition{highPass(0.5), only(strings.Fields("F3 F4 F7 F8 Fz C3 C4 T7 T8 P3 P4 O1 O2")...)}, 0.35},
		"0.5 Hz, a neonatal montage":  {[]condition{highPass(0.5), only(strings.Fields("Fp1 Fp2 C3 C4 T7 T8 O1 O2")...)}, 0.2},
	} {
		t.Run(name, func(t *testing.T) {
			eachBackground(t, func(t *testing.T, backgrounds []*synth.Scene) {
				var lefts, recalls []float64
				for k, background := range backgrounds {
					dirty := background.Clone()
					peaks := addBlinks(rand.New(rand.NewPCG(uint64(k), 5)), dirty)
					clean, dirty := under(background, c.conditions...), under(dirty, c.conditions...)
					result, got := mend(t, realValued(dirty), everyChannel)
					lefts = append(lefts, blinkLeft(got, dirty, clean))
					recalls = append(recalls, f1(correctedOf(result, Blink), peaks))

					if unharmed, _ := mend(t, realValued(clean), everyChannel); correctedOf(unharmed, "") != nil {
						t.Errorf("%g Hz: the background alone gets %+v", clean.Rate, correctedOf(unharmed, ""))
					}
				}
				t.Logf("left %.2f, f1 %.2f", lefts, recalls)
				if median(lefts) > c.mostLeft || median(recalls) < 0.95 {
					t.Errorf("want a median of at most %g left, and an f1 of at least 0.95", c.mostLeft)
				}
			})
		})
	}
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

func TestBlinksOnAChildsBackground(t *testing.T) {
	clean := under(synth.New(3, 200, 60), childlike, highPass(0.5))
	if result, _ := mend(t, realValued(clean), everyChannel); correctedOf(result, "") != nil {
		t.Errorf("the background alone gets %+v", correctedOf(result, ""))
	}
	dirty := withBlinks(clean, every(5, 58)...)
	result, got := mend(t, realValued(dirty), everyChannel)
	wantBlinks(t, result, 12)
	if left := blinkLeft(got, dirty, clean); left > 0.4 {
		t.Errorf("%.2f of the blinks is left", left)
	}
}

func TestFrequentBlinksAreAllFound(t *testing.T) {
	var times []float64
	for k := range 22 {
		times = append(times, 1+1.25*float64(k)+0.2*math.Sin(2.3*float64(k)))
	}
	result, _ := mend(t, source(withBlinks(synth.New(1, 128, 30), times...)), Options{})
	wantBlinks(t, result, len(times))
}

// wideBlinks have three quarters of their size in the row of Fz.
func wideBlinks() *synth.Scene {
	scene := synth.New(2, 256, 30)
	wide := func(p tenten.Position) float64 {
		back := (0.95 - p.Front) / 0.72
		return math.Exp(-back * back)
	}
	for _, at := range every(3, 29) {
		scene.Add(at, synth.Blink(200, 0.13, 0.25), wide)
	}
	return scene
}

func timesOf(events []Event) (times []string) {
	for _, e := range events {
		times = append(times, fmt.Sprint(e.Label(), e.Onset, e.Duration, e.Peak))
	}
	return times
}

func TestEveryMontageGetsTheSameEvents(t *testing.T) {
	for _, scene := range []*synth.Scene{wideBlinks(), synth.Demo()} {
		recorded := realValued(scene)
		want, _ := mend(t, recorded, everyChannel)
		wantBlinks(t, want, 10)
		for _, name := range []string{"average", "Cz", "double-banana", "transverse"} {
			src := testenv.Must(montage.Named(name).Apply(recorded))
			got := testenv.Must(RunDerived(t.Context(), src, recorded, everyChannel))
			if diff := cmp.Diff(timesOf(want.Events), timesOf(got.Events)); diff != "" {
				t.Errorf("%s: %s", name, diff)
			}
			testenv.Check(t, got.Close())

			// A file that was saved with the montage has no recorded channels to go back to.
			saved, _ := mend(t, src, everyChannel)
			linksAll := name == "average" || name == "Cz"
			if diff := cmp.Diff(timesOf(want.Events), timesOf(saved.Events)); linksAll && diff != "" {
				t.Errorf("saved with %s: %s", name, diff)
			}
			if name == "double-banana" {
				wantBlinks(t, saved, 10)
			}
		}
	}
}

func TestAnAverageReferenceStaysOne(t *testing.T) {
	scene := synth.Demo()
	addGaze(rand.New(rand.NewPCG(1, 1)), scene)
	result, got := mend(t, realValued(under(scene, derived("average"))), everyChannel)
	if correctedOf(result, Blink) == nil || correctedOf(result, EyeMovement) == nil {
		t.Fatalf("want blinks and eye movements among %+v", result.Events)
	}
	sum := make([]float64, len(got[0]))
	for _, channel := range got {
		floats.Add(sum, channel)
	}
	if off := floats.Norm(sum, math.Inf(1)); off > 1e-6 {
		t.Errorf("the channels sum to as much as %g uV", off)
	}
}

func TestBlinksLeftElsewhereAreNamed(t *testing.T) {
	src := source(wideBlinks())
	frontal, _ := mend(t, src, Options{})
	w := warningOf(t, frontal.Warnings, "blinks_left_elsewhere")
	if !strings.Contains(w.Message, "Options.Channels to eeg") || !slices.Contains(w.Channels, "F3") || slices.Contains(w.Channels, "O1") {
		t.Errorf("got %+v", w)
	}
	bipolar := testenv.Must(montage.Named("double-banana").Apply(frontal.Corrected()))
	if mixed := warningOf(t, bipolar.Info().Warnings, "partly_corrected"); len(mixed.Channels) != 4 {
		t.Errorf("want the four derivations of Fp1 and Fp2, got %v", mixed.Channels)
	}

	whole, _ := mend(t, src, everyChannel)
	bipolar = testenv.Must(montage.Named("double-banana").Apply(whole.Corrected()))
	codes := sourcetest.Codes(slices.Concat(whole.Warnings, bipolar.Info().Warnings))
	if slices.Contains(codes, "blinks_left_elsewhere") || slices.Contains(codes, "partly_corrected") {
		t.Errorf("with all channels corrected, the warnings are %v", codes)
	}
}

func TestAJoltSpoilsNoOtherBlink(t *testing.T) {
	clean := synth.New(4, 128, 30)
	for c := range clean.Samples {
		size := 5000 * math.Sin(float64(3*c))
		clean.Add(29, synth.Wave{Seconds: 1, At: func(t float64) float64 { return size * hump(t, 1) }}, synth.Around(clean.Labels[c], 0.01))
	}
	result, got := mend(t, realValued(withBlinks(clean, every(3, 27)...)), Options{})
	wantBlinks(t, result, 9)
	if off := sourcetest.Distance(got[1], clean.Samples[1]); off > 30 {
		t.Errorf("Fp2 is off by %.0f uV", off)
	}
}

// sharpWave is negative, and lasts 150 ms.
var sharpWave = spike(-200, 0.15, 0, 0.01)

// depthAt returns how far the first channel falls below the level around a sharpWave that starts at some time.
func depthAt(samples [][]float64, rate, at float64) float64 {
	wave := samples[0][int((at-0.03)*rate):int((at+0.18)*rate)]
	return (wave[0]+wave[len(wave)-1])/2 - floats.Min(wave)
}

func TestASharpWaveInABlinksTailIsKept(t *testing.T) {
	for _, focus := range []string{"Fp1", "Fpz", "F7"} {
		for _, channels := range []int{2, 19} {
			for _, delay := range []float64{0.8, 1.2, 2} {
				clean := synth.New(5, 256, 40)
				at := 18 + delay
				clean.Add(at, sharpWave, synth.Around(focus, 0.6))
				dirty := under(firstChannels(withBlinks(clean, every(4, 39)...), channels), highPass(0.5))
				result, got := mend(t, realValued(dirty), everyChannel)
				wantBlinks(t, result, 10)
				want := depthAt(under(clean, highPass(0.5)).Samples, clean.Rate, at)
				if depth := depthAt(got, clean.Rate, at); math.Abs(depth-want) > 0.15*want {
					t.Errorf("at %s, %g s after a blink, with %d channels: a depth of %.0f uV becomes %.0f", focus, delay, channels, want, depth)
				}
			}
		}
	}
}

// heldGlance is a saccade and its return, on an amplifier without a high-pass.
func heldGlance(microvolts, hold float64) synth.Wave {
	step := func(t float64) float64 { return (1 + math.Tanh((t-0.1)/0.025)) / 2 }
	return synth.Wave{Seconds: hold + 0.3, At: func(t float64) float64 { return microvolts * (step(t) - step(t-hold)) }}
}

func TestASharpWaveAmongGlancesIsSuspectedAndUnchanged(t *testing.T) {
	clean := synth.New(6, 128, 30)
	clean.Add(12.8, sharpWave, synth.Around("Fp1", 0.4))
	dirty := clean.Clone()
	for _, at := range []float64{3, 9, 18, 24} {
		dirty.Add(at, heldGlance(130, 3), synth.Vertical)
	}
	result, got := mend(t, realValued(dirty), Options{})
	holdsWave := func(e Event) bool {
		return e.Doubt != "" && e.Onset < 12800*time.Millisecond && e.Onset+e.Duration > 13*time.Second
	}
	if !slices.ContainsFunc(result.Events, holdsWave) {
		t.Errorf("the wave is not suspected: %+v", result.Events)
	}
	if left := blinkLeft(got, dirty, clean); left > 0.2 {
		t.Errorf("%.2f of the glances is left", left)
	}
}

func TestSidewaysGlancesLeaveTheTemples(t *testing.T) {
	for name, blinks := range map[string][]float64{"among blinks": every(7, 58), "alone": nil} {
		clean := synth.New(7, 200, 60)
		dirty := withBlinks(clean, blinks...)
		for k, at := range every(7, 55) {
			dirty.Add(at+2.5, heldGlance(130*math.Pow(-1, float64(k)), 1.5), sideways)
		}
		_, got := mend(t, realValued(dirty), everyChannel)
		for _, label := range []string{"F7", "F8"} {
			c := slices.Index(clean.Labels, label)
			if left := blinkLeft(got[c:], only(label)(dirty), only(label)(clean)); left > 0.25 {
				t.Errorf("%s: %.2f is left on %s", name, left, label)
			}
		}
	}
}

func TestASeizureAmongBlinksIsUnchanged(t *testing.T) {
	for k := range 4 {
		scene := withBlinks(synth.New(8, 200, 60), 2, 7, 12, 17, 19, 45, 50, 55)
		wave, field := drawSeizure(rand.New(rand.NewPCG(uint64(k), 9)), k)
		scene.Add(21, wave, field)
		result, got := mend(t, realValued(scene), everyChannel)
		wantBlinks(t, result, 8)
		from, to := int(21.3*scene.Rate), int((21+wave.Seconds)*scene.Rate)
		if !slices.Equal(got[0][from:to], scene.Samples[0][from:to]) {
			t.Errorf("seizure %d is changed: %+v", k, result.Events)
		}
	}
}

func TestAHeadbandWithItsReferenceOnTheForehead(t *testing.T) {
	headband := func(s *synth.Scene) *synth.Scene {
		s = only("P7", "Fp1", "Fp2", "P8")(s)
		s.Labels = []string{"TP9", "AF7", "AF8", "TP10"}
		forehead := floats.AddTo(make([]float64, len(s.Samples[0])), s.Samples[1], s.Samples[2])
		for _, channel := range s.Samples {
			floats.AddScaled(channel, -0.5, forehead)
		}
		return s
	}
	background := synth.New(9, 256, 30)
	clean, dirty := headband(background), headband(withBlinks(background, every(3, 28)...))
	result, got := mend(t, realValued(dirty), everyChannel)
	wantBlinks(t, result, 9)
	if left := blinkLeft(got, dirty, clean); left > 0.3 {
		t.Errorf("%.2f of the blinks is left on TP9", left)
	}
	frontal, _ := mend(t, realValued(dirty), Options{})
	if named := warningOf(t, frontal.Warnings, "blinks_left_elsewhere").Channels; !slices.Equal(slices.Sorted(slices.Values(named)), []string{"TP10", "TP9"}) {
		t.Errorf("the default run names %v", named)
	}
}

func TestFrontalChannelsAreFoundInTheSignal(t *testing.T) {
	for _, pattern := range []string{"EEG %03d", "EEG Channel-%d"} {
		scene := synth.Demo()
		slices.Reverse(scene.Samples)
		for c := range scene.Labels {
			scene.Labels[c] = fmt.Sprintf(pattern, c+1)
		}
		result, _ := mend(t, source(scene), Options{})
		wantBlinks(t, result, 10)
		want := scene.Labels[17:]
		if named := warningOf(t, result.Warnings, "nearest_from_signal").Channels; !slices.Equal(named, want) {
			t.Errorf("%v are named, want %v", named, want)
		}
		if len(result.Assignments) != 2 || len(result.Summaries) != 2 || !slices.Equal(result.Events[0].Channels, want) {
			t.Errorf("want only %v corrected, got %+v", want, result.Assignments)
		}
	}
}

func TestTheEOGShowsBlinksThatTheEEGCannot(t *testing.T) {
	sleepMontage := func(s *synth.Scene) *synth.Scene {
		s = only("C3", "C4", "O1", "O2", "Fp1")(s)
		s.Labels[4] = "EOG left"
		floats.Scale(-1, s.Samples[4])
		return s
	}
	background := synth.New(10, 128, 60)
	clean, dirty := sleepMontage(background), sleepMontage(withBlinks(background, every(5, 58)...))
	result, got := mend(t, realValued(dirty), everyChannel)
	wantBlinks(t, result, 12)
	if left := blinkLeft(got, dirty, clean); left > 0.4 {
		t.Errorf("%.2f of the blinks is left on C3", left)
	}
	withoutEOG, _ := mend(t, realValued(firstChannels(dirty, 4)), everyChannel)
	if w := warningOf(t, withoutEOG.Warnings, "no_eye_events"); !strings.Contains(w.Message, "no channel lies near the eyes") {
		t.Errorf("without the EOG: %s", w.Message)
	}
}

func TestOtherWindowsVouchForALoneBlink(t *testing.T) {
	// These blinks are as narrow as sharp waves, so on two channels they need company.
	blinksAt := func(times ...float64) *Result {
		scene := firstChannels(synth.New(11, 256, 290), 2)
		for _, at := range times {
			scene.Add(at, synth.Blink(250, 0.072, 0.3), synth.Vertical)
		}
		result, _ := mend(t, source(scene), Options{})
		return result
	}
	wantBlinks(t, blinksAt(250), 0)
	wantBlinks(t, blinksAt(20, 40, 60, 80, 100, 250), 6)
}

func TestWhatIsNotCorrectedIsExplained(t *testing.T) {
	blinking := withBlinks(synth.New(12, 128, 60), every(5, 58)...)
	amongSpikes := withBlinks(synth.New(12, 128, 60), 10, 30, 50)
	for _, at := range every(4, 58) {
		amongSpikes.Add(at+1.5, sharpWave, synth.Around("Fp1", 0.4))
	}
	inMillivolts := blinking.Clone()
	each(inMillivolts, func(v float64) float64 { return 1000 * v })
	for name, c := range map[string]struct {
		scene      *synth.Scene
		options    Options
		code, says string
		blinks     int
	}{
		"closed eyes":        {synth.New(12, 128, 60), Options{}, "no_eye_events", "none stands out", 0},
		"a wrong unit":       {inMillivolts, Options{}, "no_eye_events", "check the unit", 0},
		"a wrong polarity":   {blinking, Options{Polarity: Negative}, "no_eye_events", "check the polarity", 0},
		"many sharp waves":   {amongSpikes, Options{}, "most_left_alone", "look at them in the report", 3},
		"too large a lambda": {blinking, Options{Parameters: Parameters{Lambda: 1e9}}, "fit_failed", "try a lower value", 0},
	} {
		t.Run(name, func(t *testing.T) {
			result, _ := mend(t, realValued(c.scene), c.options)
			wantBlinks(t, result, c.blinks)
			if w := warningOf(t, result.Warnings, c.code); !strings.Contains(w.Message, c.says) {
				t.Errorf("the warning is %q, and does not say %q", w.Message, c.says)
			}
		})
	}
}

func TestAnyOddMixOfEyesAndFaultsIsSafe(t *testing.T) {
	testenv.Property(t, func(rt *rapid.T) {
		rate := rapid.SampledFrom([]float64{32, 50, 100, 173.61, 500}).Draw(rt, "rate")
		seconds := rapid.SampledFrom([]float64{2, 7, 20}).Draw(rt, "seconds")
		scene := firstChannels(synth.New(1, rate, seconds), rapid.SampledFrom([]int{1, 2, 3, 7, 19}).Draw(rt, "channels"))
		if rapid.Bool().Draw(rt, "without a background") {
			each(scene, func(v float64) float64 { return 1e-9 * v })
		}
		size := rapid.Float64Range(-400, 400).Draw(rt, "size")
		waves := []synth.Wave{synth.Blink(math.Abs(size), 0.13, 0.3), synth.Blink(size, 0.3, 0), heldGlance(size, 1), sharpWave}
		for range rapid.IntRange(0, 10).Draw(rt, "waves") {
			field := rapid.SampledFrom([]synth.Field{synth.Vertical, synth.Vertical, sideways}).Draw(rt, "field")
			scene.Add(rapid.Float64Range(-0.3, seconds).Draw(rt, "at"), rapid.SampledFrom(waves).Draw(rt, "wave"), field)
		}
		for range rapid.IntRange(0, 3).Draw(rt, "faults") {
			channel := scene.Samples[rapid.IntRange(0, len(scene.Samples)-1).Draw(rt, "channel")]
			from := rapid.IntRange(0, len(channel)).Draw(rt, "from")
			stretch := channel[from:rapid.IntRange(from, len(channel)).Draw(rt, "to")]
			copy(stretch, slices.Repeat([]float64{rapid.SampledFrom([]float64{0, 1e5, math.NaN()}).Draw(rt, "value")}, len(stretch)))
		}
		for c := range scene.Labels {
			scene.Labels[c] = rapid.SampledFrom([]string{scene.Labels[c], scene.Labels[c], scene.Labels[c] + "-Cz", "EEG 1", "EOG"}).Draw(rt, "label")
		}
		mend(t, realValued(scene), Options{Channels: []string{"all"}, Sensitivity: rapid.SampledFrom([]float64{1, 10}).Draw(rt, "sensitivity")})
	})
}
