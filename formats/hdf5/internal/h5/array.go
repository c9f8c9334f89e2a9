package h5

import (
	"errors"
	"fmt"
	"slices"
	"unsafe"
)

// Storage is how a dataset lies in its file.
type Storage struct {
	// Chunk is nil if the dataset is not cut into chunks.
	Chunk []int
	// Elsewhere means that its values are in other files.
	Elsewhere bool
	// Lossy means that writing a chunk again may change values that were not touched.
	Lossy bool
}

// Storage describes how a dataset is stored.
func (n Node) Storage() (s Storage) {
	const chunked, virtual = 2, 3
	// Deflate, shuffle, Fletcher32, szip, bzip2, LZF, Blosc, LZ4, bitshuffle and Zstandard.
	lossless, scaleOffset := []int32{1, 2, 3, 4, 307, 32000, 32001, 32004, 32008, 32015}, int32(6)
	n.do(func() {
		creation := lib.H5Dget_create_plist(n.id)
		defer release(creation)
		layout := lib.H5Pget_layout(creation)
		s.Elsewhere = layout == virtual || lib.H5Pget_external_count(creation) > 0 || fileName(n.id) != n.file.name
		if layout != chunked {
			return
		}
		var sizes [32]uint64
		for _, size := range sizes[:max(0, lib.H5Pget_chunk(creation, int32(len(sizes)), &sizes[0]))] {
			s.Chunk = append(s.Chunk, int(size))
		}
		for k := range uint32(max(0, lib.H5Pget_nfilters(creation))) {
			filter := lib.H5Pget_filter2(creation, k, 0, 0, 0, 0, 0, 0)
			s.Lossy = s.Lossy || !slices.Contains(lossless, filter) && (filter != scaleOffset || n.Class == Float)
		}
	})
	return s
}

// cache returns access properties for a cache of chunks.
func cache(bytes int) id {
	const slots = 10007 // a prime, and far above the number of chunks that fit
	access := lib.H5Pcreate(datasetAccess)
	lib.H5Pset_chunk_cache(access, slots, uintptr(bytes), 0)
	return access
}

// WithCache closes a dataset that has a path, and opens it again with room for so many bytes of chunks.
func (n Node) WithCache(bytes int) (reopened Node) {
	if n.Path == "" || n.Path[0] != '/' {
		return n
	}
	n.do(func() {
		release(n.id)
		access := cache(bytes)
		defer release(access)
		reopened = n.file.node(lib.H5Dopen2(n.file.id, n.Path, access), n.Path)
	})
	return reopened
}

// Array creates a dataset that is shuffled and deflated in chunks.
func (n Node) Array(name string, t NumberType, shape, chunk []int) (dataset Node) {
	const quickest = 1
	n.do(func() {
		creation, space := timeless(datasetCreate), lib.H5Screate_simple(int32(len(shape)), sizesOf(shape), nil)
		defer release(creation, space)
		lib.H5Pset_chunk(creation, int32(len(chunk)), sizesOf(chunk))
		lib.H5Pset_shuffle(creation)
		lib.H5Pset_deflate(creation, quickest)
		dataset = n.file.node(lib.H5Dcreate2(n.id, name, numberTypes[t], space, 0, creation, 0), n.Path+"/"+name)
	})
	return dataset
}

// ReadSlab reads a box of a numeric dataset, in row-major order.
func (n Node) ReadSlab(start, size []int, dst []float64) error {
	return n.transfer(lib.H5Dread, "reading ", start, size, dst)
}

// WriteSlab writes a box. For an integer dataset, the values must be whole and in its range.
func (n Node) WriteSlab(start, size []int, src []float64) error {
	return n.transfer(lib.H5Dwrite, "writing ", start, size, src)
}

func (n Node) transfer(move func(dataset, kind, memory, file, transfer id, data unsafe.Pointer) int32, doing string, start, size []int, data []float64) error {
	if len(start) != len(n.Shape) || len(size) != len(n.Shape) || count(size) != float64(len(data)) || len(data) == 0 {
		return fmt.Errorf("%s%s: a box of %v does not fit the shape %v", doing, n.Path, size, n.Shape)
	}
	err := errors.New(doing + "a closed file")
	n.do(func() {
		file, memory := lib.H5Dget_space(n.id), lib.H5Screate_simple(int32(len(size)), sizesOf(size), nil)
		defer release(file, memory)
		if err = nil; lib.H5Sselect_hyperslab(file, 0, sizesOf(start), nil, sizesOf(size), nil) < 0 || move(n.id, nativeDouble, memory, file, 0, unsafe.Pointer(&data[0])) < 0 {
			err = lastError(doing + n.Path)
		}
	})
	return err
}
