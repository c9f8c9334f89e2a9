// Package resample brings every channel of a recording to one rate.
package resample

import (
	"context"
	"fmt"
	"math"

	"github.com/eegmend/eegmend/internal/finite"
	"github.com/eegmend/eegmend/recording"
)

const (
	// mostRatio is the largest factor by which a rate may change. It bounds the filter's length and a file's growth.
	mostRatio = 10000
	// pieceLength is about how many old samples are held in memory at once.
	pieceLength = 1 << 16
)

// resampled is a source that computes its samples from those of another as they are read.
type resampled struct {
	base recording.Source
	info recording.Info
	// oldTimelines and newTimelines say, for each channel, which of its samples lie in each segment.
	oldTimelines, newTimelines []recording.Timeline
	// triggers holds the trigger channels whose rate is lowered.
	triggers map[int]*trigger
}

// To returns src at the given rate. No filter reaches across a gap or a NaN.
// Trigger channels hold codes, so they are not filtered, and even a code of one sample is kept.
func To(ctx context.Context, src recording.Source, rate float64) (recording.Source, error) {
	old := src.Info()
	r := &resampled{base: src, info: old.Clone()}
	samples, err := trimSegments(r.info.Segments, rate)
	if err != nil {
		return nil, err
	}

	for c := range r.info.Channels {
		channel := &r.info.Channels[c]
		ratio := rate / channel.Rate
		allowed := ratio >= 1.0/mostRatio && ratio <= mostRatio
		if !allowed {
			return nil, fmt.Errorf("%s is sampled at %g Hz, and a rate may change by a factor of at most %d",
				channel.Label, channel.Rate, mostRatio)
		}

		// Filtered values fall between the stored integers, so they are given in the channel's unit.
		if channel.Rate != rate && channel.Type != recording.Trigger {
			channel.Calibration = recording.Calibration{}
		}
		channel.Rate = rate
		channel.Samples = samples
		r.oldTimelines = append(r.oldTimelines, old.Timeline(c))
		r.newTimelines = append(r.newTimelines, r.info.Timeline(c))
	}
	if err := r.info.Validate(); err != nil {
		return nil, err
	}
	return r, r.keepTriggers(ctx)
}

// trimSegments shortens each segment to a whole number of samples, and returns how many they hold in all.
// Rounding up could make a segment run into the next.
func trimSegments(segments []recording.Segment, rate float64) (int, error) {
	const tolerance = 1e-6 // samples by which a whole number may fall short through rounding
	total := 0
	for s, segment := range segments {
		seconds := segment.Duration.Seconds()
		samples := math.Floor(seconds*rate + tolerance)
		if samples < 1 {
			return 0, fmt.Errorf("segment %d lasts %g s, which is less than a sample at %g Hz; choose a higher rate",
				s+1, seconds, rate)
		}
		segments[s].Duration = recording.Seconds(samples / rate)
		total += int(samples)
	}
	return total, nil
}

func (r *resampled) Info() recording.Info { return r.info }

func (r *resampled) Read(ranges ...recording.Range) error {
	if err := r.info.CheckRanges(ranges); err != nil {
		return err
	}
	for _, out := range ranges {
		if t := r.triggers[out.Channel]; t != nil {
			t.read(out)
			continue
		}
		if err := r.readRange(out); err != nil {
			return err
		}
	}
	return nil
}

// readRange fills a range in pieces, each of which lies within one segment.
func (r *resampled) readRange(out recording.Range) error {
	oldRate := r.base.Info().Channels[out.Channel].Rate
	newRate := r.info.Channels[out.Channel].Rate
	newPerPiece := max(1, int(pieceLength*newRate/oldRate))

	wanted := out.Span()
	timeline := r.newTimelines[out.Channel]
	for s := timeline.Segment(wanted.Start); s < len(timeline.Spans) && timeline.Spans[s].Start < wanted.End; s++ {
		oldSegment := r.oldTimelines[out.Channel].Spans[s]
		newSegment := timeline.Spans[s]
		part := newSegment.Intersect(wanted)
		for start := part.Start; start < part.End; start += newPerPiece {
			end := min(start+newPerPiece, part.End)
			piece := out.Samples[start-wanted.Start : end-wanted.Start]
			if err := r.fill(piece, out.Channel, oldSegment, start-newSegment.Start); err != nil {
				return err
			}
		}
	}
	return nil
}

// fill computes new samples from the old ones in a segment. The first of them is number first within that segment.
func (r *resampled) fill(dst []float64, channel int, segment recording.Span, first int) error {
	old := r.base.Info().Channels[channel]
	step := old.Rate / r.info.Channels[channel].Rate // old samples from one new sample to the next
	filter := newKernel(step)

	needed := segment.Intersect(recording.Span{
		Start: segment.Start + int(float64(first)*step) - filter.reach,
		End:   segment.Start + int(float64(first+len(dst))*step) + filter.reach + 1,
	})
	input := make([]float64, needed.Len())
	if len(input) == 0 {
		return fmt.Errorf("%s has no sample in one of the segments, so it cannot be resampled; leave it out", old.Label)
	}
	if err := r.base.Read(recording.Range{Channel: channel, Start: needed.Start, Samples: input}); err != nil {
		return err
	}
	filtered := step != 1 && old.Type != recording.Trigger
	if filtered {
		old.Calibration.ToPhysical(input)
	}

	unread := needed.Start - segment.Start // old samples of the segment that come before the input
	for n := range dst {
		position := float64(first+n) * step
		rounded := int(position + 0.5)
		nearest := min(rounded-unread, len(input)-1)
		dst[n] = input[nearest]
		if filtered && finite.Is(dst[n]) {
			dst[n] = filter.interpolate(input, nearest, position-float64(rounded))
		}
	}
	return nil
}
