package edf

import "encoding/binary"

// A sample is a whole number in two's complement, with its least significant byte first.

// decode reads len(dst) samples.
func (w sampleWidth) decode(dst []float64, src []byte) {
	if w == bdfWidth {
		decode24(dst, src)
		return
	}
	decode16(dst, src[:2*len(dst)])
}

// decode16Portable is decode16 for any processor.
func decode16Portable(dst []float64, src []byte) {
	for n := range dst {
		dst[n] = float64(int16(binary.LittleEndian.Uint16(src[2*n:])))
	}
}

func decode24(dst []float64, src []byte) {
	for n := range dst {
		b := src[3*n : 3*n+3]
		signedHigh := int32(int8(b[2]))
		dst[n] = float64(int32(b[0]) | int32(b[1])<<8 | signedHigh<<16)
	}
}

// encode writes samples, which must be whole numbers that the width holds.
func (w sampleWidth) encode(dst []byte, src []float64) {
	if w == bdfWidth {
		encode24(dst, src)
		return
	}
	encode16(dst, src)
}

func encode16(dst []byte, src []float64) {
	for n, v := range src {
		binary.LittleEndian.PutUint16(dst[2*n:], uint16(int16(v)))
	}
}

func encode24(dst []byte, src []float64) {
	for n, v := range src {
		digital := int32(v)
		b := dst[3*n : 3*n+3]
		b[0] = byte(digital)
		b[1] = byte(digital >> 8)
		b[2] = byte(digital >> 16)
	}
}
