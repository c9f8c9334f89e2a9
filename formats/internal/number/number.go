// Package number converts between float64 and the binary numbers in files.
package number

import (
	"encoding/binary"
	"fmt"
	"math"
)

// Kind is a family of binary numbers.
type Kind int

// The kinds.
const (
	Float Kind = iota
	Signed
	Unsigned
)

// Type is one way to store a number. Floats have 4 or 8 bytes, and integers 1, 2, 4 or 8.
type Type struct {
	Kind      Kind
	Bytes     int
	BigEndian bool
}

// Decode fills values with the numbers in data that start at each multiple of stride.
func (t Type) Decode(values []float64, data []byte, stride int) {
	if t == (Type{Kind: Float, Bytes: 4}) { // nearly all samples are of this type
		for n := range values {
			values[n] = float64(math.Float32frombits(binary.LittleEndian.Uint32(data[n*stride:])))
		}
		return
	}
	for n := range values {
		values[n] = t.Get(data[n*stride:])
	}
}

// Get returns the number at the start of data.
func (t Type) Get(data []byte) float64 {
	var bits uint64
	for k, b := range data[:t.Bytes] {
		bits |= uint64(b) << t.shift(k)
	}
	switch {
	case t.Kind == Unsigned:
		return float64(bits)
	case t.Kind == Signed:
		unused := 64 - 8*t.Bytes
		return float64(int64(bits) << unused >> unused)
	case t.Bytes == 4:
		return float64(math.Float32frombits(uint32(bits)))
	}
	return math.Float64frombits(bits)
}

// Put stores the nearest number to a value at the start of data. It is an error if the value is out of range.
func (t Type) Put(data []byte, value float64) error {
	bits, fits := t.encode(value)
	if !fits {
		return fmt.Errorf("the value %g does not fit the file's %d-bit numbers", value, 8*t.Bytes)
	}
	for k := range t.Bytes {
		data[k] = byte(bits >> t.shift(k))
	}
	return nil
}

func (t Type) encode(value float64) (bits uint64, fits bool) {
	whole := math.RoundToEven(value)
	count := math.Ldexp(1, 8*t.Bytes) // of the integers that there are
	switch {
	case t.Kind == Unsigned:
		return uint64(whole), whole >= 0 && whole < count
	case t.Kind == Signed:
		return uint64(int64(whole)), whole >= -count/2 && whole < count/2
	case t.Bytes == 4:
		overflows := math.Abs(value) > math.MaxFloat32 && !math.IsInf(value, 0)
		return uint64(math.Float32bits(float32(value))), !overflows
	}
	return math.Float64bits(value), true
}

// shift returns how many of a number's bits are less significant than its kth byte.
func (t Type) shift(k int) int {
	if t.BigEndian {
		return 8 * (t.Bytes - 1 - k)
	}
	return 8 * k
}
