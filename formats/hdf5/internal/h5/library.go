// Package h5 binds the HDF5 C library, which it loads when it is first needed.
// It uses only functions that have kept their names from version 1.10 on.
package h5

import (
	"errors"
	"fmt"
	"os"
	"reflect"
	"runtime"
	"sync"
	"unsafe"

	"github.com/ebitengine/purego"
)

// LibraryVariable names the environment variable that gives the library's path.
const LibraryVariable = "EEGMEND_HDF5_LIBRARY"

// ErrNoLibrary is wrapped by the error for a library that cannot be loaded.
var ErrNoLibrary = errors.New("HDF5 files need the HDF5 library, version 1.10 or later")

// id is the library's hid_t.
type id = int64

// lib has a field for each C function, under that function's name.
var lib struct {
	H5open, H5dont_atexit func() int32
	H5get_libversion      func(major, minor, release *uint32) int32
	H5allocate_memory     func(size uintptr, zeroed bool) unsafe.Pointer
	H5free_memory         func(unsafe.Pointer) int32
	H5Eset_auto2          func(stack id, handler, data uintptr) int32
	H5Ewalk2              func(stack id, direction int32, visit, data uintptr) int32
	H5Idec_ref            func(id) int32
	H5Iget_type           func(id) int32
	H5Zregister           func(*filterClass) int32
	H5Zfilter_avail       func(filter int32) int32

	H5Fopen     func(path string, flags uint32, access id) id
	H5Fcreate   func(path string, flags uint32, creation, access id) id
	H5Fclose    func(id) int32
	H5Fget_name func(object id, name *byte, size uintptr) int

	H5Oopen            func(parent id, name string, access id) id
	H5Gcreate2         func(parent id, name string, link, creation, access id) id
	H5Gget_info        func(group id, info *groupInfo) int32
	H5Lexists          func(parent id, name string, access id) int32
	H5Ldelete          func(parent id, name string, access id) int32
	H5Lget_val         func(parent id, name string, value *byte, size uintptr, access id) int32
	H5Lget_name_by_idx func(parent id, group string, index, order int32, n uint64, name *byte, size uintptr, access id) int
	H5Rcreate          func(reference *uint64, parent id, name string, kind int32, space id) int32
	H5Rdereference2    func(object, access id, kind int32, reference *uint64) id

	H5Dcreate2                                     func(parent id, name string, kind, space, link, creation, access id) id
	H5Dget_space, H5Dget_type, H5Dget_create_plist func(id) id
	H5Dread, H5Dwrite                              func(dataset, kind, memory, file, transfer id, data unsafe.Pointer) int32
	H5Acreate2                                     func(object id, name string, kind, space, creation, access id) id
	H5Aopen                                        func(object id, name string, access id) id
	H5Aexists, H5Adelete                           func(object id, name string) int32
	H5Aget_name_by_idx                             func(object id, path string, index, order int32, n uint64, name *byte, size uintptr, access id) int
	H5Aget_space, H5Aget_type, H5Tcopy, H5Pcreate  func(id) id
	H5Aread, H5Awrite                              func(attribute, kind id, data unsafe.Pointer) int32
	H5Screate_simple                               func(rank int32, sizes, limits *uint64) id
	H5Sget_simple_extent_dims                      func(space id, sizes, limits *uint64) int32
	H5Sget_simple_extent_npoints                   func(id) int64
	H5Sselect_hyperslab                            func(space id, operation int32, start, stride, count, block *uint64) int32
	H5Tget_class, H5Tget_sign, H5Tis_variable_str  func(id) int32
	H5Tget_size                                    func(id) uintptr
	H5Tset_size                                    func(id, uintptr) int32
	H5Tset_cset                                    func(id, int32) int32
	H5Tcreate                                      func(class int32, size uintptr) id
	H5Tinsert                                      func(compound id, name string, offset uintptr, member id) int32
	H5Tget_member_index                            func(compound id, name string) int32
	H5Tget_member_type                             func(compound id, index uint32) id
	H5Tequal                                       func(a, b id) int32
	H5Pset_chunk                                   func(list id, rank int32, sizes *uint64) int32
	H5Pget_chunk                                   func(list id, rank int32, sizes *uint64) int32
	H5Pset_deflate, H5Pset_fclose_degree           func(list id, value uint32) int32
	H5Pset_obj_track_times                         func(list id, track bool) int32
	H5Pset_chunk_cache                             func(list id, slots, bytes uintptr, preemption float64) int32
	H5Pget_filter2                                 func(list id, index uint32, flags, count, values, nameSize, name, config uintptr) int32
	H5Pset_shuffle, H5Pget_layout                  func(id) int32
	H5Pget_external_count, H5Pget_nfilters         func(id) int32
	H5Dopen2                                       func(parent id, name string, access id) id
}

