package correct

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// annotated is a source with other annotations.
type annotated struct {
	recording.Source
	info recording.Info
}

func (a annotated) Info() recording.Info { return a.info }

func marked(src recording.Source, text string, times ...float64) recording.Source {
	info := src.Info().Clone()
	for _, at := range times {
		info.Annotations = append(info.Annotations, recording.Annotation{Onset: recording.Seconds(at), Text: text})
	}
	return annotated{src, info}
}

var atStim = Options{At: []string{"stim*"}}

// stimulated returns a scene with a decay of its own size and length on each channel after each pulse.
func stimulated(clean *synth.Scene, pulses []float64) *synth.Scene {
	dirty := clean.Clone()
	for k, label := range dirty.Labels {
		size := []float64{700, -400, 250, -850}[k%4]
		for _, at := range pulses {
			dirty.Add(at, synth.Pop(size, 0.03+0.03*float64(k)), on(label))
		}
	}
	return dirty
}

func TestADecayIsFittedAtEachMark(t *testing.T) {
	for name, c := range map[string]struct {
		interval, lateness float64
		conditions         []condition
	}{
		"far apart":          {2, 0, nil},
		"overlapping":        {0.2, 0, nil},
		"marked late":        {0.2, 0.006, nil},
		"marked early":       {0.2, -0.006, nil},
		"through the filter": {1, 0, []condition{highPass(0.53), lowPass(70)}},
	} {
		t.Run(name, func(t *testing.T) {
			clean := firstChannels(synth.New(2, 1000, 10), 4)
			var pulses, marks []float64
			for at := 1.0; at < 8.9; at += c.interval {
				pulses, marks = append(pulses, at), append(marks, at+c.lateness)
			}
			dirty := under(stimulated(clean, pulses), c.conditions...)
			clean = under(clean, c.conditions...)
			result, got := mend(t, marked(source(dirty), "Stim 1", marks...), atStim)
			wantPops(t, result, len(pulses))
			wantLeft(t, got, dirty, clean, 0.08)
		})
	}
}

// evoked has waves of about a size at 30, 45, 100 and 190 ms.
func evoked(size float64) synth.Wave {
	bump := func(t, centre, width float64) float64 {
		return math.Exp(-(t - centre) * (t - centre) / (2 * width * width))
	}
	return synth.Wave{Seconds: 0.4, At: func(t float64) float64 {
		return size * (0.6*bump(t, 0.03, 0.007) - 0.6*bump(t, 0.045, 0.007) - bump(t, 0.1, 0.02) + 0.8*bump(t, 0.19, 0.035))
	}}
}

// The manual quotes the figures that this logs.
func TestAnEvokedResponseSurvives(t *testing.T) {
	const rate = 1000
	pulses := every(1.5, 58)
	average := func(x []float64) []float64 {
		mean := make([]float64, int(0.4*rate))
		for _, at := range pulses {
			floats.AddScaled(mean, 1/float64(len(pulses)), x[int(math.Round(at*rate)):][:len(mean)])
		}
		return mean
	}
	for name, c := range map[string]struct {
		size       float64
		conditions []condition
		// Of the response, on the worst channel.
		leastKept, mostError float64
	}{
		"10 µV":           {10, nil, 0.9, 0.55},
		"200 µV":          {200, nil, 0.95, 0.3},
		"10 µV, clinical": {10, []condition{highPass(0.53), lowPass(70)}, 0.7, 0.9},
	} {
		t.Run(name, func(t *testing.T) {
			background := firstChannels(synth.New(2, rate, 60), 4)
			clean := background.Clone()
			for _, at := range pulses {
				clean.Add(at, evoked(c.size), synth.Around("Fz", 100))
			}
			_, got := mend(t, marked(realValued(under(stimulated(clean, pulses), c.conditions...)), "Stim", pulses...), atStim)
			background, clean = under(background, c.conditions...), under(clean, c.conditions...)

			for k, label := range clean.Labels {
				want, have, noise := average(clean.Samples[k]), average(got[k]), average(background.Samples[k])
				floats.Sub(want, noise)
				floats.Sub(have, noise)
				kept := floats.Dot(have, want) / floats.Dot(want, want)
				off := floats.Distance(have, want, 2) / floats.Norm(want, 2)
				if t.Logf("%s: %.2f is kept, with an error of %.2f", label, kept, off); kept < c.leastKept || off > c.mostError {
					t.Errorf("%s: want at least %g, with at most %g", label, c.leastKept, c.mostError)
				}
			}
		})
	}
}

