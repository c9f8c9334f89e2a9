package ocular

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// The course of a lone eye movement around its steepest point, in seconds.
const (
	movementLead = 0.35
	movementTail = 2.3
)

// movements returns the steps of the vertical and the horizontal trace.
func (v *view) movements(l limits) []Candidate {
	found := v.steps(v.vertical, l.stepMicrovolts, l.weakStep, l, func(x []float64, from, to int) string { return v.fieldDoubt(x, from, to, 1) })
	left, right := v.mean(v.Temples[0]), v.mean(v.Temples[1])
	if left == nil || right == nil {
		return found
	}
	const sideways = 1.5 // the temples move in opposite ways, so their difference is the larger
	return append(found, v.steps(floats.SubTo(v.Room(len(left)), left, right), sideways*l.stepMicrovolts, sideways*l.weakStep, l,
		func(x []float64, from, to int) string {
			// Where the eyes also move up or down, one temple may stay still; but then the poles move.
			share := gain(left, x, from, to) - 0.5*gain(v.vertical, x, from, to)
			if share < 0.2 || share > 0.8 {
				return doubtOneSided
			}
			return ""
		})...)
}

// steps returns the quick changes of a trace from one plateau to another.
func (v *view) steps(trace []float64, leastMicrovolts, leastRatio float64, l limits, fieldDoubt func(x []float64, from, to int) string) (found []Candidate) {
	const (
		// A slow wave's edge leaves less than this share of its range between the plateaus.
		leastSquareness = 0.5
		largest         = 600 // µV
	)
	defer v.Scope()()
	x := v.Smooth(trace, 0.04*v.Rate)
	noise := newBackground(floats.SubTo(v.Room(len(x)), x, v.Smooth(trace, 0.25*v.Rate)), v.Rate, v.deadAt)
	jitter := 1.5 * dsp.Spread(floats.SubTo(v.Room(len(trace)-1), trace[1:], trace[:len(trace)-1]), nil)
	edge, plateau := v.samples(0.12), v.samples(0.28)
	slope := func(n int) float64 { return math.Abs(x[n+1] - x[n-1]) }
	floor := max(leastMicrovolts, leastRatio*noise.overall)
	for n := edge + plateau; n < len(x)-edge-plateau && noise.overall > 0; n++ {
		if math.Abs(x[n+edge]-x[n-edge]) < floor {
			continue
		}
		// The step is placed where it is steepest.
		steepest := true
		for k := n - edge; k <= n+edge && steepest; k++ {
			steepest = slope(k) < slope(n) || slope(k) == slope(n) && k >= n
		}
		if !steepest {
			continue
		}
		low, high := x[n-edge-plateau:n-edge], x[n+edge:n+edge+plateau]
		if x[n+1] < x[n-1] {
			low, high = high, low
		}
		contrast, least := floats.Min(high)-floats.Max(low), max(leastMicrovolts, leastRatio*noise.at(n))
		if contrast < least || contrast < leastSquareness*(floats.Max(high)-floats.Min(low)) || v.deadNear(n, 0.5) {
			continue
		}
		c := Candidate{Sure: contrast > 1.5*least, Event: Event{Movement: true, Peak: v.time(n), Score: contrast / least,
			Start: v.time(v.live(n, -1, movementLead)), End: v.time(v.live(n, 1, movementTail) + 1)}}
		var levels []float64
		for k := max(0, n-v.samples(8)); k < min(len(x), n+v.samples(8)); k += edge {
			levels = append(levels, x[k])
		}
		rest := dsp.Quantile(levels, 0.5)
		c.outward = math.Abs(x[n+edge+plateau/2]-rest) > math.Abs(x[n-edge-plateau/2]-rest)
		c.reach = [2]float64{v.time(v.live(n, -1, rovingReach)), v.time(v.live(n, 1, rovingReach) + 1)}
		if c.Doubt = fieldDoubt(x, n-2*edge, n+2*edge); l.microvolts && contrast > largest {
			c.Doubt = doubtHuge
		}
		if c.Doubt == doubtLopsided {
			c.Doubt = "" // so is every diagonal glance
		}
		// An electrode pop jumps within a sample or two; the eyes need tens of milliseconds.
		if around := dsp.Window(trace, n-edge, n+edge); steepestChange(around)-jitter > (floats.Max(around)-floats.Min(around))/(0.025*v.Rate) {
			c.Doubt = doubtSharp
		}
		found = append(found, c)
	}
	return found
}

func steepestChange(x []float64) (most float64) {
	for n := 1; n < len(x); n++ {
		most = max(most, math.Abs(x[n]-x[n-1]))
	}
	return most
}
