package edf

import (
	"cmp"
	"context"
	"io"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/eegmend/eegmend/recording"
)

// chunk is some consecutive records of the new file, and a buffer for their bytes.
type chunk struct {
	records recording.Span
	buffer  []byte
}

// writeRecords writes all the data records, a chunk at a time.
//
// Each chunk passes through three stages: its records are copied from the
// original file if there is one, the samples that differ are encoded over them,
// and it is written. In each round this goroutine encodes the current chunk, while
// another writes the previous chunk and then copies the next into the same buffer.
// The first round has nothing to encode yet, and the last has nothing left.
func (w *writer) writeRecords(ctx context.Context, out io.Writer) error {
	total := w.grid.records()
	recordBytes := w.recordBytes()
	perChunk := min(total, max(1, chunkBytes/recordBytes))
	encoder := newRecordEncoder(w, perChunk)

	previous := chunk{buffer: make([]byte, perChunk*recordBytes)}
	current := chunk{buffer: make([]byte, perChunk*recordBytes)}
	for previous.records.Len() > 0 || current.records.Start < total {
		if err := ctx.Err(); err != nil {
			return err
		}
		next := chunk{
			records: recording.Span{Start: current.records.End, End: min(current.records.End+perChunk, total)},
			buffer:  previous.buffer,
		}

		var background errgroup.Group
		background.Go(func() error {
			if _, err := out.Write(previous.buffer[:previous.records.Len()*recordBytes]); err != nil {
				return err
			}
			return encoder.copyOriginal(next)
		})
		encodeErr := encoder.encode(current)
		if err := cmp.Or(encodeErr, background.Wait()); err != nil {
			return err
		}

		if w.options.Progress != nil {
			w.options.Progress(float64(current.records.Start) / float64(total))
		}
		previous, current = current, next
	}
	return nil
}

// copyableOriginal returns the original file if each of its records holds the same samples as a new one, or else nil.
func (w *writer) copyableOriginal() *File {
	if w.original == nil {
		return nil
	}
	h := w.original.header
	sameCount := func(s signal, samples int) bool { return s.samples == samples }
	sameSignals := len(h.ordinarySignals) > 0 && slices.EqualFunc(h.ordinarySignals, w.layout.samples, sameCount)
	if !sameSignals || h.width != w.width || h.records != w.grid.records() {
		return nil
	}
	return w.original
}

// recordEncoder fills chunks with the bytes of their records. Chunks must come in order.
type recordEncoder struct {
	plan *writer
	// original is the file to copy unchanged samples from, or nil if all must be encoded.
	original *File

	recordBytes int
	// channelOffsets and annotationOffset say where each signal starts in a record.
	channelOffsets   []int
	annotationOffset int

	// pending holds, for each channel, the spans that are still to be encoded.
	pending [][]recording.Span
	// ranges and samples are reused for each chunk.
	ranges  []recording.Range
	samples []float64
}

func newRecordEncoder(w *writer, recordsPerChunk int) *recordEncoder {
	e := &recordEncoder{plan: w, original: w.copyableOriginal(), recordBytes: w.recordBytes()}

	samplesPerRecord := 0
	for c, samples := range w.layout.samples {
		e.channelOffsets = append(e.channelOffsets, samplesPerRecord*int(w.width))
		samplesPerRecord += samples

		toEncode := []recording.Span{{End: w.grid.records() * samples}}
		if e.original != nil && w.quantisers[c].keepsValues() {
			toEncode = recording.Changes(w.src, c)
		}
		e.pending = append(e.pending, toEncode)
	}
	e.annotationOffset = samplesPerRecord * int(w.width)
	e.samples = make([]float64, recordsPerChunk*samplesPerRecord)
	return e
}

// record returns the bytes of one of a chunk's records.
func (e *recordEncoder) record(ch chunk, record int) []byte {
	start := (record - ch.records.Start) * e.recordBytes
	return ch.buffer[start : start+e.recordBytes]
}

// copyOriginal fills a chunk with the original's samples, if there is an original.
// It changes nothing in e, so it may run while another chunk is encoded.
func (e *recordEncoder) copyOriginal(ch chunk) error {
	if e.original == nil {
		return nil
	}
	signals := e.original.header.ordinarySignals
	wholeRecord := recording.Span{End: e.original.header.recordBytes}
	return e.original.readRecords(ch.records, wholeRecord, func(record int, data []byte) error {
		dst := e.record(ch, record)
		for c := range signals {
			s := &signals[c]
			copy(dst[e.channelOffsets[c]:], data[s.offset:s.offset+s.bytes])
		}
		return nil
	})
}

// encode puts a chunk's pending samples and its annotations in its buffer.
func (e *recordEncoder) encode(ch chunk) error {
	ranges := e.pendingRanges(ch.records)
	if err := e.plan.grid.read(ranges); err != nil {
		return err
	}
	for _, r := range ranges {
		e.plan.quantisers[r.Channel].apply(r.Samples)
		e.encodeRange(ch, r)
	}

	if e.plan.options.plain {
		return nil
	}
	for record := ch.records.Start; record < ch.records.End; record++ {
		e.plan.annotations.fill(e.record(ch, record)[e.annotationOffset:], record)
	}
	return nil
}

// pendingRanges returns a range to read for each channel with pending samples in the given records.
func (e *recordEncoder) pendingRanges(records recording.Span) []recording.Range {
	e.ranges = e.ranges[:0]
	free := e.samples
	for c, perRecord := range e.plan.layout.samples {
		inRecords := recording.Span{Start: records.Start * perRecord, End: records.End * perRecord}
		span := e.takePending(c, inRecords)
		if span.Len() > 0 {
			e.ranges = append(e.ranges, recording.Range{Channel: c, Start: span.Start, Samples: free[:span.Len()]})
			free = free[span.Len():]
		}
	}
	return e.ranges
}

// takePending returns one span that covers all of a channel's pending samples within
// a window, since one read costs less than several. It forgets the spans that end there.
func (e *recordEncoder) takePending(channel int, window recording.Span) recording.Span {
	cover := recording.Span{Start: window.End}
	for _, span := range e.pending[channel] {
		if span.Start >= window.End {
			break
		}
		cover.Start = min(cover.Start, span.Start)
		cover.End = span.End
		if span.End > window.End {
			break // the next chunk needs it too
		}
		e.pending[channel] = e.pending[channel][1:]
	}
	return cover.Intersect(window)
}

// encodeRange spreads a range of digital values over the records that they belong to.
func (e *recordEncoder) encodeRange(ch chunk, r recording.Range) {
	width := e.plan.width
	perRecord := e.plan.layout.samples[r.Channel]
	record := r.Start / perRecord
	skipped := r.Start % perRecord // only the first record can be entered part of the way in

	for rest := r.Samples; len(rest) > 0; record++ {
		count := min(perRecord-skipped, len(rest))
		offset := e.channelOffsets[r.Channel] + skipped*int(width)
		width.encode(e.record(ch, record)[offset:], rest[:count])
		rest = rest[count:]
		skipped = 0
	}
}
