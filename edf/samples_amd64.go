package edf

import "golang.org/x/sys/cpu"

// avx2Samples is how many samples decode16AVX2 converts in one step.
const avx2Samples = 8

// decode16AVX2 is decode16Portable for a length that is a multiple of avx2Samples, and not 0.
//
//go:noescape
func decode16AVX2(dst []float64, src []byte)

// decode16 reads len(dst) samples of 16 bits.
func decode16(dst []float64, src []byte) {
	inWholeSteps := len(dst) - len(dst)%avx2Samples
	if inWholeSteps > 0 && cpu.X86.HasAVX2 {
		decode16AVX2(dst[:inWholeSteps], src)
		dst = dst[inWholeSteps:]
		src = src[2*inWholeSteps:]
	}
	decode16Portable(dst, src)
}
