package correct

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/recording"
)

// brainWaves is a series of waves that a correction should not touch.
type brainWaves struct {
	name string
	draw drawFunc
	// spacing is the seconds from one wave to the next.
	spacing float64
	// blinking puts a blink between each two waves.
	blinking bool
	// The least shares that must stay: with enough channels to show the field, and with one or two.
	withField, noField float64
}

func TestBrainWavesAreLeftAlone(t *testing.T) {
	for _, waves := range []brainWaves{
		{name: "spikes", draw: drawSpike, spacing: 3.5, withField: 0.99, noField: 0.98},
		{name: "sharp waves", draw: drawSharpWave, spacing: 3.5, withField: 1, noField: 0.98},
		{name: "seizures", draw: drawSeizure, spacing: 25, withField: 1, noField: 1},
		{name: "K-complexes", draw: drawKComplex, spacing: 9, withField: 1, noField: 0.94},
		{name: "delta", draw: drawDelta, spacing: 9, withField: 1, noField: 0.94},
		{name: "sharp waves, blinking", draw: drawSharpWave, spacing: 9, blinking: true, withField: 1, noField: 0.95},
		{name: "K-complexes, blinking", draw: drawKComplex, spacing: 9, blinking: true, withField: 1, noField: 0.75},
		{name: "delta, blinking", draw: drawDelta, spacing: 9, blinking: true, withField: 0.97, noField: 0.8},
	} {
		for _, channels := range []int{1, 2, 19} {
			least := waves.noField
			if showsField(channels) {
				least = waves.withField
			}
			t.Run(fmt.Sprint(waves.name, " on ", channels), func(t *testing.T) {
				eachBackground(t, func(t *testing.T, backgrounds []*synth.Scene) {
					wantAtLeast(t, "the unchanged share", waves.unchangedShare(t, backgrounds, channels), least)
				})
			})
		}
	}
}

func showsField(channels int) bool { return channels > 2 }

// unchangedShare draws the waves twice on each background, and returns the share that both presets leave as they are.
func (w brainWaves) unchangedShare(t *testing.T, backgrounds []*synth.Scene, channels int) float64 {
	random := rand.New(rand.NewPCG(7, uint64(channels)))
	var total, unchanged int
	for _, background := range slices.Concat(backgrounds, backgrounds) {
		scene := firstChannels(background, channels).Clone()
		spans := w.addTo(scene, random, total)
		total += len(spans)

		src := source(scene)
		before := sourcetest.Physical(src)
		result, after := mend(t, src, eyesAndPops)
		for _, span := range spans {
			isSame := func(a, b []float64) bool { return slices.Equal(a[span.Start:span.End], b[span.Start:span.End]) }
			if slices.EqualFunc(before, after, isSame) {
				unchanged++
			}
		}

		// Leaving everything alone must not pass for restraint.
		blinks := len(correctedOf(result, Blink))
		blinksAreClear := w.blinking && showsField(channels)
		if blinksAreClear && blinks < len(spans)/2 {
			t.Errorf("%g Hz: %d of %d blinks are corrected, want at least half", scene.Rate, blinks, len(spans))
		}
	}
	t.Logf("%d of %d unchanged", unchanged, total)
	return float64(unchanged) / float64(total)
}

// addTo fills a scene of 58 s with waves, numbered from first on, and returns their samples.
func (w brainWaves) addTo(scene *synth.Scene, random *rand.Rand, first int) []recording.Span {
	var spans []recording.Span
	for at := 3.0; at+w.spacing < 58; at += w.spacing {
		wave, field := w.draw(random, first+len(spans))
		scene.Add(at, wave, field)
		spans = append(spans, recording.Span{Start: int(at * scene.Rate), End: int((at + wave.Seconds) * scene.Rate)})
		if w.blinking {
			scene.Add(at+w.spacing-3.5, synth.Blink(between(random, 150, 300), 0.14, 0.25), synth.Vertical)
		}
	}
	return spans
}
