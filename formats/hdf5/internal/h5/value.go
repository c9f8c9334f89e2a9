package h5

// NumberType is how numbers are stored.
type NumberType int

// The number types that can be written.
const (
	Float64 NumberType = iota
	Int16
	Uint16
	Int32
	Int64
	Uint8
	Uint64
	numberTypeCount
)

// Value is the whole content of an attribute or a small dataset. At most one of its lists is not nil.
type Value struct {
	Numbers    []float64
	Strings    []string
	References []uint64
	// Shape is nil if a scalar was read. In writing, nil stands for a list, and an empty shape for a scalar.
	Shape []int
	// Type says how Numbers are written.
	Type NumberType
	// Fixed writes a single string with a fixed length, as MATLAB wants.
	Fixed bool
}

// Text returns a scalar string.
func Text(text string) Value {
	return Value{Strings: []string{text}, Shape: []int{}}
}

// Number returns a scalar number.
func Number(number float64, t NumberType) Value {
	return Value{Numbers: []float64{number}, Shape: []int{}, Type: t}
}

// Len returns the number of elements.
func (v Value) Len() int { return len(v.Numbers) + len(v.Strings) + len(v.References) }

// The bytes that an element takes in memory, apart from a string's text.
const (
	bytesPerNumber = 8
	bytesPerString = 16
)

// bytes returns how much memory the elements take.
func (v Value) bytes() float64 {
	total := bytesPerNumber * (len(v.Numbers) + len(v.References))
	for _, text := range v.Strings {
		total += bytesPerString + len(text)
	}
	return float64(total)
}

// String returns the first string, or "".
func (v Value) String() string {
	if len(v.Strings) == 0 {
		return ""
	}
	return v.Strings[0]
}

// NumberOr returns the first number, or fallback if there is none.
func (v Value) NumberOr(fallback float64) float64 {
	if len(v.Numbers) == 0 {
		return fallback
	}
	return v.Numbers[0]
}
