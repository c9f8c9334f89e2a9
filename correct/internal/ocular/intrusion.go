package ocular

import (
	"math"
	"slices"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// An intrusion is a brain wave within an event. No spatial filter keeps such a wave out
// of the eyes' sources entirely, so the sources are bridged across it before they are fitted.

// nonOcularPoints marks the points of a band at which something large has a field other than the eyes'.
func (f *fit) nonOcularPoints(filtered band, basis [][]float64) mask {
	const reach = 0.15 // seconds over which the eyes' own activity counts
	nonOcular := make(mask, filtered.points())
	if len(basis) >= len(filtered.traces) {
		return nonOcular
	}
	defer f.block.Arena.Scope()()
	ocular, other := filtered.splitPower(f.block, basis)
	limit := intrusionSize * intrusionSize * filtered.typical(other, f.screened.live)
	points := f.samples(reach) / filtered.stride
	for k, power := range other {
		if power > limit {
			ocularNearby := dsp.Peak(dsp.Window(ocular, k-points, k+points+1))
			nonOcular[k] = power > intrusionShare*intrusionShare*ocularNearby
		}
	}
	return nonOcular
}

// sharpTroughs returns the samples at which a source has a sharp wave against the sign of the blinks.
// With few channels, that is all that tells it from the slow tail on which it rides.
func (f *fit) sharpTroughs(source []float64) (troughs []int) {
	const halfWidth, undershootEnd = 0.11, 0.6 // seconds
	defer f.block.Arena.Scope()()
	x := f.block.smooth(source, outlineBand.fine)
	half := f.samples(halfWidth)
	curvature := f.block.Arena.Take(len(x))
	for n := half; n < len(x)-half; n++ {
		if !f.block.isCut(n, halfWidth, halfWidth) {
			curvature[n] = (x[n-half]+x[n+half])/2 - x[n]
		}
	}
	limit := sharpTroughDepth * f.quiet.spread(curvature)

	for _, n := range peaks(curvature, limit, half) {
		depth := min(x[n-half], x[n+half]) - x[n]
		inUndershoot := func(peak int) bool {
			return n > peak-f.samples(blinkLead) && n < peak+f.samples(undershootEnd)
		}
		if depth > limit && !slices.ContainsFunc(f.peaks, inUndershoot) && f.standsAlone(x, n, depth) {
			troughs = append(troughs, n)
		}
	}
	return troughs
}

// standsAlone reports whether a trough is deep against the changes around it, unlike the ringing of a forceful blink.
func (f *fit) standsAlone(x []float64, trough int, depth float64) bool {
	const near, far = 0.11, 0.35 // seconds
	t := f.block.trialAt(trough)
	at := func(lag float64) float64 { return x[t.clamp(trough+f.samples(lag))] }
	return math.Abs(at(-far)-at(-near)) < depth && math.Abs(at(-near)-at(near)) < depth
}

// intrusions marks the samples that are to be bridged. The peak of an event never is.
func (f *fit) intrusions(nonOcular mask, stride int, source []float64) mask {
	const (
		margin             = 0.12         // seconds on either side of an intrusion
		troughTail         = 1.5 * margin // after a sharp trough
		peakLead, peakTail = 0.2, 0.25    // before and after a peak
	)
	intruded := make(mask, f.block.length())
	for _, run := range nonOcular.runs() {
		intruded.set(run.start*stride-f.samples(margin), run.end*stride+f.samples(margin), true)
	}
	for _, n := range f.sharpTroughs(source) {
		intruded.set(n-f.samples(margin), n+f.samples(troughTail), true)
	}
	return intruded.without(f.peaks, f.samples(peakLead), f.samples(peakTail))
}

// bridged returns a source with straight lines across the intrusions.
func (f *fit) bridged(source []float64, intruded mask) []float64 {
	const blur = 0.04 // seconds
	if !slices.Contains(intruded, true) {
		return source
	}
	x := f.block.Arena.Copy(source)
	level := f.block.levelAcross(source, intruded.inverse(), blur)
	for _, run := range intruded.runs() {
		copy(x[run.start:run.end], level[run.start:])
	}
	return x
}
