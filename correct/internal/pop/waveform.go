package pop

import (
	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/recording"
)

// waveform is a fitted pop: a curve, and a head that holds how its edges differ from a clean jump.
type waveform struct {
	// span is where it is not negligible.
	span  recording.Span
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
	if head := span.Intersect(recording.Span{Start: w.headStart, End: w.headStart + len(w.head)}); head.Len() > 0 {
		floats.AddScaled(samples[head.Start-first:][:head.Len()], gain, w.head[head.Start-w.headStart:][:head.Len()])
	}
}

// over returns the waveform's values in a span.
func (w waveform) over(arena *dsp.Arena, span recording.Span) []float64 {
	values := arena.Take(span.Len())
	w.addTo(values, span.Start, 1)
	return values
}
