//go:build !amd64

package chunk

// Without assembly, each of the innermost loops is its portable twin.

func sumBytes(data []byte) (sum, weighted uint64) { return sumBytesPortable(data) }

func splitOctets(dst, src []byte, elements int) (done int) {
	return splitOctetsPortable(dst, src, elements)
}

func joinOctets(dst, src []byte, elements int) (done int) {
	return joinOctetsPortable(dst, src, elements)
}
