// Package h5 binds the HDF5 C library. It works with every version from 1.10 on.
//
// The library can crash, hang or eat memory on a damaged file, so each open
// file has a child process that runs it: this program's own executable, started
// again, which this package takes over as it is initialised. A watchdog in the
// child bounds its time and memory, and ends it if the parent dies.
//
// The methods of [File] and [Node] run in the parent. Each sends an operation
// to the child, where a method of object carries it out. Only those call the library.
package h5

import "unsafe"

// id is the library's hid_t, a handle on anything that it has open. A negative one means failure.
type id = int64

// lib has a field for each C function, under that function's name.
// One that is tagged as optional is nil in a version that lacks it.
var lib struct {
	// The library itself, its errors, its handles and its filters.
	H5open            func() int32
	H5dont_atexit     func() int32
	H5get_libversion  func(major, minor, release *uint32) int32
	H5allocate_memory func(size uintptr, zeroed bool) unsafe.Pointer
	H5free_memory     func(unsafe.Pointer) int32
	H5Eset_auto2      func(stack id, handler, data uintptr) int32
	H5Ewalk2          func(stack id, direction int32, visit, data uintptr) int32
	H5Idec_ref        func(id) int32
	H5Iget_file_id    func(id) id
	H5Iget_type       func(id) int32
	H5Zregister       func(*filterClass) int32
	H5Zfilter_avail   func(Filter) int32

	// Files.
	H5Fopen     func(path string, flags uint32, access id) id
	H5Fcreate   func(path string, flags uint32, creation, access id) id
	H5Fclose    func(id) int32
	H5Fget_name func(object id, name *byte, size uintptr) int

	// Groups, links and references.
	H5Oopen            func(parent id, name string, access id) id
	H5Gcreate2         func(parent id, name string, link, creation, access id) id
	H5Gget_info        func(group id, info *groupInfo) int32
	H5Lexists          func(parent id, name string, access id) int32
	H5Ldelete          func(parent id, name string, access id) int32
	H5Lmove            func(parent id, name string, newParent id, newName string, link, access id) int32
	H5Lget_val         func(parent id, name string, value *byte, size uintptr, access id) int32
	H5Lget_name_by_idx nameByIndex
	H5Rcreate          func(reference *uint64, parent id, name string, kind int32, space id) int32
	H5Rdereference2    func(object, access id, kind int32, reference *uint64) id

	// Datasets.
	H5Dcreate2          func(parent id, name string, datatype, space, link, creation, access id) id
	H5Dopen2            func(parent id, name string, access id) id
	H5Dget_space        func(id) id
	H5Dget_type         func(id) id
	H5Dget_create_plist func(id) id
	H5Dget_storage_size func(id) uint64
	H5Dread             transferFunc
	H5Dwrite            transferFunc

	// Chunks as they are stored.
	H5Dget_num_chunks         func(dataset, space id, chunks *uint64) int32 `optional:"from 1.10.5"`
	H5Dget_chunk_storage_size func(dataset id, start, size *uint64) int32   `optional:"from 1.10.2"`
	H5Dread_chunk             readChunkFunc                                 `optional:"from 1.10.3"`
	H5Dread_chunk1            readChunkFunc                                 `optional:"its name from 2.0"`
	H5Dwrite_chunk            writeChunkFunc                                `optional:"from 1.10.3"`

	// Attributes.
	H5Acreate2         func(object id, name string, datatype, space, creation, access id) id
	H5Aopen            func(object id, name string, access id) id
	H5Aexists          func(object id, name string) int32
	H5Adelete          func(object id, name string) int32
	H5Aget_name_by_idx nameByIndex
	H5Aget_space       func(id) id
	H5Aget_type        func(id) id
	H5Aread            func(attribute, memoryType id, data unsafe.Pointer) int32
	H5Awrite           func(attribute, memoryType id, data unsafe.Pointer) int32

	// Dataspaces, which are shapes and selections from them.
	H5Screate_simple             func(rank int32, sizes, limits *uint64) id
	H5Sget_simple_extent_dims    func(space id, sizes, limits *uint64) int32
	H5Sget_simple_extent_npoints func(id) int64
	H5Sget_select_npoints        func(id) int64
	H5Sget_select_type           func(id) int32
	H5Sget_select_bounds         func(space id, first, last *uint64) int32
	H5Sselect_hyperslab          func(space id, operation int32, start, stride, count, block *uint64) int32

	// Datatypes.
	H5Tconvert          func(from, to id, elements uintptr, data, background unsafe.Pointer, settings id) int32
	H5Tcopy             func(id) id
	H5Tcreate           func(class int32, size uintptr) id
	H5Tvlen_create      func(element id) id
	H5Tequal            func(a, b id) int32
	H5Tget_class        func(id) int32
	H5Tget_native_type  func(datatype id, direction int32) id
	H5Tget_sign         func(id) int32
	H5Tget_size         func(id) uintptr
	H5Tis_variable_str  func(id) int32
	H5Tset_size         func(id, uintptr) int32
	H5Tset_cset         func(id, int32) int32
	H5Tset_strpad       func(id, int32) int32
	H5Tinsert           func(compound id, name string, offset uintptr, member id) int32
	H5Tget_member_index func(compound id, name string) int32
	H5Tget_member_type  func(compound id, index uint32) id

	// Property lists, which hold the settings for creating or opening something.
	H5Pcreate              func(class id) id
	H5Pset_chunk           func(list id, rank int32, sizes *uint64) int32
	H5Pset_chunk_cache     func(list id, slots, bytes uintptr, preemption float64) int32
	H5Pset_deflate         func(list id, level uint32) int32
	H5Pset_elink_cb        func(list id, callback, data uintptr) int32
	H5Pset_fletcher32      func(id) int32
	H5Pset_libver_bounds   func(list id, oldest, newest int32) int32
	H5Pset_fclose_degree   func(list id, degree uint32) int32
	H5Pset_mdc_config      func(list id, config *cacheConfig) int32
	H5Pset_obj_track_times func(list id, track bool) int32
	H5Pset_shuffle         func(id) int32
	H5Pget_chunk           func(list id, rank int32, sizes *uint64) int32
	H5Pget_chunk_opts      func(list id, options *uint32) int32
	H5Pget_external_count  func(id) int32
	H5Pget_external        func(list id, index uint32, nameSize uintptr, name *byte, offset *int64, size *uint64) int32
	H5Pget_filter2         filterByIndex
	H5Pget_layout          func(id) int32
	H5Pget_mdc_config      func(list id, config *cacheConfig) int32
	H5Pget_nfilters        func(id) int32

	// The mappings of a virtual dataset, each of which fills a part of it from another dataset.
	H5Pget_virtual_count    func(list id, count *uintptr) int32
	H5Pget_virtual_filename func(list id, index uintptr, name *byte, size uintptr) int
	H5Pget_virtual_dsetname func(list id, index uintptr, name *byte, size uintptr) int
	H5Pget_virtual_vspace   func(list id, index uintptr) id
	H5Pget_virtual_srcspace func(list id, index uintptr) id
}

