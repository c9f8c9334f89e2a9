// Package mat reads MAT files of versions 5 to 7, and writes copies of them in which some values are replaced.
//
// A value is only a place in a file until it is asked for its content. So memory does not grow with the
// size of arrays, no depth of nesting costs anything, and values of any class can be copied.
// A File and its values are for one goroutine at a time.
package mat

import (
	"bufio"
	"bytes"
	"compress/zlib"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/eegmend/eegmend/internal/files"
)

// The layout of a file's header.
const (
	headerBytes      = 128
	subsystemOffset  = 116 // of the position of the variable in which MATLAB keeps the insides of objects
	versionOffset    = 124
	littleEndianMark = "\x00\x01IM" // the version, and then the byte order
	bigEndianMark    = "\x01\x00MI"
)

// Limits on what a file may claim. The format itself holds each variable to 4 GB.
const (
	mostVariables  = 10000
	mostDimensions = 32
	mostFields     = 10000
	longestName    = 1024
	mostValues     = 1 << 22 // the elements of a struct array, times its fields
	longestText    = 1 << 20 // in bytes
	mostText       = 128 << 20
	mostUnpacked   = 16 << 30
)

// bufferBytes is how much is read or written at once in long copies.
const bufferBytes = 256 << 10

// byteOrder is binary.LittleEndian or binary.BigEndian.
type byteOrder interface {
	binary.ByteOrder
	binary.AppendByteOrder
}

// Sniff reports whether a file's first 128 bytes are the header of a MAT file of version 5 to 7.
func Sniff(head []byte) bool {
	if len(head) < headerBytes {
		return false
	}
	mark := string(head[versionOffset:headerBytes])
	return mark == littleEndianMark || mark == bigEndianMark
}

// File is an open MAT file.
type File struct {
	Variables []*Variable

	header []byte
	order  byteOrder
	stored *store
	// unpacked holds the compressed variables that have been loaded. It reads temp, which has unpackedBytes.
	unpacked      *store
	temp          *files.Temp
	unpackedBytes int64
	// textBytes counts the text that has been read.
	textBytes int64
	err       error
}

// Variable is a value at the top of a file.
type Variable struct {
	Name  string
	Class Class

	// element is the variable as it is stored: a matrix, or a compressed one.
	element element
	// value is zero until a compressed variable is loaded.
	value Value
}

func (v *Variable) isCompressed() bool { return v.element.dataType == miCompressed }

// start returns the position of the variable's tag.
func (v *Variable) start() int64 { return v.element.offset - tagBytes }

// Open lists the variables of a file of some size. The reader must stay open until the File is closed.
func Open(r io.ReaderAt, size int64) (*File, error) {
	f := &File{header: make([]byte, headerBytes), order: binary.LittleEndian}
	if n, _ := r.ReadAt(f.header, 0); !Sniff(f.header[:n]) {
		return nil, errors.New("it does not begin as a MAT file of version 5 to 7 does")
	}
	if string(f.header[versionOffset:]) == bigEndianMark {
		f.order = binary.BigEndian
	}
	f.stored = &store{file: f, data: r}

	for offset := int64(headerBytes); offset < size && f.err == nil; {
		if len(f.Variables) == mostVariables {
			return nil, fmt.Errorf("it has more variables than the limit of %d; save the set alone", mostVariables)
		}
		v := f.readVariable(offset, size)
		f.Variables = append(f.Variables, v)
		offset = v.element.end() // variables are not padded
	}
	if f.err != nil {
		return nil, f.err
	}
	return f, nil
}

func (f *File) readVariable(offset, end int64) *Variable {
	v := &Variable{element: f.stored.element(offset, end)}
	var h header
	switch v.element.dataType {
	case miMatrix:
		v.value = f.stored.value(v.element)
		h = v.value.header()
	case miCompressed:
		h = f.peek(v)
	default:
		f.damaged("there is no variable at byte %d", offset)
	}
	v.Name, v.Class = h.name, h.class
	return v
}

// peek unpacks just enough of a compressed variable to return its header.
func (f *File) peek(v *Variable) header {
	const enough = 2 * longestName
	r, err := zlib.NewReader(f.stored.section(v.element))
	var start []byte
	if err == nil {
		start, err = io.ReadAll(io.LimitReader(r, enough))
	}
	if err != nil {
		f.damaged("the variable at byte %d cannot be unpacked: %v", v.start(), err)
		return header{}
	}
	s := &store{file: f, data: bytes.NewReader(start)}
	return s.value(s.element(0, tagBytes+largestElement)).header()
}

