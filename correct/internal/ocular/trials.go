package ocular

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// A trial is a segment that is too short to learn the eyes from, as one of MNE's epochs is. A block holds
// many of them end to end. They share its statistics, but every filter and every event stays within one.

// Trial is a short segment in a block: its time, and the block's samples from From up to To.
type Trial struct {
	Interval
	From, To int
}

// trialAt returns the trial that holds a sample, or the nearest. A block without trials counts as one.
func (b *Block) trialAt(n int) Trial {
	if b.Trials == nil {
		return Trial{Interval: Interval{math.Inf(-1), math.Inf(1)}, To: b.length()}
	}
	return b.Trials[sort.Search(len(b.Trials)-1, func(k int) bool { return b.Trials[k].To > n })]
}

// trials returns the block's trials, or the whole block as one.
func (b *Block) trials() []Trial {
	if b.Trials == nil {
		return []Trial{b.trialAt(0)}
	}
	return b.Trials
}

// sampleOf returns the sample nearest to a time, within the trial of that time if the block has trials.
func (b *Block) sampleOf(time float64) int {
	if b.Trials == nil {
		return b.index(time)
	}
	k := sort.Search(len(b.Trials)-1, func(k int) bool { return b.Trials[k].End > time })
	return b.Trials[k].clamp(b.index(time))
}

// samplesOf returns the samples of an interval, which lies within one trial if the block has trials.
func (b *Block) samplesOf(i Interval) span {
	if b.Trials == nil {
		return span{b.index(i.Start), b.index(i.End)}
	}
	t := b.trialAt(b.sampleOf((i.Start + i.End) / 2))
	own := span{max(t.From, b.index(i.Start)), min(t.To, b.index(i.End))}
	if i.End >= t.End {
		own.end = t.To
	}
	return own
}

// clamp returns the trial's sample that is nearest to another.
func (t Trial) clamp(n int) int { return max(t.From, min(n, t.To-1)) }

// of returns the trial's part of a trace.
func (t Trial) of(x []float64) []float64 { return x[t.From:t.To] }

// window returns x from one sample up to another, cut to the trial.
func (t Trial) window(x []float64, from, to int) []float64 {
	return dsp.Window(t.of(x), from-t.From, to-t.From)
}

// epoch returns the samples of x within reach of one. The ends of the trial are repeated where it stops.
func (t Trial) epoch(x []float64, centre, reach int) []float64 {
	return epoch(t.of(x), centre-t.From, reach)
}

// byTrial applies a filter to each trial of x on its own.
func (b *Block) byTrial(x []float64, filter func(t Trial, part []float64) []float64) []float64 {
	if b.Trials == nil {
		return filter(Trial{To: len(x)}, x)
	}
	filtered := b.Arena.Room(len(x))
	for _, t := range b.Trials {
		free := b.Arena.Scope()
		copy(t.of(filtered), filter(t, t.of(x)))
		free()
	}
	return filtered
}

// isCut reports whether a joint lies within some seconds before or after a sample.
func (b *Block) isCut(at int, before, after float64) bool {
	if b.Trials == nil {
		return false
	}
	t := b.trialAt(at)
	return at-b.samples(before) < t.From || at+b.samples(after) >= t.To
}

// pointIn returns the point of a trial that is nearest to a sample.
func (b band) pointIn(t Trial, sample int) int {
	first := (t.From + b.stride - 1) / b.stride
	last := (t.To - 1) / b.stride
	return min(max(first, b.point(sample)), last)
}

// meanOverTrials is meanEpoch where joints hide parts of the epochs. Each trial has its own offset,
// so it averages the slopes, of those epochs that have one at each lag, and then sums them.
func (b *Block) meanOverTrials(x []float64, times []int, weights []float64, reach int) []float64 {
	// A lag that less than this share of the epochs show is drawn towards a flat line.
	const leastShare = 0.25
	mean := make([]float64, 2*reach+1)
	shown := make([]float64, len(mean))
	for k, at := range times {
		t := b.trialAt(at)
		for n := max(t.From, at-reach) + 1; n < min(t.To, at+reach+1); n++ {
			mean[n-at+reach] += weights[k] * (x[n] - x[n-1])
			shown[n-at+reach] += weights[k]
		}
	}
	for lag, share := range shown {
		mean[lag] /= max(share, leastShare)
	}
	return floats.CumSum(mean, mean)
}

// trialLevels returns the baseline of a source, which is constant within each trial.
//
// A trial's own level is the median of its calm samples. An artifact may have moved that by slack: through
// its tail, or through a baseline correction that took it in. So each level is drawn to the usual one,
// by the share slack² / (slack² + spread²), where spread is how much the levels differ anyway.
func (b *Block) trialLevels(x []float64, calm mask, slack float64) []float64 {
	own := make([]float64, len(b.Trials))
	var undisturbed []float64
	for k, t := range b.Trials {
		var values []float64
		for n := t.From; n < t.To; n++ {
			if calm[n] {
				values = append(values, x[n])
			}
		}
		if len(values) == 0 {
			values = t.of(x)
		}
		own[k] = median(values)
		if !slices.Contains(calm[t.From:t.To], false) {
			undisturbed = append(undisturbed, own[k])
		}
	}
	if len(undisturbed) < fewestTrials {
		undisturbed = slices.Clone(own)
	}

	usual := median(undisturbed)
	floats.AddConst(-usual, undisturbed)
	spread := max(dsp.Floor(undisturbed, nil), math.SmallestNonzeroFloat32)
	drawn := slack * slack / (slack*slack + spread*spread)
	if len(b.Trials) < fewestTrials {
		drawn = 0
	}

	levels := b.Arena.Take(len(x))
	for k, t := range b.Trials {
		floats.AddConst(own[k]+drawn*(usual-own[k]), t.of(levels))
	}
	return levels
}

// keepToTrials cuts each event to the trial of its peak. One that ends just short of a joint is taken up to it.
func (b *Block) keepToTrials(events []Event) {
	if b.Trials == nil {
		return
	}
	for k := range events {
		e := &events[k]
		t := b.trialAt(b.sampleOf(e.Peak))
		if e.Doubt == "" && e.Start-t.Start < tailMargin {
			e.Start = t.Start
		}
		if e.Doubt == "" && t.End-e.End < tailMargin {
			e.End = t.End
		}
		e.Interval = e.intersect(t.Interval)
		e.essential = e.essential.intersect(t.Interval)
	}
}
