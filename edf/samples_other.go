//go:build !amd64

package edf

// decode16 reads len(dst) samples of 16 bits.
func decode16(dst []float64, src []byte) { decode16Portable(dst, src) }