// filterByIndex is the signature of the function that gives the number and the name of a dataset's nth filter.
type filterByIndex = func(
	list id, n uint32, flags uintptr, count *uintptr, settings *uint32, nameSize uintptr, name *byte, config uintptr,
) Filter

// readChunkFunc and writeChunkFunc are the signatures of the functions that move a chunk as it is stored.
type (
	readChunkFunc  = func(dataset, settings id, start *uint64, skipped *uint32, data unsafe.Pointer) int32
	writeChunkFunc = func(dataset, settings id, skipped uint32, start *uint64, size uintptr, data unsafe.Pointer) int32
)

// nameByIndex is the signature of the functions that give the name of the nth link or attribute.
type nameByIndex = func(object id, path string, index, order int32, n uint64, name *byte, size uintptr, access id) int

// transferFunc is the signature of the functions that read and write a dataset.
type transferFunc = func(dataset, memoryType, memorySpace, fileSpace, settings id, data unsafe.Pointer) int32

// Handles that the library exports as variables. They are known once it is loaded.
var (
	// Datatypes.
	nativeDouble, cString, objectReference id
	numberTypes                            [numberTypeCount]id

	// Classes of property lists.
	fileCreate, fileAccess, linkAccess, groupCreate, datasetCreate, datasetAccess id
)

