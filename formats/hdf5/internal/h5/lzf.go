package h5

import (
	"unsafe"

	"github.com/ebitengine/purego"
)

// filterClass is H5Z_class2_t.
type filterClass struct {
	version, id      int32
	encodes, decodes uint32
	name             *byte
	_, _, filter     uintptr
}

// The library keeps a pointer to the name.
var lzfName = []byte("lzf\x00")

// registerLZF teaches the library to read h5py's LZF. The filter is optional in
// h5py's files, so where it declines to compress, a chunk is stored as it is.
func registerLZF() {
	const lzf, reverse, largestChunk = 32000, 0x100, 1 << 31
	if lib.H5Zfilter_avail(lzf) > 0 {
		return
	}
	filter := purego.NewCallback(func(flags, count uintptr, values *uint32, length uintptr, size *uintptr, buffer *unsafe.Pointer) uintptr {
		// h5py's third value is the size of a chunk.
		if flags&reverse == 0 || count < 3 || unsafe.Slice(values, count)[2] >= largestChunk {
			return 0
		}
		room := uintptr(unsafe.Slice(values, count)[2])
		out := lib.H5allocate_memory(room, false)
		if out == nil {
			return 0
		}
		n := decodeLZF(unsafe.Slice((*byte)(out), room), unsafe.Slice((*byte)(*buffer), length))
		if uintptr(n) != room {
			lib.H5free_memory(out)
			return 0
		}
		lib.H5free_memory(*buffer)
		*buffer, *size = out, room
		return room
	})
	lib.H5Zregister(&filterClass{version: 1, id: lzf, encodes: 1, decodes: 1, name: &lzfName[0], filter: filter})
}

// decodeLZF returns the number of bytes that it put in dst, or 0 if src is damaged or dst too small.
func decodeLZF(dst, src []byte) (n int) {
	for len(src) > 0 {
		length, low := int(src[0]>>5), int(src[0]&31)
		src = src[1:]
		if length == 0 { // a run of literal bytes
			if low >= len(src) || n+low >= len(dst) {
				return 0
			}
			n, src = n+copy(dst[n:], src[:low+1]), src[low+1:]
			continue
		}
		if length == 7 && len(src) > 0 {
			length, src = length+int(src[0]), src[1:]
		}
		if len(src) == 0 {
			return 0
		}
		back := low<<8 + int(src[0]) + 1
		if src = src[1:]; back > n || n+length+2 > len(dst) {
			return 0
		}
		for range length + 2 { // byte by byte, since a repeat may overlap itself
			dst[n] = dst[n-back]
			n++
		}
	}
	return n
}
