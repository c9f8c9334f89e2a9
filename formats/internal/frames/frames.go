// Package frames reads and copies samples that are stored as a bare array. A frame is one sample of every channel.
package frames

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/eegmend/eegmend/formats/internal/changes"
	"github.com/eegmend/eegmend/formats/internal/number"
	"github.com/eegmend/eegmend/recording"
)

// Array is the samples of a recording. Its methods may be called from several goroutines at once.
type Array struct {
	// Path names the file in errors.
	Path string
	Data io.ReaderAt
	Type number.Type
	// Channels must be at least 1. Samples is the length of each.
	Channels, Samples int
	// Transposed means that Data holds one channel after the other, and not one frame after the other.
	Transposed bool
}

// framesAtOnce returns the length of a block, which stays in the processor's cache unless there are very many channels.
func (a *Array) framesAtOnce() int {
	const valuesAtOnce, fewestFrames = 1 << 16, 64
	return max(fewestFrames, valuesAtOnce/a.Channels)
}

func (a *Array) frameBytes() int { return a.Channels * a.Type.Bytes }

// Read fills ranges that lie within the array.
func (a *Array) Read(ranges ...recording.Range) error {
	for len(ranges) > 0 {
		together := 1
		for together < len(ranges) && ranges[together].Span() == ranges[0].Span() {
			together++
		}
		if err := a.readTogether(ranges[:together]); err != nil {
			return err
		}
		ranges = ranges[together:]
	}
	return nil
}

// readTogether fills ranges that cover the same samples.
func (a *Array) readTogether(ranges []recording.Range) error {
	return a.eachBlock(ranges[0].Span(), func(span recording.Span, block []byte) error {
		for _, r := range ranges {
			part := r.Samples[span.Start-r.Start : span.End-r.Start]
			a.Type.Decode(part, block[r.Channel*a.Type.Bytes:], a.frameBytes())
		}
		return nil
	})
}

// eachBlock reads some frames a block at a time, and calls visit, which may overwrite the block.
func (a *Array) eachBlock(frames recording.Span, visit func(span recording.Span, block []byte) error) error {
	buffer := make([]byte, min(frames.Len(), a.framesAtOnce())*a.frameBytes())
	for start := frames.Start; start < frames.End; start += a.framesAtOnce() {
		span := recording.Span{Start: start, End: min(frames.End, start+a.framesAtOnce())}
		block := buffer[:span.Len()*a.frameBytes()]
		if err := a.readBlock(block, span); err != nil {
			return err
		}
		if err := visit(span, block); err != nil {
			return err
		}
	}
	return nil
}

// readBlock fills a block with one frame after the other, whichever way they are stored.
func (a *Array) readBlock(block []byte, span recording.Span) error {
	if !a.Transposed {
		return a.readAt(block, int64(span.Start)*int64(a.Channels))
	}
	size := a.Type.Bytes
	row := make([]byte, span.Len()*size)
	for c := range a.Channels {
		if err := a.readAt(row, int64(c)*int64(a.Samples)+int64(span.Start)); err != nil {
			return err
		}
		for n := range span.Len() {
			copy(block[n*a.frameBytes()+c*size:], row[n*size:][:size])
		}
	}
	return nil
}

// readAt fills data with the stored values from an index on.
func (a *Array) readAt(data []byte, index int64) error {
	n, err := a.Data.ReadAt(data, index*int64(a.Type.Bytes))
	switch {
	case n == len(data):
		return nil
	case errors.Is(err, io.EOF):
		return fmt.Errorf("%s has been cut short since it was opened; copy it again", a.Path)
	}
	return fmt.Errorf("%s: %w", a.Path, err)
}

// WriteCopy writes one frame after the other, with the changes of src, an overlay of the array's recording.
// The type must be able to hold every stored value. Progress may be nil.
func (a *Array) WriteCopy(
	ctx context.Context, w io.Writer, as number.Type, src recording.Source, progress func(done float64),
) error {
	p := patcher{src: src, changed: changes.Track(src), as: as, frameBytes: a.Channels * as.Bytes}
	return a.eachBlock(recording.Span{End: a.Samples}, func(span recording.Span, block []byte) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		block, err := p.convert(block, a.Type)
		if err != nil {
			return err
		}
		if err := p.patch(block, span); err != nil {
			return err
		}
		if progress != nil {
			progress(float64(span.End) / float64(a.Samples))
		}
		_, err = w.Write(block)
		return err
	})
}

// patcher puts the changed samples of an overlay into blocks of frames, which it must be given in order.
type patcher struct {
	src        recording.Source
	changed    *changes.Tracker
	as         number.Type
	frameBytes int
	// converted and values are buffers.
	converted []byte
	values    []float64
}

// convert returns a block in the type that is written.
func (p *patcher) convert(block []byte, from number.Type) ([]byte, error) {
	if from == p.as {
		return block, nil
	}
	count := len(block) / from.Bytes
	p.converted = resize(p.converted, count*p.as.Bytes)
	for n := range count {
		if err := p.as.Put(p.converted[n*p.as.Bytes:], from.Get(block[n*from.Bytes:])); err != nil {
			return nil, err
		}
	}
	return p.converted, nil
}

func (p *patcher) patch(block []byte, span recording.Span) error {
	p.values = resize(p.values, len(p.changed.Channels())*span.Len())
	var ranges []recording.Range
	for k, c := range p.changed.Channels() {
		if p.changed.Touches(c, span) {
			samples := p.values[k*span.Len():][:span.Len()]
			ranges = append(ranges, recording.Range{Channel: c, Start: span.Start, Samples: samples})
		}
	}
	if len(ranges) == 0 {
		return nil
	}
	if err := p.src.Read(ranges...); err != nil {
		return err
	}
	for _, r := range ranges {
		if err := p.storeDifferences(block, r); err != nil {
			return err
		}
	}
	return nil
}

// storeDifferences stores those samples that differ from what a block holds. The others
// keep their very bits, as a NaN or a huge integer would not by way of a float64.
func (p *patcher) storeDifferences(block []byte, r recording.Range) error {
	for n, value := range r.Samples {
		stored := block[n*p.frameBytes+r.Channel*p.as.Bytes:]
		old := p.as.Get(stored)
		if value == old || math.IsNaN(value) && math.IsNaN(old) {
			continue
		}
		if err := p.as.Put(stored, value); err != nil {
			return fmt.Errorf("at sample %d of channel %d, %w; write NPY or HDF5", r.Start+n+1, r.Channel+1, err)
		}
	}
	return nil
}

func resize[T any](buffer []T, length int) []T {
	if cap(buffer) < length {
		return make([]T, length)
	}
	return buffer[:length]
}
