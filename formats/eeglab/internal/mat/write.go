package mat

import (
	"bufio"
	"compress/zlib"
	"context"
	"fmt"
	"io"
	"maps"
	"slices"
)

// WriteCopy writes the file again to an empty one. The variables of some names get values that f has made,
// and are added if they are missing. All others keep their very bytes.
func (f *File) WriteCopy(ctx context.Context, dst io.WriterAt, replacements map[string]Value) error {
	if f.err != nil {
		return f.err
	}
	c := &copier{file: f, dst: dst, out: io.NewOffsetWriter(dst, 0)}
	if _, err := c.out.Write(f.header); err != nil {
		return err
	}

	// New variables come first, since MATLAB's subsystem must stay last.
	compressed := slices.ContainsFunc(f.Variables, (*Variable).isCompressed)
	for _, name := range slices.Sorted(maps.Keys(replacements)) {
		if f.Variable(name) != nil {
			continue
		}
		if err := c.writeVariable(ctx, name, replacements[name], compressed); err != nil {
			return err
		}
	}

	for _, v := range f.Variables {
		var err error
		if value, replaced := replacements[v.Name]; replaced && v == f.Variable(v.Name) {
			err = c.writeVariable(ctx, v.Name, value, v.isCompressed())
		} else {
			err = c.copyVariable(ctx, v)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// copier writes the variables of a file's copy, one after the other.
type copier struct {
	file *File
	dst  io.WriterAt
	// out appends to dst.
	out *io.OffsetWriter
}

func (c *copier) position() int64 {
	position, _ := c.out.Seek(0, io.SeekCurrent) // which cannot fail
	return position
}

func (c *copier) copyVariable(ctx context.Context, v *Variable) error {
	f := c.file
	isSubsystem := f.order.Uint64(f.header[subsystemOffset:]) == uint64(v.start())
	if isSubsystem {
		if _, err := c.dst.WriteAt(f.order.AppendUint64(nil, uint64(c.position())), subsystemOffset); err != nil {
			return err
		}
	}
	return f.stored.copyTo(cancellable{ctx: ctx, w: c.out}, v.start(), tagBytes+v.element.size)
}

func (c *copier) writeVariable(ctx context.Context, name string, value Value, compressed bool) error {
	if !compressed {
		return c.file.writeBuffered(ctx, c.out, name, value)
	}

	// The tag holds the packed size, so it is written last.
	start := c.position()
	if _, err := c.out.Write(make([]byte, tagBytes)); err != nil {
		return err
	}
	packed := bufio.NewWriterSize(c.out, bufferBytes)
	packer, err := zlib.NewWriterLevel(packed, zlib.BestSpeed) // samples gain little from more effort
	if err != nil {
		return err
	}
	if err := c.file.writeBuffered(ctx, packer, name, value); err != nil {
		return err
	}
	if err := packer.Close(); err != nil {
		return err
	}
	if err := packed.Flush(); err != nil {
		return err
	}

	size := c.position() - start - tagBytes
	if size > largestElement {
		return tooLarge(name)
	}
	_, err = c.dst.WriteAt(c.file.appendTag(nil, miCompressed, size), start)
	return err
}

func tooLarge(name string) error {
	return fmt.Errorf("%s would be larger than the 4 GB that this version of MAT file can hold; "+
		"save the set with an .fdt file, or write another format", name)
}

func (f *File) writeBuffered(ctx context.Context, w io.Writer, name string, value Value) error {
	buffered := bufio.NewWriterSize(cancellable{ctx: ctx, w: w}, bufferBytes)
	if err := f.writeMade(buffered, name, value); err != nil {
		return err
	}
	return buffered.Flush()
}

// writeMade writes the element for a value that was made. Only variables have a name.
func (f *File) writeMade(w io.Writer, name string, v Value) error {
	m := v.made
	nameElement := f.appendElement(nil, miInt8, []byte(name))
	size := v.size + int64(len(nameElement)) - tagBytes
	if size > largestElement {
		return tooLarge(name)
	}

	const noSparseElements = 0
	flags := f.order.AppendUint32(f.order.AppendUint32(nil, uint32(m.class)), noSparseElements)
	var dimensions []byte
	for _, length := range m.shape {
		dimensions = f.order.AppendUint32(dimensions, uint32(length))
	}
	start := f.appendTag(nil, miMatrix, size)
	start = f.appendElement(start, miUint32, flags)
	start = f.appendElement(start, miInt32, dimensions)
	if _, err := w.Write(slices.Concat(start, nameElement, m.elements)); err != nil {
		return err
	}

	for _, child := range m.children {
		if err := f.writeChild(w, child); err != nil {
			return err
		}
	}
	if m.stream == nil {
		return nil
	}
	if err := m.stream(w); err != nil {
		return err
	}
	_, err := w.Write(padding(m.streamBytes))
	return err
}

// writeChild writes the element for a cell or a field.
func (f *File) writeChild(w io.Writer, v Value) error {
	if v.made != nil {
		return f.writeMade(w, "", v)
	}
	if _, err := w.Write(f.appendTag(nil, miMatrix, padded(v.size))); err != nil {
		return err
	}
	if v.size == 0 {
		return nil
	}
	if err := v.store.copyTo(w, v.offset, v.size); err != nil {
		return err
	}
	_, err := w.Write(padding(v.size))
	return err
}
