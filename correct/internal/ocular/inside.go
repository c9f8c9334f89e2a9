package ocular

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// insideAndOutside chooses the samples that stand for the eyes, and those that stand for the brain.
// It returns the former for every channel, weighted so that their products are a covariance.
// Of the latter it returns the covariance, for the evidence alone. Each covariance is
//
//	(that in the blink band) + share·(that in the tail band)
//
// except that a moving gaze leaves no background in the tail band.
func (f *fit) insideAndOutside(
	all, evidence bands, basis [][]float64, nonOcular, deflected mask,
) (inside [][]float64, outside *mat.SymDense) {
	peakLags := Interval{-coreLead, blinkTail} // seconds from the peak
	tailLags := Interval{-0.5, 1.5}
	atPeaks := f.excerpt(all.fast, evidence.fast, nonOcular, peakLags, 1)
	outside = evidence.fast.covariance(f.block.Arena, f.quiet)

	var inTails [][]float64
	if f.gazeMoves() {
		inTails = f.excerpt(all.slow, evidence.slow, f.nonOcularPoints(evidence.slow, basis), tailLags, movingTailShare)
	} else {
		// Drift within a tail must count as background, or it would be learned as a part of the eyes.
		drifting := f.driftingPoints(evidence.slow, basis)
		inTails = f.excerpt(all.slow, evidence.slow, drifting, tailLags, tailShare)
		settled := f.settled(deflected)
		for _, run := range drifting.runs() {
			settled.set(run.start*all.slow.stride, run.end*all.slow.stride, true)
		}
		tails := evidence.slow.covariance(f.block.Arena, settled)
		tails.ScaleSym(tailShare, tails)
		outside.AddSym(outside, tails)
	}

	for k := range atPeaks {
		both := f.block.Arena.Room(len(atPeaks[k]) + len(inTails[k]))
		copy(both, atPeaks[k])
		copy(both[len(atPeaks[k]):], inTails[k])
		inside = append(inside, both)
	}
	return inside, outside
}

// commonFields returns the field that most events share, and a second one if the gaze moves.
// They are the leading principal axes of the peaks, after each has been scaled to the same power.
func (f *fit) commonFields(fast band) [][]float64 {
	defer f.block.Arena.Scope()()
	reach := f.samples(fieldReach)
	var points []int
	var weights []float64
	for _, peak := range f.peaks {
		t := f.block.trialAt(peak)
		first := fast.pointIn(t, peak-reach)
		last := fast.pointIn(t, peak+reach)
		power := math.SmallestNonzeroFloat32
		for _, trace := range fast.traces {
			power += floats.Dot(trace[first:last+1], trace[first:last+1])
		}
		for point := first; point <= last; point++ {
			points = append(points, point)
			weights = append(weights, 1/math.Sqrt(power))
		}
	}

	axes := newBackground(products(fast.gather(f.block.Arena, points, weights))).axes
	slices.Reverse(axes)
	if f.gazeMoves() && len(axes) > 2 {
		return axes[:2]
	}
	return axes[:1]
}

// markQuiet sets f.quiet, and returns the samples of the events at which the eyes' field is far from its baseline.
// Those must not count as background, or the spatial filter would learn to cancel the eyes.
func (f *fit) markQuiet(raw [][]float64, fast band, field []float64) (deflected mask) {
	const (
		lead, tail    = 0.4, 1.2 // seconds, as are the next
		blur, guard   = 0.1, 0.2
		baselineReach = 5
	)
	live := f.screened.live
	f.quiet = live.without(f.peaks, f.samples(lead), f.samples(tail))
	if f.quiet.share() < leastQuiet {
		f.quiet = live.without(f.peaks, f.samples(coreLead), f.samples(coreTail))
	}
	if !slices.Contains(f.quiet, true) {
		f.quiet = live
	}

	defer f.block.Arena.Scope()()
	filter := newBackground(fast.covariance(f.block.Arena, f.quiet)).filterFor(field, roughLoading)
	course := f.block.smooth(f.block.Arena.Mix(raw, filter), blur)
	if f.block.Trials == nil {
		floats.Sub(course, f.block.runningMedian(course, f.quiet, baselineReach))
	} else {
		floats.Sub(course, f.block.trialLevels(course, f.quiet, 0))
	}
	limit := outlierSize * f.quiet.spread(course)
	deflected = make(mask, f.block.length())
	for n, v := range course {
		deflected[n] = f.inside[n] && math.Abs(v) > limit
	}

	calm := slices.Clone(f.quiet)
	for _, run := range deflected.runs() {
		calm.set(run.start-f.samples(guard), run.end+f.samples(guard), false)
	}
	if calm.share() >= leastQuiet {
		f.quiet = calm
	}
	return deflected
}

// driftingPoints marks the points of a band at which the eyes' fields explain less than they leave.
func (f *fit) driftingPoints(filtered band, basis [][]float64) mask {
	defer f.block.Arena.Scope()()
	ocular, other := filtered.splitPower(f.block, basis)
	drifting := make(mask, len(other))
	for k := range drifting {
		drifting[k] = other[k] > ocular[k] && f.screened.live[k*filtered.stride]
	}
	return drifting
}

// settled marks the samples at which the tail band holds only the brain.
func (f *fit) settled(deflected mask) mask {
	const lead, guard = 1, 0.7 // seconds
	settled := f.screened.live.without(f.peaks, f.samples(lead), f.samples(longBlinkTail))
	for _, run := range deflected.runs() {
		settled.set(run.start-f.samples(guard), run.end+f.samples(guard), false)
	}
	return settled
}

// excerpt returns every trace of a band over some lags around each peak, less the non-ocular points.
// It is scaled so that its products are the mean covariance within an event, times a share.
func (f *fit) excerpt(all, evidence band, nonOcular mask, lags Interval, share float64) [][]float64 {
	var points, owners []int // owners holds the event of each point
	powers := make([]float64, len(f.peaks))
	counts := make([]float64, len(f.peaks))
	for k, peak := range f.peaks {
		t := f.block.trialAt(peak)
		first := all.pointIn(t, peak+f.samples(lags.Start))
		last := all.pointIn(t, peak+f.samples(lags.End))
		counts[k] = float64(last - first + 1)
		for point := first; point <= last; point++ {
			if nonOcular[point] {
				continue
			}
			points = append(points, point)
			owners = append(owners, k)
			for _, trace := range evidence.traces {
				powers[k] += trace[point] * trace[point] / counts[k]
			}
		}
	}

	limit := mostEventPower * median(powers)
	weights := make([]float64, len(points))
	for i, k := range owners {
		weights[i] = share / counts[k] / float64(len(f.peaks))
		if powers[k] > limit {
			weights[i] *= limit / powers[k]
		}
		weights[i] = math.Sqrt(weights[i])
	}
	return all.gather(f.block.Arena, points, weights)
}
