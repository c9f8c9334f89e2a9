package h5

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unsafe"
)

// largestValue bounds the bytes of a Value, so that a damaged shape cannot exhaust memory.
const largestValue = 128 << 20

// Attr returns an attribute's value, which is empty if there is none.
func (n Node) Attr(name string) (v Value) {
	n.do(func() {
		if lib.H5Aexists(n.id, name) <= 0 {
			return
		}
		attribute := lib.H5Aopen(n.id, name, defaults)
		space := lib.H5Aget_space(attribute)
		datatype := lib.H5Aget_type(attribute)
		defer release(attribute, space, datatype)

		fetch := func(memoryType id, data unsafe.Pointer) int32 {
			return lib.H5Aread(attribute, memoryType, data)
		}
		v = valueReader{file: n.file, name: n.Path + "@" + name, fetch: fetch}.read(space, datatype)
	})
	return v
}

// Value returns all of a dataset of numbers, strings or references. It is empty for any other node.
func (n Node) Value() (v Value) {
	if n.Class == Other || n.Class == Compound {
		return Value{}
	}
	n.do(func() {
		space := lib.H5Dget_space(n.id)
		datatype := lib.H5Dget_type(n.id)
		defer release(space, datatype)

		v = valueReader{file: n.file, name: n.Path, fetch: n.readWhole}.read(space, datatype)
	})
	return v
}

// Field returns one member of every element of a compound dataset. It is empty if there is no such member.
func (n Node) Field(name string) (v Value) {
	if n.Class != Compound {
		return Value{}
	}
	n.do(func() {
		space := lib.H5Dget_space(n.id)
		datatype := lib.H5Dget_type(n.id)
		defer release(space, datatype)

		index := lib.H5Tget_member_index(datatype, name)
		if index < 0 {
			return
		}
		memberType := lib.H5Tget_member_type(datatype, uint32(index))
		defer release(memberType)

		// The library picks a member out if it is asked for a compound that has only that one.
		fetch := func(memoryType id, data unsafe.Pointer) int32 {
			compound := lib.H5Tcreate(compoundClass, lib.H5Tget_size(memoryType))
			defer release(compound)
			lib.H5Tinsert(compound, name, 0, memoryType)
			return n.readWhole(compound, data)
		}
		v = valueReader{file: n.file, name: n.Path, fetch: fetch}.read(space, memberType)
	})
	return v
}

func (n Node) readWhole(memoryType id, data unsafe.Pointer) int32 {
	return lib.H5Dread(n.id, memoryType, wholeSpace, wholeSpace, defaults, data)
}

// valueReader makes a Value of an attribute, a dataset, or a member of one.
type valueReader struct {
	file *File
	// name is what errors call it.
	name string
	// fetch has the library fill data with every element, converted to memoryType. It returns a status.
	fetch func(memoryType id, data unsafe.Pointer) int32
}

func (r valueReader) read(space, datatype id) Value {
	const float64Bytes = 8 // which even the narrowest number takes once it is read
	v := Value{Shape: shapeOf(space)}
	storedBytes := int(lib.H5Tget_size(datatype))
	if count(v.Shape)*float64(max(float64Bytes, storedBytes)) > largestValue {
		if r.file.err == nil {
			r.file.err = fmt.Errorf("%s has the shape %v, and metadata may take at most %d MB",
				r.name, v.Shape, largestValue>>20)
		}
		return Value{}
	}

	elements := int(lib.H5Sget_simple_extent_npoints(space))
	if elements <= 0 {
		return v
	}
	switch classOf(datatype) {
	case Integer, Float:
		v.Numbers = make([]float64, elements)
		r.fill(nativeDouble, unsafe.Pointer(&v.Numbers[0]))
	case Reference:
		// References to regions of a dataset are left unread.
		if lib.H5Tequal(datatype, objectReference) > 0 {
			v.References = make([]uint64, elements)
			r.fill(objectReference, unsafe.Pointer(&v.References[0]))
		}
	case String:
		if lib.H5Tis_variable_str(datatype) > 0 {
			v.Strings = r.variableStrings(datatype, elements)
		} else {
			v.Strings = r.fixedStrings(datatype, elements, max(1, storedBytes))
		}
	}
	return v
}

// fill fetches the elements, and reports whether that succeeded.
func (r valueReader) fill(memoryType id, data unsafe.Pointer) bool {
	return r.file.checkStatus(r.fetch(memoryType, data), "reading "+r.name)
}

// variableStrings reads strings for each of which the library allocates memory.
func (r valueReader) variableStrings(datatype id, elements int) (texts []string) {
	pointers := make([]*byte, elements)
	if !r.fill(datatype, unsafe.Pointer(&pointers[0])) {
		return nil
	}
	for _, text := range pointers {
		texts = append(texts, strings.ToValidUTF8(goString(text), "?"))
		lib.H5free_memory(unsafe.Pointer(text))
	}
	return texts
}

// fixedStrings reads strings that are padded to one width with zeros or spaces.
func (r valueReader) fixedStrings(datatype id, elements, width int) (texts []string) {
	data := make([]byte, elements*width)
	if !r.fill(datatype, unsafe.Pointer(&data[0])) {
		return nil
	}
	for padded := range slices.Chunk(data, width) {
		text, _, _ := bytes.Cut(padded, []byte{0})
		text = bytes.TrimRight(text, " ")
		texts = append(texts, strings.ToValidUTF8(string(text), "?"))
	}
	return texts
}
