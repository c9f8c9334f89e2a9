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

	"github.com/eegmend/eegmend/recording"
)

// This file streams the parts of a recording that a correction changed, for a caller that holds all the rest.
//
// The stream is a series of blocks, in no order. A block begins with four int64: its segment, its first sample
// within that, its length, and its number of channels. Then comes an int64 for each channel, and then the stored
// values of one channel after another, as float64. All is little-endian. A block of no channels ends the stream.

// The size of a block, in samples: over all channels, so that it stays in the processor's cache, and at least on each.
const (
	blockSamples       = 1 << 16
	fewestBlockSamples = 1024
)

// changeStream sends the changes of a recording whose channels have one rate.
type changeStream struct {
	corrected recording.Source
	// changed holds the spans in which each channel may differ from the original.
	changed [][]recording.Span

	mutex sync.Mutex // guards w
	w     io.Writer
}

// blockBuffers is the memory for one block.
type blockBuffers struct {
	values []float64
	data   []byte
}

var blockBufferPool = sync.Pool{New: func() any { return new(blockBuffers) }}

// writeChanges sends the whole stream, on at most the given number of cores. Zero means all.
func writeChanges(ctx context.Context, w io.Writer, corrected recording.Source, jobs int) error {
	info := corrected.Info()
	s := &changeStream{corrected: corrected, w: w}
	for c := range info.Channels {
		s.changed = append(s.changed, recording.Changes(corrected, c))
	}

	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(cmp.Or(jobs, runtime.GOMAXPROCS(0)))
	length := max(fewestBlockSamples, blockSamples/len(info.Channels))
	for k, segment := range info.Timeline(0).Spans {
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
func (s *changeStream) send(ctx context.Context, segmentIndex int, segment, block recording.Span) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	channels := s.changedIn(block)
	if channels == nil {
		return nil
	}

	buffers := blockBufferPool.Get().(*blockBuffers)
	defer blockBufferPool.Put(buffers)
	length := block.Len()
	total := len(channels) * length
	buffers.values = slices.Grow(buffers.values[:0], total)[:total]
	ranges := make([]recording.Range, len(channels))
	for k, c := range channels {
		ranges[k] = recording.Range{Channel: c, Start: block.Start, Samples: buffers.values[k*length:][:length]}
	}
	if err := s.corrected.Read(ranges...); err != nil {
		return err
	}

	data := appendInt64s(buffers.data[:0], segmentIndex, block.Start-segment.Start, length, len(channels))
	data = appendInt64s(data, channels...)
	buffers.data = appendFloat64s(data, buffers.values)

	s.mutex.Lock()
	defer s.mutex.Unlock()
	_, err := s.w.Write(buffers.data)
	return err
}

// changedIn returns the channels that have a change within a block.
func (s *changeStream) changedIn(block recording.Span) []int {
	var channels []int
	for c, spans := range s.changed {
		k := sort.Search(len(spans), func(k int) bool { return spans[k].End > block.Start })
		if k < len(spans) && spans[k].Start < block.End {
			channels = append(channels, c)
		}
	}
	return channels
}

func appendInt64s(data []byte, values ...int) []byte {
	for _, v := range values {
		data = binary.LittleEndian.AppendUint64(data, uint64(v))
	}
	return data
}

func appendFloat64s(data []byte, values []float64) []byte {
	for _, v := range values {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(v))
	}
	return data
}
