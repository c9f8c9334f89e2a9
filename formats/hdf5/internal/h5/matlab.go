package h5

import (
	"runtime"
	"unsafe"
)

// This file has the operations that only the files of MATLAB and NWB need.

// matlabFields is the attribute that lists a struct's fields in order. Each name is a sequence of single characters.
const matlabFields = "MATLAB_fields"

// sequence is hvl_t, one element of a datatype of variable length.
type sequence struct {
	length uintptr
	data   *byte
}

// MATLABFields returns the fields that a struct lists, or nil if it has no such list.
func (n Node) MATLABFields() (names []string) {
	const paddedWithZeros = 1 // H5T_STR_NULLPAD
	n.do(func() {
		if lib.H5Aexists(n.id, matlabFields) <= 0 {
			return
		}
		attribute := lib.H5Aopen(n.id, matlabFields, defaults)
		space := lib.H5Aget_space(attribute)
		// Converted to a string that must end in a zero, a single character would be lost.
		character := lib.H5Tcopy(cString)
		lib.H5Tset_strpad(character, paddedWithZeros)
		datatype := lib.H5Tvlen_create(character)
		defer release(attribute, space, character, datatype)

		elements := lib.H5Sget_simple_extent_npoints(space)
		if elements <= 0 || elements > mostNames {
			return
		}
		sequences := make([]sequence, elements)
		if lib.H5Aread(attribute, datatype, unsafe.Pointer(&sequences[0])) < 0 {
			return // it is a list of another kind
		}
		for _, s := range sequences {
			names = append(names, string(unsafe.Slice(s.data, s.length)))
			lib.H5free_memory(unsafe.Pointer(s.data))
		}
	})
	return names
}

// SetMATLABFields lists a struct's fields, of which there must be at least one.
func (n Node) SetMATLABFields(names []string) {
	sequences := make([]sequence, len(names))
	for k, name := range names {
		sequences[k] = sequence{length: uintptr(len(name)), data: unsafe.StringData(name)}
	}
	n.do(func() {
		if lib.H5Aexists(n.id, matlabFields) > 0 {
			lib.H5Adelete(n.id, matlabFields)
		}
		space := newSpace([]int{len(names)})
		datatype := lib.H5Tvlen_create(cString)
		defer release(space, datatype)

		attribute := lib.H5Acreate2(n.id, matlabFields, datatype, space, defaults, defaults)
		if !n.file.check(attribute, "creating the attribute "+matlabFields) {
			return
		}
		defer release(attribute)
		status := lib.H5Awrite(attribute, datatype, unsafe.Pointer(&sequences[0]))
		n.file.checkStatus(status, "writing the attribute "+matlabFields)
	})
	runtime.KeepAlive(sequences)
}

// Move gives a child another path, which starts at the root. References to it stay valid.
func (n Node) Move(name, newPath string) {
	n.do(func() {
		n.file.checkStatus(lib.H5Lmove(n.id, name, n.id, newPath, defaults, defaults), "moving "+name)
	})
}

// PutASCII writes a list of texts that is marked as ASCII, as NWB's dates are. Put would mark it as UTF-8.
func (n Node) PutASCII(name string, texts []string) {
	const asciiCharset = 0 // H5T_CSET_ASCII
	n.do(func() {
		creation := withoutTimes(datasetCreate)
		defer release(creation)
		encoded := encode(Value{Strings: texts})
		defer encoded.release()
		lib.H5Tset_cset(encoded.fileType, asciiCharset)

		dataset := lib.H5Dcreate2(n.id, name, encoded.fileType, encoded.space, defaults, creation, defaults)
		if !n.file.check(dataset, "creating "+name) {
			return
		}
		defer release(dataset)
		status := lib.H5Dwrite(dataset, encoded.memoryType, wholeSpace, wholeSpace, defaults, encoded.data)
		n.file.checkStatus(status, "writing "+name)
	})
}
