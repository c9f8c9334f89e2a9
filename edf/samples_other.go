//go:build !amd64

package edf

func decode16(dst []float64, src []byte) { decode16Portable(dst, src) }
