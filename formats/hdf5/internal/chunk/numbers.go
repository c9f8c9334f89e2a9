package chunk

import (
	"math"
	"unsafe"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
)

// numberType converts between float64 and the elements of an unpacked chunk.
// The nth value goes with the element first + n×stride.
type numberType interface {
	load(values []float64, chunk []byte, first, stride int)
	// store leaves an element alone if load would give its value, since a float64 may not hold all its bits.
	store(values []float64, chunk []byte, first, stride int)
}

// numberTypeOf returns the type of a dataset that has a [h5.Packing].
func numberTypeOf(n h5.Node) numberType {
	types := map[int]numberType{1: typed[uint8]{}, 2: typed[uint16]{}, 4: typed[uint32]{}, 8: typed[uint64]{}}
	switch {
	case n.Class == h5.Float:
		types = map[int]numberType{4: typed[float32]{}, 8: doubles{}}
	case n.Signed:
		types = map[int]numberType{1: typed[int8]{}, 2: typed[int16]{}, 4: typed[int32]{}, 8: typed[int64]{}}
	}
	return types[n.Bytes]
}

// number is any type that an element can have.
type number interface {
	int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64 | float32 | float64
}

// typed is the numberType for elements of type T.
type typed[T number] struct{}

func (typed[T]) elements(chunk []byte) []T {
	var element T
	return unsafe.Slice((*T)(unsafe.Pointer(&chunk[0])), len(chunk)/int(unsafe.Sizeof(element)))
}

func (t typed[T]) load(values []float64, chunk []byte, first, stride int) {
	elements := t.elements(chunk)[first:]
	if stride == 1 { // the usual case, which needs no check of each index
		for n, element := range elements[:len(values)] {
			values[n] = float64(element)
		}
		return
	}
	for n := range values {
		values[n] = float64(elements[n*stride])
	}
}

func (t typed[T]) store(values []float64, chunk []byte, first, stride int) {
	elements := t.elements(chunk)[first:]
	for n, value := range values {
		element := &elements[n*stride]
		if math.Float64bits(float64(*element)) != math.Float64bits(value) {
			*element = T(value)
		}
	}
}

// doubles is the numberType for float64, which needs no conversion.
type doubles struct{ typed[float64] }

func (d doubles) load(values []float64, chunk []byte, first, stride int) {
	if stride == 1 {
		copy(values, d.elements(chunk)[first:][:len(values)])
		return
	}
	d.typed.load(values, chunk, first, stride)
}

func (d doubles) store(values []float64, chunk []byte, first, stride int) {
	if stride == 1 {
		copy(d.elements(chunk)[first:][:len(values)], values)
		return
	}
	d.typed.store(values, chunk, first, stride)
}
