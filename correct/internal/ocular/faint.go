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
	placed := f.block.Arena.Take(len(x))
	defer f.block.Arena.Scope()()
	times := f.loneBlinks()
	if f.gazeMoves() || f.block.Trials != nil || len(times) < fewestFaint {
		return placed
	}
	sizes := pick(filtered, times)
	if median(sizes) <= 0 || median(sizes) > faintProminence*noiseOf(filtered, f.quiet) {
		return placed
	}

	// By least squares, mean = Σ size·epoch / Σ size². Its ends are then tapered.
	first := f.samples(faintLags.Start)
	last := f.samples(faintLags.End)
	mean := f.block.Arena.Take(last - first)
	for k, peak := range times {
		floats.AddScaled(mean, sizes[k]/floats.Dot(sizes, sizes), x[peak+first:peak+last])
	}
	for n := range mean {
		mean[n] *= min(1, float64(n)/(leadMargin*f.block.Rate), float64(len(mean)-n)/(tailMargin*f.block.Rate))
	}

	for k, peak := range times {
		floats.AddScaled(placed[peak+first:peak+last], sizes[k], mean)
		for n := peak + first; n < peak+last; n++ {
			weights[n] = max(weights[n], faintWeight)
		}
	}
	return placed
}

// loneBlinks returns the peaks of the blinks whose faintLags lie within the block, and overlap no other event's.
func (f *fit) loneBlinks() (times []int) {
	for _, e := range f.events {
		own := Interval{e.Peak + faintLags.Start, e.Peak + faintLags.End}
		isNeighbour := func(other Event) bool {
			theirs := Interval{other.Peak + faintLags.Start, other.Peak + faintLags.End}
			return other.Peak != e.Peak && own.overlaps(theirs)
		}
		isWhole := f.block.index(own.Start) > 0 && f.block.index(own.End) < f.block.length()-1
		if !e.Movement && isWhole && !slices.ContainsFunc(f.events, isNeighbour) {
			times = append(times, f.block.index(e.Peak))
		}
	}
	return times
}
