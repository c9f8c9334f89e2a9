package correct

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/eegmend/eegmend/internal/synth"
)

// These mixes share no blink, gaze trace or field with the public ones, on which the method was developed.
// Each function adds artifacts to a scene of 58 s, and returns the times of their peaks.

func addBlinks(random *rand.Rand, s *synth.Scene) (peaks []float64) {
	usualWidth := between(random, 0.09, 0.25)
	undershoot := between(random, 0, 0.5)
	for at := between(random, 1, 3); at < 55; at += between(random, 0.8, 7) {
		width := usualWidth * between(random, 0.85, 1.2)
		s.Add(at, synth.Blink(between(random, 110, 400), width, undershoot), synth.Vertical)
		peaks = append(peaks, at+synth.BlinkPeak*width)
	}
	return peaks
}

// addGaze adds glances and a few blinks. It returns no peaks, since a glance may be one event or two.
func addGaze(random *rand.Rand, s *synth.Scene) []float64 {
	for at := between(random, 1, 3); at < 54; at += between(random, 4, 8) {
		hold := between(random, 0.7, 2)
		upwards := oneOf(random, -1.0, 1) * between(random, 70, 130)
		s.Add(at, glance(upwards, hold), synth.Vertical)
		s.Add(at, glance(between(random, -90, 90), hold), sideways)
	}
	for at := between(random, 1, 9); at < 55; at += between(random, 7, 14) {
		s.Add(at, synth.Blink(between(random, 120, 250), 0.15, 0.1), synth.Vertical)
	}
	return nil
}

func addPops(random *rand.Rand, s *synth.Scene) (peaks []float64) {
	for at := between(random, 1, 3); at < 55; at += between(random, 3, 6) {
		size := between(random, 120, 800) * oneOf(random, -1.0, 1)
		decay := 0.03 * math.Pow(25, random.Float64())
		s.Add(at, synth.Pop(size, decay), on(oneOf(random, s.Labels[:2]...)))
		peaks = append(peaks, at)
	}
	return peaks
}

// mix is artifacts of one kind on some channels, and how well they must be removed.
type mix struct {
	name     string
	preset   Preset
	add      func(*rand.Rand, *synth.Scene) []float64
	channels int
	// mostError limits the mean relative error on Fp1 and Fp2.
	mostError float64
}

func TestOwnMixes(t *testing.T) {
	for _, m := range []mix{
		{name: "blinks", preset: Ocular, add: addBlinks, channels: 1, mostError: 0.55},
		{name: "blinks", preset: Ocular, add: addBlinks, channels: 2, mostError: 0.42},
		{name: "blinks", preset: Ocular, add: addBlinks, channels: 19, mostError: 0.32},
		{name: "gaze", preset: Ocular, add: addGaze, channels: 2, mostError: 0.8},
		{name: "gaze", preset: Ocular, add: addGaze, channels: 19, mostError: 0.58},
		{name: "pops", preset: Pop, add: addPops, channels: 19, mostError: 0.2},
	} {
		t.Run(fmt.Sprint(m.name, " on ", m.channels), func(t *testing.T) { eachBackground(t, m.check) })
	}
}

func (m mix) check(t *testing.T, backgrounds []*synth.Scene) {
	var errors, scores []float64
	for k, background := range backgrounds {
		clean := firstChannels(background, m.channels)
		dirty := clean.Clone()
		peaks := m.add(rand.New(rand.NewPCG(uint64(k), 3)), dirty)
		result, got := mend(t, source(dirty), Options{Presets: []Preset{m.preset}, Channels: allEEG})

		rrmse := relativeError(got, clean.Samples[:min(2, m.channels)])
		score := 1.0
		if peaks != nil {
			score = f1Score(correctedOf(result, anyKind), peaks)
		}
		t.Logf("%g Hz: rrmse %.2f, f1 %.2f", clean.Rate, rrmse, score)
		errors = append(errors, rrmse)
		scores = append(scores, score)
	}

	t.Logf("mean rrmse %.3f, f1 %.3f", stat.Mean(errors, nil), stat.Mean(scores, nil))
	wantAtMost(t, "the mean relative error", stat.Mean(errors, nil), m.mostError)
	wantAtLeast(t, "the mean F1 score", stat.Mean(scores, nil), 0.95)
}
