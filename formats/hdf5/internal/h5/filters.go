package h5

import (
	"cmp"
	"fmt"
)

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

// losslessFilters names the filters that are known to give back every value exactly.
var losslessFilters = map[int32]string{
	deflateFilter:    "deflate",
	shuffleFilter:    "shuffle",
	fletcher32Filter: "Fletcher-32",
	szipFilter:       "SZIP",
	bzip2Filter:      "bzip2",
	lzfFilter:        "LZF",
	bloscFilter:      "Blosc",
	lz4Filter:        "LZ4",
	bitshuffleFilter: "Bitshuffle",
	zstandardFilter:  "Zstandard",
}

// filter is one step in the packing of a dataset's chunks.
type filter struct {
	number int32
	// name is the one that the file gives it, if any.
	name string
}

// filtersOf returns a dataset's filters, in the order of packing.
func filtersOf(creation id) (filters []filter) {
	for k := range lib.H5Pget_nfilters(creation) {
		var f filter
		f.name, _ = nameFrom(func(buffer *byte, size uintptr) int {
			f.number = lib.H5Pget_filter2(creation, uint32(k), 0, 0, 0, size, buffer, 0)
			return 0
		})
		filters = append(filters, f)
	}
	return filters
}

// isLossless reports whether the filter is known to give back every value of a class exactly.
func (f filter) isLossless(class Class) bool {
	return losslessFilters[f.number] != "" || f.number == scaleOffsetFilter && class != Float
}

// checkInstalled returns an error, with a remedy, if the library lacks the filter.
func (f filter) checkInstalled() error {
	if lib.H5Zfilter_avail(f.number) > 0 {
		return nil
	}
	return fmt.Errorf("it is compressed with the filter %.40q (number %d), which the HDF5 library lacks; "+
		"install that plugin, as with \"pip install hdf5plugin\", and set HDF5_PLUGIN_PATH to its folder, "+
		"or save the file again with gzip", cmp.Or(losslessFilters[f.number], f.name, "unnamed"), f.number)
}
