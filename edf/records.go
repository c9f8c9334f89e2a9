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

// writeBehind writes each buffer while the next is being filled.
type writeBehind struct {
	out     io.Writer
	writing errgroup.Group
	held    []byte
}

// swap starts to write data, and returns the other buffer.
func (b *writeBehind) swap(data []byte) ([]byte, error) {
	if err := b.writing.Wait(); err != nil {
		return nil, err
	}
	b.writing.Go(func() error {
		_, err := b.out.Write(data)
		return err
	})
	free := b.held[:cap(b.held)]
	b.held = data
	return free, nil
}

func (w *writer) writeRecords(ctx context.Context, out io.Writer) (err error) {
	size, total := w.recordBytes(), w.grid.records()
	perChunk := min(total, max(1, chunkBytes/size))
	ch := chunk{data: make([]byte, perChunk*size), samples: make([]float64, perChunk*w.layout.bytes(w.width)/int(w.width))}
	behind := &writeBehind{out: out, held: make([]byte, len(ch.data))}
	defer func() { err = cmp.Or(err, behind.writing.Wait()) }()
	// pending holds each channel's samples that must be encoded, not copied.
	pending, copying, offset := make([][]recording.Span, len(w.info.Channels)), w.canCopy(), 0
	for c, n := range w.layout.samples {
		ch.offsets, offset = append(ch.offsets, offset), offset+n*int(w.width)
		if pending[c] = []recording.Span{{End: total * n}}; copying && w.quantisers[c].copies() {
			pending[c] = recording.Changes(w.src, c)
		}
	}
	for first := 0; first < total; first += perChunk {
		if err := ctx.Err(); err != nil {
			return err
		}
		ch.records = recording.Span{Start: first, End: min(first+perChunk, total)}
		if copying {
			if err := w.copyRecords(&ch); err != nil {
				return err
			}
		}
		if err := w.encodeRecords(&ch, pending); err != nil {
			return err
		}
		for k := 0; k < ch.records.Len() && !w.options.plain; k++ {
			w.annotations.fill(ch.data[k*size+offset:(k+1)*size], first+k)
		}
		if ch.data, err = behind.swap(ch.data[:ch.records.Len()*size]); err != nil {
			return err
		}
		if w.options.Progress != nil {
			w.options.Progress(float64(ch.records.End) / float64(total))
		}
	}
	return nil
}

// canCopy reports whether the original's records hold the same samples as the new ones.
func (w *writer) canCopy() bool {
	f := w.original
	return f != nil && f.ordinary != nil && f.width == w.width && f.records == w.grid.records() &&
		slices.EqualFunc(f.ordinary, w.layout.samples, func(s signal, samples int) bool { return s.samples == samples })
}

func (w *writer) copyRecords(ch *chunk) error {
	size := w.recordBytes()
	return w.original.readRecords(ch.records, recording.Span{End: w.original.recordBytes}, func(record int, data []byte) error {
		dst := ch.data[(record-ch.records.Start)*size:]
		for c := range w.original.ordinary {
			s := &w.original.ordinary[c]
			copy(dst[ch.offsets[c]:], data[s.offset:s.offset+s.bytes])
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
