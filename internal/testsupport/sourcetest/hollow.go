package sourcetest

// Hollow is a huge file that takes no room: Head, then zeros, and Tail as the last of its Size bytes.
type Hollow struct {
	Head, Tail []byte
	Size       int64
}

// ReadAt fills p, which must lie within the file.
func (h Hollow) ReadAt(p []byte, offset int64) (int, error) {
	clear(p)
	if offset < int64(len(h.Head)) {
		copy(p, h.Head[offset:])
	}

	tailStart := h.Size - int64(len(h.Tail))
	if offset+int64(len(p)) > tailStart {
		overlapStart := max(offset, tailStart)
		copy(p[overlapStart-offset:], h.Tail[overlapStart-tailStart:])
	}
	return len(p), nil
}
