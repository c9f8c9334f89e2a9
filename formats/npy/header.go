package npy

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
)

// An NPY file starts with the magic, two bytes for the version, and the length
// of the header's text. That length takes two bytes in version 1, and four later.
const (
	magic            = "\x93NUMPY"
	versionBytes     = 2
	shortLengthBytes = 2
	longLengthBytes  = 4
	// version1Prefix is the number of bytes before the text in version 1.
	version1Prefix = len(magic) + versionBytes + shortLengthBytes
	newestVersion  = 3
	// longestHeader is generous: NumPy itself refuses headers over 10,000 bytes.
	longestHeader = 1 << 16
)

// zipMagic starts an NPZ, which is a zip of NPY files.
const zipMagic = "PK\x03\x04"

var errCutHeader = errors.New("the file ends inside its header; copy or save it again")

// Sniff reports whether the first bytes of a file are those of NPY or NPZ.
func Sniff(head []byte) bool {
	return bytes.HasPrefix(head, []byte(magic)) || bytes.HasPrefix(head, []byte(zipMagic))
}

// header is what an NPY file says about its array.
type header struct {
	// descr is NumPy's name for the dtype, such as "<f8".
	descr string
	// fortranOrder means that the first axis varies fastest on disk, rather than the last.
	fortranOrder bool
	shape        []int
	// dataOffset is where the data start.
	dataOffset int64
}

// readHeader reads up to the start of the data, and no further.
func readHeader(r io.Reader) (header, error) {
	textLength, prefixLength, err := readPrefix(r)
	if err != nil {
		return header{}, err
	}
	if textLength > longestHeader {
		return header{}, fmt.Errorf("the header length is %d bytes, and the limit is %d; the file is damaged",
			textLength, longestHeader)
	}
	text := make([]byte, textLength)
	if _, err := io.ReadFull(r, text); err != nil {
		return header{}, errCutHeader
	}

	h, err := parseHeader(string(text))
	if err != nil {
		return header{}, err
	}
	h.dataOffset = int64(prefixLength + len(text))
	return h, nil
}

// readPrefix reads what comes before the header's text.
func readPrefix(r io.Reader) (textLength uint32, prefixLength int, err error) {
	prefix := make([]byte, version1Prefix)
	if _, err := io.ReadFull(r, prefix); err != nil {
		return 0, 0, errCutHeader
	}
	signature := prefix[:len(magic)+versionBytes]
	length := prefix[len(signature):]

	version := signature[len(magic)]
	if !bytes.HasPrefix(signature, []byte(magic)) || version < 1 || version > newestVersion {
		return 0, 0, fmt.Errorf(
			"the header starts with %q, which is not NPY of version 1 to 3; save it with numpy.save", signature)
	}
	if version == 1 {
		return uint32(binary.LittleEndian.Uint16(length)), len(prefix), nil
	}

	rest := make([]byte, longLengthBytes-shortLengthBytes)
	if _, err := io.ReadFull(r, rest); err != nil {
		return 0, 0, errCutHeader
	}
	return binary.LittleEndian.Uint32(append(length, rest...)), len(prefix) + len(rest), nil
}

// The header's text is a Python dictionary, whose three keys may come in any order.
var (
	// descrEntry captures either a quoted name, or the bracket that opens a list of fields.
	descrEntry   = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|([\[({]))`)
	fortranEntry = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeEntry   = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([^)]*)\)`)
)

func parseHeader(text string) (header, error) {
	descr := descrEntry.FindStringSubmatch(text)
	fortran := fortranEntry.FindStringSubmatch(text)
	shape := shapeEntry.FindStringSubmatch(text)
	if descr == nil || fortran == nil || shape == nil {
		return header{}, fmt.Errorf("the header %.100q lacks descr, fortran_order or shape; the file is damaged",
			strings.TrimSpace(text))
	}

	sizes, err := parseShape(shape[1])
	if err != nil {
		return header{}, err
	}
	h := header{descr: descr[1], fortranOrder: fortran[1] == "True", shape: sizes}
	if bracket := descr[2]; bracket != "" {
		h.descr = structured
	}
	return h, nil
}

// parseShape reads the inside of a tuple, such as "3, 1000".
func parseShape(tuple string) (shape []int, err error) {
	isSeparator := func(r rune) bool { return r == ',' || r == ' ' }
	for field := range strings.FieldsFuncSeq(tuple, isSeparator) {
		size, err := strconv.Atoi(strings.TrimSuffix(field, "L")) // Python 2 wrote long integers so
		if err != nil || size < 0 {
			return nil, fmt.Errorf("the header's shape (%.100s) is not a list of sizes; the file is damaged", tuple)
		}
		shape = append(shape, size)
	}
	return shape, nil
}

// count returns the number of elements, as a float64 since a damaged shape may overflow.
func (h header) count() float64 {
	count := 1.0
	for _, size := range h.shape {
		count *= float64(size)
	}
	return count
}

// encodeHeader returns all that comes before the data of an array of two or more dimensions, in version 1.
func encodeHeader(descr string, shape ...int) []byte {
	const (
		version1  = "\x01\x00"
		alignment = 64 // the data start at a multiple of this
	)
	sizes := make([]string, len(shape))
	for axis, size := range shape {
		sizes[axis] = strconv.Itoa(size)
	}
	text := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", descr, strings.Join(sizes, ", "))
	room := alignment - (version1Prefix+len(text))%alignment
	text += strings.Repeat(" ", room-1) + "\n"

	prefix := binary.LittleEndian.AppendUint16([]byte(magic+version1), uint16(len(text)))
	return append(prefix, text...)
}
