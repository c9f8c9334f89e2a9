package h5

import (
	"fmt"
	"unsafe"
)

// This file moves chunks as they are stored, for callers that pack and unpack them themselves.

// Packing is how a dataset's numbers become its stored chunks.
type Packing struct {
	// Chunk is the shape of a chunk. It is nil if only the library can be trusted with the dataset.
	Chunk []int
	// Filters are in the order of packing. A shuffle among them is by the bytes of an element.
	Filters []Filter
}

// Packing describes a dataset if it lies in this file, has all its chunks, filters each
// of them, and holds numbers of a type that Go has, in this machine's byte order.
func (n Node) Packing() Packing { return packingOperation.ask(n, none{}) }

var packingOperation = define("packing", object.packing)

func (o object) packing(none) (p Packing, err error) {
	d, err := o.dataset()
	if err != nil {
		return Packing{}, err
	}
	hasCalls := chunkReader() != nil && lib.H5Dwrite_chunk != nil && lib.H5Dget_num_chunks != nil
	hasAllChunks := d.Chunk != nil && !d.Elsewhere && d.Unwritten == 0
	if !hasCalls || !hasAllChunks {
		return Packing{}, nil
	}
	creation := lib.H5Dget_create_plist(o.id)
	datatype := lib.H5Dget_type(o.id)
	defer release(creation, datatype)

	var edgesAreUnfiltered uint32 // which is the only option there is
	lib.H5Pget_chunk_opts(creation, &edgesAreUnfiltered)
	if edgesAreUnfiltered != 0 || !isGoNumber(datatype) {
		return Packing{}, nil
	}
	for _, f := range filtersOf(creation) {
		if f.number == Shuffle && float64(f.firstSetting) != d.elementBytes {
			return Packing{}, Damaged(o.path + " is shuffled by another size than that of its numbers")
		}
		p.Chunk = d.Chunk
		p.Filters = append(p.Filters, f.number)
	}
	return p, nil
}

func isGoNumber(datatype id) bool {
	native := lib.H5Tget_native_type(datatype, narrowestFirst)
	defer release(native)
	if lib.H5Tequal(datatype, native) <= 0 {
		return false
	}
	size := lib.H5Tget_size(datatype)
	switch classOf(datatype) {
	case Integer:
		return size == 1 || size == 2 || size == 4 || size == 8
	case Float:
		return size == 4 || size == 8
	}
	return false
}

// chunkReader returns the function that reads a stored chunk, under the name that this version has for it, or nil.
func chunkReader() readChunkFunc {
	if lib.H5Dread_chunk != nil {
		return lib.H5Dread_chunk
	}
	return lib.H5Dread_chunk1
}

// Chunk is a chunk as it is stored.
type Chunk struct {
	// Start is the place of its first element in the dataset.
	Start []int
	// Skipped has a bit set for each filter that was not applied to it, the lowest for the first.
	Skipped uint32
	Bytes   int
}

// ReadChunks reads the chunks that start at some places. It returns
// their bytes end to end in the memory of room, which must hold them.
func (n Node) ReadChunks(starts [][]int, room []byte) ([]Chunk, []byte, error) {
	p := payload{received: room}
	chunks, err := readChunksOperation.try(n, wantedChunks{Starts: starts, Room: cap(room)}, &p)
	if err != nil {
		return nil, nil, err
	}
	total := 0
	for _, c := range chunks {
		if c.Bytes < 0 || c.Bytes > len(p.received) {
			return nil, nil, errGarbled
		}
		total += c.Bytes
	}
	if len(chunks) != len(starts) || total != len(p.received) {
		return nil, nil, errGarbled
	}
	return chunks, p.received, nil
}

// wantedChunks says which chunks to read, and how many bytes they may have in all.
type wantedChunks struct {
	Starts [][]int
	Room   int
}

var readChunksOperation = define("read chunks", object.readChunks)

func (o object) readChunks(wanted wantedChunks) (chunks []Chunk, err error) {
	o.watchdog.allow(float64(wanted.Room))
	for _, start := range wanted.Starts {
		var size uint64
		status := lib.H5Dget_chunk_storage_size(o.id, cSizes(start), &size)
		if status < 0 || size == 0 || size > uint64(wanted.Room-len(o.toSend)) {
			return nil, Damaged(fmt.Sprintf("the chunk at %v of %s is missing or has the wrong size", start, o.path))
		}

		c := Chunk{Start: start, Bytes: int(size)}
		data := o.extendPayload(c.Bytes)
		if chunkReader()(o.id, defaults, cSizes(start), &c.Skipped, unsafe.Pointer(&data[0])) < 0 {
			return nil, lastError("reading " + o.path)
		}
		chunks = append(chunks, c)
	}
	return chunks, nil
}

// WriteChunks stores chunks, whose bytes lie end to end in data. One that replaces
// another must skip the same filters, as the library does not always note a change in that.
func (n Node) WriteChunks(chunks []Chunk, data []byte) error {
	_, err := writeChunksOperation.try(n, chunks, &payload{sent: data})
	return err
}

var writeChunksOperation = define("write chunks", object.writeChunks)

func (o object) writeChunks(chunks []Chunk) (none, error) {
	data := o.received
	o.watchdog.allow(float64(len(data)))
	for _, c := range chunks {
		first := unsafe.Pointer(&data[0])
		if lib.H5Dwrite_chunk(o.id, defaults, c.Skipped, cSizes(c.Start), uintptr(c.Bytes), first) < 0 {
			return none{}, lastError("writing " + o.path)
		}
		data = data[c.Bytes:]
		o.watchdog.progress()
	}
	return none{}, nil
}
