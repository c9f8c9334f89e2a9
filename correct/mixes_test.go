package correct

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/tenten"
)

// These mixes share no blink, gaze trace or field with the public ones, on which the method was developed.

func addBlinks(random *rand.Rand, s *synth.Scene) (peaks []float64) {
	width, undershoot := between(random, 0.09, 0.25), between(random, 0, 0.5)
	for at := between(random, 1, 3); at < 55; at += between(random, 0.8, 7) {
		own := width * between(random, 0.85, 1.2)
		s.Add(at, synth.Blink(between(random, 110, 400), own, undershoot), synth.Vertical)
		peaks = append(peaks, at+synth.BlinkPeak*own)
	}
	return peaks
}

func sideways(p tenten.Position) float64 {
	return 1.2 * p.Right * math.Exp(-1.5*math.Abs(0.6-p.Front))
}

// glance is a saccade of 60 ms and its return, as an amplifier with a time constant of 3 s shows them.
func glance(microvolts, hold float64) synth.Wave {
	step := func(t float64) float64 { return (1 + math.Tanh((t-0.08)/0.025)) / 2 * math.Exp(-max(t, 0)/3) }
	return synth.Wave{Seconds: hold + 12, At: func(t float64) float64 { return microvolts * (step(t) - step(t-hold)) }}
}

func addGaze(random *rand.Rand, s *synth.Scene) []float64 {
	for at := between(random, 1, 3); at < 54; at += between(random, 4, 8) {
		hold, sign := between(random, 0.7, 2), []float64{-1, 1}[random.IntN(2)]
		s.Add(at, glance(sign*between(random, 70, 130), hold), synth.Vertical)
		s.Add(at, glance(between(random, -90, 90), hold), sideways)
	}
	for at := between(random, 1, 9); at < 55; at += between(random, 7, 14) {
		s.Add(at, synth.Blink(between(random, 120, 250), 0.15, 0.1), synth.Vertical)
	}
	return nil
}

func addPops(random *rand.Rand, s *synth.Scene) (peaks []float64) {
	for at := between(random, 1, 3); at < 55; at += between(random, 3, 6) {
		size := between(random, 120, 800) * []float64{-1, 1}[random.IntN(2)]
		s.Add(at, synth.Pop(size, 0.03*math.Pow(25, random.Float64())), synth.Around(s.Labels[random.IntN(2)], 0.01))
		peaks = append(peaks, at)
	}
	return peaks
}

func f1(events []Event, peaks []float64) float64 {
	left := slices.Clone(events)
	for _, peak := range peaks {
		if k := slices.IndexFunc(left, func(e Event) bool { return e.Onset.Seconds()-0.05 <= peak && peak <= (e.Onset+e.Duration).Seconds() }); k >= 0 {
			left = slices.Delete(left, k, k+1)
		}
	}
	return 2 * float64(len(events)-len(left)) / float64(len(events)+len(peaks))
}

func TestOwnMixes(t *testing.T) {
	for _, c := range []struct {
		name     string
		preset   Preset
		add      func(*rand.Rand, *synth.Scene) []float64
		channels int
		most     float64
	}{
		{"blinks", Ocular, addBlinks, 1, 0.55}, {"blinks", Ocular, addBlinks, 2, 0.42}, {"blinks", Ocular, addBlinks, 19, 0.32},
		{"gaze", Ocular, addGaze, 2, 0.8}, {"gaze", Ocular, addGaze, 19, 0.58},
		{"pops", Pop, addPops, 19, 0.2},
	} {
		t.Run(fmt.Sprint(c.name, " on ", c.channels), func(t *testing.T) {
			eachBackground(t, func(t *testing.T, backgrounds []*synth.Scene) {
				var meanError, meanF1 float64
				for k, background := range backgrounds {
					clean := firstChannels(background, c.channels)
					dirty := clean.Clone()
					peaks := c.add(rand.New(rand.NewPCG(uint64(k), 3)), dirty)
					result, got := mend(t, source(dirty), Options{Presets: []Preset{c.preset}, Channels: allEEG})
					off, found := relativeError(got, clean.Samples[:min(2, c.channels)]), 1.0
					if peaks != nil {
						found = f1(correctedOf(result, ""), peaks)
					}
					t.Logf("%g Hz: rrmse %.2f, f1 %.2f", clean.Rate, off, found)
					meanError, meanF1 = meanError+off/float64(len(backgrounds)), meanF1+found/float64(len(backgrounds))
				}
				if t.Logf("mean rrmse %.3f, f1 %.3f", meanError, meanF1); meanError > c.most || meanF1 < 0.95 {
					t.Errorf("want rrmse at most %g and f1 at least 0.95", c.most)
				}
			})
		})
	}
}
