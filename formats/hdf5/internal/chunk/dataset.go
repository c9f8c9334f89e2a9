// Package chunk reads and writes compressed HDF5 datasets on all cores. The
// library, which has one thread, only fetches and stores the packed chunks.
package chunk

import (
	"fmt"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
)

const (
	// largestChunk bounds the bytes of an unpacked chunk, several of which are in memory at a time.
	largestChunk = 32 << 20
	// bytesPerBatch is how much one goroutine unpacks of what one call to the library fetches.
	// Each call costs two switches between processes, and this much still fits the pipe between them.
	bytesPerBatch = 768 << 10
	// bytesOfUpkeep is about what a chunk takes in memory besides its elements.
	bytesOfUpkeep = 256
)

// Point is a place in a dataset, with a number for each of its axes, and then zeros.
type Point [3]int

// Run is some values that follow each other along a dataset's time axis.
type Run struct {
	Start  Point
	Values []float64
}

// Dataset is a dataset whose chunks this package can pack and unpack. Several goroutines may read it at once.
type Dataset struct {
	node     h5.Node
	cache    *Cache
	codec    codec
	numbers  numberType
	timeAxis int
	// chunk is the shape of a chunk.
	chunk []int
	// strides says how many elements of a chunk lie between neighbours along each axis.
	strides Point
}

// Open returns nil for a dataset that must be left to the library. The cache is needed only for reading.
func Open(node h5.Node, timeAxis int, cache *Cache) *Dataset {
	packing := node.Packing()
	isUnknown := func(f h5.Filter) bool { return !slices.Contains(knownFilters, f) }
	if packing.Chunk == nil || len(packing.Chunk) > len(Point{}) || slices.ContainsFunc(packing.Filters, isUnknown) {
		return nil
	}

	d := &Dataset{node: node, cache: cache, numbers: numberTypeOf(node), timeAxis: timeAxis, chunk: packing.Chunk}
	elements := 1
	for axis, length := range slices.Backward(d.chunk) {
		if length > largestChunk/node.Bytes/elements {
			return nil
		}
		d.strides[axis] = elements
		elements *= length
	}
	d.codec = codec{filters: packing.Filters, elementBytes: node.Bytes, chunkBytes: elements * node.Bytes}
	return d
}

// ChunkBytes returns the memory that an unpacked chunk takes.
func (d *Dataset) ChunkBytes() int { return d.codec.chunkBytes + bytesOfUpkeep }

// piece is the part of a run that lies in one chunk.
type piece struct {
	// chunk is where that chunk starts.
	chunk Point
	// first is the index in the chunk of the piece's first element.
	first  int
	values []float64
}

// cut appends the pieces of a run.
func (d *Dataset) cut(pieces []piece, run Run) []piece {
	for len(run.Values) > 0 {
		var p piece
		for axis, length := range d.chunk {
			within := run.Start[axis] % length
			p.chunk[axis] = run.Start[axis] - within
			p.first += within * d.strides[axis]
		}
		leftInChunk := p.chunk[d.timeAxis] + d.chunk[d.timeAxis] - run.Start[d.timeAxis]
		p.values = run.Values[:min(len(run.Values), leftInChunk)]
		pieces = append(pieces, p)

		run.Start[d.timeAxis] += len(p.values)
		run.Values = run.Values[len(p.values):]
	}
	return pieces
}

// Read fills runs that lie within the dataset.
func (d *Dataset) Read(runs ...Run) error {
	pieces := make([]piece, 0, len(runs))
	for _, run := range runs {
		pieces = d.cut(pieces, run)
	}
	fill := func(p piece, chunk unpacked) {
		d.numbers.load(p.values, chunk.elements, p.first, d.strides[d.timeAxis])
	}

	// What is at hand is used first, before fetching the rest can push it out.
	var missing []Point
	waiting := map[Point][]piece{}
	for _, p := range pieces {
		if chunk, found := d.cache.peek(d, p.chunk); found {
			fill(p, chunk)
			continue
		}
		if waiting[p.chunk] == nil {
			missing = append(missing, p.chunk)
		}
		waiting[p.chunk] = append(waiting[p.chunk], p)
	}
	if missing == nil {
		return nil
	}

	var group errgroup.Group
	group.SetLimit(workersFor(d.ChunkBytes()))
	for batch := range slices.Chunk(missing, d.batchLength(len(missing))) {
		group.Go(func() error {
			chunks, err := d.cache.get(d, batch)
			for k, chunk := range chunks {
				for _, p := range waiting[batch[k]] {
					fill(p, chunk)
				}
			}
			return err
		})
	}
	return group.Wait()
}

// batchLength returns how many chunks to fetch at once, so that some number of them is shared out evenly.
func (d *Dataset) batchLength(chunks int) int {
	batches := 1 + chunks*d.ChunkBytes()/bytesPerBatch
	return max(1, (chunks+batches-1)/batches)
}

// workersFor returns how many goroutines may each work on so many bytes at a time.
func workersFor(bytes int) int {
	const (
		bytesForAll = 32 << 20
		leastBytes  = 2 << 20 // which a goroutine's workspace takes anyway
	)
	return max(1, min(runtime.GOMAXPROCS(0), bytesForAll/max(bytes, leastBytes)))
}

// unpacked is a chunk in memory.
type unpacked struct {
	elements []byte
	// skipped is that of the stored chunk.
	skipped uint32
}

// fetch reads the chunks that start at some points from the file, and unpacks them.
func (d *Dataset) fetch(points []Point) ([]unpacked, error) {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)

	starts := make([][]int, len(points))
	for k := range points {
		starts[k] = points[k][:len(d.chunk)]
	}
	w.stored = slices.Grow(w.stored[:0], len(points)*d.codec.mostPacked())
	stored, data, err := d.node.ReadChunks(starts, w.stored)
	if err != nil {
		return nil, err
	}

	chunks := make([]unpacked, len(points))
	for k, s := range stored {
		elements, err := d.codec.unpack(w, data[:s.Bytes], s.Skipped)
		if err != nil {
			sign := fmt.Sprintf("the chunk at %v of %s cannot be unpacked (%v)", s.Start, d.node.Path, err)
			return nil, h5.Damaged(sign)
		}
		chunks[k] = unpacked{elements: elements, skipped: s.Skipped}
		data = data[s.Bytes:]
	}
	return chunks, nil
}
