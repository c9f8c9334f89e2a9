package chunk

import (
	"bytes"
	"sync"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
)

// Edit is some chunks of a dataset that are being changed in memory.
type Edit struct {
	dataset *Dataset
	// blank means that chunks begin as zeros, and not as the dataset has them.
	blank bool
	// starts lists the keys of chunks, in the order in which they were first written.
	starts []Point
	chunks map[Point]unpacked
}

// Edit begins to change the chunks that the dataset has.
func (d *Dataset) Edit() *Edit { return &Edit{dataset: d, chunks: map[Point]unpacked{}} }

// Fill begins to make the chunks of a new dataset.
func (d *Dataset) Fill() *Edit {
	e := d.Edit()
	e.blank = true
	return e
}

// Write puts a run in its chunks. The dataset's type must be able to hold the values.
// An element for which the run has what Read gives keeps its bits.
func (e *Edit) Write(run Run) error {
	d := e.dataset
	for _, p := range d.cut(nil, run) {
		if _, begun := e.chunks[p.chunk]; !begun {
			chunk, err := e.begin(p.chunk)
			if err != nil {
				return err
			}
			e.chunks[p.chunk] = chunk
			e.starts = append(e.starts, p.chunk)
		}
		d.numbers.store(p.values, e.chunks[p.chunk].elements, p.first, d.strides[d.timeAxis])
	}
	return nil
}

// begin returns a chunk as it is before any change, in new memory.
func (e *Edit) begin(start Point) (unpacked, error) {
	d := e.dataset
	if e.blank {
		return unpacked{elements: make([]byte, d.codec.chunkBytes)}, nil
	}
	shared, err := d.cache.get(d, []Point{start})
	if err != nil {
		return unpacked{}, err
	}
	return unpacked{elements: bytes.Clone(shared[0].elements), skipped: shared[0].skipped}, nil
}

// packed is the chunks of an edit as they are to be stored, or why there are none.
type packed struct {
	chunks []h5.Chunk
	data   *bytes.Buffer
	err    error
}

// packedBuffers holds the memory of the edits that have been stored.
var packedBuffers = sync.Pool{New: func() any { return new(bytes.Buffer) }}

func (e *Edit) pack() packed {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)

	d := e.dataset
	p := packed{data: packedBuffers.Get().(*bytes.Buffer)}
	p.data.Reset()
	p.data.Grow(len(e.starts) * d.codec.chunkBytes)
	for _, start := range e.starts {
		chunk := e.chunks[start]
		delete(e.chunks, start)
		data, err := d.codec.pack(w, chunk.elements, chunk.skipped)
		if err != nil {
			return packed{err: err}
		}
		p.chunks = append(p.chunks, h5.Chunk{Start: start[:len(d.chunk)], Skipped: chunk.skipped, Bytes: len(data)})
		p.data.Write(data)
	}
	return p
}

// Writer makes and packs edits on all cores. It stores them in the order
// in which they were added, so that the file does not depend on the cores.
type Writer struct {
	// queue holds the edits that are under way, the oldest first.
	queue []queued
}

// queued is an edit that is under way, and the dataset that it is for.
type queued struct {
	dst    h5.Node
	result chan packed
}

// Add has an edit of about so many bytes made by another goroutine, to be stored in dst.
// That is the edit's dataset, or the same one in a copy of its file. The error may be that of an earlier edit.
func (w *Writer) Add(dst h5.Node, bytes int, makeEdit func() (*Edit, error)) error {
	// One more than there are workers keeps them all busy while the oldest is stored.
	for len(w.queue) > workersFor(bytes) {
		if err := w.storeOldest(); err != nil {
			return err
		}
	}

	result := make(chan packed, 1)
	w.queue = append(w.queue, queued{dst: dst, result: result})
	go func() {
		edit, err := makeEdit()
		if err != nil {
			result <- packed{err: err}
			return
		}
		result <- edit.pack()
	}()
	return nil
}

func (w *Writer) storeOldest() error {
	oldest := w.queue[0]
	w.queue = w.queue[1:]
	p := <-oldest.result
	if p.err != nil || len(p.chunks) == 0 {
		return p.err
	}
	defer packedBuffers.Put(p.data)
	return oldest.dst.WriteChunks(p.chunks, p.data.Bytes())
}

// Flush stores all edits that are under way.
func (w *Writer) Flush() error {
	for len(w.queue) > 0 {
		if err := w.storeOldest(); err != nil {
			return err
		}
	}
	return nil
}

// Discard waits for the edits that are under way, and drops them.
func (w *Writer) Discard() {
	for _, q := range w.queue {
		<-q.result
	}
	w.queue = nil
}
