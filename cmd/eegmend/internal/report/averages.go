package report

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/dsp/window"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/recording"
)

const (
	// mostAveraged bounds the time that an average takes; more would not show.
	mostAveraged    = 400
	mostCurvePoints = 1000
	// largestNorm keeps out the epochs whose squares would overflow the float32 of a curve.
	largestNorm = 1e15
)

// comparison is an average before and after correction.
type comparison struct {
	Label string `json:"label"`
	Unit  string `json:"unit"`
	// Count is the number of epochs in the average.
	Count int `json:"count"`
	// The points of the two curves lie at even steps from From to To.
	From   float64   `json:"from"`
	To     float64   `json:"to"`
	Before []float32 `json:"before"`
	After  []float32 `json:"after"`
}

// transform turns the samples of an epoch into the curve to average. It may overwrite them.
type transform func(samples []float64) []float64

// average returns the mean curve of a channel's epochs, or nil if none is free of missing samples.
func (r *reader) average(channel int, epochs []recording.Span, curveOf transform) (*comparison, error) {
	var sumBefore, sumAfter []float64
	count := 0
	stride := len(epochs)/mostAveraged + 1
	for k := 0; k < len(epochs); k += stride {
		before, after, err := r.read(channel, epochs[k])
		if err != nil {
			return nil, err
		}
		usable := floats.Norm(before, 2) < largestNorm // the norm is NaN if a sample is
		if usable {
			sumBefore = accumulate(sumBefore, curveOf(before))
			sumAfter = accumulate(sumAfter, curveOf(after))
			count++
		}
	}
	if count == 0 {
		return nil, nil
	}

	unit, _ := r.unit(channel)
	return &comparison{
		Label:  shorten(r.info.Channels[channel].Label, longestLabel),
		Unit:   unit,
		Count:  count,
		Before: meanCurve(sumBefore, count),
		After:  meanCurve(sumAfter, count),
	}, nil
}

// accumulate adds a curve to a sum, which is nil at first.
func accumulate(sum, curve []float64) []float64 {
	if sum == nil {
		sum = make([]float64, len(curve))
	}
	floats.Add(sum, curve)
	return sum
}

// meanCurve divides a sum by its count, and keeps at most mostCurvePoints.
func meanCurve(sum []float64, count int) []float32 {
	var mean []float32
	stride := len(sum)/mostCurvePoints + 1
	for n := 0; n < len(sum); n += stride {
		mean = append(mean, float32(sum[n]/float64(count)))
	}
	return mean
}

func isCorrectedBlink(e correct.Event) bool { return e.Kind == correct.Blink && !isSuspected(e) }

// blinkChannel returns the channel that shows the corrected blinks best, if there are any.
func (r *reader) blinkChannel() (channel int, found bool) {
	first := slices.IndexFunc(r.result.Events, isCorrectedBlink)
	if first < 0 {
		return 0, false
	}
	return r.channelsFor(r.result.Events[first])[0], true
}

// meanBlink returns the average of the corrected blinks, aligned on their peaks, or nil if there are none.
func (r *reader) meanBlink() (*comparison, error) {
	const (
		secondsBefore, secondsAfter = 0.5, 1.5
		// The first sixteenth of an epoch is its baseline.
		baselineParts = 16
	)
	channel, found := r.blinkChannel()
	if !found {
		return nil, nil
	}
	t := r.timelines[channel]
	rate := r.info.Channels[channel].Rate
	var epochs []recording.Span
	for _, e := range r.result.Events {
		if !isCorrectedBlink(e) {
			continue
		}
		peak := t.Sample(e.Peak)
		epoch := recording.Span{Start: peak - int(secondsBefore*rate), End: peak + int(secondsAfter*rate)}
		isWhole := segmentAt(t, e.Peak).Intersect(epoch) == epoch
		if isWhole {
			epochs = append(epochs, epoch)
		}
	}

	mean, err := r.average(channel, epochs, func(samples []float64) []float64 {
		baseline := samples[:len(samples)/baselineParts+1]
		floats.AddConst(-stat.Mean(baseline, nil), samples)
		return samples
	})
	if mean != nil {
		mean.From, mean.To = -secondsBefore, secondsAfter
	}
	return mean, err
}

// spectrum returns the power spectral density of the channel that shows the blinks, or else of the most changed one.
//
// It is Welch's estimate: the mean, over half-overlapping windows x with a Hann taper w,
// of 2 |FFT(w x)|² / (rate Σ w²).
func (r *reader) spectrum() (*comparison, error) {
	const (
		windowSeconds                 = 4
		shortestWindow, longestWindow = 16, 1 << 17 // samples
		highestHertz                  = 45
	)
	if len(r.result.Summaries) == 0 {
		return nil, nil
	}
	channel, found := r.blinkChannel()
	if !found {
		byChange := func(a, b correct.Summary) int { return cmp.Compare(a.Changed, b.Changed) }
		channel = slices.MaxFunc(r.result.Summaries, byChange).Channel
	}

	rate := r.info.Channels[channel].Rate
	length := nearestPowerOfTwo(max(shortestWindow, min(windowSeconds*rate, longestWindow)))
	bins := max(2, min(length/2, int(highestHertz*float64(length)/rate)))
	fft := fourier.NewFFT(length)
	taper := window.NewValues(window.Hann, length)
	scale := 2 / (rate * floats.Dot(taper, taper))

	windows := halfOverlapping(r.timelines[channel].Spans, length)
	density, err := r.average(channel, windows, func(samples []float64) []float64 {
		floats.AddConst(-stat.Mean(samples, nil), samples)
		coefficients := fft.Coefficients(nil, taper.Transform(samples))
		power := samples[:bins]
		for k := range power {
			power[k] = scale * math.Pow(cmplx.Abs(coefficients[k+1]), 2) // 0 Hz is left out
		}
		return power
	})
	if density != nil {
		density.From = rate / float64(length)
		density.To = float64(bins) * rate / float64(length)
	}
	return density, err
}

func nearestPowerOfTwo(value float64) int { return 1 << int(math.Round(math.Log2(value))) }

// halfOverlapping returns windows of a length that each lie within one segment.
func halfOverlapping(segments []recording.Span, length int) []recording.Span {
	var windows []recording.Span
	for _, segment := range segments {
		for start := segment.Start; start+length <= segment.End; start += length / 2 {
			windows = append(windows, recording.Span{Start: start, End: start + length})
		}
	}
	return windows
}
