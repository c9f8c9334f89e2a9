package h5

import (
	"unsafe"

	"github.com/ebitengine/purego"
)

// lzfName is a variable because the library keeps a pointer to it.
var lzfName = []byte("lzf\x00")

// registerLZF teaches the library to read LZF, the compression that h5py adds to it.
func registerLZF() {
	if lib.H5Zfilter_avail(lzfFilter) > 0 {
		return
	}
	lib.H5Zregister(&filterClass{
		version: filterClassVersion,
		id:      lzfFilter,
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
		chunkSizeSetting = 2 // the index of the setting in which h5py keeps the bytes of a chunk
		largestChunk     = 1 << 31
	)
	if flags&decodingFlag == 0 || count <= chunkSizeSetting {
		return 0
	}
	chunkSize := uintptr(unsafe.Slice(settings, count)[chunkSizeSetting])
	if chunkSize >= largestChunk {
		return 0
	}

	chunk := lib.H5allocate_memory(chunkSize, false)
	if chunk == nil {
		return 0
	}
	decoded := decodeLZF(unsafe.Slice((*byte)(chunk), chunkSize), unsafe.Slice((*byte)(*buffer), length))
	if uintptr(decoded) != chunkSize {
		lib.H5free_memory(chunk)
		return 0
	}

	lib.H5free_memory(*buffer)
	*buffer = chunk
	*size = chunkSize
	return chunkSize
}

// decodeLZF returns the number of bytes that it put in dst, or 0 if src is damaged or dst too small.
//
// LZF is a series of items, each led by a byte with 3 high bits and 5 low ones:
//
//	000LLLLL                    the next L+1 bytes, as they are
//	LLLDDDDD DDDDDDDD           L+2 bytes, repeated from D+1 bytes back
//	111DDDDD LLLLLLLL DDDDDDDD  L+9 bytes, repeated from D+1 bytes back
func decodeLZF(dst, src []byte) (n int) {
	const (
		literal        = 0
		longRepeat     = 7
		shortestRepeat = 2
	)
	for len(src) > 0 {
		high, low := int(src[0]>>5), int(src[0]&0b11111)
		src = src[1:]

		if high == literal {
			length := low + 1
			if length > len(src) || n+length > len(dst) {
				return 0
			}
			n += copy(dst[n:], src[:length])
			src = src[length:]
			continue
		}

		length := high + shortestRepeat
		if high == longRepeat && len(src) > 0 {
			length += int(src[0])
			src = src[1:]
		}
		if len(src) == 0 {
			return 0
		}
		distance := low<<8 + int(src[0]) + 1
		src = src[1:]
		if distance > n || n+length > len(dst) {
			return 0
		}
		for range length { // byte by byte, since a repeat may overlap itself
			dst[n] = dst[n-distance]
			n++
		}
	}
	return n
}
