// Package synth makes EEG whose clean signal is known, for the demo, the benchmark and the tests.
package synth

import (
	"math"
	"slices"
	"time"

	"github.com/eegmend/eegmend/internal/tenten"
	"github.com/eegmend/eegmend/recording"
)

// Scene is a recording in microvolts, in memory.
type Scene struct {
	// Rate is in hertz.
	Rate   float64
	Labels []string
	// Samples has a row for each label.
	Samples [][]float64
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

// addSamples adds a signal to every channel from sample first on. What falls outside the scene is dropped.
func (s *Scene) addSamples(first int, samples []float64, field Field) {
	for c, channel := range s.Samples {
		gain := field(position(s.Labels[c]))
		start := max(0, -first)
		end := min(len(samples), len(channel)-first)
		for n := start; n < end; n++ {
			channel[first+n] += gain * samples[n]
		}
	}
}

// position returns where an electrode lies. An unknown one lies at Cz.
func position(label string) tenten.Position {
	_, p, _ := tenten.Locate(label)
	return p
}

// Source returns the scene as a 16-bit amplifier would store it, in steps of 0.1 µV.
func (s *Scene) Source() (recording.Source, error) {
	calibration := recording.Calibration{
		PhysicalMin: -3276.8,
		PhysicalMax: 3276.7,
		DigitalMin:  math.MinInt16,
		DigitalMax:  math.MaxInt16,
	}
	info := recording.Info{
		Start:       time.Date(2024, time.January, 1, 9, 0, 0, 0, time.UTC),
		RecordingID: "Startdate 01-JAN-2024 X X synthetic",
	}

	stored := s.Clone().Samples
	for c, label := range s.Labels {
		channel := recording.Channel{Label: label, Unit: "uV", Rate: s.Rate, Calibration: calibration}
		info.Channels = append(info.Channels, channel)
		calibration.ToStored(stored[c])
	}
	return recording.FromSamples(info, stored)
}

// Demo returns a minute with blinks, two of them in quick succession, and an electrode pop.
func Demo() *Scene {
	const seed, rate, seconds = 1, 256, 60
	s := New(seed, rate, seconds)

	// Height, width and undershoot each go round a cycle of another length, so that no two blinks are alike.
	onsets := []float64{2.6, 7.4, 8.5, 14.2, 21.7, 27.1, 35.9, 42.3, 49.6, 55.2}
	for k, onset := range onsets {
		microvolts := 140 + 45*float64(2*k%5)
		width := 0.11 + 0.02*float64(k%3)
		undershoot := 0.2 + 0.05*float64(k%4)
		s.Add(onset, Blink(microvolts, width, undershoot), Vertical)
	}

	const popOnset, popMicrovolts, popDecay = 31.4, -320, 0.2
	const oneElectrode = 0.01 // a field too narrow to reach a neighbour
	s.Add(popOnset, Pop(popMicrovolts, popDecay), Around("P3", oneElectrode))
	return s
}
