package h5

import (
	"bytes"
	"fmt"
	"strings"
	"unsafe"

	"github.com/ebitengine/purego"
)

// This file converts between the library's forms and Go's. All of it runs in the child process.

var (
	// errorWalker is the C callback that lastError has the library call for each entry of its error stack.
	errorWalker uintptr
	// innermostError is the description of the deepest entry that errorWalker last met.
	innermostError string
)

// captureErrors stops the library from printing its errors, and lets lastError fetch them.
func captureErrors() {
	lib.H5Eset_auto2(defaultErrorStack, 0, 0)
	errorWalker = purego.NewCallback(func(position uintptr, entry *errorEntry, _ uintptr) uintptr {
		if uint32(position) == 0 {
			innermostError = goString(entry.description)
		}
		return 0
	})
}

// lastError returns why a call failed. It must be called right after that
// call, since the next one clears the library's error stack.
func lastError(doing string) error {
	innermostError = "no reason given"
	lib.H5Ewalk2(defaultErrorStack, innermostFirst, errorWalker, 0)
	reason := strings.Join(strings.Fields(innermostError), " ") // some hold a line break
	return fmt.Errorf("%s: %s", doing, reason)
}

// check returns nil if a call returned a handle or a status that means success, and otherwise the library's reason.
func check[Result id | int32](result Result, doing string) error {
	if result < 0 {
		return lastError(doing)
	}
	return nil
}

// release closes handles of any kind.
func release(handles ...id) {
	for _, handle := range handles {
		lib.H5Idec_ref(handle)
	}
}

// goString copies a C string, which may be null.
func goString(text *byte) string {
	if text == nil {
		return ""
	}
	length := 0
	for *(*byte)(unsafe.Add(unsafe.Pointer(text), length)) != 0 {
		length++
	}
	return string(unsafe.Slice(text, length))
}

// nameFrom calls a function that fills a buffer with a name, and returns its length or a negative number.
func nameFrom(get func(buffer *byte, size uintptr) int) (name string, ok bool) {
	const longestName = 4096
	buffer := make([]byte, longestName)
	length := get(&buffer[0], longestName)
	text, _, _ := bytes.Cut(buffer, []byte{0})
	return string(text), length >= 0
}

// fileName returns the name of the file that holds an object.
func fileName(object id) string {
	name, _ := nameFrom(func(buffer *byte, size uintptr) int {
		return lib.H5Fget_name(object, buffer, size)
	})
	return name
}

// cSizes returns sizes as a C array.
func cSizes(sizes []int) *uint64 {
	array := make([]uint64, len(sizes)+1) // with one to spare, so that even an empty array has an address
	for k, size := range sizes {
		array[k] = uint64(size)
	}
	return &array[0]
}

// newSpace returns a dataspace of a shape. The caller releases it.
func newSpace(shape []int) id {
	return lib.H5Screate_simple(int32(len(shape)), cSizes(shape), nil)
}

// shapeOf returns the shape of a dataspace, which is nil for a scalar.
func shapeOf(space id) (shape []int) {
	const largestSize = 1 << 62 // a damaged size must not turn negative as an int
	var sizes [maxRank]uint64
	rank := lib.H5Sget_simple_extent_dims(space, &sizes[0], nil)
	for _, size := range sizes[:max(0, rank)] {
		shape = append(shape, int(min(size, largestSize)))
	}
	return shape
}

func classOf(datatype id) Class {
	switch lib.H5Tget_class(datatype) {
	case integerClass:
		return Integer
	case floatClass:
		return Float
	case stringClass:
		return String
	case compoundClass:
		return Compound
	case referenceClass:
		return Reference
	}
	return Other
}
