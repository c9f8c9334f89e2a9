package edf

import "encoding/binary"

// decode reads len(dst) samples.
func (w width) decode(dst []float64, src []byte) {
	if w == bdfWidth {
		for n := range dst {
			b := src[3*n : 3*n+3]
			dst[n] = float64(int32(b[0]) | int32(b[1])<<8 | int32(int8(b[2]))<<16)
		}
		return
	}
	decode16(dst, src[:2*len(dst)])
}

func decode16Portable(dst []float64, src []byte) {
	for n := range dst {
		dst[n] = float64(int16(binary.LittleEndian.Uint16(src[2*n:])))
	}
}

// encode writes whole numbers that the width holds.
func (w width) encode(dst []byte, src []float64) {
	if w == bdfWidth {
		for n, v := range src {
			b, d := dst[3*n:3*n+3], int32(v)
			b[0], b[1], b[2] = byte(d), byte(d>>8), byte(d>>16)
		}
		return
	}
	for n, v := range src {
		binary.LittleEndian.PutUint16(dst[2*n:], uint16(int16(v)))
	}
}
