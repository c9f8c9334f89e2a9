package ocular

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// shape describes a peak by what a high-pass filter leaves of it: its rise, its width, and the calm before it.
type shape struct {
	// rise is the height above the lowest point shortly before the peak.
	rise float64
	// fall is the drop to the lowest point shortly after it, as a share of rise.
	fall float64
	// width is at half the rise, and riseTime is the rise over its steepest slope. Both are in seconds.
	width, riseTime float64
	// dip is how far the rise starts below the level before it, as a share of rise.
	dip float64
	// plunge is the steepest drop before the peak, as a share of the steepest rise.
	plunge float64
}

// isStep reports whether a peak is only an edge. That shows in the blink band too, but does not both rise and fall.
func (s shape) isStep() bool { return s.fall < leastWaveFall || s.fall > 1/leastWaveFall }

// Where a peak's shape is measured, in seconds from it.
const (
	shapeReach = 0.6  // the epoch, on either side
	peakSlack  = 0.04 // the true peak, on either side
	riseReach  = 0.3  // the lowest point before it
	fallReach  = 0.4  // the lowest point after it
	levelFrom  = 0.45 // the level before it, from and to
	levelTo    = 0.25
)

// calmBlur takes the alpha rhythm out of the calm before a peak, in seconds.
const calmBlur = 0.02

// shapeAt measures the peak of x at or beside a sample.
func (b *Block) shapeAt(x []float64, at int) shape {
	reach := b.samples(shapeReach)
	if at >= reach && at+reach < len(x) {
		return b.shapeOf(x[at-reach : at+reach+1])
	}
	return b.shapeOf(epoch(x, at, reach))
}

// withCalmOf returns a shape with the dip and the plunge of another, which is of the same peak after [calmBlur].
func (s shape) withCalmOf(blurred shape) shape {
	s.dip, s.plunge = blurred.dip, blurred.plunge
	return s
}

// shapeOf measures the peak in the middle of an epoch that reaches shapeReach on either side.
func (b *Block) shapeOf(x []float64) shape {
	first := len(x)/2 - b.samples(peakSlack)
	peak := first + floats.MaxIdx(x[first:len(x)-first])
	start := peak - b.samples(riseReach)
	foot := start + floats.MinIdx(x[start:peak])
	rise := x[peak] - x[foot]
	if rise <= 0 {
		return shape{}
	}
	fall := x[peak] - floats.Min(x[peak:peak+b.samples(fallReach)])

	var steepestRise, steepestDrop float64
	for n := start; n < peak; n++ {
		steepestRise = max(steepestRise, x[n+1]-x[n])
		steepestDrop = max(steepestDrop, x[n]-x[n+1])
	}

	// A peak that does not come half way down is measured where it does come to.
	half := x[peak] - min(rise/2, fall)
	level := stat.Mean(x[peak-b.samples(levelFrom):peak-b.samples(levelTo)], nil)
	return shape{
		rise:     rise,
		fall:     fall / rise,
		width:    (crossing(x, peak, 1, half) - crossing(x, peak, -1, half)) / b.Rate,
		riseTime: rise / steepestRise / b.Rate,
		dip:      (level - x[foot]) / rise,
		plunge:   steepestDrop / steepestRise,
	}
}

// crossing returns where x first falls to a level, going from a sample in steps of 1 or -1.
// It interpolates between samples.
func crossing(x []float64, from, step int, level float64) float64 {
	n := from
	for ; n+step >= 0 && n+step < len(x); n += step {
		if next := x[n+step]; next <= level && next < x[n] {
			return float64(n) + float64(step)*(x[n]-level)/(x[n]-next)
		}
	}
	return float64(n)
}
