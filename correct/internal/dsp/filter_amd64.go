package dsp

import "golang.org/x/sys/cpu"

// filterAVX2 is filterPortable for lengths of dst and kernel that are multiples of lanes, and not 0.
//
//go:noescape
func filterAVX2(dst, x, kernel []float64, stride int)

func filterInside(dst, x, kernel []float64, stride int) {
	if cpu.X86.HasAVX2 {
		filterAVX2(dst, x, kernel, stride)
	} else {
		filterPortable(dst, x, kernel, stride)
	}
}