// Variable returns the variable of a name, or nil. If there are several, the last counts, as in MATLAB.
func (f *File) Variable(name string) *Variable {
	for _, v := range slices.Backward(f.Variables) {
		if v.Name == name {
			return v
		}
	}
	return nil
}

// Load returns the value of a variable, which is empty if there is none of that name.
// A compressed one cannot be read out of order, so it is unpacked to a temporary file.
func (f *File) Load(ctx context.Context, name string) (Value, error) {
	v := f.Variable(name)
	if v == nil {
		return Value{}, nil
	}
	if !v.isCompressed() || v.value.store != nil {
		return v.value, nil
	}
	if err := f.createTemp(); err != nil {
		return Value{}, err
	}

	start := f.unpackedBytes
	err := f.unpack(ctx, v)
	_, isOfTheSystem := errors.AsType[*fs.PathError](err)
	switch {
	case err == nil:
		v.value = f.unpacked.value(f.unpacked.element(start, f.unpackedBytes))
	case isOfTheSystem || ctx.Err() != nil:
		return Value{}, fmt.Errorf("unpacking %s to %s: %w", name, os.TempDir(), err)
	default:
		f.damaged("the variable %s cannot be unpacked: %v", name, err)
	}
	return v.value, f.err
}

// unpack appends a variable to the temporary file. It never writes more than the variable's own tag claims.
func (f *File) unpack(ctx context.Context, v *Variable) error {
	r, err := zlib.NewReader(bufio.NewReaderSize(f.stored.section(v.element), bufferBytes))
	if err != nil {
		return err
	}
	tag := make([]byte, tagBytes)
	if _, err := io.ReadFull(r, tag); err != nil {
		return err
	}
	size := tagBytes + int64(f.order.Uint32(tag[wordBytes:]))
	if f.unpackedBytes+size > mostUnpacked {
		return fmt.Errorf("the variables would pass the limit of %d GB", mostUnpacked>>30)
	}

	w := cancellable{ctx: ctx, w: io.NewOffsetWriter(f.temp, f.unpackedBytes)}
	f.unpackedBytes += size
	if _, err := io.CopyN(w, io.MultiReader(bytes.NewReader(tag), r), size); err != nil {
		return err
	}

	// The checksum is verified only on reading to the end, before which there may be padding.
	_, err = io.CopyN(io.Discard, r, alignment)
	switch {
	case errors.Is(err, io.EOF):
		return nil
	case err == nil:
		return errors.New("it is longer than it claims")
	}
	return err
}

// createTemp makes the temporary file, which only this user can read, unless that is done already.
func (f *File) createTemp() error {
	if f.temp != nil {
		return nil
	}
	temp, err := files.CreateTemp("eegmend-*.mat")
	if err != nil {
		return fmt.Errorf("it is compressed, and needs a temporary file: %w", err)
	}
	f.temp = temp
	f.unpacked = &store{file: f, data: temp}
	return nil
}

// Close removes the temporary file, if there is one.
func (f *File) Close() error {
	if f.temp == nil {
		return nil
	}
	return f.temp.Close()
}

// Err returns the first failure in reading any value. From then on, every value reads as empty.
func (f *File) Err() error { return f.err }

func (f *File) fail(err error) {
	if f.err == nil {
		f.err = err
	}
}

func (f *File) damaged(format string, args ...any) {
	f.fail(fmt.Errorf("it is cut short or damaged (%s); copy or save it again", fmt.Sprintf(format, args...)))
}

// checkLimit reports whether a count is within its limit, and otherwise fails.
func (f *File) checkLimit(what string, count, limit int64) bool {
	if count > limit {
		f.fail(fmt.Errorf("it claims %d %s, and the limit is %d; if it is not damaged, export it as EDF",
			count, what, limit))
	}
	return count <= limit
}

// cancellable is a writer that fails once its context has ended.
type cancellable struct {
	ctx context.Context
	w   io.Writer
}

func (c cancellable) Write(data []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.w.Write(data)
}
