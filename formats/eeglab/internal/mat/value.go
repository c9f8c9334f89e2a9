package mat

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/eegmend/eegmend/formats/internal/eegset"
	"github.com/eegmend/eegmend/formats/internal/number"
)

// Class is MATLAB's type of an array.
type Class uint8

// The classes that need a name here.
const (
	Cell   Class = 1
	Struct Class = 2
	Char   Class = 4
	double Class = 6
	opaque Class = 17 // an object such as a string or a table, which has no dimensions
)

// numericClasses holds the type of element that can store every number of a class.
var numericClasses = map[Class]dataType{
	double: miDouble, 7: miSingle,
	8: miInt8, 9: miUint8, 10: miInt16, 11: miUint16, 12: miInt32, 13: miUint32, 14: miInt64, 15: miUint64,
}

// complexFlag is set in the flags of an array that has an imaginary part.
const complexFlag = 1 << 11

// Value is an array, which either lies in a file or has been made to be written. Only the first
// kind can be read. The zero Value is empty, and so is one that is damaged: see [File.Err].
type Value struct {
	store *store
	made  *made
	// offset and size are those of the data of its element.
	offset, size int64
}

// Table is the fields of a struct array.
type Table = eegset.Table[Value]

// header is what every array starts with.
type header struct {
	class     Class
	isComplex bool
	shape     []int
	name      string
	// body is where the elements after the name start.
	body int64
}

// count returns the number of elements, or a number beyond every limit.
func (h header) count() int64 {
	const huge = 1 << 40
	if len(h.shape) == 0 {
		return 0
	}
	count := 1.0
	for _, length := range h.shape {
		count = min(count*float64(length), huge)
	}
	return int64(count)
}

// element returns the element at an offset inside the value.
func (v Value) element(offset int64) element { return v.store.element(offset, v.offset+v.size) }

func (v Value) header() header {
	if v.store == nil || v.size == 0 {
		return header{}
	}
	file := v.store.file
	flags := v.element(v.offset)
	if flags.size < wordBytes {
		file.damaged("an array has no flags")
	}
	data := v.store.read(flags.offset, wordBytes)
	if data == nil {
		return header{}
	}
	word := file.order.Uint32(data)
	h := header{class: Class(word), isComplex: word&complexFlag != 0, shape: []int{1, 1}}

	next := flags.next
	if h.class != opaque {
		dimensions := v.element(next)
		h.shape, next = v.readShape(dimensions), dimensions.next
	}
	name := v.element(next)
	if file.checkLimit("bytes for a name", name.size, longestName) {
		h.name = string(v.store.read(name.offset, name.size))
	}
	h.body = name.next
	if file.err != nil {
		return header{}
	}
	return h
}

func (v Value) readShape(dimensions element) []int {
	file := v.store.file
	if !file.checkLimit("dimensions", dimensions.size/wordBytes, mostDimensions) {
		return nil
	}
	data := v.store.read(dimensions.offset, dimensions.size)
	shape := make([]int, len(data)/wordBytes)
	for k := range shape {
		shape[k] = int(int32(file.order.Uint32(data[k*wordBytes:])))
		if shape[k] < 0 {
			file.damaged("an array has a dimension of %d", shape[k])
		}
	}
	if len(shape) < 2 {
		file.damaged("an array has fewer than two dimensions")
	}
	return shape
}

// Class returns the array's class, or 0 for the zero Value.
func (v Value) Class() Class { return v.header().class }

// IsEmpty reports whether the array has no elements.
func (v Value) IsEmpty() bool { return v.header().count() == 0 }

// IsScalarStruct reports whether the array is a single struct.
func (v Value) IsScalarStruct() bool {
	h := v.header()
	return h.class == Struct && h.count() == 1
}

// Numbers is the content of a real numeric array, with its first dimension running fastest.
type Numbers struct {
	Shape []int
	// Data is safe for concurrent use.
	Data *io.SectionReader
	// Stored is the type in Data. MATLAB saves whole numbers in a narrower one than Declared, that of their class.
	Stored, Declared number.Type
}

// Numbers returns the array's content, and false if it is empty or not of real numbers.
func (v Value) Numbers() (Numbers, bool) {
	h := v.header()
	content, stored, ok := v.realPart(h)
	if !ok {
		return Numbers{}, false
	}
	declared, _ := v.store.file.numberType(numericClasses[h.class])
	return Numbers{Shape: h.shape, Data: v.store.section(content), Stored: stored, Declared: declared}, true
}

func (v Value) realPart(h header) (content element, stored number.Type, ok bool) {
	_, isNumeric := numericClasses[h.class]
	if !isNumeric || h.isComplex || h.count() == 0 {
		return element{}, number.Type{}, false
	}
	content = v.element(h.body)
	stored, ok = v.store.file.numberType(content.dataType)
	if !ok || content.size != h.count()*int64(stored.Bytes) {
		v.store.file.damaged("an array of shape %v has %d bytes of type %d", h.shape, content.size, content.dataType)
		return element{}, number.Type{}, false
	}
	return content, stored, true
}

