package ocular

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// fitLeftovers treats the targets nearest the eyes on their own, since there a blink does not always
// keep to the field of the others: the lid slides under the electrode, or the amplifier saturates.
func (f *fitter) fitLeftovers(ctx context.Context) error {
	const leastGain = 0.5
	shared := slices.Clone(f.result.Components)
	var peaks []int
	for _, e := range f.events {
		if at := f.samples(e.Peak - f.Onset); !e.Movement && at >= 0 && at < f.length() {
			peaks = append(peaks, at)
		}
	}
	for j, target := range f.Targets {
		if math.Abs(shared[0].Gains[j]) < leastGain || peaks == nil {
			continue
		}
		rest := f.Copy(f.Traces[target])
		for _, c := range shared {
			floats.AddScaled(rest, -c.Gains[j], c.Waveform)
		}
		slow := f.Smooth(rest, 0.3*f.Rate)
		band := floats.SubTo(slow, rest, slow)
		noise := dsp.Spread(band, func(n int) bool { return !f.active[n] && !f.dead(target, n) })
		waveform, err := f.fitOutliers(ctx, rest, band, noise, peaks)
		if err != nil {
			return err
		}
		floats.Sub(band, waveform)
		f.addCommonPart(waveform, band, noise, peaks)
		floats.Mul(waveform, f.window)
		gains := make([]float64, len(f.Targets))
		gains[j] = 1
		f.result.Components = append(f.result.Components, Component{waveform, gains})
	}
	return nil
}

// fitOutliers runs ETEA on the blinks whose leftovers stand out by themselves.
func (f *fitter) fitOutliers(ctx context.Context, rest, band []float64, noise float64, peaks []int) ([]float64, error) {
	const leastRatio, fade = 5.5, 0.3
	weights, window, found := f.Take(len(rest)), f.Take(len(rest)), false
	floats.AddConst(math.Inf(1), weights)
	for _, at := range peaks {
		if noise == 0 || dsp.Peak(dsp.Window(band, at-f.samples(peakCore), at+f.samples(peakCore)+1)) < leastRatio*noise {
			continue
		}
		for n := max(0, at-f.samples(blinkLead)); n < min(len(rest), at+f.samples(blinkCore)); n++ {
			weights[n], window[n], found = f.weights[n], min(1, window[n]+(blinkCore-float64(n-at)/f.Rate)/fade), true
		}
	}
	if !found {
		return window, nil
	}
	waveform, err := f.excise(ctx, rest, weights, 2)
	if err == nil {
		floats.Mul(waveform, window)
	}
	return waveform, err
}

// addCommonPart adds what is left at the same place in all blinks, as far as their mean shows more than chance would.
func (f *fitter) addCommonPart(waveform, band []float64, noise float64, peaks []int) {
	const fewest, chance = 5, 2
	before, length := f.samples(blinkLead), f.samples(blinkLead+blinkCore)
	// In a train, one blink's leftovers would count as the next one's too.
	var starts []int
	for k, at := range peaks {
		if at >= before && at-before+length <= len(band) && (k == 0 || at-peaks[k-1] > before) {
			starts = append(starts, at-before)
		}
	}
	if len(starts) < fewest {
		return
	}
	mean := f.Take(length)
	for _, start := range starts {
		floats.AddScaled(mean, 1/float64(len(starts)), band[start:start+length])
	}
	for n, power := range f.Smooth(floats.MulTo(f.Room(length), mean, mean), 0.05*f.Rate) {
		fade := min(1, float64(min(n, length-1-n))/(0.08*f.Rate))
		mean[n] *= fade * max(0, 1-chance*noise*noise/float64(len(starts))/(power+math.SmallestNonzeroFloat64))
	}
	for _, start := range starts {
		floats.Add(waveform[start:start+length], mean)
	}
}
