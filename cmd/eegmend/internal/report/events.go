package report

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

const (
	mostEvents    = 120
	tracesInView  = 5
	pointsInTrace = 480
	timelineBins  = 500
	timelineRows  = 40
)

// choose returns the events to show, in order.
func choose(events []correct.Event) []correct.Event {
	if len(events) <= mostEvents {
		return events
	}
	chosen := map[int]bool{}
	takeLowest := func(count int, key func(correct.Event) float64) {
		order := make([]int, len(events))
		for k := range order {
			order[k] = k
		}
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(key(events[a]), key(events[b])) })
		for _, k := range order[:count] {
			chosen[k] = true
		}
	}
	takeLowest(mostEvents/4, func(e correct.Event) float64 { return -math.Abs(e.Amplitude) })
	// The least certain are the weakest that were corrected, and the strongest that were not.
	takeLowest(mostEvents/4, func(e correct.Event) float64 {
		if e.Doubt != "" {
			return e.Score + 1e9
		}
		return e.Score
	})
	takeLowest(mostEvents/6, func(e correct.Event) float64 {
		if e.Doubt != "" {
			return -e.Score
		}
		return 0
	})
	for k, count := 0, mostEvents-len(chosen); k < count; k++ {
		chosen[k*len(events)/count] = true
	}
	var shown []correct.Event
	for k, e := range events {
		if chosen[k] {
			shown = append(shown, e)
		}
	}
	return shown
}

// timelineRow has a character for each stretch of time: the first letter of the kind of its event, s if only suspected, or a space.
type timelineRow struct {
	Label string `json:"label"`
	Bins  string `json:"bins"`
}

// timeline has a row for each channel with events, or for those with most. Many that are alike share one.
func timeline(info recording.Info, events []correct.Event) []timelineRow {
	bins, counts := map[string][]byte{}, map[string]int{}
	bin := func(t time.Duration) int {
		return max(0, min(int(timelineBins*t.Seconds()/info.Duration().Seconds()), timelineBins-1))
	}
	for _, e := range events {
		mark := e.Kind[0]
		if e.Doubt != "" {
			mark = 's'
		}
		for _, label := range e.Channels {
			if counts[label]++; bins[label] == nil {
				bins[label] = slices.Repeat([]byte{' '}, timelineBins)
			}
			for k := bin(e.Onset); k <= bin(e.Onset+e.Duration); k++ {
				// The rarer and shorter kinds are drawn on top.
				if priority := []byte(" setbp"); slices.Index(priority, mark) > slices.Index(priority, bins[label][k]) {
					bins[label][k] = mark
				}
			}
		}
	}
	var patterns []string
	sharing := map[string][]string{}
	for _, label := range info.Labels() {
		if pattern := string(bins[label]); pattern != "" {
			if sharing[pattern] == nil {
				patterns = append(patterns, pattern)
			}
			sharing[pattern] = append(sharing[pattern], label)
		}
	}
	busiest := slices.SortedStableFunc(slices.Values(patterns), func(a, b string) int { return cmp.Compare(counts[sharing[b][0]], counts[sharing[a][0]]) })
	rows := []timelineRow{}
	for _, pattern := range patterns {
		labels := sharing[pattern]
		if len(labels) > 2 {
			labels = []string{fmt.Sprintf("%s and %d more", labels[0], len(labels)-1)}
		}
		for k := 0; k < len(labels) && slices.Contains(busiest[:min(len(busiest), timelineRows)], pattern); k++ {
			rows = append(rows, timelineRow{shorten(labels[k], longestLabel), pattern})
		}
	}
	return rows
}

// reader takes stretches from the recording before and after.
type reader struct {
	Subject
	info   recording.Info
	labels []montage.Label
}

func newReader(s Subject) *reader {
	return &reader{s, s.Original.Info(), montage.Describe(s.Original.Info().Channels)}
}

// unit returns what a channel is shown in, and the factor that leads there.
func (r *reader) unit(channel int) (string, float64) {
	if volts, ok := r.info.Channels[channel].Volts(); ok {
		return "µV", volts / 1e-6
	}
	return cmp.Or(shorten(r.info.Channels[channel].Unit, longestLabel), "units"), 1
}

// read returns a span of a channel before and after correction.
func (r *reader) read(channel int, span recording.Span) (before, after []float64, err error) {
	before, after = make([]float64, span.Len()), make([]float64, span.Len())
	err = errors.Join(recording.ReadPhysical(r.Original, recording.Range{Channel: channel, Start: span.Start, Samples: before}),
		recording.ReadPhysical(r.Result.Corrected(), recording.Range{Channel: channel, Start: span.Start, Samples: after}))
	_, scale := r.unit(channel)
	for n := range before {
		before[n], after[n] = before[n]*scale, after[n]*scale
	}
	return before, after, err
}

// around returns the samples from one time to another that lie in the same segment as a third.
func around(t recording.Timeline, at, from, to time.Duration) recording.Span {
	return t.Spans[t.Segment(t.Sample(at))].Intersect(recording.Span{Start: t.Sample(from), End: t.Sample(to)})
}

