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
func (n Node) Attr(name string) Value { return attrOperation.ask(n, name) }

var attrOperation = define("attribute", object.attr)

func (o object) attr(name string) (Value, error) {
	doing := "reading " + o.path + "@" + name
	if exists := lib.H5Aexists(o.id, name); exists <= 0 {
		return Value{}, unlessHarmless(check(exists, doing))
	}
	attribute := lib.H5Aopen(o.id, name, defaults)
	if err := check(attribute, doing); err != nil {
		return Value{}, unlessHarmless(err)
	}
	space := lib.H5Aget_space(attribute)
	datatype := lib.H5Aget_type(attribute)
	defer release(attribute, space, datatype)

	fetch := func(memoryType id, data unsafe.Pointer) error {
		return check(lib.H5Aread(attribute, memoryType, data), doing)
	}
	return valueReader{server: o.server, name: o.path + "@" + name, fetch: fetch}.read(space, datatype)
}

// Value returns all of a dataset of numbers, strings or references. It is empty for any other node.
func (n Node) Value() Value {
	if n.Class == Other || n.Class == Compound {
		return Value{}
	}
	return valueOperation.ask(n, none{})
}

var valueOperation = define("value", object.value)

func (o object) value(none) (Value, error) {
	space := lib.H5Dget_space(o.id)
	datatype := lib.H5Dget_type(o.id)
	defer release(space, datatype)

	return valueReader{server: o.server, name: o.path, fetch: o.readWhole}.read(space, datatype)
}

// Field returns one member of every element of a compound dataset. It is empty if there is no such member.
func (n Node) Field(name string) Value {
	if n.Class != Compound {
		return Value{}
	}
	return fieldOperation.ask(n, name)
}

var fieldOperation = define("field", object.field)

func (o object) field(name string) (Value, error) {
	space := lib.H5Dget_space(o.id)
	datatype := lib.H5Dget_type(o.id)
	defer release(space, datatype)

	index := lib.H5Tget_member_index(datatype, name)
	if index < 0 {
		return Value{}, nil
	}
	memberType := lib.H5Tget_member_type(datatype, uint32(index))
	defer release(memberType)

	// The library picks a member out if it is asked for a compound that has only that one.
	fetch := func(memoryType id, data unsafe.Pointer) error {
		compound := lib.H5Tcreate(compoundClass, lib.H5Tget_size(memoryType))
		defer release(compound)
		lib.H5Tinsert(compound, name, 0, memoryType)
		return o.readWhole(compound, data)
	}
	return valueReader{server: o.server, name: o.path, fetch: fetch}.read(space, memberType)
}

func (o object) readWhole(memoryType id, data unsafe.Pointer) error {
	d, err := o.dataset()
	if err != nil {
		return err
	}
	o.allowFor(d, d.shape)
	return d.checkTransfer(lib.H5Dread(o.id, memoryType, wholeSpace, wholeSpace, defaults, data), "reading "+o.path)
}

// valueReader makes a Value of an attribute, a dataset, or a member of one.
type valueReader struct {
	server *server
	// name is what errors call it.
	name string
	// fetch has the library fill data with every element, converted to memoryType.
	fetch func(memoryType id, data unsafe.Pointer) error
}

func (r valueReader) read(space, datatype id) (Value, error) {
	shape := shapeOf(space)
	bytes := count(shape) * float64(max(bytesPerNumber, lib.H5Tget_size(datatype)))
	tooLarge := fmt.Errorf("%s has the shape %v, and metadata may take at most %d MB", r.name, shape, largestValue>>20)
	if bytes > largestValue {
		return Value{}, tooLarge
	}
	r.server.watchdog.allow(bytes)

	v, err := r.readElements(datatype, int(lib.H5Sget_simple_extent_npoints(space)))
	v.Shape = shape
	r.server.watchdog.allow(min(v.bytes(), largestReply))
	r.server.metadataLeft -= v.bytes()
	switch {
	case v.bytes() > largestReply:
		return Value{}, tooLarge
	case r.server.metadataLeft < 0:
		return Value{}, Damaged("with " + r.name + ", the metadata are far larger than the file")
	}
	return v, err
}

func (r valueReader) readElements(datatype id, elements int) (v Value, err error) {
	if elements <= 0 {
		return Value{}, nil
	}
	switch classOf(datatype) {
	case Integer, Float:
		v.Numbers = make([]float64, elements)
		err = r.fetch(nativeDouble, unsafe.Pointer(&v.Numbers[0]))
	case Reference:
		// References to regions of a dataset are left unread.
		if lib.H5Tequal(datatype, objectReference) > 0 {
			v.References = make([]uint64, elements)
			err = r.fetch(objectReference, unsafe.Pointer(&v.References[0]))
		}
	case String:
		if lib.H5Tis_variable_str(datatype) > 0 {
			v.Strings, err = r.variableStrings(datatype, elements)
		} else {
			v.Strings, err = r.fixedStrings(datatype, elements, max(1, int(lib.H5Tget_size(datatype))))
		}
	}
	return v, err
}

// variableStrings reads strings for each of which the library allocates memory.
func (r valueReader) variableStrings(datatype id, elements int) (texts []string, err error) {
	const usualBytes = 64 // of a label or an annotation, with its bookkeeping
	r.server.watchdog.allow(usualBytes * float64(elements))

	pointers := make([]*byte, elements)
	if err := r.fetch(datatype, unsafe.Pointer(&pointers[0])); err != nil {
		return nil, err
	}
	for _, text := range pointers {
		texts = append(texts, strings.ToValidUTF8(goString(text), "?"))
		lib.H5free_memory(unsafe.Pointer(text))
	}
	return texts, nil
}

// fixedStrings reads strings that are padded to one width with zeros or spaces.
func (r valueReader) fixedStrings(datatype id, elements, width int) (texts []string, err error) {
	data := make([]byte, elements*width)
	if err := r.fetch(datatype, unsafe.Pointer(&data[0])); err != nil {
		return nil, err
	}
	for padded := range slices.Chunk(data, width) {
		text, _, _ := bytes.Cut(padded, []byte{0})
		text = bytes.TrimRight(text, " ")
		texts = append(texts, strings.ToValidUTF8(string(text), "?"))
	}
	return texts, nil
}
