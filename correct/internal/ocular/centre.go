package ocular

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// ETEA's high-pass cannot see the constant part of a gaze that moves for long, so its zero is chosen here.

// whileMoving returns a copy of the samples of x that lie within the stretches of moving gaze.
func (f *fit) whileMoving(x []float64) []float64 {
	values := f.block.Arena.Room(len(x))[:0]
	for _, run := range f.moving {
		values = append(values, x[run.start:run.end]...)
	}
	return values
}

// rests reports whether a moving gaze is mostly in one place.
func (f *fit) rests(waveform []float64, noise float64) bool {
	defer f.block.Arena.Scope()()
	values := f.whileMoving(waveform)
	usual := dsp.Quantile(values, 0.5)
	resting := floats.Count(func(v float64) bool { return math.Abs(v-usual) < restingRange*noise }, values)
	return float64(resting) > restingShare*float64(len(values))
}

// centre takes the place where the gaze rests for zero. A gaze that does not rest is centred on
// its mean, as a high-pass would leave it, but only as far as blinks cannot have moved that.
func (f *fit) centre(waveform []float64, noise float64, rests bool) {
	const blur = 15 // seconds
	defer f.block.Arena.Scope()()
	usual := dsp.Quantile(f.whileMoving(waveform), 0.5)
	leeway := mostMeanOffset * noise
	if rests {
		leeway = 0
	}

	within := f.block.Arena.Take(len(waveform))
	for _, run := range f.moving {
		copy(within[run.start:run.end], waveform[run.start:])
	}
	mean := f.block.smooth(within, blur)
	for _, run := range f.moving {
		for n := run.start; n < run.end; n++ {
			waveform[n] -= max(usual-leeway, min(mean[n], usual+leeway))
		}
	}
}
