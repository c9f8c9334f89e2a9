package ocular

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A blink that hardly stands out is fitted with as much of the background as of itself. But the mean
// of several holds far less background. So that mean is taken out first, and ETEA gets only what is
// large in the rest.

// faintWeight is the weight on lambda where the mean blink has been taken out.
const faintWeight = 4

// faintLags is the time around a peak that the mean covers, in seconds.
var faintLags = Interval{-coreLead, 1}

// meanOfFaint returns the mean blink of x at the size and the place of each lone blink, and raises
// the weights there. It returns zeros if the blinks stand out well, or are too few to have a mean.
// The sizes come from filtered, which is the whole source in the blink band.
func (f *fit) meanOfFaint(x, filtered, weights []float64) []float64 {
	placed := f.Arena.Take(len(x))
	defer f.Arena.Scope()()
	times := f.loneBlinks()
	if f.gazeMoves() || len(times) < fewestFaint {
		return placed
	}
	sizes := pick(filtered, times)
	if median(sizes) <= 0 || median(sizes) > faintProminence*noiseOf(filtered, f.quiet) {
		return placed
	}

	first, last := f.samples(faintLags.Start), f.samples(faintLags.End)
	mean := f.Arena.Take(last - first)
	for k, peak := range times {
		floats.AddScaled(mean, sizes[k]/floats.Dot(sizes, sizes), x[peak+first:peak+last])
	}
	for n := range mean {
		mean[n] *= min(1, float64(n)/(leadMargin*f.Rate), float64(len(mean)-n)/(tailMargin*f.Rate))
	}
	for k, peak := range times {
		floats.AddScaled(placed[peak+first:peak+last], sizes[k], mean)
		for n := peak + first; n < peak+last; n++ {
			weights[n] = max(weights[n], faintWeight)
		}
	}
	return placed
}

// loneBlinks returns the peaks of the blinks that have faintLags to themselves, within the block.
func (f *fit) loneBlinks() (times []int) {
	for _, e := range f.events {
		own := Interval{e.Peak + faintLags.Start, e.Peak + faintLags.End}
		isNeighbour := func(other Event) bool {
			return other.Peak != e.Peak && own.overlaps(Interval{other.Peak + faintLags.Start, other.Peak + faintLags.End})
		}
		isWhole := f.index(own.Start) > 0 && f.index(own.End) < f.length()-1
		if !e.Movement && isWhole && !slices.ContainsFunc(f.events, isNeighbour) {
			times = append(times, f.index(e.Peak))
		}
	}
	return times
}
