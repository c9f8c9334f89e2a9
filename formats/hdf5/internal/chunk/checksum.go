package chunk

import (
	"encoding/binary"
	"errors"
	"math/bits"
	"slices"
)

// fletcher32 returns HDF5's form of Fletcher's checksum: over big-endian
// words, with sums that are reduced to 65535 and not to 0.
func fletcher32(data []byte) uint32 {
	const bytesAtOnce = 1 << 16 // after which the sums are reduced, long before they overflow
	reduce := func(sum uint64) uint64 {
		if sum == 0 {
			return 0
		}
		return (sum-1)%0xffff + 1
	}
	var low, high uint64
	for part := range slices.Chunk(data, bytesAtOnce) {
		for ; len(part) >= 2; part = part[2:] {
			low += uint64(binary.BigEndian.Uint16(part))
			high += low
		}
		if len(part) == 1 {
			low += uint64(part[0]) << 8
			high += low
		}
		low = reduce(low)
		high = reduce(high)
	}
	return uint32(high<<16 | low)
}

// withoutChecksum checks and removes the checksum at the end of data.
func withoutChecksum(data []byte) ([]byte, error) {
	const checksumBytes = 4
	if len(data) < checksumBytes {
		return nil, errors.New("it has no checksum")
	}
	end := len(data) - checksumBytes
	stored := binary.LittleEndian.Uint32(data[end:])
	sum := fletcher32(data[:end])
	oldSum := bits.RotateLeft32(bits.ReverseBytes32(sum), 16) // versions before 1.6.3 swapped the bytes of each half
	if stored != sum && stored != oldSum {
		return nil, errors.New("its checksum is wrong")
	}
	return data[:end], nil
}
