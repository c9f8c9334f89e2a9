package chunk

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/klauspost/compress/flate"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
)

// codec packs and unpacks the chunks of one dataset.
type codec struct {
	// filters are in the order of packing.
	filters []h5.Filter
	// chunkBytes is the size of an unpacked chunk.
	elementBytes, chunkBytes int
}

// knownFilters are those that a codec can have.
var knownFilters = []h5.Filter{h5.Shuffle, h5.Deflate, h5.LZF, h5.Fletcher32}

// mostPacked bounds the size of a chunk at any stage of packing. Compression makes noise a little larger.
func (c codec) mostPacked() int { return c.chunkBytes + c.chunkBytes/4 + 1<<10 }

// applies reports whether the nth filter is not among the skipped ones.
func applies(n int, skipped uint32) bool { return skipped>>n&1 == 0 }

// workspace is the memory that one goroutine needs to pack and unpack.
type workspace struct {
	// Each filter reads from one of the buffers, and writes to the other.
	buffers [2][]byte
	// stored holds chunks as they come from a file.
	stored   []byte
	source   bytes.Reader
	inflater io.ReadCloser
	deflater *flate.Writer
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// nextBuffer returns an empty buffer with room for so many bytes. It is not the one that the last call returned.
func (w *workspace) nextBuffer(room int) []byte {
	w.buffers[0], w.buffers[1] = w.buffers[1], w.buffers[0]
	w.buffers[0] = slices.Grow(w.buffers[0][:0], room)
	return w.buffers[0]
}

// pack returns a chunk as it is to be stored, in memory that the next use of the workspace overwrites.
func (c codec) pack(w *workspace, data []byte, skipped uint32) (_ []byte, err error) {
	planes := 1
	for n, filter := range c.filters {
		if !applies(n, skipped) {
			continue
		}
		dst := w.nextBuffer(c.mostPacked())
		switch filter {
		case h5.Shuffle:
			data = shuffle(dst, data, c.elementBytes)
			planes = c.elementBytes
		case h5.Deflate:
			data, err = w.deflate(dst, data, planes)
		case h5.LZF:
			data = h5.EncodeLZF(dst, data)
		case h5.Fletcher32:
			data = binary.LittleEndian.AppendUint32(append(dst, data...), fletcher32(data))
		}
		if err != nil {
			return nil, err
		}
	}
	return data, nil
}

// unpack returns a stored chunk's elements, in new memory.
func (c codec) unpack(w *workspace, data []byte, skipped uint32) (_ []byte, err error) {
	isNew := false
	for n, filter := range slices.Backward(c.filters) {
		if !applies(n, skipped) {
			continue
		}
		switch filter {
		case h5.Shuffle:
			data = unshuffle(make([]byte, len(data)), data, c.elementBytes)
			isNew = n == 0
		case h5.Deflate:
			data, err = w.inflate(w.nextBuffer(c.mostPacked())[:c.mostPacked()], data)
		case h5.LZF:
			data = h5.DecodeLZF(w.nextBuffer(c.mostPacked()), data, c.mostPacked())
		case h5.Fletcher32:
			data, err = withoutChecksum(data)
		}
		if err != nil {
			return nil, err
		}
	}
	if len(data) != c.chunkBytes {
		return nil, fmt.Errorf("it gives %d bytes, not %d", len(data), c.chunkBytes)
	}
	if isNew {
		return data, nil
	}
	return bytes.Clone(data), nil
}

// A zlib stream is a header, deflated data, and their Adler-32 sum. Package zlib would spend a third of its time
// on that sum, so the header and the sum are done here.

// fastZlibHeader says that the data are deflated at the fastest level, with a window of 32 kB.
const fastZlibHeader = "\x78\x01"

func hasZlibHeader(stream []byte) bool {
	const (
		methodBits, deflated = 0x0f, 8
		needsDictionary      = 0x20
		checkDivisor         = 31
	)
	if len(stream) < len(fastZlibHeader) {
		return false
	}
	isSound := binary.BigEndian.Uint16(stream)%checkDivisor == 0
	return isSound && stream[0]&methodBits == deflated && stream[1]&needsDictionary == 0
}

// deflate appends a zlib stream of src to dst. Shuffled data consist of a plane for each byte of an element.
// Each gets blocks of its own, so that the low bytes, which are noise, are stored as they are.
// That gives smaller chunks than one code for all planes does, in half the time.
func (w *workspace) deflate(dst, src []byte, planes int) (_ []byte, err error) {
	const smallestPlane = 1 << 10 // that is worth the header of a block
	if w.deflater == nil {
		if w.deflater, err = flate.NewWriter(nil, flate.BestSpeed); err != nil {
			return nil, err
		}
	}
	sum := adler32(src)
	packed := bytes.NewBuffer(append(dst, fastZlibHeader...))
	w.deflater.Reset(packed)

	planeBytes := max(len(src)/planes, smallestPlane)
	for ; len(src) > planeBytes; src = src[planeBytes:] {
		_, err := w.deflater.Write(src[:planeBytes])
		if err := errors.Join(err, w.deflater.Flush()); err != nil {
			return nil, err
		}
	}
	_, err = w.deflater.Write(src)
	err = errors.Join(err, w.deflater.Close())
	return binary.BigEndian.AppendUint32(packed.Bytes(), sum), err
}

// inflate unpacks a zlib stream into room, and returns the part that it fills. The stream's checksum must be right.
func (w *workspace) inflate(room, src []byte) (_ []byte, err error) {
	if !hasZlibHeader(src) {
		return nil, errors.New("it has no zlib header")
	}
	w.source.Reset(src[len(fastZlibHeader):])
	if w.inflater == nil {
		w.inflater = flate.NewReader(&w.source)
	}
	err = w.inflater.(flate.Resetter).Reset(&w.source, nil)

	filled := 0
	for err == nil && filled < len(room) {
		var n int
		n, err = w.inflater.Read(room[filled:])
		filled += n
	}
	if err == nil {
		return nil, errors.New("it gives too many bytes")
	}
	if !errors.Is(err, io.EOF) {
		return nil, err
	}

	var sum uint32
	if binary.Read(&w.source, binary.BigEndian, &sum) != nil || sum != adler32(room[:filled]) {
		return nil, errors.New("its checksum is wrong")
	}
	return room[:filled], nil
}
