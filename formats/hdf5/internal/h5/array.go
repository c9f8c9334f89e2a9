package h5

import (
	"errors"
	"fmt"
	"strings"
	"unsafe"
)

// Storage is how a dataset lies in its file.
type Storage struct {
	// Chunk is the shape of a chunk, or nil if the dataset is not cut into chunks.
	Chunk []int
	// Elsewhere means that its values are in other files.
	Elsewhere bool
	// Lossy means that writing a chunk again may change values that were not touched.
	Lossy bool
}

// The registered numbers of the filters that chunks commonly pass through.
const (
	deflateFilter     = 1
	shuffleFilter     = 2
	fletcher32Filter  = 3
	szipFilter        = 4
	scaleOffsetFilter = 6
	bzip2Filter       = 307
	lzfFilter         = 32000
	bloscFilter       = 32001
	lz4Filter         = 32004
	bitshuffleFilter  = 32008
	zstandardFilter   = 32015
)

// isLossless reports whether a filter is known to give back every value of a class exactly.
func isLossless(filter int32, class Class) bool {
	switch filter {
	case deflateFilter, shuffleFilter, fletcher32Filter, szipFilter, bzip2Filter,
		lzfFilter, bloscFilter, lz4Filter, bitshuffleFilter, zstandardFilter:
		return true
	case scaleOffsetFilter:
		return class != Float
	}
	return false
}

// Storage describes how a dataset is stored.
func (n Node) Storage() (s Storage) {
	n.do(func() {
		creation := lib.H5Dget_create_plist(n.id)
		defer release(creation)

		layout := lib.H5Pget_layout(creation)
		inRawFiles := lib.H5Pget_external_count(creation) > 0
		reachedByLink := fileName(n.id) != n.file.name
		s.Elsewhere = layout == virtualLayout || inRawFiles || reachedByLink
		if layout == chunkedLayout {
			s.Chunk = chunkShape(creation)
			s.Lossy = hasLossyFilter(creation, n.Class)
		}
	})
	return s
}

func chunkShape(creation id) (shape []int) {
	var sizes [maxRank]uint64
	rank := lib.H5Pget_chunk(creation, maxRank, &sizes[0])
	for _, size := range sizes[:max(0, rank)] {
		shape = append(shape, int(size))
	}
	return shape
}

func hasLossyFilter(creation id, class Class) bool {
	for k := range lib.H5Pget_nfilters(creation) {
		filter := lib.H5Pget_filter2(creation, uint32(k), 0, 0, 0, 0, 0, 0) // its number, and none of its details
		if !isLossless(filter, class) {
			return true
		}
	}
	return false
}

// WithCache closes a dataset, and opens it again with room for so many bytes of
// unpacked chunks. One that has no path from the root is returned as it is.
func (n Node) WithCache(bytes int) (reopened Node) {
	const (
		slots       = 10007 // a prime, and far above the number of chunks that fit
		evictOldest = 0     // whether or not that chunk has been read in full
	)
	if !strings.HasPrefix(n.Path, "/") {
		return n
	}
	n.do(func() {
		release(n.id)

		access := lib.H5Pcreate(datasetAccess)
		defer release(access)
		lib.H5Pset_chunk_cache(access, slots, uintptr(bytes), evictOldest)
		reopened = n.file.newNode(lib.H5Dopen2(n.file.id, n.Path, access), n.Path)
	})
	return reopened
}

// Array creates a dataset that is shuffled and deflated in chunks.
func (n Node) Array(name string, t NumberType, shape, chunk []int) (dataset Node) {
	const quickestLevel = 1
	n.do(func() {
		creation := withoutTimes(datasetCreate)
		space := newSpace(shape)
		defer release(creation, space)

		lib.H5Pset_chunk(creation, int32(len(chunk)), cSizes(chunk))
		lib.H5Pset_shuffle(creation)
		lib.H5Pset_deflate(creation, quickestLevel)
		object := lib.H5Dcreate2(n.id, name, numberTypes[t], space, defaults, creation, defaults)
		dataset = n.file.newNode(object, n.Path+"/"+name)
	})
	return dataset
}

// Box is a rectangular part of a dataset, which HDF5 calls a hyperslab. Each list has a number for each axis.
type Box struct {
	Start, Size []int
}

// ReadBox reads a box of a numeric dataset, in row-major order.
func (n Node) ReadBox(box Box, dst []float64) error {
	return n.transfer(lib.H5Dread, "reading ", box, dst)
}

// WriteBox writes a box. For an integer dataset, the values must be whole and
// in its range, since the library truncates and clips them without a word.
func (n Node) WriteBox(box Box, src []float64) error {
	return n.transfer(lib.H5Dwrite, "writing ", box, src)
}

func (n Node) transfer(move transferFunc, doing string, box Box, data []float64) error {
	sameRank := len(box.Start) == len(n.Shape) && len(box.Size) == len(n.Shape)
	fillsData := len(data) > 0 && count(box.Size) == float64(len(data))
	if !sameRank || !fillsData {
		return fmt.Errorf("%s%s: a box of %v does not fit the shape %v", doing, n.Path, box.Size, n.Shape)
	}

	err := errors.New(doing + "a closed file") // unless the call below is made
	n.do(func() { err = n.transferOnThread(move, doing, box, data) })
	return err
}

func (n Node) transferOnThread(move transferFunc, doing string, box Box, data []float64) error {
	fileSpace := lib.H5Dget_space(n.id)
	memorySpace := newSpace(box.Size)
	defer release(fileSpace, memorySpace)

	if lib.H5Sselect_hyperslab(fileSpace, selectOnly, cSizes(box.Start), nil, cSizes(box.Size), nil) < 0 {
		return lastError(doing + n.Path)
	}
	if move(n.id, nativeDouble, memorySpace, fileSpace, defaults, unsafe.Pointer(&data[0])) < 0 {
		return lastError(doing + n.Path)
	}
	return nil
}
