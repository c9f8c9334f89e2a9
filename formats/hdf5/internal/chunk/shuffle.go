package chunk

import "encoding/binary"

// shuffle puts in dst the first bytes of all elements, then all second bytes, and so on, and then any bytes left over.
func shuffle(dst, src []byte, elementBytes int) []byte {
	dst = dst[:len(src)]
	elements := len(src) / elementBytes
	done := 0
	if elementBytes == 2 {
		done = splitPairs(dst[:elements], dst[elements:2*elements], src)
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
	if elementBytes == 2 {
		done = joinPairs(dst, src[:elements], src[elements:2*elements])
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
