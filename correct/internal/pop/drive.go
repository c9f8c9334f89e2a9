package pop

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/etea"
	"github.com/eegmend/eegmend/recording"
)

// drive is the part of a pop in which the electrode is being pushed, and not yet left to decay.
type drive struct {
	// core holds the samples that follow no decay. It is empty for a clean jump.
	core recording.Span
	// onset is where the decay is taken to begin.
	onset int
	// rise is the number of samples that the steepest edge takes, at least 1.
	rise float64
}

// findDrive lets ETEA choose the samples at which the pop is driven: the non-zeros of its sparse v.
// It fills in the settings that were left to be estimated.
func (f *fitter) findDrive(ctx context.Context, decay float64) (drive, error) {
	const (
		before, after = 0.3, 0.6 // seconds around the edges that ETEA sees
		tolerance     = 0.01
	)
	from := max(0, f.edges.Start-f.samples(before))
	y := dsp.Window(f.trace.y, from, f.edges.End+f.samples(after))

	// An infinite weight keeps v at zero outside the allowed samples.
	weights := f.work.Arena.Take(len(y))
	floats.AddConst(math.Inf(1), weights)
	allowed := dsp.Window(weights, f.allowed.Start-from, f.allowed.End-from)
	for n := range allowed {
		allowed[n] = 1
	}

	// White noise of size sigma would come out of the whitening filter with a size of 1.
	used := &f.used
	used.Model.R = math.Exp(-1 / decay)
	used.Sigma = cmp.Or(used.Sigma, 1/floats.Norm(f.background.filter, 2))
	used.Lambda = cmp.Or(used.Lambda, used.Model.Lambda(used.Sigma))
	if err := f.work.Solver.Reset(used.Model); err != nil {
		return drive{}, err
	}
	settings := etea.Settings{Lambda: used.Lambda, Weights: weights, Penalty: used.Penalty, Tolerance: tolerance}
	solved, err := f.work.Solver.Solve(ctx, y, settings)
	if err != nil {
		return drive{}, err
	}
	return f.driveFrom(solved.Sparse, from), nil
}

// driveFrom returns the drive that covers the edges and the large values of ETEA's v, which starts at the sample from.
func (f *fitter) driveFrom(sparse []float64, from int) drive {
	first, last := f.edges.Start, f.edges.End-1
	strongest := dsp.Peak(sparse)
	for k, v := range sparse {
		// ETEA also spends a non-zero on what follows the last sample that it is allowed, where there is no edge.
		n := from + k
		if isDriven(v, strongest) && isPhase(f.trace.edge(n), f.trace.edge(f.edges.End-1), n >= f.edges.End) {
			first, last = min(first, n), max(last, n)
		}
	}
	d := drive{core: recording.Span{Start: first, End: last}, onset: f.edges.End - 1}
	d.rise = max(1, riseOf(dsp.Window(f.trace.y, first-1, last+1), f.trace.rate))
	return d
}

// isDriven reports whether a value of v is large enough to be the pop's, and not the background's.
func isDriven(v, strongest float64) bool { return math.Abs(v) > leastDrive*strongest }

// riseOf returns the samples that x would take to cross its range at its steepest slope.
func riseOf(x []float64, rate sampling) float64 {
	const slopeSeconds = 0.002
	lag := max(1, min(rate.samples(slopeSeconds), len(x)-1))
	steepest := 0.0
	for n := lag; n < len(x); n++ {
		steepest = max(steepest, math.Abs(x[n]-x[n-lag]))
	}
	if steepest == 0 {
		return 0
	}
	return (floats.Max(x) - floats.Min(x)) / steepest * float64(lag)
}

// plateau returns a drive that lasts for as long as the signal stays at its top, as a clipped pop does.
// ok is false unless that is longer than d, and ends within longestPlateau.
func (f *fitter) plateau(d drive) (longer drive, ok bool) {
	y := dsp.Window(f.trace.y, d.onset, d.core.End+f.samples(longestPlateau))
	top := dsp.PeakIndex(dsp.Window(y, 0, d.core.End-d.onset+f.samples(mainsPeriod)))
	end := top
	for end < len(y) && y[end]/y[top] > 1-plateauDepth {
		end++
	}

	longer = d
	longer.onset = min(d.onset+end, len(f.trace.y)-1)
	longer.core.End = longer.onset
	return longer, longer.core.End > d.core.End+1 && end < len(y)
}

// isClipped reports whether a signal rests on one value at its top.
func isClipped(y []float64, rate sampling) bool {
	const fewest = 4 // samples
	top := y[dsp.PeakIndex(y)]
	count := 0
	for _, v := range y {
		if v == top {
			count++
		}
	}
	return count >= max(fewest, rate.samples(mainsPeriod))
}

// ringing holds the time constants with which the amplifier rings before and after a drive, in multiples of its rise.
type ringing struct {
	before, after float64
}

// ringTimes are the time constants that are tried. The first is none, and the last sets the length of the head.
var ringTimes = []float64{0, 0.5, 1, 2, 4}

// head returns the samples around a drive that ringing may reach.
func (d drive) head(rate sampling) recording.Span {
	const (
		timeConstants = 4    // after which ringing is over
		longest       = 0.15 // seconds
	)
	reach := timeConstants * ringTimes[len(ringTimes)-1] * d.rise
	return widened(d.core, min(int(reach), rate.samples(longest))+1)
}

// headSigmas returns how far each sample of a head may differ from the decay, for a pop of some height.
// That is the whole height within the core. Outside it, it is height·firstRing·exp(-distance / time constant).
func (d drive) headSigmas(head recording.Span, ring ringing, height float64) []float64 {
	const firstRing, none = 0.2, 1e-6 // of the height
	sizes := make([]float64, head.Len())
	for k := range sizes {
		share := 1.0
		n := head.Start + k
		switch {
		case n < d.core.Start:
			share = firstRing * math.Exp(-float64(d.core.Start-n)/(ring.before*d.rise))
		case n >= d.core.End:
			share = firstRing * math.Exp(-float64(n+1-d.core.End)/(ring.after*d.rise))
		}
		sizes[k] = height * max(share, none)
	}
	return sizes
}
