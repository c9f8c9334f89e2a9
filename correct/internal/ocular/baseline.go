package ocular

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/etea"
)

// removeBaseline prepares a source for ETEA, and returns the model whose cutoff follows its drift.
//
// ETEA's high-pass reaches far, and would answer a step beside a blink from within that blink. So the events
// are taken off their baseline here, and all between them is set to zero. A moving gaze has no such baseline.
func (f *fit) removeBaseline(x []float64, noise float64) ([]float64, etea.Model) {
	if f.block.Trials != nil {
		return f.isolateInTrials(x, noise), f.group.Model
	}

	// A median over some seconds follows drift and steps, but no jolt, blink or glance.
	const (
		levelBlur      = 0.25 // seconds, as are the others
		levelReach     = 2.5
		gazeLevelReach = 5
	)
	everywhere := slices.Repeat(mask{true}, len(x))
	between := f.inside.inverse()
	if f.gazeMoves() || between.share() < leastQuiet/2 {
		tolerated := toleratedDrift(noise, f.typicalSwing(x))
		follows := func(residual []float64) bool { return dsp.Peak(residual) <= tolerated }
		model, _ := f.followDrift(f.block.runningMedian(x, everywhere, gazeLevelReach), follows)
		return x, model
	}

	local := f.block.levelAcross(x, between, levelBlur)
	follows := func(residual []float64) bool { return between.spread(residual) <= driftTolerance*noise }
	steady := f.block.runningMedian(local, everywhere, levelReach)
	model, baseline := f.followDrift(steady, follows)
	whole := model.LowPass(f.block.Arena.Room(len(x))[:0], x)
	if f.isHighPassed(x, whole, baseline) {
		baseline, local = whole, whole
	}

	isolated := f.block.Arena.Take(len(x))
	for _, run := range f.inside.runs() {
		for n := run.start; n < run.end; n++ {
			isolated[n] = x[n] - baseline[n] - beyondChance(local[n]-baseline[n], noise)
		}
	}
	return isolated, model
}

// beyondChance returns as much of a level's offset from the baseline as the brain's own slow waves cannot account for.
func beyondChance(offset, noise float64) float64 {
	return math.Copysign(max(0, math.Abs(offset)-levelChance*noise), offset)
}

// toleratedDrift returns how far the baseline of a moving gaze may be from its median, given the size of its events.
func toleratedDrift(noise, swing float64) float64 { return max(driftTolerance*noise, gazeRange*swing) }

// isHighPassed reports whether a filter has left the events without any net area. The low-pass of the whole source
// is then its baseline, and a better one than the level between the events, where the filter's response lingers.
func (f *fit) isHighPassed(x, whole, between []float64) bool {
	var net, gross float64
	for _, run := range f.inside.runs() {
		for n := run.start; n < run.end; n++ {
			net += x[n] - between[n]
			gross += math.Abs(x[n] - between[n])
		}
	}
	return math.Abs(net) < mostNetArea*gross && stat.Variance(whole, nil) < stat.Variance(between, nil)
}

// typicalSwing returns the median range of a source around the peaks of the events.
func (f *fit) typicalSwing(x []float64) float64 {
	ranges := make([]float64, len(f.peaks))
	for k, peak := range f.peaks {
		around := f.block.trialAt(peak).epoch(x, peak, f.samples(stepReach))
		ranges[k] = floats.Max(around) - floats.Min(around)
	}
	return median(ranges)
}

// levelAcross returns the mean of the marked samples around each,
// over some seconds, and straight lines across the others.
func (b *Block) levelAcross(x []float64, use mask, blur float64) []float64 {
	// With less than this share of marked samples around it, a mean is no level.
	const leastShare = 0.3
	level := b.Arena.Room(len(x))
	defer b.Arena.Scope()()

	// level = blur(x·marked) / blur(marked)
	values := b.Arena.Take(len(x))
	ones := b.Arena.Take(len(x))
	for n, marked := range use {
		if marked {
			values[n] = x[n]
			ones[n] = 1
		}
	}
	sums := b.smooth(values, blur)
	shares := b.smooth(ones, blur)
	for n, marked := range use {
		if marked && shares[n] >= leastShare {
			level[n] = sums[n] / shares[n]
		} else {
			level[n] = math.NaN()
		}
	}
	for _, t := range b.trials() {
		dsp.Bridge(t.of(level))
	}
	return level
}

// followDrift doubles the model's cutoff until its low-pass follows a level, which follows decides from the residual.
// It returns that model, and its low-pass of the level.
func (f *fit) followDrift(level []float64, follows func(residual []float64) bool) (etea.Model, []float64) {
	const highestCutoff = 0.35 // hertz; a blink's tail lies just above
	model := f.group.Model
	baseline := f.block.Arena.Room(len(level))
	residual := f.block.Arena.Room(len(level))
	for {
		baseline = model.LowPass(baseline[:0], level)
		mayRise := !f.group.FixedCutoff && 2*model.Cutoff*f.block.Rate <= highestCutoff
		if !mayRise || follows(floats.SubTo(residual, level, baseline)) {
			return model, baseline
		}
		model.Cutoff *= 2
	}
}

// runningMedian returns the median of the marked samples within some seconds of each.
// Where few are marked, it takes all.
func (b *Block) runningMedian(x []float64, use mask, reach float64) []float64 {
	const knotsPerReach, valuesPerReach = 2, 20
	spacing := b.samples(reach / knotsPerReach)
	stride := max(1, b.samples(reach/valuesPerReach))
	var all, marked []float64
	medianAt := func(centre int) float64 {
		all, marked = all[:0], marked[:0]
		for n := max(0, centre-b.samples(reach)); n < min(len(x), centre+b.samples(reach)); n += stride {
			all = append(all, x[n])
			if use[n] {
				marked = append(marked, x[n])
			}
		}
		if float64(len(marked)) < leastQuiet*float64(len(all)) {
			return dsp.Quantile(all, 0.5)
		}
		return dsp.Quantile(marked, 0.5)
	}

	// The median is computed at a few knots, and joined by straight lines.
	level := b.Arena.Room(len(x))
	next := medianAt(0)
	for knot := 0; knot < len(x); knot += spacing {
		here := next
		next = medianAt(knot + spacing)
		slope := (next - here) / float64(spacing)
		for n := knot; n < min(len(x), knot+spacing); n++ {
			level[n] = here + slope*float64(n-knot)
		}
	}
	return level
}
