package h5

import (
	"bytes"
	"fmt"
	"runtime"
	"strings"
	"unsafe"
)

// NumberType is how numbers are stored.
type NumberType int

// The number types that can be written.
const (
	Float64 NumberType = iota
	Int16
	Uint16
	Int32
	Int64
)

// Value is the whole content of an attribute or a small dataset. At most one of its lists is not nil.
type Value struct {
	Numbers    []float64
	Strings    []string
	References []uint64
	// Shape is nil for a scalar. When writing a list, nil stands for its length.
	Shape []int
	// Type and Fixed say how Numbers and Strings are written; MATLAB wants strings of a fixed length.
	Type  NumberType
	Fixed bool
}

// Text returns a scalar string.
func Text(text string) Value { return Value{Strings: []string{text}, Shape: []int{}} }

// Number returns a scalar number.
func Number(v float64, t NumberType) Value {
	return Value{Numbers: []float64{v}, Shape: []int{}, Type: t}
}

// String returns the first string, or "".
func (v Value) String() string {
	if len(v.Strings) == 0 {
		return ""
	}
	return v.Strings[0]
}

// largestValue bounds metadata, in bytes.
const largestValue = 128 << 20

// variableLength is H5T_VARIABLE.
const variableLength = ^uintptr(0)

// Attr returns an attribute's value, which is empty if there is none.
func (n Node) Attr(name string) (v Value) {
	n.do(func() {
		if lib.H5Aexists(n.id, name) <= 0 {
			return
		}
		attribute := lib.H5Aopen(n.id, name, 0)
		space, kind := lib.H5Aget_space(attribute), lib.H5Aget_type(attribute)
		defer release(attribute, space, kind)
		v = n.file.read(n.Path+"@"+name, space, kind, func(memory id, data unsafe.Pointer) int32 { return lib.H5Aread(attribute, memory, data) })
	})
	return v
}

// Value returns all of a dataset.
func (n Node) Value() Value { return n.Field("") }

// Field returns one member of every element of a compound dataset. The name "" stands for the whole element.
func (n Node) Field(name string) (v Value) {
	if n.Class == Other || (n.Class == Compound) == (name == "") {
		return v
	}
	n.do(func() {
		space, kind := lib.H5Dget_space(n.id), lib.H5Dget_type(n.id)
		defer release(space, kind)
		if name != "" {
			index := lib.H5Tget_member_index(kind, name)
			if index < 0 {
				return
			}
			kind = lib.H5Tget_member_type(kind, uint32(index))
			defer release(kind)
		}
		v = n.file.read(n.Path, space, kind, func(memory id, data unsafe.Pointer) int32 {
			if name != "" {
				const compound = 6
				member := memory
				memory = lib.H5Tcreate(compound, lib.H5Tget_size(member))
				defer release(memory)
				lib.H5Tinsert(memory, name, 0, member)
			}
			return lib.H5Dread(n.id, memory, 0, 0, 0, data)
		})
	})
	return v
}

func (f *File) read(what string, space, kind id, read func(memory id, data unsafe.Pointer) int32) (v Value) {
	v.Shape = shapeOf(space)
	size := max(8, int(lib.H5Tget_size(kind)))
	if count(v.Shape)*float64(size) > largestValue {
		if f.err == nil {
			f.err = fmt.Errorf("%s has the shape %v, and metadata may take at most %d MB", what, v.Shape, largestValue>>20)
		}
		return Value{}
	}
	elements := int(lib.H5Sget_simple_extent_npoints(space))
	if elements <= 0 {
		return v
	}
	ok := func(memory id, data unsafe.Pointer) bool { return f.ok(id(read(memory, data)), "reading "+what) }
	switch class := classOf(kind); {
	case class == Integer || class == Float:
		v.Numbers = make([]float64, elements)
		ok(nativeDouble, unsafe.Pointer(&v.Numbers[0]))
	case class == Reference && lib.H5Tequal(kind, objectReference) > 0:
		v.References = make([]uint64, elements)
		ok(objectReference, unsafe.Pointer(&v.References[0]))
	case class == String && lib.H5Tis_variable_str(kind) > 0:
		if pointers := make([]*byte, elements); ok(kind, unsafe.Pointer(&pointers[0])) {
			for _, text := range pointers {
				v.Strings = append(v.Strings, strings.ToValidUTF8(goString(text), "?"))
				lib.H5free_memory(unsafe.Pointer(text))
			}
		}
	case class == String:
		size = max(1, int(lib.H5Tget_size(kind)))
		if data := make([]byte, elements*size); ok(kind, unsafe.Pointer(&data[0])) {
			for k := range elements {
				text, _, _ := bytes.Cut(data[k*size:][:size], []byte{0})
				v.Strings = append(v.Strings, strings.ToValidUTF8(strings.TrimRight(string(text), " "), "?"))
			}
		}
	}
	return v
}