type eventView struct {
	Kind      string      `json:"kind"`
	Doubt     string      `json:"doubt"`
	Onset     float64     `json:"onset"`
	End       float64     `json:"end"`
	Peak      float64     `json:"peak"`
	Amplitude float64     `json:"amplitude"`
	Unit      string      `json:"unit"`
	From      float64     `json:"from"`
	To        float64     `json:"to"`
	Step      float64     `json:"step"`
	Traces    []traceView `json:"traces"`
}

// traceView holds multiples of its event's Step, about the trace's own level. Removed is nil if nothing was.
type traceView struct {
	Label    string `json:"label"`
	Original []*int `json:"original"`
	Removed  []*int `json:"removed"`
}

// channelsFor returns the channels that show an event best, and their neighbours.
func (r *reader) channelsFor(e correct.Event) []int {
	first := slices.Index(r.info.Labels(), e.Channels[0])
	centre, _ := r.labels[first].Position()
	if e.Kind == correct.Blink || e.Kind == correct.EyeMovement {
		centre = montage.Position{Front: 1}
	}
	distances := make([]float64, len(r.labels))
	for c, l := range r.labels {
		if p, placed := l.Position(); placed {
			distances[c] = p.Distance(centre)
		} else {
			distances[c] = 10 + math.Abs(float64(c-first))
		}
	}
	own, _ := r.unit(first)
	var concerned, others []int
	for _, c := range slices.SortedStableFunc(slices.Values(r.info.All()), func(a, b int) int { return cmp.Compare(distances[a], distances[b]) }) {
		switch unit, _ := r.unit(c); {
		case unit != own || r.info.Channels[c].Rate != r.info.Channels[first].Rate:
		case len(concerned) < 2 && slices.Contains(e.Channels, r.info.Channels[c].Label):
			concerned = append(concerned, c)
		case r.labels[c].Type == r.labels[first].Type:
			others = append(others, c)
		}
	}
	all := slices.Concat(concerned, others)
	return all[:min(len(all), tracesInView)]
}

func (r *reader) view(e correct.Event) (eventView, error) {
	const margin, reach = 750 * time.Millisecond, 5 * time.Second
	channels := r.channelsFor(e)
	t := r.info.Timeline(channels[0])
	span := around(t, e.Peak, max(e.Onset-margin, e.Peak-reach), min(e.Onset+e.Duration+margin, e.Peak+reach))
	v := eventView{Kind: string(e.Kind), Doubt: e.Doubt, Onset: e.Onset.Seconds(), End: (e.Onset + e.Duration).Seconds(), Peak: e.Peak.Seconds(),
		From: t.Time(span.Start).Seconds(), To: t.Time(span.End - 1).Seconds(), Amplitude: e.Amplitude, Step: 1e-300}
	if volts, ok := (recording.Channel{Unit: e.Unit}).Volts(); ok {
		v.Amplitude *= volts / 1e-6
	}
	v.Unit, _ = r.unit(channels[0])
	var originals, removals [][]float64
	for _, c := range channels {
		before, after, err := r.read(c, span)
		if err != nil {
			return v, err
		}
		original, removed := thin(before, after)
		originals, removals = append(originals, original), append(removals, removed)
		for n := range original {
			if size := max(math.Abs(original[n]), math.Abs(removed[n]), math.Abs(original[n]-removed[n])) / 999; size > v.Step {
				v.Step = size
			}
		}
	}
	for k, c := range channels {
		trace := traceView{Label: shorten(r.info.Channels[c].Label, longestLabel), Original: inSteps(originals[k], v.Step)}
		if slices.ContainsFunc(removals[k], func(x float64) bool { return x < 0 || x > 0 }) {
			trace.Removed = inSteps(removals[k], v.Step)
		}
		v.Traces = append(v.Traces, trace)
	}
	return v, nil
}

// thin keeps the lowest and the highest sample of each short stretch, so that no spike is lost,
// and takes out the level of the corrected signal.
func thin(before, after []float64) (original, removed []float64) {
	level := stat.Mean(slices.DeleteFunc(slices.Clone(after), func(v float64) bool { return math.IsNaN(v - v) }), nil)
	keep := func(n int) {
		if math.IsInf(before[n], 0) {
			before[n] = math.NaN()
		}
		original, removed = append(original, before[n]-level), append(removed, before[n]-after[n])
	}
	if len(before) <= pointsInTrace {
		for n := range before {
			keep(n)
		}
		return original, removed
	}
	for bin := range pointsInTrace / 2 {
		low := bin * len(before) / (pointsInTrace / 2)
		high := low
		for n := low; n < (bin+1)*len(before)/(pointsInTrace/2); n++ {
			if before[n] < before[low] {
				low = n
			} else if before[n] > before[high] {
				high = n
			}
		}
		keep(min(low, high))
		keep(max(low, high))
	}
	return original, removed
}

// inSteps rounds values, and gives nil for NaN, which JSON lacks.
func inSteps(values []float64, step float64) []*int {
	steps := make([]*int, len(values))
	for n, v := range values {
		if !math.IsNaN(v) {
			steps[n] = new(int(math.Round(v / step)))
		}
	}
	return steps
}
