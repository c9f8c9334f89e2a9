package edf

import (
	"bytes"
	"strconv"
)

// A header starts with a block of 256 bytes about the whole file, and has 256
// more for each signal. The signals' part is ordered by field, not by signal:
// first come all the labels, then all the transducers, and so on. Every field
// is ASCII text that starts at the left and is padded with spaces.
const blockBytes = 256

// field is a place in the header.
type field struct {
	// name is what findings and errors call it.
	name string
	// offset and width are in bytes. A signal's field has the offset that it
	// would have in a file with one signal, counted from the end of the main block.
	offset, width int
	// perSignal is true if each signal has this field; signal then says whose it is, from 0.
	perSignal bool
	signal    int
}

// The fields of the main block.
var (
	versionField     = field{name: "version", offset: 0, width: 8}
	patientField     = field{name: "patient", offset: 8, width: 80}
	recordingField   = field{name: "recording", offset: 88, width: 80}
	dateField        = field{name: "start date", offset: 168, width: 8}
	timeField        = field{name: "start time", offset: 176, width: 8}
	headerSizeField  = field{name: "header size", offset: 184, width: 8}
	reservedField    = field{name: "reserved", offset: 192, width: 44}
	recordCountField = field{name: "record count", offset: 236, width: 8}
	durationField    = field{name: "record duration", offset: 244, width: 8}
	signalCountField = field{name: "signal count", offset: 252, width: 4}
)

// The fields that each signal has. [field.of] chooses the signal.
var (
	labelField          = field{name: "label", offset: 0, width: 16, perSignal: true}
	transducerField     = field{name: "transducer", offset: 16, width: 80, perSignal: true}
	unitField           = field{name: "unit", offset: 96, width: 8, perSignal: true}
	physicalMinField    = field{name: "physical minimum", offset: 104, width: 8, perSignal: true}
	physicalMaxField    = field{name: "physical maximum", offset: 112, width: 8, perSignal: true}
	digitalMinField     = field{name: "digital minimum", offset: 120, width: 8, perSignal: true}
	digitalMaxField     = field{name: "digital maximum", offset: 128, width: 8, perSignal: true}
	prefilterField      = field{name: "prefilter", offset: 136, width: 80, perSignal: true}
	sampleCountField    = field{name: "samples per record", offset: 216, width: 8, perSignal: true}
	signalReservedField = field{name: "signal reserved", offset: 224, width: 32, perSignal: true}
)

// of returns the field of the signal with the given index.
func (f field) of(signal int) field {
	f.signal = signal
	return f
}

// rawHeader is the bytes of a whole header. Its length gives the number of signals.
type rawHeader []byte

// blankHeader returns a header in which every field holds only spaces.
func blankHeader(signals int) rawHeader {
	return bytes.Repeat([]byte{' '}, blockBytes*(signals+1))
}

// offset returns where a field starts in the file.
func (h rawHeader) offset(f field) int {
	if !f.perSignal {
		return f.offset
	}
	signals := len(h)/blockBytes - 1
	return blockBytes + f.offset*signals + f.signal*f.width
}

// get returns the bytes of a field, padding included.
func (h rawHeader) get(f field) []byte {
	start := h.offset(f)
	return h[start : start+f.width]
}

// set writes text at the left of a blank field, and drops what does not fit.
func (h rawHeader) set(f field, text string) {
	copy(h.get(f), text)
}

// setCount writes a whole number in plain digits.
func (h rawHeader) setCount(f field, count int) {
	h.set(f, strconv.Itoa(count))
}

// setNumber writes a number that was chosen to fit, as by [roundNumber].
func (h rawHeader) setNumber(f field, v float64) {
	text, _ := formatNumber(v)
	h.set(f, text)
}
