package report

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/eegmend/eegmend/internal/finite"
	"github.com/eegmend/eegmend/recording"
)

const pointsInTrace = 800

// trace is one channel around an event.
type trace struct {
	Label string `json:"label"`
	// Unit is empty for a channel, such as the ECG, that is not drawn to the scale of the brain's.
	Unit string `json:"unit"`
	// StartsChain is set on a derivation that does not continue the one above it.
	StartsChain bool `json:"startsChain"`
	// There are Count points, at even steps from From to To, which are in seconds.
	Count int     `json:"count"`
	From  float64 `json:"from"`
	To    float64 `json:"to"`
	// Step is what the values are rounded to.
	Step float64 `json:"step"`
	// Changed says whether anything was removed.
	Changed bool `json:"changed"`

	// A missing sample is NaN.
	original, removed []float64
}

// traces reads some channels in a stretch.
func (r *reader) traces(channels []int, around stretch) ([]trace, error) {
	before, err := r.readStretch(r.original, channels, around)
	if err != nil {
		return nil, err
	}
	after, err := r.readStretch(r.corrected, channels, around)
	if err != nil {
		return nil, err
	}

	traces := make([]trace, len(channels))
	for k, c := range channels {
		t := thin(before[k].Samples, after[k].Samples)
		t.Label = shorten(r.info.Channels[c].Label, longestLabel)
		t.From = r.timelines[c].Time(before[k].Start).Seconds()
		t.To = t.From + float64(len(before[k].Samples)-1)/r.info.Channels[c].Rate
		if kind := r.labels[c].Type; kind.Brain() || kind == recording.EOG {
			t.Unit, _ = r.unit(c)
		}
		t.StartsChain = k > 0 && r.breaksChain(channels[k-1], c)
		traces[k] = t
	}
	return traces, nil
}

// thin picks the points to draw, and takes out the level of the corrected signal.
func thin(before, after []float64) trace {
	level := median(mapped(probesOf(after), func(n int) float64 { return after[n] }))
	if math.IsNaN(level) {
		level = median(after)
	}
	points := pointsToDraw(before)
	t := trace{
		Count:    len(points),
		original: mapped(points, func(n int) float64 { return before[n] - level }),
		removed:  mapped(points, func(n int) float64 { return before[n] - after[n] }),
	}
	t.Changed = slices.ContainsFunc(t.removed, func(value float64) bool { return value != 0 && !math.IsNaN(value) })
	t.Step = stepFor(before, slices.Concat(t.original, t.removed))
	return t
}

// pointsToDraw returns the index of every sample if there are few. Otherwise it returns those of
// the lowest and the highest in each short stretch, so that no spike is lost.
func pointsToDraw(samples []float64) []int {
	points := make([]int, 0, pointsInTrace)
	if len(samples) <= pointsInTrace {
		for n := range samples {
			points = append(points, n)
		}
		return points
	}

	const stretches = pointsInTrace / 2
	for k := range stretches {
		start, end := k*len(samples)/stretches, (k+1)*len(samples)/stretches
		low, high := start, start
		for n := start; n < end; n++ {
			if samples[n] < samples[low] {
				low = n
			} else if samples[n] > samples[high] {
				high = n
			}
		}
		points = append(points, min(low, high), max(low, high))
	}
	return points
}

// stepFor returns a step that is too fine to see beside the usual change between a channel's samples,
// unless the values to draw would then need too many digits. It is never 0.
func stepFor(samples, values []float64) float64 {
	const (
		stepsInChange = 8
		mostSteps     = 30_000
		finest        = 1e-300
	)
	changes := mapped(probesOf(samples), func(n int) float64 { return math.Abs(samples[n] - samples[max(0, n-1)]) })
	step := finest
	if usual := median(changes); usual > 0 {
		step = max(step, usual/stepsInChange)
	}
	for _, value := range values {
		if !isMissing(value) {
			step = max(step, math.Abs(value)/mostSteps)
		}
	}
	return step
}

// probesOf returns the indices of a few samples that stand for all, since sorting all would take most of the time.
func probesOf(samples []float64) []int {
	const mostProbes = 64
	probes := make([]int, min(len(samples), mostProbes))
	for k := range probes {
		probes[k] = k * len(samples) / len(probes)
	}
	return probes
}

func isMissing(value float64) bool { return !finite.Is(value) }

// median returns that of the values which are not missing, or NaN if there are none.
func median(values []float64) float64 {
	present := slices.DeleteFunc(slices.Clone(values), isMissing)
	if len(present) == 0 {
		return math.NaN()
	}
	slices.Sort(present)
	return stat.Quantile(0.5, stat.Empirical, present, nil)
}
