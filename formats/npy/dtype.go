package npy

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/eegmend/eegmend/recording"
)

// structured stands for any descr that is a list of fields.
const structured = "structured"

// NumPy's letters for the kinds of element.
const (
	floatKind    = 'f'
	signedKind   = 'i'
	unsignedKind = 'u'
	boolKind     = 'b'
	complexKind  = 'c'
	objectKind   = 'O'
	unicodeKind  = 'U'
	bytesKind    = 'S'
)

// dtype is the type of an array's elements.
type dtype struct {
	kind byte
	// size is the number after the letter, which for a real number is its bytes.
	size      int
	bigEndian bool
}

// splitDescr takes a descr such as "<f8" apart. What is missing from it is left zero.
func splitDescr(descr string) dtype {
	const byteOrderMarks = "<>=|"
	d := dtype{bigEndian: strings.HasPrefix(descr, ">")}
	if code := strings.TrimLeft(descr, byteOrderMarks); code != "" {
		d.kind = code[0]
		d.size, _ = strconv.Atoi(code[1:])
	}
	return d
}

// parseDtype returns a float, signed or unsigned type, or says why a descr is none. Booleans count as unsigned.
func parseDtype(descr string) (dtype, error) {
	const advice = "save real numbers, as with numpy.save(name, data.astype(float))"
	d := splitDescr(descr)
	switch {
	case d.kind == boolKind && d.size == 1:
		d.kind = unsignedKind
	case d.kind == objectKind:
		return dtype{}, fmt.Errorf(
			"the dtype %q holds pickled Python objects, which are never loaded since they can run code; %s",
			descr, advice)
	case d.kind == complexKind:
		return dtype{}, fmt.Errorf("the dtype %q is complex, and a signal is real; %s", descr, advice)
	case d.kind == floatKind && d.size > 8:
		return dtype{}, fmt.Errorf("the dtype %q is a long double, whose bits differ between machines; %s",
			descr, advice)
	case !d.isReal():
		return dtype{}, fmt.Errorf("the dtype %.40q is not a plain number; %s", descr, advice)
	}
	return d, nil
}

func (d dtype) isReal() bool {
	switch d.kind {
	case floatKind:
		return slices.Contains([]int{2, 4, 8}, d.size)
	case signedKind, unsignedKind:
		return slices.Contains([]int{1, 2, 4, 8}, d.size)
	}
	return false
}

// calibration makes whole numbers stay whole, and within their type, when they are corrected.
func (d dtype) calibration() recording.Calibration {
	const mostBits = 53 // beyond that, float64 skips numbers
	if d.kind == floatKind {
		return recording.Calibration{}
	}

	bits := min(8*d.size, mostBits)
	var low, high int64 = 0, 1<<bits - 1
	if d.kind == signedKind {
		low, high = -1<<(bits-1), 1<<(bits-1)-1
	}
	return recording.Calibration{
		PhysicalMin: float64(low),
		PhysicalMax: float64(high),
		DigitalMin:  low,
		DigitalMax:  high,
	}
}

// decode reads len(dst) numbers that lie stride bytes apart. The two commonest types have faster loops of their own.
func (d dtype) decode(dst []float64, src []byte, stride int) {
	switch d {
	case dtype{kind: floatKind, size: 8}:
		for n := range dst {
			dst[n] = math.Float64frombits(binary.LittleEndian.Uint64(src[n*stride:]))
		}
	case dtype{kind: floatKind, size: 4}:
		for n := range dst {
			dst[n] = float64(math.Float32frombits(binary.LittleEndian.Uint32(src[n*stride:])))
		}
	default:
		for n := range dst {
			dst[n] = d.get(src[n*stride:])
		}
	}
}

// byteAt returns where the kth byte of a number lies, counting k from the least significant.
func (d dtype) byteAt(k int) int {
	if d.bigEndian {
		return d.size - 1 - k
	}
	return k
}

// get reads the number at the start of src.
func (d dtype) get(src []byte) float64 {
	var bits uint64
	for k := range d.size {
		bits |= uint64(src[d.byteAt(k)]) << (8 * k)
	}

	switch {
	case d.kind == unsignedKind:
		return float64(bits)
	case d.kind == signedKind:
		// Shifting up and back fills the unused bits with the sign.
		unused := 64 - 8*d.size
		return float64(int64(bits<<unused) >> unused)
	case d.size == 2:
		return halfToFloat(uint16(bits))
	case d.size == 4:
		return float64(math.Float32frombits(uint32(bits)))
	}
	return math.Float64frombits(bits)
}

// put writes a number at the start of dst. An integer type must be able to hold it; a float type takes the nearest.
func (d dtype) put(dst []byte, v float64) {
	var bits uint64
	switch {
	case d.kind != floatKind:
		bits = uint64(int64(v))
	case d.size == 2:
		bits = uint64(floatToHalf(v))
	case d.size == 4:
		bits = uint64(math.Float32bits(float32(v)))
	default:
		bits = math.Float64bits(v)
	}

	switch {
	case d.size == 8 && !d.bigEndian:
		binary.LittleEndian.PutUint64(dst, bits)
	case d.size == 4 && !d.bigEndian:
		binary.LittleEndian.PutUint32(dst, uint32(bits))
	default:
		for k := range d.size {
			dst[d.byteAt(k)] = byte(bits >> (8 * k))
		}
	}
}
