package pop

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// The reasons for doubt.
const (
	DoubtRhythmic = "part of a rhythm"
	DoubtField    = "shows on other electrodes too"
	doubtWeak     = "too small to be sure"
	doubtSpike    = "rises and falls like a spike"
	doubtStep     = "does not decay"
	doubtShape    = "not an exponential decay"
)

// What takes more seconds than this to rise is a wave, and not even worth a doubt.
const slowestRise = 0.03

// judge tells a pop from a spike by its fitted shape x, which only decays after the sample driven.
// It returns the size of the background.
func (f *fitter) judge(p *Pop, x []float64, driven int) float64 {
	const (
		leastRatio, leastClarity = 2.5, 9
		// A spike rises in 10 ms or more, and falls about as fast.
		instantRise = 0.0065
	)
	top := dsp.Peak(x)
	noise, misfit := f.misfit(p.Start-f.first, x)
	least := leastRatio * noise
	if f.Microvolts {
		least = max(least, leastMicrovolts)
	} else {
		least *= 2
	}
	p.Score = f.Sensitivity * min(top/least, f.clarity/leastClarity, 1000)
	// The rise is measured on the signal, since a fit with one onset is instant whatever it was fitted to.
	span, steepest := f.samples(0.002), 0.0
	for n := max(span, f.at-span); n < min(len(f.y), f.at+span); n++ {
		steepest = max(steepest, math.Abs(f.y[n]-f.y[n-span]))
	}
	height := max(top, math.Abs(f.Shift(f.first+f.at)))
	rise, kept, decay := height/steepest*float64(span)/f.Rate, math.Abs(x[driven])/top, f.decay()
	p.instant = rise <= instantRise || steepest > 0.8*height-0.5*noise && steepest > 0.6*height
	if !(rise <= slowestRise) {
		p.Score = 0
	}
	switch {
	case !(p.Score >= 1):
		p.Doubt = doubtWeak
	case decay > 0.9*slowestDecay:
		p.Doubt = doubtStep
	case p.instant && (decay < max(0.02, 2.5*rise) || kept < 0.3), !p.instant && (decay < max(0.08, 6*rise) || kept < 0.65):
		p.Doubt = doubtSpike
	case misfit > 4*noise+0.12*top:
		p.Doubt = doubtShape
	}
	return noise
}

// misfit returns the size of the background, and how far the corrected signal
// strays from its earlier level where a spike would have its slow wave.
func (f *fitter) misfit(start int, x []float64) (noise, worst float64) {
	rest := f.Copy(f.y)
	overlap := min(len(x), len(rest)-start)
	floats.Sub(rest[start:][:overlap], x[:overlap])
	band := f.Band(rest, 0.007*f.Rate, 0.25*f.Rate)
	noise = dsp.Spread(band, func(n int) bool { return n < start || start < f.samples(0.5) })
	after := dsp.Window(band, start-f.samples(0.05), start+f.samples(0.45))
	mean := stat.Mean(after, nil)
	return noise, max(floats.Max(after)-mean, mean-floats.Min(after))
}
