// Package mattest builds MAT files of version 5 for tests. It shares no code with the reader or the writer.
package mattest

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"slices"
	"unicode/utf16"
)

// The classes of arrays.
const (
	CellClass   = 1
	StructClass = 2
	CharClass   = 4
	DoubleClass = 6
	SingleClass = 7
	Int16Class  = 10
	OpaqueClass = 17
)

// Array is a value. Its body holds slices of numbers, each of which becomes an element, and other arrays.
// An array without a shape gets no element for one.
type Array struct {
	Class uint32
	Shape []int32
	Body  []any
}

// Field is a field of a struct, or a variable.
type Field struct {
	Name  string
	Value Array
}

// Number returns a double.
func Number(n float64) Array {
	return Array{Class: DoubleClass, Shape: []int32{1, 1}, Body: []any{[]float64{n}}}
}

// Empty returns [].
func Empty() Array { return Array{Class: DoubleClass, Shape: []int32{0, 0}, Body: []any{[]uint8{}}} }

// Text returns a row of characters.
func Text(text string) Array {
	units := utf16.Encode([]rune(text))
	return Array{Class: CharClass, Shape: []int32{1, int32(len(units))}, Body: []any{units}}
}

// Struct returns a single struct.
func Struct(fields ...Field) Array {
	var names []string
	var values []Array
	for _, field := range fields {
		names = append(names, field.Name)
		values = append(values, field.Value)
	}
	return Structs(names, values...)
}

// Structs returns a row of structs, from the values of the first, then those of the second, and so on.
func Structs(names []string, values ...Array) Array {
	const width = 32
	padded := make([]int8, width*len(names))
	for k, name := range names {
		copy(padded[k*width:], signed(name))
	}
	body := []any{[]int32{width}, padded}
	for _, value := range values {
		body = append(body, value)
	}
	return Array{Class: StructClass, Shape: []int32{1, int32(len(values) / len(names))}, Body: body}
}

func signed(text string) []int8 {
	codes := make([]int8, len(text))
	for k := range codes {
		codes[k] = int8(text[k])
	}
	return codes
}

// Encoding is one way to save a file.
type Encoding struct {
	BigEndian, Compressed bool
}

// Encodings lists them all.
var Encodings = []Encoding{{}, {Compressed: true}, {BigEndian: true}, {BigEndian: true, Compressed: true}}

// File returns a file with some variables.
func (e Encoding) File(variables ...Field) []byte {
	const version, byteOrderMark = 0x0100, 'M'<<8 | 'I'
	file := fmt.Appendf(nil, "%-124s", "MATLAB 5.0 MAT-file")
	file = append(file, e.encode([]uint16{version, byteOrderMark})...)
	for _, v := range variables {
		file = append(file, e.Variable(v)...)
	}
	return file
}

// Variable returns the bytes of one variable.
func (e Encoding) Variable(v Field) []byte {
	const miCompressed = 15
	matrix := e.Matrix(v.Name, v.Value)
	if !e.Compressed {
		return matrix
	}
	var packed bytes.Buffer
	w := zlib.NewWriter(&packed)
	_, _ = w.Write(matrix) // a buffer does not fail
	_ = w.Close()
	return append(e.encode([]uint32{miCompressed, uint32(packed.Len())}), packed.Bytes()...)
}

// Matrix returns the bytes of an array, uncompressed.
func (e Encoding) Matrix(name string, a Array) []byte {
	const miMatrix = 14
	parts := []any{[]uint32{a.Class, 0}}
	if a.Shape != nil {
		parts = append(parts, a.Shape)
	}
	var content []byte
	for _, part := range slices.Concat(parts, []any{signed(name)}, a.Body) {
		if child, isArray := part.(Array); isArray {
			content = append(content, e.Matrix("", child)...)
		} else {
			content = append(content, e.element(dataTypes[fmt.Sprintf("%T", part)], e.encode(part))...)
		}
	}
	return e.element(miMatrix, content)
}

var dataTypes = map[string]uint32{
	"[]int8": 1, "[]uint8": 2, "[]int16": 3, "[]uint16": 4, "[]int32": 5, "[]uint32": 6, "[]float32": 7, "[]float64": 9,
}

func (e Encoding) element(dataType uint32, data []byte) []byte {
	const alignment = 8
	tag := e.encode([]uint32{dataType, uint32(len(data))})
	if len(data) > 0 && len(data) <= 4 {
		tag = e.encode(uint32(len(data))<<16 | dataType)
	}
	excess := (len(tag) + len(data)) % alignment
	return slices.Concat(tag, data, make([]byte, (alignment-excess)%alignment))
}

func (e Encoding) encode(numbers any) []byte {
	var order binary.ByteOrder = binary.LittleEndian
	if e.BigEndian {
		order = binary.BigEndian
	}
	data, err := binary.Append(nil, order, numbers)
	if err != nil {
		panic(err)
	}
	return data
}
