package report

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

// How much of an event is shown.
const (
	tracesInView = 5
	// ownTraces is how many of those are kept for the channels that the event was removed from.
	ownTraces     = 2
	pointsInTrace = 480
	// viewMargin lies before and after the event, unless that is further than viewReach from its peak.
	viewMargin = 750 * time.Millisecond
	viewReach  = 5 * time.Second
	// mostSteps keeps each point of a trace to three digits.
	mostSteps = 999
)

// eventView is an event and the traces around it. Times are in seconds.
type eventView struct {
	Kind      string  `json:"kind"`
	Doubt     string  `json:"doubt"`
	Onset     float64 `json:"onset"`
	End       float64 `json:"end"`
	Peak      float64 `json:"peak"`
	Amplitude float64 `json:"amplitude"`
	Unit      string  `json:"unit"`
	// From and To are the times of the traces' first and last points.
	From float64 `json:"from"`
	To   float64 `json:"to"`
	// Step is the value, in Unit, that 1 stands for in the traces.
	Step   float64     `json:"step"`
	Traces []traceView `json:"traces"`
}

// traceView is one channel around an event, in whole steps from the trace's own level. A missing sample is nil.
type traceView struct {
	Label    string `json:"label"`
	Original []*int `json:"original"`
	// Removed is nil if nothing was.
	Removed []*int `json:"removed"`
}

// view reads the traces around an event.
func (r *reader) view(e correct.Event) (eventView, error) {
	channels := r.channelsFor(e)
	t := r.info.Timeline(channels[0])
	from := max(e.Onset-viewMargin, e.Peak-viewReach)
	to := min(e.Onset+e.Duration+viewMargin, e.Peak+viewReach)
	span := segmentAt(t, e.Peak).Intersect(recording.Span{Start: t.Sample(from), End: t.Sample(to)})

	traces := make([]thinTrace, len(channels))
	for k, c := range channels {
		before, after, err := r.read(c, span)
		if err != nil {
			return eventView{}, err
		}
		traces[k] = thin(before, after)
	}

	v := eventView{
		Kind:      string(e.Kind),
		Doubt:     e.Doubt,
		Onset:     e.Onset.Seconds(),
		End:       (e.Onset + e.Duration).Seconds(),
		Peak:      e.Peak.Seconds(),
		Amplitude: e.Amplitude,
		From:      t.Time(span.Start).Seconds(),
		To:        t.Time(span.End - 1).Seconds(),
		Step:      stepFor(traces),
	}
	v.Unit, _ = r.unit(channels[0])
	if volts, isVoltage := (recording.Channel{Unit: e.Unit}).Volts(); isVoltage {
		v.Amplitude *= volts / voltsInMicrovolt
	}
	for k, c := range channels {
		v.Traces = append(v.Traces, traces[k].view(r.info.Channels[c].Label, v.Step))
	}
	return v, nil
}

// channelsFor returns the channels that show an event best: its own first, and then their neighbours.
// All have one rate and one unit.
func (r *reader) channelsFor(e correct.Event) []int {
	first := slices.Index(r.info.Labels(), e.Channels[0])
	firstUnit, _ := r.unit(first)

	var own, neighbours []int
	for _, c := range r.nearestFirst(e, first) {
		unit, _ := r.unit(c)
		if unit != firstUnit || r.info.Channels[c].Rate != r.info.Channels[first].Rate {
			continue
		}
		switch {
		case len(own) < ownTraces && slices.Contains(e.Channels, r.info.Channels[c].Label):
			own = append(own, c)
		case r.labels[c].Type == r.labels[first].Type:
			neighbours = append(neighbours, c)
		}
	}
	all := slices.Concat(own, neighbours)
	return all[:min(len(all), tracesInView)]
}

// nearestFirst returns all channels by their distance from an event's source: the eyes, or else its first channel.
// Those without a known place come last, by their distance from that channel in the file.
func (r *reader) nearestFirst(e correct.Event, first int) []int {
	const beyondTheHead = 10
	source, _ := r.labels[first].Position()
	if e.Kind == correct.Blink || e.Kind == correct.EyeMovement {
		source = montage.Position{Front: 1}
	}
	distances := make([]float64, len(r.labels))
	for c, label := range r.labels {
		if position, known := label.Position(); known {
			distances[c] = position.Distance(source)
		} else {
			distances[c] = beyondTheHead + math.Abs(float64(c-first))
		}
	}
	return indicesBy(len(distances), func(c int) float64 { return distances[c] })
}

// thinTrace is a few hundred points of a channel, and what was removed at each. A missing sample is NaN.
type thinTrace struct {
	original, removed []float64
}

// thin picks the points to draw, and takes out the level of the corrected signal.
func thin(before, after []float64) thinTrace {
	isMissing := func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }
	level := stat.Mean(slices.DeleteFunc(slices.Clone(after), isMissing), nil)

	var t thinTrace
	for _, n := range pointsToDraw(before) {
		value := before[n]
		if isMissing(value) {
			value = math.NaN()
		}
		t.original = append(t.original, value-level)
		t.removed = append(t.removed, value-after[n])
	}
	return t
}

// pointsToDraw returns the index of every sample if there are few. Otherwise it returns those of
// the lowest and the highest in each short stretch, so that no spike is lost.
func pointsToDraw(samples []float64) []int {
	var points []int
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

// stepFor returns the step in which the largest value of any curve is mostSteps. It is never 0.
func stepFor(traces []thinTrace) float64 {
	step := 1e-300
	for _, t := range traces {
		for n, original := range t.original {
			corrected := original - t.removed[n]
			needed := max(math.Abs(original), math.Abs(t.removed[n]), math.Abs(corrected)) / mostSteps
			if needed > step { // which NaN is not
				step = needed
			}
		}
	}
	return step
}

func (t thinTrace) view(label string, step float64) traceView {
	v := traceView{Label: shorten(label, longestLabel), Original: inSteps(t.original, step)}
	if slices.ContainsFunc(t.removed, func(x float64) bool { return x != 0 && !math.IsNaN(x) }) {
		v.Removed = inSteps(t.removed, step)
	}
	return v
}

// inSteps rounds values to whole steps. It gives nil for NaN, which JSON lacks.
func inSteps(values []float64, step float64) []*int {
	steps := make([]*int, len(values))
	for n, value := range values {
		if !math.IsNaN(value) {
			steps[n] = new(int(math.Round(value / step)))
		}
	}
	return steps
}
