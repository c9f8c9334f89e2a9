package mat

import (
	"io"
	"math"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// made is the content of a value that is yet to be written: all but its name.
type made struct {
	class Class
	shape []int
	// After the name come elements, then the children, and then whatever stream writes, with padding.
	elements    []byte
	children    []Value
	stream      func(w io.Writer) error
	streamBytes int64
}

// value returns the Value for m, whose size is that without a name.
func (m *made) value() Value {
	const flagsBytes, emptyNameBytes = tagBytes + 2*wordBytes, tagBytes
	shapeBytes := tagBytes + padded(int64(len(m.shape))*wordBytes)
	size := flagsBytes + shapeBytes + emptyNameBytes + int64(len(m.elements)) + padded(m.streamBytes)
	for _, child := range m.children {
		size += tagBytes + padded(child.size)
	}
	return Value{made: m, size: size}
}

// rowShape returns the shape of an array with one row, or of MATLAB's usual empty one.
func rowShape(length int) []int { return []int{min(1, length), length} }

// Number is [Value.Number]. It makes a File an [eegset.Store].
func (f *File) Number(v Value) float64 { return v.Number() }

// NewNumbers makes a row of doubles.
func (f *File) NewNumbers(numbers ...float64) Value {
	var data []byte
	for _, n := range numbers {
		data = f.order.AppendUint64(data, math.Float64bits(n))
	}
	m := made{class: double, shape: rowShape(len(numbers)), elements: f.appendElement(nil, miDouble, data)}
	return m.value()
}

// NewText makes a row of characters.
func (f *File) NewText(text string) Value {
	runes := []rune(text)
	units := utf16.Encode(runes)

	// MATLAB saves all but ASCII as UTF-16. SciPy fails on that if a character takes two units.
	encoding, data := miUTF8, []byte(string(runes))
	isASCII := !strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf })
	if !isASCII && len(units) == len(runes) {
		encoding, data = miUTF16, nil
		for _, unit := range units {
			data = f.order.AppendUint16(data, unit)
		}
	}
	m := made{class: Char, shape: rowShape(len(runes)), elements: f.appendElement(nil, encoding, data)}
	return m.value()
}

// NewCell makes a row of cells.
func (f *File) NewCell(values []Value) Value {
	m := made{class: Cell, shape: rowShape(len(values)), children: values}
	return m.value()
}

// NewStruct makes a row of structs.
func (f *File) NewStruct(fields Table) Value {
	width := 32 // the only width that MATLAB had before it allowed longer names
	for _, field := range fields {
		width = max(width, len(field.Name)+1)
	}
	names := make([]byte, width*len(fields))
	for k, field := range fields {
		copy(names[k*width:], field.Name)
	}

	m := made{class: Struct, shape: rowShape(fields.Len()), children: make([]Value, 0, fields.Len()*len(fields))}
	m.elements = f.appendElement(nil, miInt32, f.order.AppendUint32(nil, uint32(width)))
	m.elements = f.appendElement(m.elements, miInt8, names)
	for row := range fields.Len() {
		for _, field := range fields {
			m.children = append(m.children, field.Values[row])
		}
	}
	return m.value()
}

// NewArrayLike makes an array with the class and shape of a numeric one.
// When it is written, stream must supply all its numbers, in the type [Numbers.Declared].
func (f *File) NewArrayLike(model Value, stream func(w io.Writer) error) Value {
	h := model.header()
	declared := numericClasses[h.class]
	size := h.count() * int64(numberTypes[declared].Bytes)
	tag := f.appendTag(nil, declared, size)
	m := made{class: h.class, shape: h.shape, elements: tag, stream: stream, streamBytes: size}
	return m.value()
}

func (f *File) appendTag(dst []byte, t dataType, size int64) []byte {
	return f.order.AppendUint32(f.order.AppendUint32(dst, uint32(t)), uint32(size))
}

// appendElement appends an element and its padding to whole elements. It uses the small form where MATLAB does.
func (f *File) appendElement(dst []byte, t dataType, data []byte) []byte {
	if len(data) > 0 && len(data) <= wordBytes {
		dst = f.order.AppendUint32(dst, uint32(len(data))<<16|uint32(t))
	} else {
		dst = f.appendTag(dst, t, int64(len(data)))
	}
	dst = append(dst, data...)
	return append(dst, padding(int64(len(dst)))...)
}

// padding returns the zeros that follow data of some size.
func padding(size int64) []byte { return make([]byte, padded(size)-size) }
