package edf

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"strings"
	"time"

	"github.com/eegmend/eegmend/recording"
)

// header is what a file says about itself, after its faults are allowed for.
type header struct {
	raw   rawHeader
	width width
	// plus and discontinuous are what the reserved field claims.
	plus, discontinuous    bool
	patientID, recordingID string
	// start is to the second, and zero if unknown; clock is its time of day, which may be known without a date.
	start    time.Time
	clock    time.Duration
	duration time.Duration
	// ordinary and annotation split the signals that have samples.
	ordinary, annotation []signal
	dataOffset           int64
	records, recordBytes int
	findings
}

const damaged = "the header is damaged or its fields are shifted; export the file again"

func readHeader(r io.ReaderAt, size int64) (*header, error) {
	h := &header{raw: make(rawHeader, blockBytes), width: edfWidth}
	n, err := r.ReadAt(h.raw, 0)
	switch {
	case int64(n) < min(size, blockBytes):
		return nil, err
	case !Sniff(h.raw[:n]):
		return nil, h.refuse(versionField, 0, `an EDF file starts with "0" and a BDF file with "\xffBIOSEMI"; this is neither`)
	case n < blockBytes:
		return nil, h.refuse(headerSizeField, 0, "the file ends after %d bytes, inside its header; copy or export it again", n)
	case h.raw[0] == bdfVersion[0]:
		h.width = bdfWidth
	}
	signals, ok := h.integer(signalCountField, 0)
	if !ok || signals < 1 {
		return nil, h.refuse(signalCountField, 0, "it must be a whole number above 0; "+damaged)
	}
	if h.dataOffset = blockBytes * (signals + 1); h.dataOffset > size {
		return nil, h.refuse(signalCountField, 0, "that needs a header of %d bytes, but the file has %d; copy or export it again", h.dataOffset, size)
	}
	h.raw = make(rawHeader, h.dataOffset)
	if n, err := r.ReadAt(h.raw, 0); n < len(h.raw) {
		return nil, err
	}
	h.readMarkers()
	h.readIdentity()
	if err := h.readSignals(int(signals)); err != nil {
		return nil, err
	}
	if err := h.readDuration(); err != nil {
		return nil, err
	}
	return h, h.readExtent(size)
}

func (h *header) value(f field, signal int) string {
	return decodeText(bytes.TrimRight(h.raw.get(f, signal), " "))
}

func (h *header) refuse(f field, signal int, format string, args ...any) error {
	name := f.name
	if f.perSignal {
		name += fmt.Sprintf(" of signal %d", signal+1)
	}
	return &HeaderError{name, h.value(f, signal), int64(h.raw.offset(f, signal)), fmt.Sprintf(format, args...)}
}

func (h *header) finding(f field, signal int, message string) Finding {
	found := Finding{Field: f.name, Value: h.value(f, signal), Offset: int64(h.raw.offset(f, signal)), Message: message}
	if f.perSignal {
		found.Signal, found.SignalNumber = fieldText(h.raw.get(labelField, signal)), signal+1
	}
	return found
}

func (h *header) report(kind fault, f field, signal int, format string, args ...any) {
	h.add(kind, h.finding(f, signal, fmt.Sprintf(format, args...)))
}

func (h *header) text(f field, signal int) string {
	raw := h.raw.get(f, signal)
	text := fieldText(raw)
	if bytes.ContainsFunc(raw, func(r rune) bool { return !printable(r) }) {
		h.report(faultCharacters, f, signal, "only printable ASCII is allowed; read as %q", text)
	}
	return text
}

func (h *header) number(f field, signal int) (float64, bool) {
	text := h.text(f, signal)
	v, ok := parseNumber(strings.Replace(text, ",", ".", 1))
	if ok && (strings.Contains(text, ",") || h.raw.get(f, signal)[0] == ' ') {
		h.report(faultNumber, f, signal, "a number must start at the left and use a dot; read as %g", v)
	}
	return v, ok
}

// integer takes no comma, which might as well group thousands.
func (h *header) integer(f field, signal int) (int64, bool) {
	text := h.text(f, signal)
	v, ok := parseNumber(text)
	if !ok || v != math.Trunc(v) || math.Abs(v) > maxCount {
		return 0, false
	}
	if !allDigits(strings.TrimLeft(text, "+-")) || h.raw.get(f, signal)[0] == ' ' {
		h.report(faultNumber, f, signal, "a whole number must start at the left and hold only digits; read as %.0f", v)
	}
	return int64(v), true
}

