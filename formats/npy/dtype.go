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

// dtype is a kind of real number: 'f', 'i' or 'u', of some bytes.
type dtype struct {
	kind      byte
	size      int
	bigEndian bool
}

var float64Type = dtype{kind: 'f', size: 8}

func parseDtype(descr string) (dtype, error) {
	code := strings.TrimLeft(descr, "<>=|")
	d := dtype{bigEndian: strings.HasPrefix(descr, ">")}
	if code != "" {
		d.kind = code[0]
		d.size, _ = strconv.Atoi(code[1:]) // a missing size is refused below
	}
	const advice = "save real numbers, as with numpy.save(name, data.astype(float))"
	switch {
	case d.kind == 'b' && d.size == 1:
		d.kind = 'u'
	case d.kind == 'O':
		return d, fmt.Errorf("the dtype %q holds pickled Python objects, which are never loaded since they can run code; %s", descr, advice)
	case d.kind == 'c':
		return d, fmt.Errorf("the dtype %q is complex, and a signal is real; %s", descr, advice)
	case d.kind == 'f' && d.size > 8:
		return d, fmt.Errorf("the dtype %q is a long double, whose bits differ between machines; %s", descr, advice)
	case !strings.ContainsRune("fiu", rune(d.kind)) || !slices.Contains([]int{1, 2, 4, 8}, d.size) || d.kind == 'f' && d.size == 1:
		return d, fmt.Errorf("the dtype %.40q is not a plain number; %s", descr, advice)
	}
	return d, nil
}

// calibration makes whole numbers stay whole, and within their type, when they are corrected.
func (d dtype) calibration() recording.Calibration {
	if d.kind == 'f' {
		return recording.Calibration{}
	}
	bits := min(8*d.size, 53) // beyond that, float64 skips numbers
	low, high := int64(0), int64(1)<<bits-1
	if d.kind == 'i' {
		low, high = -1<<(bits-1), 1<<(bits-1)-1
	}
	return recording.Calibration{PhysicalMin: float64(low), PhysicalMax: float64(high), DigitalMin: low, DigitalMax: high}
}

// decode reads len(dst) numbers that lie stride bytes apart.
func (d dtype) decode(dst []float64, src []byte, stride int) {
	switch d {
	case float64Type:
		for n := range dst {
			dst[n] = math.Float64frombits(binary.LittleEndian.Uint64(src[n*stride:]))
		}
	case dtype{kind: 'f', size: 4}:
		for n := range dst {
			dst[n] = float64(math.Float32frombits(binary.LittleEndian.Uint32(src[n*stride:])))
		}
	default:
		for n := range dst {
			dst[n] = d.get(src[n*stride:])
		}
	}
}

func (d dtype) byteAt(k int) int {
	if d.bigEndian {
		return d.size - 1 - k
	}
	return k
}

func (d dtype) get(src []byte) float64 {
	var bits uint64
	for k := range d.size {
		bits |= uint64(src[d.byteAt(k)]) << (8 * k)
	}
	switch spare := 64 - 8*d.size; {
	case d.kind == 'u':
		return float64(bits)
	case d.kind == 'i':
		return float64(int64(bits<<spare) >> spare)
	case d.size == 2:
		return halfToFloat(uint16(bits))
	case d.size == 4:
		return float64(math.Float32frombits(uint32(bits)))
	}
	return math.Float64frombits(bits)
}

// put writes a number that the type holds, or the nearest if it is a float.
func (d dtype) put(dst []byte, v float64) {
	bits := math.Float64bits(v)
	switch {
	case d.kind != 'f':
		bits = uint64(int64(v))
	case d.size == 2:
		bits = uint64(floatToHalf(v))
	case d.size == 4:
		bits = uint64(math.Float32bits(float32(v)))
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

func halfToFloat(bits uint16) float64 {
	exponent, fraction := int(bits>>10&31), float64(bits&1023)
	v := math.Ldexp(1024+fraction, exponent-25)
	switch {
	case exponent == 0:
		v = math.Ldexp(fraction, -24)
	case exponent == 31 && fraction == 0:
		v = math.Inf(1)
	case exponent == 31:
		v = math.NaN()
	}
	return math.Copysign(v, -float64(bits>>15)+0.5)
}

// floatToHalf rounds a finite number, and saturates it.
func floatToHalf(v float64) uint16 {
	const largest, smallestNormal = 65504, 1.0 / (1 << 14)
	size := min(math.Abs(v), largest)
	_, exponent := math.Frexp(max(size, smallestNormal))
	// A fraction that rounds up to 1024 carries into the exponent, as it should.
	return uint16(math.Float64bits(v)>>63<<15) | uint16((exponent+13)<<10+int(math.RoundToEven(math.Ldexp(size, 11-exponent))))
}
