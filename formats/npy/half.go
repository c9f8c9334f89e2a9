package npy

import "math"

// NumPy's float16 is IEEE 754's half precision: a sign bit, 5 bits of exponent and 10 of fraction. Its size is
//
//	(1 + fraction/1024) × 2^(exponent-15)  for an exponent from 1 to 30
//	fraction/1024 × 2^-14                  for the exponent 0
//
// The exponent 31 stands for infinity and NaN.
const (
	halfSign         = 1 << 15
	halfFractionBits = 10
	halfLeadingOne   = 1 << halfFractionBits
	halfBias         = 15
	halfTopExponent  = 31

	largestHalf        = 65504
	smallestNormalHalf = 1.0 / (1 << 14)
)

func halfToFloat(bits uint16) float64 {
	exponent := int(bits &^ halfSign >> halfFractionBits)
	fraction := float64(bits % halfLeadingOne)

	var size float64
	switch {
	case exponent == 0:
		size = math.Ldexp(fraction, 1-halfBias-halfFractionBits)
	case exponent < halfTopExponent:
		size = math.Ldexp(halfLeadingOne+fraction, exponent-halfBias-halfFractionBits)
	case fraction == 0:
		size = math.Inf(1)
	default:
		size = math.NaN()
	}

	if bits&halfSign != 0 {
		return math.Copysign(size, -1)
	}
	return size
}

// floatToHalf returns the finite half that is nearest to a number.
func floatToHalf(v float64) uint16 {
	size := min(math.Abs(v), largestHalf)
	_, power := math.Frexp(max(size, smallestNormalHalf))
	power-- // Frexp scales to [0.5, 1), and a half to [1, 2)

	// Adding the significand, rather than joining it, lets one that rounds up to 2 carry into
	// the exponent. A subnormal one has no leading one, and so borrows its way to the exponent 0.
	significand := int(math.RoundToEven(math.Ldexp(size, halfFractionBits-power)))
	bits := uint16((power+halfBias)<<halfFractionBits + significand - halfLeadingOne)

	if math.Signbit(v) {
		bits |= halfSign
	}
	return bits
}
