package h5

import (
	"cmp"
	"fmt"
)

// Filter is the registered number of a way to pack chunks.
type Filter int32

// The filters that chunks commonly pass through.
const (
	Deflate     Filter = 1
	Shuffle     Filter = 2
	Fletcher32  Filter = 3
	szip        Filter = 4
	scaleOffset Filter = 6
	bzip2       Filter = 307
	LZF         Filter = 32000
	blosc       Filter = 32001
	lz4         Filter = 32004
	bitshuffle  Filter = 32008
	zstandard   Filter = 32015
)

// losslessFilters names the filters that are known to give back every value exactly.
var losslessFilters = map[Filter]string{
	Deflate:    "deflate",
	Shuffle:    "shuffle",
	Fletcher32: "Fletcher-32",
	szip:       "SZIP",
	bzip2:      "bzip2",
	LZF:        "LZF",
	blosc:      "Blosc",
	lz4:        "LZ4",
	bitshuffle: "Bitshuffle",
	zstandard:  "Zstandard",
}

// stage is one step in the packing of a dataset's chunks.
type stage struct {
	number Filter
	// name is the one that the file gives it, if any.
	name         string
	firstSetting uint32
}

// filtersOf returns a dataset's filters, in the order of packing.
func filtersOf(creation id) (filters []stage) {
	for k := range lib.H5Pget_nfilters(creation) {
		var f stage
		f.name, _ = nameFrom(func(buffer *byte, size uintptr) int {
			settings := uintptr(1)
			f.number = lib.H5Pget_filter2(creation, uint32(k), 0, &settings, &f.firstSetting, size, buffer, 0)
			return 0
		})
		filters = append(filters, f)
	}
	return filters
}

// isLossless reports whether the filter is known to give back every value of a class exactly.
func (f stage) isLossless(class Class) bool {
	return losslessFilters[f.number] != "" || f.number == scaleOffset && class != Float
}

// checkInstalled returns an error, with a remedy, if the library lacks the filter.
func (f stage) checkInstalled() error {
	if lib.H5Zfilter_avail(f.number) > 0 {
		return nil
	}
	return fmt.Errorf("it is compressed with the filter %.40q (number %d), which the HDF5 library lacks; "+
		"install that plugin, as with \"pip install hdf5plugin\", and set HDF5_PLUGIN_PATH to its folder, "+
		"or save the file again with gzip", cmp.Or(losslessFilters[f.number], f.name, "unnamed"), f.number)
}
