package dsp

import "golang.org/x/sys/cpu"

// filterAVX2 is filterPortable for lengths of dst and kernel that are multiples of lanes, and not 0.
//
//go:noescape
func filterAVX2(dst, x, kernel []float64, stride int)

// filterInside runs the assembly if the processor can, and else its portable twin. So do slide and addWeighted.
func filterInside(dst, x, kernel []float64, stride int) {
	if cpu.X86.HasAVX2 {
		filterAVX2(dst, x, kernel, stride)
	} else {
		filterPortable(dst, x, kernel, stride)
	}
}

// slideAVX2 is slidePortable for a length of dst that is a multiple of lanes, and not 0.
//
//go:noescape
func slideAVX2(dst, entering, leaving []float64, sum, scale float64) float64

func slide(dst, entering, leaving []float64, sum, scale float64) float64 {
	if cpu.X86.HasAVX2 {
		return slideAVX2(dst, entering, leaving, sum, scale)
	}
	return slidePortable(dst, entering, leaving, sum, scale)
}

// addWeightedAVX2 is addWeightedPortable from 0, for a length of sum that is a multiple of lanes, and not 0.
//
//go:noescape
func addWeightedAVX2(sum []float64, traces *[lanes][]float64, weights *[lanes]float64)

func addWeighted(sum []float64, traces *[lanes][]float64, weights *[lanes]float64) {
	if cpu.X86.HasAVX2 {
		addWeightedAVX2(sum, traces, weights)
	} else {
		addWeightedPortable(sum, traces, weights, 0)
	}
}
