//go:build !amd64

package dsp

func filterInside(dst, x, kernel []float64, stride int) { filterPortable(dst, x, kernel, stride) }