func (h *header) readMarkers() {
	if version := h.value(versionField, 0); version != "0" && string(h.raw.get(versionField, 0)) != bdfVersion {
		h.report(faultVersion, versionField, 0, "it is not spelled as the specification says; read as %s", h.width.name())
	}
	reserved := h.text(reservedField, 0)
	marker := strings.ToUpper(cut(reserved, len("EDF+C")))
	switch marker {
	case "EDF+C", "EDF+D", "BDF+C", "BDF+D":
		h.plus, h.discontinuous = true, marker[4] == 'D'
		if marker[:3] != h.width.name() {
			h.report(faultMarker, reservedField, 0, "the first byte says that samples have %d bits; read as %s", 8*h.width, h.format())
		} else if reserved != marker {
			h.report(faultReserved, reservedField, 0, "it must hold %s and nothing else", marker)
		}
	default:
		if reserved != "" && (reserved != "24BIT" || h.width != bdfWidth) {
			h.report(faultReserved, reservedField, 0, "it must be blank or name the format")
		}
	}
}

func (h *header) format() string {
	switch {
	case h.discontinuous:
		return h.width.name() + "+D"
	case h.plus:
		return h.width.name() + "+C"
	}
	return h.width.name()
}

func (h *header) readDuration() error {
	v, ok := h.number(durationField, 0)
	if !ok || v < 0 || v > recording.MaxDuration.Seconds() {
		return h.refuse(durationField, 0, "it must be a number of seconds, from 0 to 100 years; "+damaged)
	}
	h.duration = recording.Seconds(v)
	for _, s := range h.ordinary {
		if v == 0 {
			h.report(faultZeroDuration, durationField, 0, "signals without a record duration have no rate; their rate is given as 0")
			break
		}
		if float64(s.samples)/v > recording.MaxRate {
			return h.refuse(durationField, 0, "signal %q would have a rate above the limit of %g Hz; "+damaged, s.label, recording.MaxRate)
		}
	}
	return nil
}

// A file that is shorter than it claims has usually been cut. Beyond these
// claims it is the count that is wrong, and then other fields may be too.
const (
	believableBytes   = 1 << 40
	believableSeconds = 366 * 24 * 3600
)

// readExtent settles where the records start and how many there are.
func (h *header) readExtent(size int64) error {
	claimed, ok := h.integer(recordCountField, 0)
	if !ok || claimed < -1 {
		return h.refuse(recordCountField, 0, "it must be a whole number, or -1 if unknown; "+damaged)
	}
	recordBytes := int64(h.recordBytes)
	if stated, ok := h.integer(headerSizeField, 0); !ok || stated != h.dataOffset {
		// Only the file's size can show which of the two is right.
		switch data := claimed * recordBytes; {
		case size == h.dataOffset+data:
			h.report(faultHeaderSize, headerSizeField, 0, "the signal count and the file's size both say %d; read so", h.dataOffset)
		case stated > h.dataOffset && size == stated+data:
			h.report(faultHeaderSize, headerSizeField, 0, "the signals need only %d bytes; the rest is skipped", h.dataOffset)
			h.dataOffset = stated
		default:
			return h.refuse(headerSizeField, 0, "the signal count calls for %d, and the file's size fits neither; "+damaged, h.dataOffset)
		}
	}
	present, rest := (size-h.dataOffset)/recordBytes, (size-h.dataOffset)%recordBytes
	switch {
	case claimed > present && present == 0:
		return h.refuse(recordCountField, 0, "a record takes %d bytes, but only %d follow the header; copy or export the file again", recordBytes, rest)
	case claimed > present && (claimed*recordBytes > believableBytes || float64(claimed)*seconds(h.duration) > believableSeconds):
		return h.refuse(recordCountField, 0, "that is over a year or a terabyte, and the file holds %d records; "+
			"if the rest of the header is right, set this field to -1 in a copy", present)
	case claimed > present:
		h.report(faultTruncated, recordCountField, 0, "the file is %d bytes short; its %d whole records are read, and %d bytes of a cut record are lost",
			(claimed-present)*recordBytes-rest, present, rest)
	case claimed < 1 && present > 0:
		h.report(faultRecordCount, recordCountField, 0, "the recording was not closed; %d records are counted from the file's size", present)
	default:
		present = max(claimed, 0)
	}
	if present > maxCount || float64(present)*seconds(h.duration) > recording.MaxDuration.Seconds() {
		return h.refuse(durationField, 0, "%d such records are beyond the limits of %d records and 100 years; "+damaged, present, maxCount)
	}
	h.records = int(present)
	if end := h.recordOffset(h.records); end < size && claimed <= present {
		h.add(faultTrailing, Finding{Field: "file size", Value: fmt.Sprint(size), Offset: end,
			Message: fmt.Sprintf("%d bytes (%d whole records) follow the last record, and are not read", size-end, (size-end)/recordBytes)})
	}
	if h.records == 0 {
		h.report(faultNoRecords, recordCountField, 0, "the file holds no records")
	}
	return nil
}

func (h *header) recordOffset(record int) int64 {
	return h.dataOffset + int64(record)*int64(h.recordBytes)
}
