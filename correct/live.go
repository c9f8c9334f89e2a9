package correct

import (
	"math"

	"github.com/eegmend/eegmend/recording"
)

// A stretch without any change is no signal if it lasts flatSeconds, which is
// longer than a blink can hold an amplifier at its limit, or if it lasts
// paddingSamples at an end of a segment, where it is padding.
const (
	flatSeconds    = 0.6
	paddingSamples = 4
)

// flatFinder finds the flat stretches of a channel that is handed to it in order.
type flatFinder struct {
	segment recording.Span
	least   int
	// run is the latest stretch of equal samples, and value their value.
	run   recording.Span
	value float64
	flat  []recording.Span
}

func newFlatFinder(segment recording.Span, rate float64) flatFinder {
	return flatFinder{segment: segment, least: max(2*paddingSamples, int(flatSeconds*rate)), value: math.NaN()}
}

// add takes in samples from start on, and skips those that it has seen.
func (f *flatFinder) add(samples []float64, start int) {
	for n := max(0, f.run.End-start); n < len(samples); n++ {
		if samples[n] == f.value {
			f.run.End++
			continue
		}
		if f.run.Len() >= paddingSamples {
			f.close()
		}
		if start+n > f.segment.Start {
			n = skipShortRuns(samples, n, f.least)
		}
		n = skipShortRuns(samples, n, paddingSamples)
		f.run, f.value = recording.Span{Start: start + n, End: start + n + 1}, samples[n]
	}
}

// skipShortRuns moves on from n to the start of a later run, without passing one of the
// given length. Such a run has length-1 equal pairs, so it is enough to look that often.
func skipShortRuns(samples []float64, n, length int) int {
	for next := n + length - 1; next < len(samples) && samples[next] != samples[next-1]; next += length - 1 {
		n = next
	}
	return n
}

// close ends the latest run, and returns the flat stretches so far.
func (f *flatFinder) close() []recording.Span {
	if f.run.Len() >= f.least || f.run.Len() >= paddingSamples && (f.run.Start == f.segment.Start || f.run.End == f.segment.End) {
		f.flat = append(f.flat, f.run)
	}
	return f.flat
}

// liveSpans returns the stretches of a range that are neither flat nor NaN nor infinite.
func liveSpans(r recording.Range, segment recording.Span, rate float64) (live []recording.Span) {
	finder := newFlatFinder(segment, rate)
	finder.add(r.Samples, r.Start)
	dead := finder.close()
	for n, v := range r.Samples {
		// Beyond this size squares overflow; no signal comes near it.
		if !(math.Abs(v) < 1e100) {
			if last := len(dead) - 1; last >= 0 && dead[last].End == r.Start+n {
				dead[last].End++
			} else {
				dead = append(dead, recording.Span{Start: r.Start + n, End: r.Start + n + 1})
			}
		}
	}
	start := r.Start
	for _, d := range append(recording.Union(dead), recording.Span{Start: r.Span().End}) {
		if d.Start > start {
			live = append(live, recording.Span{Start: start, End: d.Start})
		}
		start = d.End
	}
	return live
}
