package pipeline

import (
	"cmp"
	"context"
	"encoding/binary"
	"io"
	"math"
	"runtime"
	"slices"
	"sort"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/recording"
)

// This file streams what a correction removed, for a caller that holds the samples and subtracts it there.
//
// The stream is a series of blocks, in no order. A block begins with four int64: its segment, its first sample
// within that, its length, and its number of channels. Then comes an int64 for each channel, and then
// the float32 values of one channel after another. All is little-endian. A block of no channels ends the stream.

// The size of a block, in samples: over all channels, so that it stays in the processor's cache, and at least on each.
const (
	removedSamples       = 1 << 16
	fewestRemovedSamples = 1024
)

// removedStream sends the artifact of a recording whose channels have one rate.
type removedStream struct {
	artifact recording.Source
	// channels holds the recording's index of each of the artifact's channels, and changed its spans.
	channels []int
	changed  [][]recording.Span

	mutex sync.Mutex // guards w
	w     io.Writer
}

// removedBuffers is the memory for one block.
type removedBuffers struct {
	values []float64
	data   []byte
}

var removedBufferPool = sync.Pool{New: func() any { return new(removedBuffers) }}

// writeRemoved sends the whole stream, on at most the given number of cores. Zero means all.
func writeRemoved(ctx context.Context, w io.Writer, result *correct.Result, jobs int) error {
	s := &removedStream{artifact: result.Artifact(), w: w}
	for _, summary := range result.Summaries {
		s.channels = append(s.channels, summary.Channel)
	}
	s.channels = slices.Compact(s.channels)
	for _, c := range s.channels {
		s.changed = append(s.changed, recording.Changes(result.Corrected(), c))
	}

	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(cmp.Or(jobs, runtime.GOMAXPROCS(0)))
	length := max(fewestRemovedSamples, removedSamples/max(1, len(s.channels)))
	for k, segment := range result.Corrected().Info().Timeline(0).Spans {
		for start := segment.Start; start < segment.End; start += length {
			block := recording.Span{Start: start, End: min(start+length, segment.End)}
			group.Go(func() error { return s.send(ctx, k, segment, block) })
		}
	}
	if err := group.Wait(); err != nil {
		return err
	}
	_, err := w.Write(appendInt64s(nil, 0, 0, 0, 0))
	return err
}

// send writes a block of a segment, with those channels that have a change in it.
func (s *removedStream) send(ctx context.Context, segmentIndex int, segment, block recording.Span) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	buffers := removedBufferPool.Get().(*removedBuffers)
	defer removedBufferPool.Put(buffers)

	length := block.Len()
	most := len(s.channels) * length
	buffers.values = slices.Grow(buffers.values[:0], most)[:most]
	var ranges []recording.Range
	for k := range s.channels {
		if touches(s.changed[k], block) {
			samples := buffers.values[len(ranges)*length:][:length]
			ranges = append(ranges, recording.Range{Channel: k, Start: block.Start, Samples: samples})
		}
	}
	if ranges == nil {
		return nil
	}
	if err := s.artifact.Read(ranges...); err != nil {
		return err
	}

	data := appendInt64s(buffers.data[:0], segmentIndex, block.Start-segment.Start, length, len(ranges))
	for _, r := range ranges {
		data = appendInt64s(data, s.channels[r.Channel])
	}
	buffers.data = appendFloat32s(data, buffers.values[:len(ranges)*length])

	s.mutex.Lock()
	defer s.mutex.Unlock()
	_, err := s.w.Write(buffers.data)
	return err
}

// touches reports whether any of some spans, which are in order and apart, reaches into a block.
func touches(spans []recording.Span, block recording.Span) bool {
	k := sort.Search(len(spans), func(k int) bool { return spans[k].End > block.Start })
	return k < len(spans) && spans[k].Start < block.End
}

func appendInt64s(data []byte, values ...int) []byte {
	for _, v := range values {
		data = binary.LittleEndian.AppendUint64(data, uint64(v))
	}
	return data
}

func appendFloat32s(data []byte, values []float64) []byte {
	for _, v := range values {
		data = binary.LittleEndian.AppendUint32(data, math.Float32bits(float32(v)))
	}
	return data
}
