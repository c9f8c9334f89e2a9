package ocular

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// levelBetween returns a trace's level outside the events, and straight lines across them.
func (f *fitter) levelBetween(x []float64) []float64 {
	masked := f.Take(len(x))
	for n, v := range x {
		if !f.inEvent(n) {
			masked[n] = v
		}
	}
	level := f.Smooth(masked, levelSeconds*f.Rate)
	floats.Mul(level, f.levelScale)
	dsp.Bridge(level)
	return level
}

const levelSeconds = 0.25

// markBetween works out what makes up for the events in a mean around each sample: NaN where too little is left.
func (f *fitter) markBetween() {
	const leastShare = 0.3
	outside := f.Take(f.length())
	for n := range outside {
		if !f.inEvent(n) {
			outside[n] = 1
		}
	}
	f.levelScale = f.Smooth(outside, levelSeconds*f.Rate)
	for n, share := range f.levelScale {
		if f.levelScale[n] = 1 / share; outside[n] == 0 || share < leastShare {
			f.levelScale[n] = math.NaN()
		}
	}
}

// followDrift raises the cutoff until the baseline between the events is followed.
func (f *fitter) followDrift(source []float64) {
	const highest = 0.3 // Hz
	tolerated := 5.0
	if f.roving {
		tolerated = 12 // what little lies between the events is mostly gaze too
	}
	defer f.Scope()()
	level := f.levelBetween(source)
	for limit, rest := tolerated*f.noise(source), f.Take(len(source)); f.Model.Cutoff*f.Rate*2 < highest; f.Model.Cutoff *= 2 {
		if dsp.Spread(floats.SubTo(rest, level, f.Model.LowPass(rest[:0], level)), func(n int) bool { return !f.inEvent(n) }) <= limit {
			return
		}
	}
}

// bend curves the lines across events where the drift on both sides says so by more than a slope of chance.
func (f *fitter) bend(level []float64, chance float64) {
	reach := f.samples(0.8)
	for first, end := 0, 0; end < len(level); first = end + 1 {
		for end = first; end < len(level) && f.inEvent(end); {
			end++
		}
		if end == first || first <= reach || end+reach >= len(level) {
			continue
		}
		chord := (level[end] - level[first-1]) / float64(end-first+1)
		before, after := (level[first-1]-level[first-1-reach])/float64(reach)-chord, chord-(level[end+reach]-level[end])/float64(reach)
		turn := max(0, min(before, after)-chance) + min(0, max(before, after)+chance)
		for n := first; n < end; n++ {
			level[n] += turn * float64((n-first)*(end-n)) / float64(end-first)
		}
	}
}

// isolate returns the events of a trace above their baseline, and zero between them. ETEA's
// high-pass reaches far, and would otherwise answer a step next to a blink from within that blink.
func (f *fitter) isolate(x []float64, noise float64) []float64 {
	const chance = 6
	level, isolated := f.levelBetween(x), f.Take(len(x))
	f.bend(level, chance*noise/f.Rate)
	for n, slow := range f.Model.LowPass(f.Room(len(x))[:0], level) {
		// The level at an event's ends counts as far as it is beyond the brain's own waves.
		if beyond := level[n] - slow; f.inEvent(n) {
			isolated[n] = x[n] - slow - math.Copysign(max(0, math.Abs(beyond)-chance*noise), beyond)
		}
	}
	return isolated
}

// centre takes out the mean of a wandering gaze, which ETEA's high-pass cannot see.
func (f *fitter) centre(waveform []float64) {
	if f.roving {
		defer f.Scope()()
		mean := f.Smooth(floats.MulTo(f.Room(len(waveform)), waveform, f.wandering), 15*f.Rate)
		floats.Sub(waveform, mean)
	}
}
