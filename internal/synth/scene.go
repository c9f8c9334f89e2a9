// Package synth makes EEG whose clean signal is known, for the demo, the benchmark and the tests.
package synth

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/eegmend/eegmend/internal/tenten"
	"github.com/eegmend/eegmend/recording"
)

// Scene is a recording in microvolts, in memory.
type Scene struct {
	Rate    float64
	Labels  []string
	Samples [][]float64
}

// New returns the background of an awake adult on the 19 electrodes of the
// 10-20 system: 1/f activity that neighbours share, and occipital alpha.
func New(seed uint64, rate, seconds float64) *Scene {
	s := &Scene{Rate: rate, Labels: strings.Fields("Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2")}
	length, random := int(rate*seconds), rand.New(rand.NewPCG(seed, 0))
	for range s.Labels {
		s.Samples = append(s.Samples, make([]float64, length))
	}
	for _, label := range s.Labels {
		s.addSamples(0, pink(random, rate, length), Around(label, 0.45))
	}
	for _, label := range []string{"O1", "O2", "Pz"} {
		s.addSamples(0, alpha(random, rate, length), Around(label, 0.7))
	}
	for _, channel := range s.Samples {
		for n := range channel {
			channel[n] += random.NormFloat64()
		}
	}
	return s
}

// pink sums processes that relax at one rate an octave, which gives equal power in each.
func pink(random *rand.Rand, rate float64, length int) []float64 {
	const microvoltsPerOctave = 3.2
	out := make([]float64, length)
	for hertz := 0.7; hertz < 30; hertz *= 2 {
		keep := math.Exp(-2 * math.Pi * hertz / rate)
		drive, state := microvoltsPerOctave*math.Sqrt(1-keep*keep), 0.0
		for n := range out {
			state = keep*state + drive*random.NormFloat64()
			out[n] += state
		}
	}
	return out
}

func alpha(random *rand.Rand, rate float64, length int) []float64 {
	const microvolts, bandwidth = 9, 1
	keep, angle := math.Exp(-math.Pi*bandwidth/rate), 2*math.Pi*(9.5+random.Float64())/rate
	out, turn, state := make([]float64, length), complex(keep*math.Cos(angle), keep*math.Sin(angle)), complex128(0)
	for n := range out {
		state = turn*state + complex(microvolts*math.Sqrt(2*(1-keep*keep))*random.NormFloat64(), 0)
		out[n] = real(state)
	}
	return out
}

// Clone returns a copy that can be changed on its own.
func (s *Scene) Clone() *Scene {
	c := &Scene{Rate: s.Rate, Labels: slices.Clone(s.Labels)}
	for _, channel := range s.Samples {
		c.Samples = append(c.Samples, slices.Clone(channel))
	}
	return c
}

// Add puts a wave in the scene, starting at a time in seconds.
func (s *Scene) Add(at float64, wave Wave, field Field) {
	first := int(math.Ceil(at * s.Rate))
	samples := make([]float64, int(wave.Seconds*s.Rate))
	for n := range samples {
		samples[n] = wave.At(float64(first+n)/s.Rate - at)
	}
	s.addSamples(first, samples, field)
}

func (s *Scene) addSamples(first int, samples []float64, field Field) {
	for c, channel := range s.Samples {
		gain := field(position(s.Labels[c]))
		for n := max(0, -first); n < min(len(samples), len(channel)-first); n++ {
			channel[first+n] += gain * samples[n]
		}
	}
}

func position(label string) tenten.Position {
	_, p, _ := tenten.Locate(label)
	return p
}

// Source returns the scene as a 16-bit amplifier would store it, in steps of 0.1 µV.
func (s *Scene) Source() (recording.Source, error) {
	calibration := recording.Calibration{PhysicalMin: -3276.8, PhysicalMax: 3276.7, DigitalMin: -32768, DigitalMax: 32767}
	info := recording.Info{Start: time.Date(2024, time.January, 1, 9, 0, 0, 0, time.UTC), RecordingID: "Startdate 01-JAN-2024 X X synthetic"}
	stored := s.Clone().Samples
	for c, label := range s.Labels {
		info.Channels = append(info.Channels, recording.Channel{Label: label, Unit: "uV", Rate: s.Rate, Calibration: calibration})
		calibration.ToStored(stored[c])
	}
	return recording.FromSamples(info, stored)
}

// Demo returns a minute with blinks, two of them in quick succession, and an electrode pop.
func Demo() *Scene {
	s := New(1, 256, 60)
	for k, at := range []float64{2.6, 7.4, 8.5, 14.2, 21.7, 27.1, 35.9, 42.3, 49.6, 55.2} {
		s.Add(at, Blink(140+45*float64(k*7%5), 0.11+0.02*float64(k%3), 0.2+0.05*float64(k%4)), Vertical)
	}
	s.Add(31.4, Pop(-320, 0.2), Around("P3", 0.01))
	return s
}
