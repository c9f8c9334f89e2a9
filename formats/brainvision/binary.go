package brainvision

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"

	"github.com/eegmend/eegmend/recording"
)

// sampleType is a value of BinaryFormat.
type sampleType struct {
	name string
	// size is in bytes.
	size int
	// min and max are the limits of whole numbers, and 0 for floats.
	min, max int64
}

var (
	int16Type   = sampleType{name: "INT_16", size: 2, min: math.MinInt16, max: math.MaxInt16}
	uint16Type  = sampleType{name: "UINT_16", size: 2, max: math.MaxUint16}
	int32Type   = sampleType{name: "INT_32", size: 4, min: math.MinInt32, max: math.MaxInt32}
	uint32Type  = sampleType{name: "UINT_32", size: 4, max: math.MaxUint32}
	float32Type = sampleType{name: "IEEE_FLOAT_32", size: 4}
)

var sampleTypes = map[string]sampleType{
	int16Type.name:   int16Type,
	uint16Type.name:  uint16Type,
	int32Type.name:   int32Type,
	uint32Type.name:  uint32Type,
	float32Type.name: float32Type,
}

func (t sampleType) isFloat() bool { return t.max == 0 }

// holds reports whether a value lies within the type's range.
func (t sampleType) holds(v float64) bool {
	if t.isFloat() {
		overflows := math.IsInf(float64(float32(v)), 0) && !math.IsInf(v, 0)
		return !overflows
	}
	return v >= float64(t.min) && v <= float64(t.max)
}

// calibration returns that of a channel with a resolution. It is zero for floats.
func (t sampleType) calibration(resolution float64) recording.Calibration {
	if t.isFloat() {
		return recording.Calibration{}
	}
	return recording.Calibration{
		PhysicalMin: float64(t.min) * resolution,
		PhysicalMax: float64(t.max) * resolution,
		DigitalMin:  t.min,
		DigitalMax:  t.max,
	}
}

// binaryFormat is what the header says of a binary data file.
type binaryFormat struct {
	sampleType
	order binary.ByteOrder
	// offset and trailerBytes count the bytes before and after the samples.
	offset, trailerBytes int64
}

// put stores the nearest value that the type has.
func (b *binaryFormat) put(dst []byte, v float64) error {
	switch {
	case !b.holds(v):
		return fmt.Errorf("the value %g does not fit %s; write NPY or HDF5", v, b.name)
	case b.isFloat():
		b.order.PutUint32(dst, math.Float32bits(float32(v)))
	case b.size == int16Type.size:
		b.order.PutUint16(dst, uint16(int64(math.RoundToEven(v))))
	default:
		b.order.PutUint32(dst, uint32(int64(math.RoundToEven(v))))
	}
	return nil
}

// binaryStore is the valueStore of a binary file.
type binaryStore struct {
	binaryFormat
	file io.ReaderAt
}

func (b binaryStore) load(p *piece, values recording.Span) error {
	p.first = values.Start
	return p.fill(b.file, b.offset+int64(values.Start)*int64(b.size), values.Len()*b.size)
}

func (b binaryStore) decode(dst []float64, p *piece, index, stride int) error {
	data := p.data[(index-p.first)*b.size:]
	step := stride * b.size
	switch b.sampleType {
	case int16Type:
		for n := range dst {
			dst[n] = float64(int16(b.order.Uint16(data[n*step:])))
		}
	case uint16Type:
		for n := range dst {
			dst[n] = float64(b.order.Uint16(data[n*step:]))
		}
	case int32Type:
		for n := range dst {
			dst[n] = float64(int32(b.order.Uint32(data[n*step:])))
		}
	case uint32Type:
		for n := range dst {
			dst[n] = float64(b.order.Uint32(data[n*step:]))
		}
	case float32Type:
		for n := range dst {
			dst[n] = float64(math.Float32frombits(b.order.Uint32(data[n*step:])))
		}
	}
	return nil
}

func (b binaryStore) edited(p *piece, edits []edit) ([]byte, error) {
	for _, e := range edits {
		if err := b.put(p.data[(e.index-p.first)*b.size:], e.value); err != nil {
			return nil, err
		}
	}
	return p.data, nil
}
