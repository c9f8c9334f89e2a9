package hdf5

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"sync"

	"github.com/eegmend/eegmend/formats/hdf5/internal/chunk"
	"github.com/eegmend/eegmend/formats/internal/changes"
	"github.com/eegmend/eegmend/recording"
)

// chunkPatcher gives the copy of a file the changed samples of an overlay, where package chunk can pack all
// the arrays that they lie in. It packs each changed chunk once, and leaves the others as they were copied.
type chunkPatcher struct {
	original *File
	src      recording.Source
	changed  *changes.Tracker
}

// changedArray is an array of the original file in which samples may differ.
type changedArray struct {
	*array
	// channels are those that may.
	channels []int
	// trialSpans holds the place of each of its trials among a channel's samples.
	trialSpans []recording.Span
}

// tile is a box of whole chunks, which one goroutine patches.
type tile struct {
	trials, rows recording.Span
	// samples counts from the start of a trial.
	samples recording.Span
}

// patchChunks writes the changes of src into out, a copy of f.
func (f *File) patchChunks(
	ctx context.Context, out *File, src recording.Source, changed *changes.Tracker, progress func(done float64),
) error {
	p := chunkPatcher{original: f, src: src, changed: changed}
	var writer chunk.Writer
	defer writer.Discard()

	arrays := f.changedArrays(changed.Channels())
	copies := out.changedArrays(changed.Channels())
	for k, a := range arrays {
		tiles, bytes := a.tiles()
		for t, share := range tiles {
			if err := ctx.Err(); err != nil {
				return err
			}
			err := writer.Add(copies[k].dataset, bytes, func() (*chunk.Edit, error) { return p.edit(ctx, a, t) })
			if err != nil {
				return err
			}
			if progress != nil {
				progress((float64(k) + share) / float64(len(arrays)))
			}
		}
	}
	return writer.Flush()
}

// changedArrays returns the arrays that hold some channels.
func (f *File) changedArrays(channels []int) (arrays []*changedArray) {
	byArray := map[*array]*changedArray{}
	for _, c := range channels {
		for _, t := range f.channels[c].trials {
			a := byArray[t.array]
			if a == nil {
				a = &changedArray{array: t.array, trialSpans: make([]recording.Span, t.array.trials())}
				byArray[t.array] = a
				arrays = append(arrays, a)
			}
			a.trialSpans[t.index] = t.span
			if t.index == 0 {
				a.channels = append(a.channels, c)
			}
		}
	}
	return arrays
}

// tiles goes through the array in time, and gives each tile with the share of the array that is done after it.
// A tile has many rows, since an overlay is quickest when it is asked for all channels together.
func (a *array) tiles() (tiles iter.Seq2[tile, float64], bytesEach int) {
	const (
		mostBytes  = 4 << 20
		leastBytes = 256 << 10
	)
	chunkBytes := a.chunks.ChunkBytes()
	chunksAcross := min(a.chunksAlong(a.channelAxis), max(1, mostBytes/chunkBytes))
	chunksInTime := max(1, leastBytes/(chunksAcross*chunkBytes))
	rowsEach := chunksAcross * a.chunkLength(a.channelAxis)
	samplesEach := chunksInTime * a.chunkLength(a.timeAxis)

	tiles = func(yield func(tile, float64) bool) {
		for trials := range spansOf(recording.Span{End: a.trials()}, a.chunkLength(a.trialAxis)) {
			for samples := range spansOf(recording.Span{End: a.samples()}, samplesEach) {
				trialsDone := float64(trials.Start) + float64(trials.Len()*samples.End)/float64(a.samples())
				for rows := range spansOf(recording.Span{End: a.rows()}, rowsEach) {
					if !yield(tile{trials: trials, rows: rows, samples: samples}, trialsDone/float64(a.trials())) {
						return
					}
				}
			}
		}
	}
	return tiles, chunksAcross * chunksInTime * chunkBytes
}