// variables says where the value of each of the library's variables is kept.
var variables = []struct {
	name   string
	handle *id
}{
	{"H5T_NATIVE_DOUBLE_g", &nativeDouble},
	{"H5T_C_S1_g", &cString},
	{"H5T_STD_REF_OBJ_g", &objectReference},
	{"H5P_CLS_FILE_ACCESS_ID_g", &fileAccess},
	{"H5P_CLS_FILE_CREATE_ID_g", &fileCreate},
	{"H5P_CLS_LINK_ACCESS_ID_g", &linkAccess},
	{"H5P_CLS_GROUP_CREATE_ID_g", &groupCreate},
	{"H5P_CLS_DATASET_CREATE_ID_g", &datasetCreate},
	{"H5P_CLS_DATASET_ACCESS_ID_g", &datasetAccess},
	{"H5T_IEEE_F64LE_g", &numberTypes[Float64]},
	{"H5T_STD_I16LE_g", &numberTypes[Int16]},
	{"H5T_STD_U16LE_g", &numberTypes[Uint16]},
	{"H5T_STD_I32LE_g", &numberTypes[Int32]},
	{"H5T_STD_I64LE_g", &numberTypes[Int64]},
	{"H5T_STD_U8LE_g", &numberTypes[Uint8]},
	{"H5T_STD_U64LE_g", &numberTypes[Uint64]},
}

// Constants from the library's headers.
const (
	defaults      = 0  // H5P_DEFAULT
	wholeSpace    = 0  // H5S_ALL
	noSpace       = -1 // H5I_INVALID_HID
	maxRank       = 32 // H5S_MAX_RANK
	selectOnly    = 0  // H5S_SELECT_SET
	boxesSelected = 2  // H5S_SEL_HYPERSLABS

	defaultErrorStack = 0 // H5E_DEFAULT
	innermostFirst    = 0 // H5E_WALK_UPWARD

	readOnly        = 0 // H5F_ACC_RDONLY
	readWrite       = 1 // H5F_ACC_RDWR
	truncate        = 2 // H5F_ACC_TRUNC
	closeEverything = 3 // H5F_CLOSE_STRONG
	format18        = 1 // H5F_LIBVER_V18

	groupHandle   = 2 // H5I_GROUP
	datasetHandle = 5 // H5I_DATASET
	toObject      = 0 // H5R_OBJECT

	byName          = 0 // H5_INDEX_NAME
	increasingOrder = 0 // H5_ITER_INC
	storedOrder     = 2 // H5_ITER_NATIVE

	integerClass   = 0           // H5T_INTEGER
	floatClass     = 1           // H5T_FLOAT
	stringClass    = 3           // H5T_STRING
	compoundClass  = 6           // H5T_COMPOUND
	referenceClass = 7           // H5T_REFERENCE
	twosComplement = 1           // H5T_SGN_2
	narrowestFirst = 1           // H5T_DIR_ASCEND
	utf8Charset    = 1           // H5T_CSET_UTF8
	variableLength = ^uintptr(0) // H5T_VARIABLE

	chunkedLayout = 2 // H5D_CHUNKED
	virtualLayout = 3 // H5D_VIRTUAL

	filterClassVersion = 1     // H5Z_CLASS_T_VERS
	decodingFlag       = 0x100 // H5Z_FLAG_REVERSE
)

// errorEntry is H5E_error2_t.
type errorEntry struct {
	_           [3]id
	_           uint32
	_, _        *byte
	description *byte
}

// groupInfo is H5G_info_t.
type groupInfo struct {
	_     int32
	links uint64
	_     [2]int64
}

// cacheConfig is H5AC_cache_config_t, with more room at its end than any version needs.
type cacheConfig struct {
	version     int32
	_           [1030]byte
	initialSize uintptr
	_           float64
	_, minSize  uintptr
	_           [64]uint64
}

// filterClass is H5Z_class2_t.
type filterClass struct {
	version          int32
	id               Filter
	encodes, decodes uint32
	name             *byte
	_, _, filter     uintptr
}
