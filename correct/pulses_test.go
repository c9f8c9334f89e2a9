package correct

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

var atStim = Options{At: []string{"stim*"}}

// stimulated returns a scene with a decay after each pulse, whose size and length differ from channel to channel.
func stimulated(clean *synth.Scene, pulses []float64) *synth.Scene {
	sizes := []float64{700, -400, 250, -850}
	dirty := clean.Clone()
	for k, label := range dirty.Labels {
		decay := synth.Pop(sizes[k%len(sizes)], 0.03+0.03*float64(k))
		for _, at := range pulses {
			dirty.Add(at, decay, on(label))
		}
	}
	return dirty
}

func TestADecayIsFittedAtEachMark(t *testing.T) {
	for name, c := range map[string]struct {
		// The seconds from pulse to pulse, and from a pulse to its mark.
		interval, lateness float64
		conditions         []condition
	}{
		"far apart":          {interval: 2},
		"overlapping":        {interval: 0.2},
		"marked late":        {interval: 0.2, lateness: 0.006},
		"marked early":       {interval: 0.2, lateness: -0.006},
		"through the filter": {interval: 1, conditions: []condition{clinical}},
	} {
		t.Run(name, func(t *testing.T) {
			var pulses, marks []float64
			for at := 1.0; at < 8.9; at += c.interval {
				pulses = append(pulses, at)
				marks = append(marks, at+c.lateness)
			}
			background := firstChannels(synth.New(2, 1000, 10), 4)
			clean := under(background, c.conditions...)
			dirty := under(stimulated(background, pulses), c.conditions...)

			result, got := mend(t, marked(source(dirty), "Stim 1", marks...), atStim)
			wantCorrected(t, result, ElectrodePop, len(pulses))
			wantLeft(t, got, dirty, clean, 0.08)
		})
	}
}

// evokedSeconds is how long an evoked response lasts.
const evokedSeconds = 0.4

// evoked has waves of about a size at 30, 45, 100 and 190 ms.
func evoked(size float64) synth.Wave {
	return synth.Wave{Seconds: evokedSeconds, At: func(t float64) float64 {
		bump := func(centre, width float64) float64 {
			return math.Exp(-(t - centre) * (t - centre) / (2 * width * width))
		}
		return size * (0.6*bump(0.03, 0.007) - 0.6*bump(0.045, 0.007) - bump(0.1, 0.02) + 0.8*bump(0.19, 0.035))
	}}
}

// meanResponse returns the average after some pulses of a signal less its background.
func meanResponse(signal, background []float64, pulses []float64, rate float64) []float64 {
	mean := make([]float64, int(evokedSeconds*rate))
	weight := 1 / float64(len(pulses))
	for _, at := range pulses {
		start := int(math.Round(at * rate))
		floats.AddScaled(mean, weight, signal[start:][:len(mean)])
		floats.AddScaled(mean, -weight, background[start:][:len(mean)])
	}
	return mean
}

// The manual quotes the figures that this logs.
func TestAnEvokedResponseSurvives(t *testing.T) {
	const rate = 1000
	pulses := every(1.5, 58)
	for name, c := range map[string]struct {
		size       float64
		conditions []condition
		// Shares of the response, on the worst channel.
		leastKept, mostError float64
	}{
		"10 µV":           {size: 10, leastKept: 0.9, mostError: 0.55},
		"200 µV":          {size: 200, leastKept: 0.95, mostError: 0.3},
		"10 µV, clinical": {size: 10, conditions: []condition{clinical}, leastKept: 0.7, mostError: 0.9},
	} {
		t.Run(name, func(t *testing.T) {
			background := firstChannels(synth.New(2, rate, 60), 4)
			clean := background.Clone()
			for _, at := range pulses {
				clean.Add(at, evoked(c.size), synth.Around("Fz", 100))
			}
			dirty := under(stimulated(clean, pulses), c.conditions...)
			clean = under(clean, c.conditions...)
			background = under(background, c.conditions...)

			_, mended := mend(t, marked(realValued(dirty), "Stim", pulses...), atStim)
			for k, label := range clean.Labels {
				got := meanResponse(mended[k], background.Samples[k], pulses, rate)
				want := meanResponse(clean.Samples[k], background.Samples[k], pulses, rate)
				kept := floats.Dot(got, want) / floats.Dot(want, want)
				off := floats.Distance(got, want, 2) / floats.Norm(want, 2)

				t.Logf("%s: %.2f is kept, with an error of %.2f", label, kept, off)
				wantAtLeast(t, "the share that is kept on "+label, kept, c.leastKept)
				wantAtMost(t, "the relative error on "+label, off, c.mostError)
			}
		})
	}
}

func TestChannelsAndMarksWithoutADecayAreLeftAlone(t *testing.T) {
	scene := firstChannels(synth.New(2, 1000, 10), 3)
	scene.Add(3, synth.Pop(500, 0.05), on("Fp2"))
	result, _ := mend(t, marked(source(scene), "Stim", 3, 5, 7, 99), atStim)

	decay := wantCorrected(t, result, ElectrodePop, 1)[0]
	wantLabels(t, "the decay's channels", decay.Channels, "Fp2")
	message := wantWarning(t, result.Warnings, "no_decay_at_mark").Message
	if !strings.HasPrefix(message, "3 of 4") {
		t.Errorf("the warning is %q, want it to begin with 3 of 4", message)
	}
}