// spansOf cuts a span into ones of some length. The last may be shorter.
func spansOf(whole recording.Span, length int) iter.Seq[recording.Span] {
	return func(yield func(recording.Span) bool) {
		for start := whole.Start; start < whole.End; start += length {
			if !yield(recording.Span{Start: start, End: min(start+length, whole.End)}) {
				return
			}
		}
	}
}

// edit returns the chunks of a tile that change.
func (p chunkPatcher) edit(ctx context.Context, a *changedArray, t tile) (*chunk.Edit, error) {
	const (
		valuesAtOnce  = 1 << 16
		fewestSamples = 1024
	)
	channels := slices.DeleteFunc(slices.Clone(a.channels), func(c int) bool {
		row := p.original.channels[c].row
		return row < t.rows.Start || row >= t.rows.End
	})
	samplesAtOnce := max(fewestSamples, valuesAtOnce/max(1, len(channels)))

	room := patchBuffers.Get().(*patchBuffer)
	defer patchBuffers.Put(room)
	e := tileEdit{chunkPatcher: p, array: a, edit: a.chunks.Edit(), room: room}
	for trial := t.trials.Start; trial < t.trials.End; trial++ {
		for samples := range spansOf(t.samples, samplesAtOnce) {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			if err := e.apply(channels, trial, samples); err != nil {
				return nil, err
			}
		}
	}
	return e.edit, nil
}

// tileEdit is the work on one tile.
type tileEdit struct {
	chunkPatcher
	array *changedArray
	edit  *chunk.Edit
	room  *patchBuffer
}

// patchBuffer has room for the overlay's samples, and for those of one channel as they are stored.
type patchBuffer struct{ wanted, stored []float64 }

var patchBuffers = sync.Pool{New: func() any { return new(patchBuffer) }}

// apply puts the changes of some channels, in some samples of a trial, into the edit.
func (e *tileEdit) apply(channels []int, trial int, samples recording.Span) error {
	trialStart := e.array.trialSpans[trial].Start
	inRecording := recording.Span{Start: trialStart + samples.Start, End: trialStart + samples.End}
	ranges := e.changedRanges(channels, inRecording)
	if len(ranges) == 0 {
		return nil
	}
	if err := e.src.Read(ranges...); err != nil {
		return err
	}

	for _, r := range ranges {
		c := &e.original.channels[r.Channel]
		e.room.stored = slices.Grow(e.room.stored[:0], len(r.Samples))[:len(r.Samples)]
		run := chunk.Run{Start: e.array.point(trial, c.row, r.Start-trialStart), Values: e.room.stored}
		if err := e.array.chunks.Read(run); err != nil {
			return fmt.Errorf("%s: %w", e.original.path, err)
		}
		if !c.update(run.Values, 1, r.Samples) {
			continue
		}
		if err := e.array.checkStorable(run.Values); err != nil {
			return err
		}
		if err := e.edit.Write(run); err != nil {
			return err
		}
	}
	return nil
}

// changedRanges returns a range for each of some channels that may differ within a span.
// All cover the same samples, which hold all those differences.
func (e *tileEdit) changedRanges(channels []int, within recording.Span) (ranges []recording.Range) {
	hull := recording.Span{Start: within.End, End: within.Start}
	for _, c := range channels {
		changed := e.changed.Within(c, within)
		if changed.Len() > 0 {
			hull = recording.Span{Start: min(hull.Start, changed.Start), End: max(hull.End, changed.End)}
			ranges = append(ranges, recording.Range{Channel: c})
		}
	}
	e.room.wanted = slices.Grow(e.room.wanted[:0], len(ranges)*max(0, hull.Len()))
	for k := range ranges {
		ranges[k].Start = hull.Start
		ranges[k].Samples = e.room.wanted[k*hull.Len() : (k+1)*hull.Len()]
	}
	return ranges
}