// Handles that the library exports as variables.
var (
	nativeDouble, cString, objectReference                id
	fileAccess, groupCreate, datasetCreate, datasetAccess id
	numberTypes                                           = map[NumberType]id{}
)

var (
	calls       = make(chan func())
	loadOnce    = sync.OnceValue(load)
	errorWalker uintptr
	// innermost is the description of the deepest error that the last walk met.
	innermost string
)

// Load loads the library, once. Open and Create call it.
func Load() error { return loadOnce() }

func load() (err error) {
	// Not every build is thread-safe, and error printing is switched off for each thread.
	go func() {
		runtime.LockOSThread()
		for call := range calls {
			call()
		}
	}()
	paths := libraryPaths()
	if path := os.Getenv(LibraryVariable); path != "" {
		paths = []string{path}
	}
	for _, path := range paths {
		if onThread(func() { err = bind(path) }); err == nil {
			return nil
		}
	}
	if len(paths) == 1 {
		return fmt.Errorf("%w, and %s does not give it (%w); install it with %s, and unset or mend that variable", ErrNoLibrary, LibraryVariable, err, installCommand())
	}
	return fmt.Errorf("%w; install it with %s, or set %s to its path", ErrNoLibrary, installCommand(), LibraryVariable)
}

func onThread(call func()) {
	done := make(chan struct{})
	calls <- func() {
		defer close(done)
		call()
	}
	<-done
}

func bind(path string) error {
	find, err := openLibrary(path)
	if err != nil {
		return err
	}
	for field, value := range reflect.ValueOf(&lib).Elem().Fields() {
		address, err := find(field.Name)
		if err != nil {
			return fmt.Errorf("%s has no %s", path, field.Name)
		}
		purego.RegisterFunc(value.Addr().Interface(), address)
	}
	var major, minor, release uint32
	lib.H5dont_atexit()
	if lib.H5open() < 0 || lib.H5get_libversion(&major, &minor, &release) < 0 || major == 1 && minor < 10 {
		return fmt.Errorf("%s has version %d.%d", path, major, minor)
	}
	lib.H5Eset_auto2(0, 0, 0)
	variable := func(name string) id {
		address, missing := find(name)
		if missing != nil {
			err = fmt.Errorf("%s has no %s", path, name)
			return -1
		}
		return **(**id)(unsafe.Pointer(&address))
	}
	nativeDouble, cString, objectReference = variable("H5T_NATIVE_DOUBLE_g"), variable("H5T_C_S1_g"), variable("H5T_STD_REF_OBJ_g")
	fileAccess, groupCreate = variable("H5P_CLS_FILE_ACCESS_ID_g"), variable("H5P_CLS_GROUP_CREATE_ID_g")
	datasetCreate, datasetAccess = variable("H5P_CLS_DATASET_CREATE_ID_g"), variable("H5P_CLS_DATASET_ACCESS_ID_g")
	for t, name := range map[NumberType]string{Float64: "H5T_IEEE_F64LE_g", Int16: "H5T_STD_I16LE_g", Uint16: "H5T_STD_U16LE_g", Int32: "H5T_STD_I32LE_g", Int64: "H5T_STD_I64LE_g"} {
		numberTypes[t] = variable(name)
	}
	errorWalker = purego.NewCallback(func(depth uintptr, entry *errorEntry, _ uintptr) uintptr {
		if uint32(depth) == 0 {
			innermost = goString(entry.description)
		}
		return 0
	})
	registerLZF()
	return err
}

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

// lastError must be called right after the call that failed, since the next one clears the library's record of it.
func lastError(doing string) error {
	innermost = "no reason given"
	lib.H5Ewalk2(0, 0, errorWalker, 0)
	return fmt.Errorf("%s: %s", doing, innermost)
}

func goString(text *byte) string {
	length := 0
	for text != nil && *(*byte)(unsafe.Add(unsafe.Pointer(text), length)) != 0 {
		length++
	}
	return string(unsafe.Slice(text, length))
}
