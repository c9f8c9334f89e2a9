package chunk

import "encoding/binary"

// shuffle puts in dst the first bytes of all elements, then all second bytes, and so on, and then any bytes left over.
func shuffle(dst, src []byte, elementBytes int) []byte {
	dst = dst[:len(src)]
	elements := len(src) / elementBytes
	done := 0
	switch elementBytes {
	case 2:
		done = splitPairs(dst[:elements], dst[elements:2*elements], src)
	case 8:
		done = splitOctets(dst, src, elements)
	}
	for b := range elementBytes {
		plane := dst[b*elements:][:elements]
		for k := done; k < len(plane); k++ {
			plane[k] = src[k*elementBytes+b]
		}
	}
	copy(dst[elements*elementBytes:], src[elements*elementBytes:])
	return dst
}

// unshuffle undoes shuffle.
func unshuffle(dst, src []byte, elementBytes int) []byte {
	dst = dst[:len(src)]
	elements := len(src) / elementBytes
	done := 0
	switch elementBytes {
	case 2:
		done = joinPairs(dst, src[:elements], src[elements:2*elements])
	case 8:
		done = joinOctets(dst, src, elements)
	}
	for b := range elementBytes {
		plane := src[b*elements:][:elements]
		for k := done; k < len(plane); k++ {
			dst[k*elementBytes+b] = plane[k]
		}
	}
	copy(dst[elements*elementBytes:], src[elements*elementBytes:])
	return dst
}

// Most EEG has samples of two bytes. Those are shuffled four at a time, in a word of 64 bits.
const (
	everyOtherByte = 0x00ff_00ff_00ff_00ff
	everyOtherPair = 0x0000_ffff_0000_ffff
)

// splitPairs deals the bytes of src to two planes in turn. It returns how many pairs it has done, which is not all.
func splitPairs(first, second, src []byte) (done int) {
	gather := func(word uint64) uint32 {
		word &= everyOtherByte
		word = (word | word>>8) & everyOtherPair
		return uint32(word | word>>16)
	}
	for ; done+4 <= len(first); done += 4 {
		word := binary.LittleEndian.Uint64(src[2*done : 2*done+8])
		binary.LittleEndian.PutUint32(first[done:done+4], gather(word))
		binary.LittleEndian.PutUint32(second[done:done+4], gather(word>>8))
	}
	return done
}

// joinPairs undoes splitPairs.
func joinPairs(dst, first, second []byte) (done int) {
	spread := func(four []byte) uint64 {
		word := uint64(binary.LittleEndian.Uint32(four))
		word = (word | word<<16) & everyOtherPair
		return (word | word<<8) & everyOtherByte
	}
	for ; done+4 <= len(first); done += 4 {
		word := spread(first[done:done+4]) | spread(second[done:done+4])<<8
		binary.LittleEndian.PutUint64(dst[2*done:2*done+8], word)
	}
	return done
}

// Samples of eight bytes are shuffled eight at a time. They make a block of 8 by 8 bytes, which is transposed.

// blockLayout says where the blocks lie in a chunk: how many bytes part two blocks, and two rows of a block.
type blockLayout struct{ blockStep, rowStep int }

// inElements is the layout before shuffling, where a row is an element.
var inElements = blockLayout{blockStep: 64, rowStep: 8}

// inPlanes returns the layout after shuffling, where each row lies in another plane.
func inPlanes(elements int) blockLayout { return blockLayout{blockStep: 8, rowStep: elements} }

// splitOctetsPortable deals elements of eight bytes to eight planes. It returns how many it has done, which is not all.
func splitOctetsPortable(dst, src []byte, elements int) (done int) {
	blocks := elements / 8
	transposeBlocks(dst, src, blocks, inPlanes(elements), inElements)
	return 8 * blocks
}

// joinOctetsPortable undoes splitOctetsPortable.
func joinOctetsPortable(dst, src []byte, elements int) (done int) {
	blocks := elements / 8
	transposeBlocks(dst, src, blocks, inElements, inPlanes(elements))
	return 8 * blocks
}

func transposeBlocks(dst, src []byte, blocks int, to, from blockLayout) {
	const everyOtherHalf = 0x0000_0000_ffff_ffff
	for block := range blocks {
		in := src[block*from.blockStep:]
		row := func(r int) uint64 { return binary.LittleEndian.Uint64(in[r*from.rowStep:]) }

		// The squares off the diagonal change places: those of 1 byte, then those of 2 by 2, then those of 4 by 4.
		r0, r1 := exchange(row(0), row(1), 8, everyOtherByte)
		r2, r3 := exchange(row(2), row(3), 8, everyOtherByte)
		r4, r5 := exchange(row(4), row(5), 8, everyOtherByte)
		r6, r7 := exchange(row(6), row(7), 8, everyOtherByte)
		r0, r2 = exchange(r0, r2, 16, everyOtherPair)
		r1, r3 = exchange(r1, r3, 16, everyOtherPair)
		r4, r6 = exchange(r4, r6, 16, everyOtherPair)
		r5, r7 = exchange(r5, r7, 16, everyOtherPair)
		r0, r4 = exchange(r0, r4, 32, everyOtherHalf)
		r1, r5 = exchange(r1, r5, 32, everyOtherHalf)
		r2, r6 = exchange(r2, r6, 32, everyOtherHalf)
		r3, r7 = exchange(r3, r7, 32, everyOtherHalf)

		out := dst[block*to.blockStep:]
		for r, value := range [...]uint64{r0, r1, r2, r3, r4, r5, r6, r7} {
			binary.LittleEndian.PutUint64(out[r*to.rowStep:], value)
		}
	}
}

// exchange swaps the bits of lower under a mask with the bits of upper that lie so many bits further up.
func exchange(upper, lower uint64, shift uint, mask uint64) (uint64, uint64) {
	differing := (upper>>shift ^ lower) & mask
	return upper ^ differing<<shift, lower ^ differing
}