func TestChannelsAndMarksWithoutADecayAreLeftAlone(t *testing.T) {
	scene := firstChannels(synth.New(2, 1000, 10), 3)
	scene.Add(3, synth.Pop(500, 0.05), on("Fp2"))
	result, _ := mend(t, marked(source(scene), "Stim", 3, 5, 7, 99), atStim)
	if got := wantPops(t, result, 1)[0].Channels; !slices.Equal(got, []string{"Fp2"}) {
		t.Errorf("the decay is taken from %v, want Fp2", got)
	}
	if w := warningOf(t, result.Warnings, "no_decay_at_mark"); !strings.HasPrefix(w.Message, "3 of 4") {
		t.Errorf("the warning is %q", w.Message)
	}
}

func TestTriggerCodesMarkPulses(t *testing.T) {
	scene := stimulated(firstChannels(synth.New(2, 500, 10), 2), []float64{2, 4, 6})
	codes := make([]float64, len(scene.Samples[0]))
	for at, code := range map[int]float64{2: 5, 4: 5, 6: 12} {
		floats.AddConst(code, codes[at*500:][:10])
	}
	src := sourcetest.Microvolts(500, []string{"Fp1", "Fp2", "TRIG"}, scene.Samples[0], scene.Samples[1], codes)
	for pattern, want := range map[string]int{"5": 2, "trig=12": 1, "TRIG": 3, "1?": 1} {
		if result, _ := mend(t, src, Options{At: []string{pattern}}); len(correctedOf(result, ElectrodePop)) != want {
			t.Errorf("%q gives %+v, want %d decays", pattern, result.Events, want)
		}
	}
}

func TestBioSemisOwnBitsAreNoCode(t *testing.T) {
	status := recording.Channel{Label: "Status", Calibration: recording.Calibration{DigitalMin: -1 << 23, DigitalMax: 1<<23 - 1, PhysicalMin: -262144, PhysicalMax: 262143}}
	if got := triggerCode(status, -1<<23+1<<20+7); got != 7 {
		t.Errorf("the code is %g, want 7", got)
	}
}

func TestMistakesWithMarksAreRefused(t *testing.T) {
	plain := source(firstChannels(synth.New(2, 256, 10), 2))
	src := marked(plain, "Stim", 2)
	for want, c := range map[string]struct {
		src     recording.Source
		options Options
	}{
		`"Pulse", which matches no annotation or trigger; there are "Stim"`: {src, Options{At: []string{"Stim", "Pulse"}}},
		"the recording has none": {plain, atStim},
		"add that preset":        {src, Options{At: atStim.At, Presets: []Preset{Ocular}}},
		"leave one out":          {src, Options{At: atStim.At, Events: []Event{}}},
		"the marks from 2 s on":  {marked(src, "Stim", 2.04, 2.08, 2.12, 2.16, 2.2, 2.24, 2.28), atStim},
	} {
		if _, err := Run(t.Context(), c.src, c.options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want one with %q", err, want)
		}
	}
}

func TestPublicStimulationIsMended(t *testing.T) {
	src := openPublic(t, testenv.Data(t, "faults/stimulation.edf"))
	truth := sourcetest.Physical(openPublic(t, testenv.Data(t, "faults/stimulation_truth.edf")))
	_, got := mend(t, src, atStim)
	off := relativeError(got, truth)
	if t.Logf("the error is %.3f", off); off > 0.21 {
		t.Errorf("the error is %.3f, want at most 0.21", off)
	}

	unaided, _ := mend(t, src, popsOnly)
	wantPops(t, unaided, 0)
	warningOf(t, unaided.Warnings, "like_stimulation")
}
