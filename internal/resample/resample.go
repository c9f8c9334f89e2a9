// Package resample brings every channel of a recording to one rate.
package resample

import (
	"fmt"
	"math"
	"sync"

	"github.com/eegmend/eegmend/recording"
)

// The filter is a sinc with a Blackman window over this many zero crossings on
// either side. It is flat to 80% of the lower Nyquist frequency, and stops at that frequency.
const (
	crossings = 28
	cutoff    = 0.9
	tableStep = 512 // entries for each crossing
	// mostRatio bounds the filter's length, and the growth of a file.
	mostRatio = 10000
)

var sincTable = sync.OnceValue(func() []float64 {
	t := make([]float64, crossings*tableStep+2)
	t[0] = 1
	for k := 1; k <= crossings*tableStep; k++ {
		x := math.Pi * float64(k) / tableStep
		t[k] = math.Sin(x) / x * (0.42 + 0.5*math.Cos(x/crossings) + 0.08*math.Cos(2*x/crossings))
	}
	return t
})

type resampled struct {
	base recording.Source
	info recording.Info
	// from and to hold each channel's segments before and after.
	from, to []recording.Timeline
}

// To returns src at the given rate. No filter reaches across a gap or a NaN.
// Trigger channels hold codes, so they take the nearest sample instead.
func To(src recording.Source, rate float64) (recording.Source, error) {
	old := src.Info()
	r := &resampled{base: src, info: old.Clone()}
	total := 0
	for s, segment := range old.Segments {
		// Rounding down keeps a segment from running into the next.
		samples := math.Floor(segment.Duration.Seconds()*rate + 1e-6)
		if samples < 1 {
			return nil, fmt.Errorf("segment %d lasts %g s, which is less than a sample at %g Hz; choose a higher rate", s+1, segment.Duration.Seconds(), rate)
		}
		r.info.Segments[s].Duration, total = recording.Seconds(samples/rate), total+int(samples)
	}
	for c, channel := range old.Channels {
		if ratio := rate / channel.Rate; !(ratio <= mostRatio && ratio >= 1.0/mostRatio) {
			return nil, fmt.Errorf("%s is sampled at %g Hz, and a rate may change by a factor of at most %d", channel.Label, channel.Rate, mostRatio)
		}
		r.info.Channels[c].Rate, r.info.Channels[c].Samples = rate, total
		if channel.Rate != rate && channel.Type != recording.Trigger {
			r.info.Channels[c].Calibration = recording.Calibration{}
		}
		r.from, r.to = append(r.from, old.Timeline(c)), append(r.to, r.info.Timeline(c))
	}
	return r, r.info.Validate()
}

func (r *resampled) Info() recording.Info { return r.info }

func (r *resampled) Read(ranges ...recording.Range) error {
	if err := r.info.CheckRanges(ranges); err != nil {
		return err
	}
	const mostInput = 1 << 16
	for _, out := range ranges {
		perPiece := max(1, int(mostInput*r.info.Channels[out.Channel].Rate/r.base.Info().Channels[out.Channel].Rate))
		from, to := r.from[out.Channel], r.to[out.Channel]
		for s := to.Segment(out.Start); s < len(to.Spans) && to.Spans[s].Start < out.Span().End; s++ {
			part := to.Spans[s].Intersect(out.Span())
			for at := part.Start; at < part.End; at += perPiece {
				dst := out.Samples[at-out.Start : min(at+perPiece, part.End)-out.Start]
				if err := r.fill(dst, out.Channel, from.Spans[s], at-to.Spans[s].Start); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// fill computes a segment's new samples from first on.
func (r *resampled) fill(dst []float64, channel int, segment recording.Span, first int) error {
	old := r.base.Info().Channels[channel]
	step := old.Rate / r.info.Channels[channel].Rate
	scale := cutoff * min(1, 1/step)
	reach := int(crossings/scale) + 1
	span := segment.Intersect(recording.Span{Start: segment.Start + int(float64(first)*step) - reach, End: segment.Start + int(float64(first+len(dst))*step) + reach + 1})
	x := make([]float64, span.Len())
	if len(x) == 0 {
		return fmt.Errorf("%s has no sample in one of the segments, so it cannot be resampled; leave it out", old.Label)
	}
	if err := r.base.Read(recording.Range{Channel: channel, Start: span.Start, Samples: x}); err != nil {
		return err
	}
	filtered := step != 1 && old.Type != recording.Trigger
	if filtered {
		old.Calibration.ToPhysical(x)
	}
	for n := range dst {
		at := float64(first+n) * step
		whole := int(at + 0.5)
		nearest := min(whole+segment.Start-span.Start, len(x)-1)
		if dst[n] = x[nearest]; filtered && !math.IsNaN(dst[n]-dst[n]) {
			dst[n] = interpolate(x, nearest, at-float64(whole), scale, reach)
		}
	}
	return nil
}

// interpolate returns x at nearest+offset. Beyond its ends, and beyond a NaN, x keeps its last value.
func interpolate(x []float64, nearest int, offset, scale float64, reach int) float64 {
	table := sincTable()
	var sum, weights float64
	for _, direction := range []int{-1, 1} {
		held, open := x[nearest], true
		for k := max(0, direction); k <= reach; k++ {
			n := nearest + k*direction
			if open = open && n >= 0 && n < len(x) && !math.IsNaN(x[n]-x[n]); open {
				held = x[n]
			}
			place := math.Abs(float64(k*direction)-offset) * scale * tableStep
			if i := int(place); i <= crossings*tableStep {
				weight := table[i] + (place-float64(i))*(table[i+1]-table[i])
				sum, weights = sum+weight*held, weights+weight
			}
		}
	}
	return sum / weights
}
