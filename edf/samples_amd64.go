package edf

import "golang.org/x/sys/cpu"

// decode16AVX2 is decode16Portable for a length that is a multiple of 8, and not 0.
//
//go:noescape
func decode16AVX2(dst []float64, src []byte)

func decode16(dst []float64, src []byte) {
	if whole := len(dst) &^ 7; whole > 0 && cpu.X86.HasAVX2 {
		decode16AVX2(dst[:whole], src)
		dst, src = dst[whole:], src[2*whole:]
	}
	decode16Portable(dst, src)
}
