package edf

import (
	"cmp"
	"context"
	"io"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/eegmend/eegmend/recording"
)

// chunk is a run of records on its way out.
type chunk struct {
	records recording.Span
	data    []byte
	// offsets holds where each channel starts in a record.
	offsets []int
	ranges  []recording.Range
	samples []float64
}

// writeRecords encodes each chunk while the one before is written, and the one after is copied from the original.
func (w *writer) writeRecords(ctx context.Context, out io.Writer) error {
	size, total := w.recordBytes(), w.grid.records()
	perChunk := min(total, max(1, chunkBytes/size))
	ch := chunk{data: make([]byte, perChunk*size), samples: make([]float64, perChunk*w.layout.bytes(w.width)/int(w.width))}
	// pending holds each channel's samples that must be encoded, not copied.
	pending, copying, offset := make([][]recording.Span, len(w.info.Channels)), w.canCopy(), 0
	for c, n := range w.layout.samples {
		ch.offsets, offset = append(ch.offsets, offset), offset+n*int(w.width)
		if pending[c] = []recording.Span{{End: total * n}}; copying && w.quantisers[c].copies() {
			pending[c] = recording.Changes(w.src, c)
		}
	}
	other, finished := make([]byte, len(ch.data)), 0
	// It starts with an empty chunk and ends with one, in which only the neighbours have work.
	for finished > 0 || ch.records.Start < total {
		if err := ctx.Err(); err != nil {
			return err
		}
		next := recording.Span{Start: ch.records.End, End: min(ch.records.End+perChunk, total)}
		var neighbours errgroup.Group
		neighbours.Go(func() error {
			if _, err := out.Write(other[:finished*size]); err != nil || !copying {
				return err
			}
			return w.copyRecords(other, next, ch.offsets)
		})
		err := w.encodeRecords(&ch, pending)
		for k := 0; k < ch.records.Len() && !w.options.plain; k++ {
			w.annotations.fill(ch.data[k*size+offset:(k+1)*size], ch.records.Start+k)
		}
		if err := cmp.Or(err, neighbours.Wait()); err != nil {
			return err
		}
		if w.options.Progress != nil {
			w.options.Progress(float64(ch.records.Start) / float64(total))
		}
		ch.data, other, finished, ch.records = other, ch.data, ch.records.Len(), next
	}
	return nil
}

// canCopy reports whether the original's records hold the same samples as the new ones.
func (w *writer) canCopy() bool {
	f := w.original
	return f != nil && f.ordinary != nil && f.width == w.width && f.records == w.grid.records() &&
		slices.EqualFunc(f.ordinary, w.layout.samples, func(s signal, samples int) bool { return s.samples == samples })
}

func (w *writer) copyRecords(into []byte, records recording.Span, offsets []int) error {
	size := w.recordBytes()
	return w.original.readRecords(records, recording.Span{End: w.original.recordBytes}, func(record int, data []byte) error {
		dst := into[(record-records.Start)*size:]
		for c := range w.original.ordinary {
			s := &w.original.ordinary[c]
			copy(dst[offsets[c]:], data[s.offset:s.offset+s.bytes])
		}
		return nil
	})
}

// encodeRecords writes the pending samples that fall in the chunk, and takes them off the lists.
func (w *writer) encodeRecords(ch *chunk, pending [][]recording.Span) error {
	ch.ranges = ch.ranges[:0]
	free := ch.samples
	for c, n := range w.layout.samples {
		held := recording.Span{Start: ch.records.Start * n, End: ch.records.End * n}
		// One range from the first span to the last costs less than a read for each.
		hull := recording.Span{Start: held.End}
		for ; len(pending[c]) > 0 && pending[c][0].Start < held.End; pending[c] = pending[c][1:] {
			hull = recording.Span{Start: min(hull.Start, pending[c][0].Start), End: pending[c][0].End}
			if hull.End > held.End {
				break
			}
		}
		if part := hull.Intersect(held); part.Len() > 0 {
			ch.ranges, free = append(ch.ranges, recording.Range{Channel: c, Start: part.Start, Samples: free[:part.Len()]}), free[part.Len():]
		}
	}
	if err := w.grid.read(ch.ranges); err != nil {
		return err
	}
	size := w.recordBytes()
	for _, r := range ch.ranges {
		w.quantisers[r.Channel].apply(r.Samples)
		n := w.layout.samples[r.Channel]
		for at, rest := r.Start, r.Samples; len(rest) > 0; {
			count := min(n-at%n, len(rest))
			w.width.encode(ch.data[(at/n-ch.records.Start)*size+ch.offsets[r.Channel]+at%n*int(w.width):], rest[:count])
			at, rest = at+count, rest[count:]
		}
	}
	return nil
}
