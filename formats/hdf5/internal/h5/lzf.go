package h5

import (
	"slices"
	"unsafe"

	"github.com/ebitengine/purego"
)

// lzfName is a variable because the library keeps a pointer to it.
var lzfName = []byte("lzf\x00")

// registerLZF teaches the library to read LZF, the compression that h5py adds to it.
func registerLZF() {
	if lib.H5Zfilter_avail(LZF) > 0 {
		return
	}
	lib.H5Zregister(&filterClass{
		version: filterClassVersion,
		id:      LZF,
		encodes: 1,
		decodes: 1,
		name:    &lzfName[0],
		filter:  purego.NewCallback(filterLZF),
	})
}

// filterLZF is an H5Z_func_t. It replaces the packed bytes in buffer with an
// unpacked chunk and returns its length, or returns 0 for failure.
//
// It declines to pack. The filter is optional in h5py's files, so the library then stores the chunk as it is.
func filterLZF(flags, count uintptr, settings *uint32, length uintptr, size *uintptr, buffer *unsafe.Pointer) uintptr {
	const (
		guessSetting = 2 // the index of the setting in which h5py guesses at the bytes of a chunk
		largestChunk = 1<<31 - 1
	)
	if flags&decodingFlag == 0 {
		return 0
	}
	decoded := DecodeLZF(nil, unsafe.Slice((*byte)(*buffer), length), largestChunk)
	if len(decoded) == 0 {
		return 0
	}

	// The library may read a whole chunk from the buffer, however few bytes it is told of.
	room := uintptr(len(decoded))
	if count > guessSetting {
		room = max(room, uintptr(unsafe.Slice(settings, count)[guessSetting]))
	}
	chunk := lib.H5allocate_memory(room, false)
	if chunk == nil {
		return 0
	}
	copy(unsafe.Slice((*byte)(chunk), room), decoded)

	lib.H5free_memory(*buffer)
	*buffer = chunk
	*size = room
	return uintptr(len(decoded))
}

// DecodeLZF unpacks src into the memory of dst, which grows as needed.
// It returns nil if src is damaged, or holds more bytes than a limit.
//
// LZF is a series of items, each led by a byte with 3 high bits and 5 low ones:
//
//	000LLLLL                    the next L+1 bytes, as they are
//	LLLDDDDD DDDDDDDD           L+2 bytes, repeated from D+1 bytes back
//	111DDDDD LLLLLLLL DDDDDDDD  L+9 bytes, repeated from D+1 bytes back
func DecodeLZF(dst, src []byte, limit int) []byte {
	const (
		literal        = 0
		longRepeat     = 7
		shortestRepeat = 2
	)
	dst = dst[:0]
	for len(src) > 0 {
		high, low := int(src[0]>>5), int(src[0]&0b11111)
		src = src[1:]

		if high == literal {
			length := low + 1
			if length > len(src) || len(dst)+length > limit {
				return nil
			}
			dst = append(dst, src[:length]...)
			src = src[length:]
			continue
		}

		length := high + shortestRepeat
		if high == longRepeat && len(src) > 0 {
			length += int(src[0])
			src = src[1:]
		}
		if len(src) == 0 {
			return nil
		}
		distance := low<<8 + int(src[0]) + 1
		src = src[1:]
		if distance > len(dst) || len(dst)+length > limit {
			return nil
		}
		for range length { // byte by byte, since a repeat may overlap itself
			dst = append(dst, dst[len(dst)-distance])
		}
	}
	return dst
}

// EncodeLZF appends src to dst as LZF that repeats nothing, and so compresses nothing.
func EncodeLZF(dst, src []byte) []byte {
	const longestLiteral = 32
	for literal := range slices.Chunk(src, longestLiteral) {
		dst = append(dst, byte(len(literal)-1))
		dst = append(dst, literal...)
	}
	return dst
}
