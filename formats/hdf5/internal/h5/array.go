package h5

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unsafe"
)

// WithCache closes a dataset, and opens it again with room for so many bytes of
// unpacked chunks. One that has no path from the root is returned as it is.
func (n Node) WithCache(bytes int) Node {
	if !strings.HasPrefix(n.Path, "/") {
		return n
	}
	return cacheOperation.ask(n, bytes).in(n.file)
}

var cacheOperation = define("cache", object.withCache)

func (o object) withCache(bytes int) (opened, error) {
	const (
		slots       = 10007 // a prime, and far above the number of chunks that fit
		evictOldest = 0     // whether or not that chunk has been read in full
	)
	d, err := o.dataset()
	if err != nil {
		return opened{}, err
	}
	o.closeObject(o.id)

	access := lib.H5Pcreate(datasetAccess)
	defer release(access)
	lib.H5Pset_chunk_cache(access, slots, uintptr(bytes), evictOldest)
	reopened, err := o.describe(lib.H5Dopen2(o.file, o.path, access), o.path)

	d.cacheBytes = float64(bytes)
	o.watchdog.reserve(2 * d.cacheBytes) // the buffer of a chunk is doubled until it is large enough
	o.datasets[reopened.ID] = d
	return reopened, err
}

// Array creates a dataset that is shuffled and deflated in chunks.
func (n Node) Array(name string, t NumberType, shape, chunk []int) Node {
	return arrayOperation.ask(n, newArray{Name: name, Type: t, Shape: shape, Chunk: chunk}).in(n.file)
}

// newArray describes a dataset that is to be created.
type newArray struct {
	Name         string
	Type         NumberType
	Shape, Chunk []int
}

var arrayOperation = define("array", object.array)

func (o object) array(a newArray) (opened, error) {
	const quickestLevel = 1
	creation := withoutTimes(datasetCreate)
	space := newSpace(a.Shape)
	defer release(creation, space)

	lib.H5Pset_chunk(creation, int32(len(a.Chunk)), cSizes(a.Chunk))
	lib.H5Pset_shuffle(creation)
	lib.H5Pset_deflate(creation, quickestLevel)
	handle := lib.H5Dcreate2(o.id, a.Name, numberTypes[a.Type], space, defaults, creation, defaults)
	created, err := o.describe(handle, o.path+"/"+a.Name)
	if err != nil {
		return opened{}, err
	}

	// It is not to be examined, which would find it empty.
	d := &dataset{Storage: Storage{Chunk: a.Chunk}, shape: a.Shape, elementBytes: float64(created.Node.Bytes)}
	d.chunkBytes = count(a.Chunk) * d.elementBytes
	o.datasets[handle] = d
	return created, nil
}

// Box is a rectangular part of a dataset, which HDF5 calls a hyperslab. Each list has a number for each axis.
type Box struct {
	Start, Size []int
}

// checkBox returns an error unless a box has the dataset's axes, and as many values as there are.
func (n Node) checkBox(box Box, values []float64) error {
	sameRank := len(box.Start) == len(n.Shape) && len(box.Size) == len(n.Shape)
	fillsValues := len(values) > 0 && count(box.Size) == float64(len(values))
	if !sameRank || !fillsValues {
		return fmt.Errorf("%s: a box of %v does not fit the shape %v", n.Path, box.Size, n.Shape)
	}
	return nil
}

// ReadBox reads a box of a numeric dataset, in row-major order.
func (n Node) ReadBox(box Box, dst []float64) error {
	if err := n.checkBox(box, dst); err != nil {
		return err
	}
	_, err := readBoxOperation.try(n, box, &payload{received: bytesOf(dst)})
	return err
}

var readBoxOperation = define("read box", object.readBox)

func (o object) readBox(box Box) (none, error) {
	values := o.extendPayload(int(count(box.Size)) * bytesPerNumber)
	return none{}, o.transfer(lib.H5Dread, "reading ", box, nativeDouble, values)
}

// WriteBox writes a box. For an integer dataset, the values must be whole and
// in its range, since the library truncates and clips them without a word.
//
// An element for which src has what ReadBox gives keeps its bits, even if a float64 cannot hold them all.
func (n Node) WriteBox(box Box, src []float64) error {
	if err := n.checkBox(box, src); err != nil {
		return err
	}
	_, err := writeBoxOperation.try(n, box, &payload{sent: bytesOf(src)})
	return err
}

var writeBoxOperation = define("write box", object.writeBox)

func (o object) writeBox(box Box) (none, error) {
	datatype := lib.H5Dget_type(o.id)
	defer release(datatype)
	elements, size := int(count(box.Size)), int(lib.H5Tget_size(datatype))

	stored := make([]byte, elements*size)
	if err := o.transfer(lib.H5Dread, "reading ", box, datatype, stored); err != nil {
		return none{}, err
	}
	old, err := convert(stored, datatype, nativeDouble)
	if err != nil {
		return none{}, err
	}
	replacements, err := convert(o.received, nativeDouble, datatype)
	if err != nil {
		return none{}, err
	}

	for k := range elements {
		at := k * bytesPerNumber
		if !bytes.Equal(old[at:at+bytesPerNumber], o.received[at:at+bytesPerNumber]) {
			copy(stored[k*size:][:size], replacements[k*size:])
		}
	}
	return none{}, o.transfer(lib.H5Dwrite, "writing ", box, datatype, stored)
}

// convert returns numbers in another datatype.
func convert(numbers []byte, from, to id) ([]byte, error) {
	elements := uintptr(len(numbers)) / lib.H5Tget_size(from)
	size := int(elements * lib.H5Tget_size(to))
	converted := slices.Concat(numbers, make([]byte, max(0, size-len(numbers))))
	status := lib.H5Tconvert(from, to, elements, unsafe.Pointer(&converted[0]), nil, defaults)
	return converted[:size], check(status, "converting numbers")
}

// transfer moves a box between the dataset and memory.
func (o object) transfer(move transferFunc, doing string, box Box, memoryType id, data []byte) error {
	d, err := o.dataset()
	if err != nil {
		return err
	}
	o.allowFor(d, box.Size)
	o.watchdog.allow(count(box.Size) * bytesPerNumber)

	fileSpace := lib.H5Dget_space(o.id)
	memorySpace := newSpace(box.Size)
	defer release(fileSpace, memorySpace)

	status := lib.H5Sselect_hyperslab(fileSpace, selectOnly, cSizes(box.Start), nil, cSizes(box.Size), nil)
	if status >= 0 {
		status = move(o.id, memoryType, memorySpace, fileSpace, defaults, unsafe.Pointer(&data[0]))
	}
	return d.checkTransfer(status, doing+o.path)
}

// bytesOf returns the memory of some numbers.
func bytesOf(numbers []float64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(&numbers[0])), len(numbers)*bytesPerNumber)
}
