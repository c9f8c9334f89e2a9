package correct

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
)

func between(random *rand.Rand, low, high float64) float64 { return low + (high-low)*random.Float64() }

func hump(t, seconds float64) float64 {
	if t < 0 || t > seconds {
		return 0
	}
	return math.Pow(math.Sin(math.Pi*t/seconds), 1.5)
}

// spike lasts 20 to 70 ms by the IFCN's glossary, rises faster than it falls, and is often followed by a slow wave.
func spike(microvolts, seconds, slowShare, slowSeconds float64) synth.Wave {
	rise := 0.35 * seconds
	return synth.Wave{Seconds: seconds + slowSeconds, At: func(t float64) float64 {
		return microvolts * (max(0, min(t/rise, (seconds-t)/(seconds-rise))) + slowShare*hump(t-seconds, slowSeconds))
	}}
}

func drawSpike(random *rand.Rand) (synth.Wave, synth.Field) {
	sign := []float64{-1, -1, 1}[random.IntN(3)]
	wave := spike(sign*between(random, 80, 500), between(random, 0.02, 0.07), between(random, -0.5, 0.7), between(random, 0.15, 0.35))
	focus := []string{"Fp1", "Fp2", "Fpz", "Fz", "F7", "F4", "T7", "Cz"}[random.IntN(8)]
	return wave, synth.Around(focus, between(random, 0.4, 0.9))
}

// drawSharpWave lasts 70 to 200 ms, and is negative, as nearly all are.
func drawSharpWave(random *rand.Rand) (synth.Wave, synth.Field) {
	_, field := drawSpike(random)
	return spike(-between(random, 80, 400), between(random, 0.07, 0.2), between(random, -0.5, 0.5), between(random, 0.2, 0.4)), field
}

// rhythm sweeps from one frequency to another, and fades in and out.
func rhythm(seconds, fromHertz, toHertz float64, cycle func(phase, period float64) float64) synth.Wave {
	return synth.Wave{Seconds: seconds, At: func(t float64) float64 {
		turns, hertz := fromHertz*t+(toHertz-fromHertz)*t*t/(2*seconds), fromHertz+(toHertz-fromHertz)*t/seconds
		return min(1, 0.3+t/0.5, (seconds-t)/0.3) * cycle(turns-math.Floor(turns), 1/hertz)
	}}
}

func drawSeizure(random *rand.Rand, k int) (synth.Wave, synth.Field) {
	size, seconds := between(random, 100, 400)*[]float64{-1, 1}[random.IntN(2)], between(random, 4, 20)
	sine := func(phase, _ float64) float64 { return size / 2 * math.Sin(2*math.Pi*phase) }
	spikeAndWave := func(phase, period float64) float64 {
		return spike(size, 0.05, 0.8, period-0.07).At(phase*period) - 0.35*size
	}
	sawtooth := func(phase, period float64) float64 {
		return size * (min(phase*period/0.015, math.Exp(-phase*period/0.06)) - 0.2)
	}
	field := synth.Around([]string{"Fz", "Fpz", "F7"}[random.IntN(3)], between(random, 0.6, 1.2))
	switch k % 4 {
	case 0:
		return rhythm(seconds, 3.5, 2.5, spikeAndWave), field // absence
	case 1:
		return rhythm(seconds, between(random, 6, 10), between(random, 1.5, 3), sine), field // focal, slowing
	case 2:
		return rhythm(seconds, 2.2, 1.5, spikeAndWave), field // slow spike-and-wave
	}
	return rhythm(seconds, 5, 2, sawtooth), field // repeated spikes of a pop's shape
}

func drawKComplex(random *rand.Rand) (synth.Wave, synth.Field) {
	size, sharp, slow := between(random, 75, 250), between(random, 0.25, 0.5), between(random, 0.4, 0.9)
	share := between(random, 0.4, 0.8)
	return synth.Wave{Seconds: sharp + slow, At: func(t float64) float64 { return size * (share*hump(t-0.85*sharp, slow) - hump(t, sharp)) }}, synth.Around("Fz", 1)
}

