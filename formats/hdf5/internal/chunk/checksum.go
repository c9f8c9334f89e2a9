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

// sumStep is the number of bytes of which sumBytes takes a multiple.
const sumStep = 32

// adler32 gives the sum of package hash/adler32, several times as fast.
func adler32(data []byte) uint32 {
	const (
		modulus     = 65521
		bytesAtOnce = 1 << 16 // after which the sums are reduced, long before they overflow
	)
	low, high := uint64(1), uint64(0)
	for part := range slices.Chunk(data, bytesAtOnce) {
		most := len(part) - len(part)%sumStep
		sum, weighted := sumBytes(part[:most])
		high += uint64(most)*low + weighted
		low += sum
		for _, b := range part[most:] {
			low += uint64(b)
			high += low
		}
		low %= modulus
		high %= modulus
	}
	return uint32(high<<16 | low)
}

// sumBytesPortable returns the sum of some bytes, and the sum in which the last counts once, the one before
// it twice, and so on. It takes eight bytes at a time. They lie in the 16-bit lanes of two words, and a
// multiplication leaves a weighted sum of a word's lanes in its top one.
func sumBytesPortable(data []byte) (sum, weighted uint64) {
	const (
		topLane     = 48
		eachOnce    = 0x0001_0001_0001_0001
		evenWeights = 0x0008_0006_0004_0002
		oddWeights  = 0x0007_0005_0003_0001
	)
	for ; len(data) >= 8; data = data[8:] {
		word := binary.LittleEndian.Uint64(data)
		even, odd := word&everyOtherByte, word>>8&everyOtherByte
		weighted += 8*sum + (even*evenWeights+odd*oddWeights)>>topLane
		sum += (even + odd) * eachOnce >> topLane
	}
	return sum, weighted
}
