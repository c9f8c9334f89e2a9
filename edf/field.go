package edf

import "bytes"

// blockBytes is the size of the main header, and of the header of each signal.
const blockBytes = 256

// Limits on size. Files are read beyond the first three, but other programs refuse them.
const (
	recommendedRecordBytes = 61440
	strictRecordBytes      = 10 << 20
	strictSignals          = 4096
	edflibSignals          = 640
	maxRecordBytes         = 256 << 20
	maxAnnotations         = 5_000_000
	maxCount               = 99_999_999 // the most that 8 characters hold
)

// field is a place in the header. The offset of a signal's field is that in a
// file with one signal, counted from the end of the main header.
type field struct {
	name          string
	offset, width int
	perSignal     bool
}

var (
	versionField     = field{"version", 0, 8, false}
	patientField     = field{"patient", 8, 80, false}
	recordingField   = field{"recording", 88, 80, false}
	dateField        = field{"start date", 168, 8, false}
	timeField        = field{"start time", 176, 8, false}
	headerSizeField  = field{"header size", 184, 8, false}
	reservedField    = field{"reserved", 192, 44, false}
	recordCountField = field{"record count", 236, 8, false}
	durationField    = field{"record duration", 244, 8, false}
	signalCountField = field{"signal count", 252, 4, false}

	labelField          = field{"label", 0, 16, true}
	transducerField     = field{"transducer", 16, 80, true}
	unitField           = field{"unit", 96, 8, true}
	physicalMinField    = field{"physical minimum", 104, 8, true}
	physicalMaxField    = field{"physical maximum", 112, 8, true}
	digitalMinField     = field{"digital minimum", 120, 8, true}
	digitalMaxField     = field{"digital maximum", 128, 8, true}
	prefilterField      = field{"prefilter", 136, 80, true}
	sampleCountField    = field{"samples per record", 216, 8, true}
	signalReservedField = field{"signal reserved", 224, 32, true}
)

// rawHeader is the bytes of a whole header; its length gives the number of signals.
type rawHeader []byte

func blankHeader(signals int) rawHeader { return bytes.Repeat([]byte{' '}, blockBytes*(signals+1)) }

func (h rawHeader) offset(f field, signal int) int {
	if !f.perSignal {
		return f.offset
	}
	return blockBytes + f.offset*(len(h)/blockBytes-1) + signal*f.width
}

func (h rawHeader) get(f field, signal int) []byte { return h[h.offset(f, signal):][:f.width] }

func (h rawHeader) set(f field, signal int, text string) { copy(h.get(f, signal), text) }

// width is the number of bytes in a sample, which is all that tells EDF from BDF.
type width int

const (
	edfWidth width = 2
	bdfWidth width = 3

	bdfVersion = "\xffBIOSEMI"
)

func (w width) name() string {
	if w == bdfWidth {
		return "BDF"
	}
	return "EDF"
}

func (w width) annotationLabel() string { return w.name() + " Annotations" }
func (w width) min() int64              { return -1 << (8*w - 1) }
func (w width) max() int64              { return 1<<(8*w-1) - 1 }

// holds reports whether every value from low to high can be stored.
func (w width) holds(low, high int64) bool { return low >= w.min() && high <= w.max() }

func isAnnotationLabel(label string) bool {
	return label == edfWidth.annotationLabel() || label == bdfWidth.annotationLabel()
}

// Sniff reports whether the first bytes of a file are those of EDF or BDF.
func Sniff(head []byte) bool {
	if len(head) < versionField.width {
		return false
	}
	version := head[:versionField.width]
	return version[0] == bdfVersion[0] && bytes.EqualFold(version[1:], []byte(bdfVersion[1:])) ||
		string(bytes.Trim(version, " \x00")) == "0"
}
