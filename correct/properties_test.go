package correct

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// These tests draw odd recordings at random. Each run must succeed, and keep the promises that mend checks.

func choose[T any](rt *rapid.T, name string, choices ...T) T {
	return rapid.SampledFrom(choices).Draw(rt, name)
}

func TestAnyShortOrOddRecordingIsSafe(t *testing.T) {
	testenv.Property(t, func(rt *rapid.T) {
		rate := choose(rt, "rate", 32, 64, 100, 173.61, 256, 2048)
		scene := firstChannels(synth.New(1, rate, 6), rapid.IntRange(1, 4).Draw(rt, "channels"))
		for range rapid.IntRange(0, 4).Draw(rt, "artifacts") {
			size := rapid.Float64Range(-3000, 3000).Draw(rt, "size")
			wave := choose(rt, "wave", synth.Blink(size, 0.12, 0.3), synth.Pop(size, 0.1), synth.Pop(size, 5))
			at := rapid.Float64Range(-0.3, 6).Draw(rt, "at")
			scene.Add(at, wave, choose(rt, "field", synth.Vertical, on("Fp1")))
		}
		length := rapid.IntRange(1, len(scene.Samples[0])).Draw(rt, "samples")
		for c := range scene.Samples {
			scene.Samples[c] = scene.Samples[c][:length]
		}

		options := Options{
			Presets:     []Preset{Pop, Ocular, Paper}[:rapid.IntRange(1, 3).Draw(rt, "presets")],
			Sensitivity: choose(rt, "sensitivity", 1.0, 10),
		}
		if rapid.Bool().Draw(rt, "given") {
			options.Events = drawEventOfEachKind(rt, rate, length)
		}
		mend(t, realValued(scene), options)
	})
}

// drawEventOfEachKind returns events that begin within a recording of the given length, and may end after it.
func drawEventOfEachKind(rt *rapid.T, rate float64, length int) []Event {
	var events []Event
	for _, kind := range []Kind{Blink, EyeMovement, ElectrodePop, Transient} {
		start := rapid.IntRange(0, length-1).Draw(rt, "onset")
		events = append(events, Event{
			Kind:     kind,
			Channels: []string{"Fp1"},
			Onset:    recording.Seconds(float64(start) / rate),
			Duration: recording.Seconds(rapid.Float64Range(1/rate, 3).Draw(rt, "duration")),
		})
	}
	return events
}

func TestAnyOddMixOfEyesAndFaultsIsSafe(t *testing.T) {
	testenv.Property(t, func(rt *rapid.T) {
		rate := choose(rt, "rate", 32, 50, 100, 173.61, 500)
		seconds := choose(rt, "seconds", 2.0, 7, 20)
		scene := firstChannels(synth.New(1, rate, seconds), choose(rt, "channels", 1, 2, 3, 7, 19))
		if rapid.Bool().Draw(rt, "without a background") {
			scene = under(scene, amplified(1e-9))
		}

		size := rapid.Float64Range(-400, 400).Draw(rt, "size")
		blink := synth.Blink(math.Abs(size), 0.13, 0.3)
		slowWave := synth.Blink(size, 0.3, 0)
		for range rapid.IntRange(0, 10).Draw(rt, "waves") {
			field := choose[synth.Field](rt, "field", synth.Vertical, synth.Vertical, sideways)
			at := rapid.Float64Range(-0.3, seconds).Draw(rt, "at")
			scene.Add(at, choose(rt, "wave", blink, slowWave, heldGlance(size, 1), sharpWave), field)
		}

		for range rapid.IntRange(0, 3).Draw(rt, "faults") {
			channel := scene.Samples[rapid.IntRange(0, len(scene.Samples)-1).Draw(rt, "channel")]
			from := rapid.IntRange(0, len(channel)).Draw(rt, "from")
			to := rapid.IntRange(from, len(channel)).Draw(rt, "to")
			fill(channel[from:to], choose(rt, "value", 0, 1e5, math.NaN()))
		}
		for c, label := range scene.Labels {
			scene.Labels[c] = choose(rt, "label", label, label, label+"-Cz", "EEG 1", "EOG")
		}

		mend(t, realValued(scene), Options{Channels: []string{"all"}, Sensitivity: choose(rt, "sensitivity", 1.0, 10)})
	})
}

func TestAnyOddMixOfPopsIsSafe(t *testing.T) {
	testenv.Property(t, func(rt *rapid.T) {
		src := drawPops(rt)
		options := Options{Presets: []Preset{Pop}, Sensitivity: choose(rt, "sensitivity", 1.0, 10)}
		options.Order = rapid.IntRange(1, 2).Draw(rt, "order")
		options.R = choose(rt, "r", 0, 0, 0.5, 1)
		if rapid.Bool().Draw(rt, "at marks") {
			options.At = []string{"Stim"}
		}

		result, got := mend(t, src, options)
		if len(result.Events) > 0 {
			mend(t, src, Options{Events: result.Events})
		}

		const mostMicrovolts = 40000
		for c, channel := range got {
			n := slices.IndexFunc(channel, func(v float64) bool { return math.Abs(v) > mostMicrovolts })
			if n >= 0 {
				rt.Fatalf("channel %d has grown to %g at sample %d, want at most %d", c, channel[n], n, mostMicrovolts)
			}
		}
	})
}

// drawPops returns a recording with a few pops, each marked "Stim", that may have lost some samples.
func drawPops(rt *rapid.T) recording.Source {
	rate := choose(rt, "rate", 32.0, 100, 256, 1000)
	seconds := choose(rt, "seconds", 0.25, 1, 6)
	scene := firstChannels(synth.New(1, rate, seconds), choose(rt, "channels", 1, 2, 7))

	var times []float64
	for range rapid.IntRange(1, 4).Draw(rt, "pops") {
		at := seconds * float64(rapid.IntRange(0, 100).Draw(rt, "percent")) / 100
		size := choose(rt, "size", -3000.0, 80, 500)
		wave := choose(rt, "wave", synth.Pop(size, 0.01), synth.Pop(size, 0.2), synth.Pop(size, 20), twoPhases(size))
		scene.Add(at, wave, on(choose(rt, "electrode", scene.Labels...)))
		times = append(times, at)
	}

	first := scene.Samples[0]
	from := rapid.IntRange(0, len(first)).Draw(rt, "from")
	value := choose(rt, "value", 0, math.NaN())
	to := min(len(first), from+choose(rt, "lost", 0, 1, 300))
	fill(first[from:to], value)
	return marked(realValued(scene), "Stim", times...)
}