func TestAMarkIsMissedOnlyIfNoChannelHasADecay(t *testing.T) {
	// Each pulse has its decay in another group of rate and unit.
	info := recording.Info{Channels: []recording.Channel{
		{Label: "C3", Unit: "uV", Rate: 1000},
		{Label: "C4", Unit: "uV", Rate: 500},
		{Label: "Cz", Rate: 500},
	}}
	pulses := []float64{3, 5, 7}
	var samples [][]float64
	for c, channel := range info.Channels {
		scene := firstChannels(synth.New(2, channel.Rate, 10), 1)
		samples = append(samples, stimulated(scene, pulses[c:c+1]).Samples[0])
	}
	src := marked(testenv.Must(recording.FromSamples(info, samples)), "Stim", pulses...)

	result, _ := mend(t, src, atStim)
	wantCorrected(t, result, ElectrodePop, len(pulses))
	wantNoWarning(t, result.Warnings, "no_decay_at_mark")

	result, _ = mend(t, marked(src, "Stim", 0.5), atStim)
	wantMessage(t, wantWarning(t, result.Warnings, "no_decay_at_mark"), "1 of 4")
}

func TestChannelsWithNoSignalAtAMarkAreNamed(t *testing.T) {
	scene := stimulated(firstChannels(synth.New(2, 1000, 10), 5), []float64{3.004, 7})
	fill(scene.Samples[0][2500:3500], math.NaN())
	fill(scene.Samples[1][6500:7500], 0)
	fill(scene.Samples[2][3004:3008], math.NaN()) // a pulse that is blanked, just after its mark
	fill(scene.Samples[3][5000:5100], math.NaN()) // between the marks

	result, _ := mend(t, marked(realValued(scene), "Stim", 3, 7), atStim)
	warning := wantWarning(t, result.Warnings, "no_signal_at_mark")
	wantLabels(t, "the channels with no signal", warning.Channels, "Fp1", "Fp2", "F7")
}

func TestATriggerChannelThatHoldsASignalIsNamed(t *testing.T) {
	scene := stimulated(firstChannels(synth.New(2, 1000, 10), 2), []float64{3})
	src := marked(sourcetest.Microvolts(1000, []string{"Fp1", "TRIG"}, scene.Samples...), "Stim", 3)

	_, err := Run(t.Context(), src, Options{At: []string{"TRIG"}})
	testenv.WantError(t, err, "over 100 times a second", "no marks: TRIG")

	result, _ := mend(t, src, atStim)
	wantLabels(t, "the busy triggers", wantWarning(t, result.Warnings, "trigger_without_codes").Channels, "TRIG")
}

func TestTriggerCodesMarkPulses(t *testing.T) {
	const rate = 500
	scene := stimulated(firstChannels(synth.New(2, rate, 10), 2), []float64{2, 4, 6})
	codes := make([]float64, len(scene.Samples[0]))
	for second, code := range map[int]float64{2: 5, 4: 5, 6: 12} {
		fill(codes[second*rate:][:10], code)
	}
	src := sourcetest.Microvolts(rate, []string{"Fp1", "Fp2", "TRIG"}, scene.Samples[0], scene.Samples[1], codes)

	for pattern, decays := range map[string]int{"5": 2, "trig=12": 1, "TRIG": 3, "1?": 1} {
		t.Run(pattern, func(t *testing.T) {
			result, _ := mend(t, src, Options{At: []string{pattern}})
			wantCorrected(t, result, ElectrodePop, decays)
		})
	}
}

func TestBioSemisOwnBitsAreNoCode(t *testing.T) {
	const amplifierState = -1<<23 + 1<<20
	status := recording.Channel{Label: "Status", Calibration: recording.Calibration{
		PhysicalMin: -262144, PhysicalMax: 262143,
		DigitalMin: -1 << 23, DigitalMax: 1<<23 - 1,
	}}
	if got := triggerCode(status, amplifierState+7); got != 7 {
		t.Errorf("the code is %g, want 7", got)
	}
}

func TestMistakesWithMarksAreRefused(t *testing.T) {
	plain := source(firstChannels(synth.New(2, 256, 10), 2))
	withMark := marked(plain, "Stim", 2)
	for name, c := range map[string]struct {
		src     recording.Source
		options Options
		want    string
	}{
		"a pattern that matches nothing": {
			src:     withMark,
			options: Options{At: []string{"Stim", "Pulse"}},
			want:    `"Pulse", which matches no annotation or trigger; there are "Stim"`,
		},
		"no marks": {
			src:     plain,
			options: atStim,
			want:    "the recording has none",
		},
		"another preset": {
			src:     withMark,
			options: Options{At: atStim.At, Presets: []Preset{Ocular}},
			want:    "add that preset",
		},
		"events as well": {
			src:     withMark,
			options: Options{At: atStim.At, Events: []Event{}},
			want:    "leave one out",
		},
		"too long a burst": {
			src:     marked(withMark, "Stim", 2.04, 2.08, 2.12, 2.16, 2.2, 2.24, 2.28),
			options: atStim,
			want:    "the marks from 2 s on",
		},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := Run(t.Context(), c.src, c.options)
			testenv.WantError(t, err, c.want)
		})
	}
}
