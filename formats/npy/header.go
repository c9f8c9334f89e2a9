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

const (
	magic    = "\x93NUMPY"
	zipMagic = "PK\x03\x04"
	// NumPy itself refuses headers over 10,000 bytes.
	longestHeader = 1 << 16
)

// Sniff reports whether the first bytes of a file are those of NPY or NPZ.
func Sniff(head []byte) bool {
	return bytes.HasPrefix(head, []byte(magic)) || bytes.HasPrefix(head, []byte(zipMagic))
}

type header struct {
	descr   string
	fortran bool
	shape   []int
	// size is where the data start.
	size int64
}

// The header is a Python dictionary, whose three keys may come in any order.
var (
	descrEntry   = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|([\[({]))`)
	fortranEntry = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeEntry   = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([^)]*)\)`)
)

func readHeader(r io.Reader) (h header, err error) {
	cutShort := errors.New("the file ends inside its header; copy or save it again")
	start := make([]byte, len(magic)+4)
	if _, err := io.ReadFull(r, start); err != nil {
		return h, cutShort
	}
	version, length := start[len(magic)], start[len(magic)+2:]
	if !bytes.HasPrefix(start, []byte(magic)) || version < 1 || version > 3 {
		return h, fmt.Errorf("the header starts with %q, which is not NPY of version 1 to 3; save it with numpy.save", start[:len(magic)+2])
	}
	length, h.size = append(length, 0, 0), int64(len(start))
	if version > 1 {
		if _, err := io.ReadFull(r, length[2:]); err != nil {
			return h, cutShort
		}
		h.size += 2
	}
	claimed := binary.LittleEndian.Uint32(length)
	if claimed > longestHeader {
		return h, fmt.Errorf("the header length is %d bytes, and the limit is %d; the file is damaged", claimed, longestHeader)
	}
	text := make([]byte, claimed)
	if _, err := io.ReadFull(r, text); err != nil {
		return h, cutShort
	}
	h.size += int64(claimed)
	return h, h.parse(string(text))
}

func (h *header) parse(text string) error {
	descr, fortran, shape := descrEntry.FindStringSubmatch(text), fortranEntry.FindStringSubmatch(text), shapeEntry.FindStringSubmatch(text)
	if descr == nil || fortran == nil || shape == nil {
		return fmt.Errorf("the header %.100q lacks descr, fortran_order or shape; the file is damaged", strings.TrimSpace(text))
	}
	if h.descr, h.fortran = descr[1], fortran[1] == "True"; descr[2] != "" {
		h.descr = structured
	}
	for part := range strings.FieldsFuncSeq(shape[1], func(r rune) bool { return r == ',' || r == ' ' }) {
		n, err := strconv.Atoi(strings.TrimSuffix(part, "L")) // Python 2 wrote long integers so
		if err != nil || n < 0 {
			return fmt.Errorf("the header's shape (%.100s) is not a list of sizes; the file is damaged", shape[1])
		}
		h.shape = append(h.shape, n)
	}
	return nil
}

// count returns the number of elements, as a float64 since a damaged shape may overflow.
func (h header) count() float64 {
	count := 1.0
	for _, n := range h.shape {
		count *= float64(n)
	}
	return count
}

func encodeHeader(descr string, rows, columns int) []byte {
	const alignment = 64
	text := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%d, %d), }", descr, rows, columns)
	text += strings.Repeat(" ", alignment-1-(len(magic)+4+len(text))%alignment) + "\n"
	return append(binary.LittleEndian.AppendUint16([]byte(magic+"\x01\x00"), uint16(len(text))), text...)
}
