package pop

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// trace is a stretch of signal without NaN or a gap. Its methods count from its first sample.
type trace struct {
	y []float64
	// first is the position of y[0] in the recording.
	first int
	rate  sampling
}

func (t trace) samples(seconds float64) int { return t.rate.samples(seconds) }

// mainsPeriod, in seconds, lies between the periods of 50 and 60 Hz, so that a mean over it holds little of either.
const mainsPeriod = 0.018

// level returns the mean over one period of the mains that starts some seconds from a sample.
func (t trace) level(n int, seconds float64) float64 {
	from := max(0, min(n+int(math.Round(seconds*float64(t.rate))), len(t.y)-1))
	return stat.Mean(dsp.Window(t.y, from, from+t.samples(mainsPeriod)), nil)
}

// levelBefore returns the level before an edge, clear of the time that the edge may take to rise.
func (t trace) levelBefore(n int) float64 {
	const clearance = 0.012 // seconds
	return t.level(n, -clearance-mainsPeriod)
}

// shift returns how far the level moves across the edge before sample n.
func (t trace) shift(n int) float64 { return t.level(n, edgeSeconds) - t.levelBefore(n) }

// edgeSeconds is the time over which steepness is measured, so that it does not grow with the rate.
const edgeSeconds = 0.004

// edge returns the change over edgeSeconds around the edge before sample n.
func (t trace) edge(n int) float64 {
	width := t.samples(edgeSeconds)
	last := n + width/2
	return t.y[min(last, len(t.y)-1)] - t.y[max(0, last-width)]
}

// steepest returns the sample, from one up to another, after the steepest change in the direction of sign.
func (t trace) steepest(from, to int, sign float64) int {
	at, most := max(from, 1), math.Inf(-1)
	for n := at; n < min(to, len(t.y)); n++ {
		change := math.Copysign(1, sign) * (t.y[n] - t.y[n-1])
		if change > most {
			at, most = n, change
		}
	}
	return at
}

// largestJump returns the sample, from one up to another, after the edge that moves the level most.
func (t trace) largestJump(from, to int) int {
	up := t.steepest(from, to, 1)
	down := t.steepest(from, to, -1)
	if t.shift(up) > -t.shift(down) {
		return up
	}
	return down
}
