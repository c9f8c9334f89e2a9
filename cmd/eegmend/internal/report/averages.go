package report

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
	"time"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/dsp/window"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/recording"
)

// mostAveraged bounds the time that an average takes; more would not show.
const mostAveraged = 400

// comparison is a curve before and after correction, at even steps from one x to another.
type comparison struct {
	Label  string    `json:"label"`
	Unit   string    `json:"unit"`
	Count  int       `json:"count"`
	From   float64   `json:"from"`
	To     float64   `json:"to"`
	Before []float32 `json:"before"`
	After  []float32 `json:"after"`
}

// average returns the mean of a transform of those spans of a channel that hold no NaN, or nil if there are none.
func (r *reader) average(channel int, spans []recording.Span, transform func([]float64) []float64) (*comparison, error) {
	c := &comparison{Label: shorten(r.info.Channels[channel].Label, longestLabel)}
	c.Unit, _ = r.unit(channel)
	var sums [2][]float64
	for k := 0; k < len(spans); k += len(spans)/mostAveraged + 1 {
		before, after, err := r.read(channel, spans[k])
		if err != nil {
			return nil, err
		}
		if !(floats.Norm(before, 2) < 1e15) {
			continue
		}
		for side, curve := range [][]float64{transform(before), transform(after)} {
			if sums[side] == nil {
				sums[side] = make([]float64, len(curve))
			}
			floats.Add(sums[side], curve)
		}
		c.Count++
	}
	if c.Count == 0 {
		return nil, nil
	}
	for n := 0; n < len(sums[0]); n += len(sums[0])/1000 + 1 {
		c.Before, c.After = append(c.Before, float32(sums[0][n]/float64(c.Count))), append(c.After, float32(sums[1][n]/float64(c.Count)))
	}
	return c, nil
}

func (r *reader) meanBlink() (*comparison, error) {
	const before, after = 0.5, 1.5 // seconds
	var spans []recording.Span
	var t recording.Timeline
	channel := -1
	for _, e := range r.Result.Events {
		if e.Kind != correct.Blink || e.Doubt != "" {
			continue
		}
		if channel < 0 {
			channel = r.channelsFor(e)[0]
			t = r.info.Timeline(channel)
		}
		rate := r.info.Channels[channel].Rate
		span := recording.Span{Start: t.Sample(e.Peak) - int(before*rate), End: t.Sample(e.Peak) + int(after*rate)}
		if around(t, e.Peak, e.Peak-time.Minute, e.Peak+time.Minute).Intersect(span) == span {
			spans = append(spans, span)
		}
	}
	if spans == nil {
		return nil, nil
	}
	c, err := r.average(channel, spans, func(x []float64) []float64 {
		floats.AddConst(-stat.Mean(x[:len(x)/16+1], nil), x)
		return x
	})
	if c != nil {
		c.From, c.To = -before, after
	}
	return c, err
}

// spectra returns Welch's estimate for the channel that was changed most.
func (r *reader) spectra() (*comparison, error) {
	const seconds, highest = 4, 45
	if len(r.Result.Summaries) == 0 {
		return nil, nil
	}
	channel := slices.MaxFunc(r.Result.Summaries, func(a, b correct.Summary) int { return cmp.Compare(a.Changed, b.Changed) }).Channel
	if k := slices.IndexFunc(r.Result.Events, func(e correct.Event) bool { return e.Kind == correct.Blink && e.Doubt == "" }); k >= 0 {
		channel = r.channelsFor(r.Result.Events[k])[0]
	}
	rate := r.info.Channels[channel].Rate
	length := 1 << int(math.Round(math.Log2(max(16, min(seconds*rate, 1<<17)))))
	var spans []recording.Span
	for _, segment := range r.info.Timeline(channel).Spans {
		for start := segment.Start; start+length <= segment.End; start += length / 2 {
			spans = append(spans, recording.Span{Start: start, End: start + length})
		}
	}
	fft, taper := fourier.NewFFT(length), window.NewValues(window.Hann, length)
	bins, scale := max(2, min(length/2, int(highest*float64(length)/rate))), 2/(rate*floats.Dot(taper, taper))
	c, err := r.average(channel, spans, func(x []float64) []float64 {
		floats.AddConst(-stat.Mean(x, nil), x)
		for k, coefficient := range fft.Coefficients(nil, taper.Transform(x))[1 : bins+1] {
			x[k] = scale * math.Pow(cmplx.Abs(coefficient), 2)
		}
		return x[:bins]
	})
	if c != nil {
		c.From, c.To = rate/float64(length), float64(bins)*rate/float64(length)
	}
	return c, err
}
