package correct

import (
	"math"

	"github.com/eegmend/eegmend/recording"
)

// liveSpans returns the stretches of a range that hold a signal: they are neither flat nor NaN nor infinite.
// The range lies within the given segment.
func liveSpans(r recording.Range, segment recording.Span, rate float64) []recording.Span {
	return uncovered(append(flatSpans(r, segment, rate), unusableSpans(r)...), r.Span())
}

// uncovered returns the parts of a whole that none of some spans covers. Each of those must overlap the whole.
func uncovered(spans []recording.Span, whole recording.Span) (parts []recording.Span) {
	start := whole.Start
	for _, span := range recording.Union(spans) {
		if span.Start > start {
			parts = append(parts, recording.Span{Start: start, End: span.Start})
		}
		start = span.End
	}
	if whole.End > start {
		parts = append(parts, recording.Span{Start: start, End: whole.End})
	}
	return parts
}

// unusableSpans returns the stretches of a range whose samples are NaN, infinite or absurdly large.
func unusableSpans(r recording.Range) []recording.Span {
	var spans []recording.Span
	for n, v := range r.Samples {
		if math.Abs(v) < largestSample {
			continue
		}
		sample := r.Start + n
		last := len(spans) - 1
		if last >= 0 && spans[last].End == sample {
			spans[last].End++
		} else {
			spans = append(spans, recording.Span{Start: sample, End: sample + 1})
		}
	}
	return spans
}

// flatSpans returns the flat stretches of a range that lies within the given segment.
func flatSpans(r recording.Range, segment recording.Span, rate float64) []recording.Span {
	finder := newFlatFinder(segment, rate)
	finder.add(r.Samples, r.Start)
	return finder.finish()
}

// flatFinder finds the flat stretches of a segment that is handed to it piece by piece, in order.
// A run of equal samples is flat if it lasts flatSeconds, or if it is padding at an end of the segment.
type flatFinder struct {
	segment recording.Span
	// shortest is how many samples a run needs to be flat anywhere.
	shortest int
	// run is the latest run, and value the value of its samples.
	run   recording.Span
	value float64
	flat  []recording.Span
}

func newFlatFinder(segment recording.Span, rate float64) flatFinder {
	return flatFinder{
		segment:  segment,
		shortest: max(fewestFlatSamples, int(flatSeconds*rate)),
		value:    math.NaN(), // equal to no sample, so that the first begins a run
	}
}

// add takes in the samples from start on, and skips those that it has seen.
func (f *flatFinder) add(samples []float64, start int) {
	for n := max(0, f.run.End-start); n < len(samples); n++ {
		if samples[n] == f.value {
			f.run.End++
			continue
		}
		f.endRun()

		// Nearly every run is a single sample, so most are skipped: in long strides, and then in short
		// ones, which cannot miss padding. At the start of the segment only the short ones are safe.
		if start+n > f.segment.Start {
			n = skipShortRuns(samples, n, f.shortest)
		}
		n = skipShortRuns(samples, n, paddingSamples)
		f.run = recording.Span{Start: start + n, End: start + n + 1}
		f.value = samples[n]
	}
}

// skipShortRuns moves on from n to the start of a later run, without passing one of the given length.
// Such a run has length-1 pairs of equal neighbours, so it is enough to look at one pair in that many.
func skipShortRuns(samples []float64, n, length int) int {
	stride := length - 1
	for next := n + stride; next < len(samples) && samples[next] != samples[next-1]; next += stride {
		n = next
	}
	return n
}

// endRun notes the latest run if it is flat.
func (f *flatFinder) endRun() {
	length := f.run.End - f.run.Start
	if length < paddingSamples {
		return
	}
	isPadding := f.run.Start == f.segment.Start || f.run.End == f.segment.End
	if isPadding || length >= f.shortest {
		f.flat = append(f.flat, f.run)
	}
}

// finish returns the flat stretches, in order. Nothing may be added afterwards.
func (f *flatFinder) finish() []recording.Span {
	f.endRun()
	return f.flat
}
