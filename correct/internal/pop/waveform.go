package pop

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/recording"
)

// waveform is a fitted pop: a curve, and a head that holds how its edges differ from a clean jump.
type waveform struct {
	// span is where it is not negligible.
	span recording.Span
	// onset is the sample from which the curve counts.
	onset int
	curve curve
	// head starts at the sample headStart.
	headStart int
	head      []float64
}

// addTo adds the waveform, times a gain, to samples that start at first.
func (w waveform) addTo(samples []float64, first int, gain float64) {
	span := w.span.Intersect(recording.Span{Start: first, End: first + len(samples)})
	if span.Len() == 0 {
		return
	}
	w.curve.addTo(samples[span.Start-first:][:span.Len()], span.Start-w.onset, gain)

	head := span.Intersect(recording.Span{Start: w.headStart, End: w.headStart + len(w.head)})
	if head.Len() > 0 {
		values := w.head[head.Start-w.headStart:][:head.Len()]
		floats.AddScaled(samples[head.Start-first:][:head.Len()], gain, values)
	}
}

// over returns the waveform's values in a span.
func (w waveform) over(arena *dsp.Arena, span recording.Span) []float64 {
	values := arena.Take(span.Len())
	w.addTo(values, span.Start, 1)
	return values
}

// spanAbove returns the samples in which the waveform may exceed a size.
// The curve is followed for at most longest samples on either side of the onset.
func (w waveform) spanAbove(size, longest float64) recording.Span {
	before, after := w.curve.reach(size)
	span := recording.Span{Start: w.onset - int(min(before, longest)), End: w.onset + int(min(after, longest)) + 1}
	for k, v := range w.head {
		if math.Abs(v) > size {
			n := w.headStart + k
			span = hull(span, recording.Span{Start: n, End: n + 1})
		}
	}
	return span
}

// moved returns the waveform some samples later.
func (w waveform) moved(samples int) waveform {
	w.span = moved(w.span, samples)
	w.onset += samples
	w.headStart += samples
	return w
}
