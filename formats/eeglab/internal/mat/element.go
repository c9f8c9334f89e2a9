package mat

import (
	"encoding/binary"
	"errors"
	"io"
	"math"

	"github.com/eegmend/eegmend/formats/internal/number"
)

// Everything after a file's header is made of elements. Each has a tag of two words, its type and its size, and is
// padded to a multiple of 8 bytes. A small element has its type and size in one word, and its data in the other.
const (
	wordBytes      = 4
	tagBytes       = 2 * wordBytes
	alignment      = 8
	largestElement = math.MaxUint32
)

// dataType is the type of an element. The names are those of MathWorks' "MAT-File Format".
type dataType uint32

const (
	miInt8       dataType = 1
	miUint8      dataType = 2
	miInt16      dataType = 3
	miUint16     dataType = 4
	miInt32      dataType = 5
	miUint32     dataType = 6
	miSingle     dataType = 7
	miDouble     dataType = 9
	miInt64      dataType = 12
	miUint64     dataType = 13
	miMatrix     dataType = 14
	miCompressed dataType = 15
	miUTF8       dataType = 16
	miUTF16      dataType = 17
	miUTF32      dataType = 18
)

var numberTypes = map[dataType]number.Type{
	miInt8:   {Kind: number.Signed, Bytes: 1},
	miUint8:  {Kind: number.Unsigned, Bytes: 1},
	miInt16:  {Kind: number.Signed, Bytes: 2},
	miUint16: {Kind: number.Unsigned, Bytes: 2},
	miInt32:  {Kind: number.Signed, Bytes: 4},
	miUint32: {Kind: number.Unsigned, Bytes: 4},
	miInt64:  {Kind: number.Signed, Bytes: 8},
	miUint64: {Kind: number.Unsigned, Bytes: 8},
	miSingle: {Kind: number.Float, Bytes: 4},
	miDouble: {Kind: number.Float, Bytes: 8},
	miUTF16:  {Kind: number.Unsigned, Bytes: 2},
	miUTF32:  {Kind: number.Unsigned, Bytes: 4},
}

// numberType returns how the numbers in an element of some type are stored, and false if it holds none.
func (f *File) numberType(t dataType) (number.Type, bool) {
	stored, ok := numberTypes[t]
	stored.BigEndian = f.order == binary.BigEndian
	return stored, ok
}

// element is the place of an element's data in a store.
type element struct {
	dataType     dataType
	offset, size int64
	// next is where the element after it starts.
	next int64
}

func (e element) end() int64 { return e.offset + e.size }

func padded(size int64) int64 { return (size + alignment - 1) / alignment * alignment }

// store is a file that holds elements. It keeps a window of it in memory, since most reads are tiny and close together.
type store struct {
	file        *File
	data        io.ReaderAt
	window      []byte
	windowStart int64
}

const windowBytes = 16 << 10

// read returns some bytes, which are valid until the next call. It returns nil once the file has failed.
func (s *store) read(offset, size int64) []byte {
	if s.file.err != nil {
		return nil
	}
	inWindow := offset >= s.windowStart && offset+size <= s.windowStart+int64(len(s.window))
	if !inWindow && !s.moveWindow(offset, size) {
		return nil
	}
	return s.window[offset-s.windowStart:][:size]
}

// moveWindow reports whether the window could be made to hold some bytes.
func (s *store) moveWindow(offset, size int64) bool {
	if length := max(size, windowBytes); int64(cap(s.window)) < length {
		s.window = make([]byte, length)
	}
	n, err := s.data.ReadAt(s.window[:max(size, windowBytes)], offset)
	s.window, s.windowStart = s.window[:n], offset
	switch {
	case int64(n) >= size:
		return true
	case errors.Is(err, io.EOF):
		s.file.damaged("it ends inside a value")
	default:
		s.file.fail(err)
	}
	return false
}

// element reads the tag at an offset. The element must end by end, which is that of whatever holds it.
func (s *store) element(offset, end int64) element {
	tag := s.read(offset, tagBytes)
	if tag == nil {
		return element{}
	}
	first := s.file.order.Uint32(tag)
	second := s.file.order.Uint32(tag[wordBytes:])

	e := element{dataType: dataType(first), offset: offset + tagBytes, size: int64(second)}
	e.next = e.offset + padded(e.size)
	if smallSize := first >> 16; smallSize != 0 {
		e = element{dataType: dataType(uint16(first)), offset: offset + wordBytes, size: int64(smallSize)}
		e.next = offset + tagBytes
		if e.dataType == miMatrix || e.dataType == miCompressed || e.size > wordBytes {
			s.file.damaged("a tag is impossible")
			return element{}
		}
	}
	if e.end() > end {
		s.file.damaged("a value of %d bytes has room for only %d", e.size, max(0, end-e.offset))
		return element{}
	}
	return e
}

// value returns the array that an element holds.
func (s *store) value(e element) Value {
	if e.dataType != miMatrix {
		s.file.damaged("an element of type %d stands where an array belongs", e.dataType)
		return Value{}
	}
	return Value{store: s, offset: e.offset, size: e.size}
}

// section returns a reader of an element's data, which is safe for concurrent use.
func (s *store) section(e element) *io.SectionReader {
	return io.NewSectionReader(s.data, e.offset, e.size)
}

// copyTo writes some of the store's bytes.
func (s *store) copyTo(w io.Writer, offset, size int64) error {
	for end := offset + size; offset < end; offset += bufferBytes {
		data := s.read(offset, min(bufferBytes, end-offset))
		if data == nil {
			return s.file.err
		}
		if _, err := w.Write(data); err != nil {
			return err
		}
	}
	return nil
}