// drawDelta gives frontal rhythmic delta activity, or the slow waves of sleep.
func drawDelta(random *rand.Rand) (synth.Wave, synth.Field) {
	size, hertz := between(random, 40, 110), between(random, 0.6, 3)
	return rhythm(between(random, 2, 3.5), hertz, hertz, func(phase, _ float64) float64 { return size * math.Sin(2*math.Pi*phase) }),
		synth.Around("AFz", 0.9)
}

// unchangedShare returns the share of the drawn waves that both presets leave as they are.
func unchangedShare(t *testing.T, backgrounds []*synth.Scene, channels int, spacing float64, blinking bool, draw func(*rand.Rand, int) (synth.Wave, synth.Field)) float64 {
	random, total, unchanged := rand.New(rand.NewPCG(7, uint64(channels))), 0, 0
	for _, background := range slices.Concat(backgrounds, backgrounds) {
		scene := firstChannels(background, channels).Clone()
		var spans [][2]int
		for at := 3.0; at+spacing < 58; at += spacing {
			wave, field := draw(random, total+len(spans))
			scene.Add(at, wave, field)
			if blinking {
				scene.Add(at+spacing-3.5, synth.Blink(between(random, 150, 300), 0.14, 0.25), synth.Vertical)
			}
			spans = append(spans, [2]int{int(at * scene.Rate), int((at + wave.Seconds) * scene.Rate)})
		}
		src := source(scene)
		result, after := mend(t, src, Options{Presets: []Preset{Ocular, Pop}, Channels: allEEG})
		before := sourcetest.Physical(src)
		for _, s := range spans {
			if total++; slices.EqualFunc(before, after, func(a, b []float64) bool { return slices.Equal(a[s[0]:s[1]], b[s[0]:s[1]]) }) {
				unchanged++
			}
		}
		if blinking && channels > 2 && len(correctedOf(result, Blink)) < len(spans)/2 {
			t.Errorf("%g Hz: only %d of %d blinks are corrected", scene.Rate, len(correctedOf(result, Blink)), len(spans))
		}
	}
	t.Logf("%d of %d unchanged", unchanged, total)
	return float64(unchanged) / float64(total)
}

func TestBrainWavesAreLeftAlone(t *testing.T) {
	once := func(draw func(*rand.Rand) (synth.Wave, synth.Field)) func(*rand.Rand, int) (synth.Wave, synth.Field) {
		return func(random *rand.Rand, _ int) (synth.Wave, synth.Field) { return draw(random) }
	}
	for _, c := range []struct {
		name    string
		spacing float64
		// blinking puts a blink between each two waves.
		blinking bool
		// The least shares that must stay, with and without other channels to show the field.
		withField, without float64
		draw               func(*rand.Rand, int) (synth.Wave, synth.Field)
	}{
		{"spikes", 3.5, false, 0.99, 0.98, once(drawSpike)},
		{"sharp waves", 3.5, false, 1, 0.98, once(drawSharpWave)},
		{"seizures", 25, false, 1, 1, drawSeizure},
		{"K-complexes", 9, false, 1, 0.94, once(drawKComplex)},
		{"delta", 9, false, 1, 0.94, once(drawDelta)},
		{"sharp waves among blinks", 9, true, 1, 0.95, once(drawSharpWave)},
		{"K-complexes among blinks", 9, true, 1, 0.75, once(drawKComplex)},
		{"delta among blinks", 9, true, 0.97, 0.8, once(drawDelta)},
	} {
		for _, channels := range []int{1, 2, 19} {
			t.Run(fmt.Sprint(c.name, " on ", channels), func(t *testing.T) {
				eachBackground(t, func(t *testing.T, backgrounds []*synth.Scene) {
					least := map[bool]float64{true: c.withField, false: c.without}[channels > 2]
					if share := unchangedShare(t, backgrounds, channels, c.spacing, c.blinking, c.draw); share < least {
						t.Errorf("%.1f%% are unchanged, want %.0f%%", 100*share, 100*least)
					}
				})
			})
		}
	}
}