func sizesOf(shape []int) *uint64 {
	sizes := make([]uint64, len(shape)+1) // never empty
	for k, size := range shape {
		sizes[k] = uint64(size)
	}
	return &sizes[0]
}

// write calls put with a value's type in the file and in memory, its dataspace and its data.
func (v Value) write(put func(kind, memory, space id, data unsafe.Pointer)) {
	if v.Shape == nil {
		v.Shape = []int{len(v.Numbers) + len(v.Strings) + len(v.References)}
	}
	space := lib.H5Screate_simple(int32(len(v.Shape)), sizesOf(v.Shape), nil)
	defer release(space)
	switch {
	case v.References != nil:
		put(objectReference, objectReference, space, unsafe.Pointer(&v.References[0]))
	case v.Strings == nil:
		put(numberTypes[v.Type], nativeDouble, space, unsafe.Pointer(&append(v.Numbers, 0)[0]))
	case v.Fixed:
		kind := lib.H5Tcopy(cString)
		defer release(kind)
		lib.H5Tset_size(kind, uintptr(len(v.String())))
		put(kind, kind, space, unsafe.Pointer(unsafe.StringData(v.String())))
	default:
		const utf8 = 1
		kind := lib.H5Tcopy(cString)
		defer release(kind)
		lib.H5Tset_size(kind, variableLength)
		lib.H5Tset_cset(kind, utf8)
		pointers := make([]*byte, len(v.Strings)+1)
		for k, text := range v.Strings {
			pointers[k] = unsafe.StringData(strings.ReplaceAll(text, "\x00", " ") + "\x00")
		}
		put(kind, kind, space, unsafe.Pointer(&pointers[0]))
		runtime.KeepAlive(pointers)
	}
}

// SetAttr writes an attribute, in place of one with that name.
func (n Node) SetAttr(name string, v Value) {
	n.do(func() {
		if lib.H5Aexists(n.id, name) > 0 {
			lib.H5Adelete(n.id, name)
		}
		v.write(func(kind, memory, space id, data unsafe.Pointer) {
			if attribute := lib.H5Acreate2(n.id, name, kind, space, 0, 0); n.file.ok(attribute, "creating the attribute "+name) {
				n.file.ok(id(lib.H5Awrite(attribute, memory, data)), "writing the attribute "+name)
				release(attribute)
			}
		})
	})
}

// timeless returns creation properties that store no clock time, so that equal content gives equal bytes.
func timeless(class id) id {
	list := lib.H5Pcreate(class)
	lib.H5Pset_obj_track_times(list, false)
	return list
}

// Put writes a small dataset in a group.
func (n Node) Put(name string, v Value) (dataset Node) {
	n.do(func() {
		creation := timeless(datasetCreate)
		defer release(creation)
		v.write(func(kind, memory, space id, data unsafe.Pointer) {
			if dataset = n.file.node(lib.H5Dcreate2(n.id, name, kind, space, 0, creation, 0), n.Path+"/"+name); dataset.Exists() {
				n.file.ok(id(lib.H5Dwrite(dataset.id, memory, 0, 0, 0, data)), "writing "+name)
			}
		})
	})
	return dataset
}

// Group creates a group.
func (n Node) Group(name string) (group Node) {
	n.do(func() {
		creation := timeless(groupCreate)
		defer release(creation)
		group = n.file.node(lib.H5Gcreate2(n.id, name, 0, creation, 0), strings.TrimSuffix(n.Path, "/")+"/"+name)
	})
	return group
}

// Delete removes a child.
func (n Node) Delete(name string) {
	n.do(func() { n.file.ok(id(lib.H5Ldelete(n.id, name, 0)), "deleting "+name) })
}

// Reference returns an object reference to the node.
func (n Node) Reference() (reference uint64) {
	n.do(func() { n.file.ok(id(lib.H5Rcreate(&reference, n.id, ".", 0, -1)), "referring to "+n.Path) })
	return reference
}