// Number returns the first number of a real array, and NaN for anything else.
// A cell array with one element stands for that element.
func (v Value) Number() float64 {
	v, h := v.withoutCell()
	content, stored, ok := v.realPart(h)
	if !ok {
		return math.NaN()
	}
	data := v.store.read(content.offset, int64(stored.Bytes))
	if data == nil {
		return math.NaN()
	}
	return stored.Get(data)
}

// withoutCell returns the content of a cell array with one element, and any other value as it is.
func (v Value) withoutCell() (Value, header) {
	h := v.header()
	if h.class != Cell || h.count() != 1 {
		return v, h
	}
	content := v.store.value(v.element(h.body))
	return content, content.header()
}

// Text returns the rows of a char array, without their padding and joined by spaces, or a single number as text.
// A cell array with one element stands for that element. Anything else gives "".
func (v Value) Text() string {
	v, h := v.withoutCell()
	if _, isNumeric := numericClasses[h.class]; isNumeric && h.count() == 1 {
		return fmt.Sprint(v.Number())
	}
	if h.class != Char || h.count() == 0 {
		return ""
	}

	// The first character of every row comes first, then the second of every row, and so on.
	units := v.codeUnits(v.element(h.body))
	rows := make([]string, min(h.shape[0], len(units)))
	for r := range rows {
		var row []uint16
		for k := r; k < len(units); k += len(rows) {
			row = append(row, units[k])
		}
		rows[r] = strings.TrimRight(string(utf16.Decode(row)), " \x00")
	}
	return strings.Join(rows, " ")
}

// codeUnits returns the characters in an element as UTF-16. Single bytes that are not UTF-8 are taken for Latin-1.
func (v Value) codeUnits(content element) (units []uint16) {
	file := v.store.file
	file.textBytes += content.size
	if !file.checkLimit("bytes for a text", content.size, longestText) ||
		!file.checkLimit("bytes of text", file.textBytes, mostText) {
		return nil
	}
	data := v.store.read(content.offset, content.size)
	if content.dataType == miUTF8 && utf8.Valid(data) {
		return utf16.Encode(bytes.Runes(data))
	}

	stored, ok := file.numberType(content.dataType)
	if !ok || stored.Bytes == 1 {
		stored = numberTypes[miUint8]
	}
	for ; len(data) >= stored.Bytes; data = data[stored.Bytes:] {
		code := rune(stored.Get(data))
		if utf16.IsSurrogate(code) {
			units = append(units, uint16(code))
		} else {
			units = utf16.AppendRune(units, code)
		}
	}
	return units
}

// Fields returns those of a struct array, and nil for anything else.
func (v Value) Fields() Table {
	h := v.header()
	if h.class != Struct {
		return nil
	}
	file := v.store.file
	names, next := v.fieldNames(h)
	if len(names) == 0 || !file.checkLimit("values in a struct array", h.count()*int64(len(names)), mostValues) {
		return nil
	}

	if h.count()*int64(len(names))*tagBytes > v.size {
		file.damaged("a struct array of shape %v has only %d bytes", h.shape, v.size)
		return nil
	}
	table := make(Table, len(names))
	for k, name := range names {
		table[k] = eegset.Column[Value]{Name: name, Values: make([]Value, h.count())}
	}
	for row := range h.count() {
		for _, column := range table {
			e := v.element(next)
			column.Values[row], next = v.store.value(e), e.next
		}
		if file.err != nil {
			return nil
		}
	}
	return table
}

// fieldNames returns the names of a struct's fields, and where their values start. Each name is padded to one width.
func (v Value) fieldNames(h header) (names []string, next int64) {
	file := v.store.file
	widthElement := v.element(h.body)
	all := v.element(widthElement.next)
	data := v.store.read(widthElement.offset, wordBytes)
	if data == nil || all.size == 0 {
		return nil, 0
	}
	width := int64(file.order.Uint32(data))
	if width == 0 || all.size%width != 0 {
		file.damaged("the names of a struct's fields take %d bytes, at %d each", all.size, width)
		return nil, 0
	}
	if !file.checkLimit("bytes for a name", width, longestName) ||
		!file.checkLimit("fields", all.size/width, mostFields) {
		return nil, 0
	}

	for offset := all.offset; offset < all.end(); offset += width {
		name, _, _ := strings.Cut(string(v.store.read(offset, width)), "\x00")
		names = append(names, name)
	}
	return names, all.next
}

// Field returns a field of a single struct. It is empty if there is no such field, or the value is something else.
func (v Value) Field(name string) Value {
	if !v.IsScalarStruct() {
		return Value{}
	}
	if values := v.Fields().Values(name); values != nil {
		return values[0]
	}
	return Value{}
}
