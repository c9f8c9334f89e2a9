package chunk

import "golang.org/x/sys/cpu"

// sumBytesAVX2 is sumBytesPortable for a length that is not 0.
//
//go:noescape
func sumBytesAVX2(data []byte) (sum, weighted uint64)

// sumBytes runs the assembly if the processor can, and else its portable twin. So do splitOctets and joinOctets.
func sumBytes(data []byte) (sum, weighted uint64) {
	if cpu.X86.HasAVX2 && len(data) > 0 {
		return sumBytesAVX2(data)
	}
	return sumBytesPortable(data)
}

// The assembly takes blocks of 16 elements, which are 8 rows of 16 bytes. A round interleaves the bytes
// of a block's two halves, as one riffles cards. That rotates the 7 bits of each byte's place to the left.
// Three of those bits count the bytes of an element, and four the elements.
const (
	wideElements   = 16
	roundsToPlanes = 4
	roundsToJoin   = 3
)

var inWideElements = blockLayout{blockStep: 8 * wideElements, rowStep: wideElements}

func inWidePlanes(elements int) blockLayout {
	return blockLayout{blockStep: wideElements, rowStep: elements}
}

// riffleAVX2 does some rounds on each of one or more blocks. It checks no bounds.
//
//go:noescape
func riffleAVX2(dst, src []byte, blocks int, to, from blockLayout, rounds int)

func splitOctets(dst, src []byte, elements int) (done int) {
	blocks := elements / wideElements
	if !cpu.X86.HasAVX2 || blocks == 0 {
		return splitOctetsPortable(dst, src, elements)
	}
	riffleAVX2(dst[:8*elements], src[:8*elements], blocks, inWidePlanes(elements), inWideElements, roundsToPlanes)
	return blocks * wideElements
}

func joinOctets(dst, src []byte, elements int) (done int) {
	blocks := elements / wideElements
	if !cpu.X86.HasAVX2 || blocks == 0 {
		return joinOctetsPortable(dst, src, elements)
	}
	riffleAVX2(dst[:8*elements], src[:8*elements], blocks, inWideElements, inWidePlanes(elements), roundsToJoin)
	return blocks * wideElements
}
