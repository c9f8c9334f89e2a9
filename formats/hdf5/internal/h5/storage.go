package h5

import (
	"fmt"
	"math"
	"slices"
)

// Storage is how a dataset lies in its file.
type Storage struct {
	// Chunk is the shape of a chunk, or nil if the dataset is not cut into chunks.
	Chunk []int
	// Elsewhere means that its values are in other files.
	Elsewhere bool
	// Lossy means that writing a chunk again may change values that were not touched.
	Lossy bool
	// Unwritten is the share of the dataset that was never written, and reads as its fill value.
	Unwritten float64
}

// Storage describes how a dataset is stored. It is an error if the values are in a
// file that is missing, or if the shape claims far more of them than there are.
func (n Node) Storage() Storage { return storageOperation.ask(n, none{}) }

var storageOperation = define("storage", object.storage)

func (o object) storage(none) (Storage, error) {
	d, err := o.dataset()
	if err != nil {
		return Storage{}, err
	}
	return d.Storage, nil
}

// dataset is what the child process knows about a dataset that has been found fit to read.
type dataset struct {
	Storage
	shape        []int
	elementBytes float64
	// filters are its own, or those of its sources if it is virtual.
	filters []stage
	// chunkBytes is the size of its largest chunk or that of a source, unpacked.
	chunkBytes float64
	// cacheBytes is the most that the library keeps of its unpacked chunks.
	cacheBytes float64
}

func (d *dataset) bytes() float64 { return count(d.shape) * d.elementBytes }

// dataset examines the object, once.
func (o object) dataset() (*dataset, error) {
	if d := o.datasets[o.id]; d != nil {
		return d, nil
	}
	d, err := o.examine(o.id, 0)
	if err != nil {
		return nil, fmt.Errorf("reading %s: %w", o.path, err)
	}
	o.datasets[o.id] = d
	return d, nil
}

// examine finds out how a dataset is stored. Depth counts the virtual datasets through which it was reached.
func (s *server) examine(handle id, depth int) (*dataset, error) {
	const usualCacheBytes = 8 << 20 // from version 2 on, and less before
	creation := lib.H5Dget_create_plist(handle)
	if err := check(creation, "finding its layout"); err != nil {
		return nil, err
	}
	space := lib.H5Dget_space(handle)
	datatype := lib.H5Dget_type(handle)
	defer release(creation, space, datatype)

	d := &dataset{shape: shapeOf(space), elementBytes: float64(lib.H5Tget_size(datatype))}
	d.Elsewhere = fileName(handle) != s.name
	var err error
	switch layout := lib.H5Pget_layout(creation); {
	case lib.H5Sget_simple_extent_npoints(space) == 0:
		return d, nil
	case layout == virtualLayout:
		d.Elsewhere = true
		err = s.examineMappings(d, handle, creation, depth)
	case lib.H5Pget_external_count(creation) > 0:
		d.Elsewhere = true
		err = s.examineRawFiles(d, handle, creation)
	case layout == chunkedLayout:
		d.filters = filtersOf(creation)
		d.Lossy = slices.ContainsFunc(d.filters, func(f stage) bool { return !f.isLossless(classOf(datatype)) })
		d.cacheBytes = min(d.bytes(), usualCacheBytes)
		s.watchdog.reserve(d.cacheBytes)
		err = d.examineChunks(handle, creation, space)
	default:
		err = d.examineBlock(handle)
	}
	if err != nil {
		return nil, err
	}
	return d, d.checkClaim()
}

// examineBlock checks a dataset that is stored in one piece.
func (d *dataset) examineBlock(handle id) error {
	stored := float64(lib.H5Dget_storage_size(handle))
	if stored == 0 {
		d.Unwritten = 1
	} else if stored < d.bytes() {
		return Damaged(fmt.Sprintf("its shape %v does not fit the %.0f bytes that it has", d.shape, stored))
	}
	return nil
}

func (d *dataset) examineChunks(handle, creation, space id) error {
	const bestCompression = 2000 // deflate reaches about half of that
	var sizes [maxRank]uint64
	rank := lib.H5Pget_chunk(creation, maxRank, &sizes[0])
	for _, size := range sizes[:max(0, rank)] {
		d.Chunk = append(d.Chunk, int(size))
	}
	if len(d.Chunk) != len(d.shape) || count(d.Chunk) == 0 {
		return Damaged(fmt.Sprintf("its chunks of %v do not fit its shape %v", d.Chunk, d.shape))
	}

	mostUnpacked := bestCompression * float64(lib.H5Dget_storage_size(handle))
	d.chunkBytes = min(count(d.Chunk)*d.elementBytes, mostUnpacked)
	if lib.H5Dget_num_chunks == nil {
		d.Unwritten = max(0, 1-mostUnpacked/d.bytes())
		return nil
	}
	var written uint64
	if err := check(lib.H5Dget_num_chunks(handle, space, &written), "counting its chunks"); err != nil {
		return Damaged(err.Error())
	}
	d.Unwritten = max(0, 1-float64(written)/d.chunksToCover(d.shape))
	return nil
}

// chunksToCover returns how many chunks a box of some size has, if it starts where one does.
func (d *dataset) chunksToCover(size []int) float64 {
	chunks := 1.0
	for axis, length := range d.Chunk {
		chunks *= math.Ceil(float64(size[axis]) / float64(length))
	}
	return chunks
}

// checkClaim refuses a huge shape with next to nothing behind it, which would be read as fill values for hours.
func (d *dataset) checkClaim() error {
	const (
		harmlessBytes = 64 << 20
		mostUnwritten = 0.99
	)
	if d.Unwritten > mostUnwritten && d.bytes() > harmlessBytes {
		return Damaged(fmt.Sprintf("it has the shape %v, but less than 1%% of that is stored", d.shape))
	}
	return nil
}

// allowFor tells the watchdog what it may take to read or write a box of some size.
func (s *server) allowFor(d *dataset, size []int) {
	const bytesPerChunk = 4 << 10 // of the library's bookkeeping
	chunks := d.chunksToCover(size)
	s.watchdog.allow(d.chunkBytes + bytesPerChunk*chunks)

	// Every chunk that the box touches is unpacked, and those of a virtual dataset's sources may lie anywhere.
	unpacked := d.bytes()
	if d.Chunk != nil {
		straddled := math.Exp2(float64(len(size)))
		unpacked = min(unpacked, straddled*chunks*d.chunkBytes)
	}
	if d.chunkBytes > 0 {
		s.watchdog.allowTime(unpacked)
	}
}

// checkTransfer returns why reading or writing the dataset failed, if it did.
func (d *dataset) checkTransfer(status int32, doing string) error {
	err := check(status, doing)
	if err == nil {
		return nil
	}
	for _, f := range d.filters {
		if missing := f.checkInstalled(); missing != nil {
			return fmt.Errorf("%s: %w", doing, missing)
		}
	}
	return err
}
