package edf

import (
	"io"
	"strings"
	"time"

	"github.com/eegmend/eegmend/recording"
)

// header is what a file says about itself, after its faults are allowed for.
type header struct {
	raw   rawHeader
	width sampleWidth
	// plus is true if the reserved field claims EDF+ or BDF+, and discontinuous if it allows gaps too.
	plus, discontinuous bool

	patientID, recordingID string
	// start is the start to the second, or zero if it is unknown.
	start time.Time
	// clock is the start's time of day, which may be known without a date.
	clock time.Duration

	// ordinarySignals hold samples and annotationSignals hold text. Signals that hold nothing are in neither.
	ordinarySignals, annotationSignals []signal

	// The data records start at dataOffset and follow each other directly. All are of one size and duration.
	dataOffset     int64
	records        int
	recordBytes    int
	recordDuration time.Duration

	findings findingList
}

// damaged is the advice for a header that makes no sense.
const damaged = "the header is damaged or its fields are shifted; export the file again"

// readHeader reads the header of a file of the given size.
func readHeader(r io.ReaderAt, size int64) (*header, error) {
	h := &header{}
	if err := h.loadMainBlock(r, size); err != nil {
		return nil, err
	}
	signals, err := h.loadSignalBlocks(r, size)
	if err != nil {
		return nil, err
	}

	h.checkVersion()
	h.readMarker()
	h.readIdentity()
	if err := h.readSignals(signals); err != nil {
		return nil, err
	}
	if err := h.readRecordDuration(); err != nil {
		return nil, err
	}
	if err := h.readExtent(size); err != nil {
		return nil, err
	}
	return h, nil
}

// loadMainBlock fetches the first block. Its first byte settles the sample
// width, whatever the file's name or its reserved field may say.
func (h *header) loadMainBlock(r io.ReaderAt, size int64) error {
	h.raw = make(rawHeader, blockBytes)
	n, err := r.ReadAt(h.raw, 0)
	switch {
	case int64(n) < min(size, blockBytes):
		return err
	case !Sniff(h.raw[:n]):
		return h.refuse(versionField, `an EDF file starts with "0" and a BDF file with "\xffBIOSEMI"; this is neither`)
	case n < blockBytes:
		return h.refuse(headerSizeField, "the file ends after %d bytes, inside its header; copy or export it again", n)
	}

	h.width = edfWidth
	if h.raw[0] == bdfVersion[0] {
		h.width = bdfWidth
	}
	return nil
}

// loadSignalBlocks fetches the whole header, and returns the number of signals.
func (h *header) loadSignalBlocks(r io.ReaderAt, size int64) (int, error) {
	signals, ok := h.integer(signalCountField)
	if !ok || signals < 1 {
		return 0, h.refuse(signalCountField, "it must be a whole number above 0; "+damaged)
	}
	h.dataOffset = blockBytes * (signals + 1)
	if h.dataOffset > size {
		return 0, h.refuse(signalCountField,
			"that needs a header of %d bytes, but the file has %d; copy or export it again", h.dataOffset, size)
	}

	h.raw = make(rawHeader, h.dataOffset)
	if n, err := r.ReadAt(h.raw, 0); n < len(h.raw) {
		return 0, err
	}
	return int(signals), nil
}

// readMarker reads the reserved field, which tells EDF+ and BDF+ from the plain formats.
func (h *header) readMarker() {
	reserved := h.text(reservedField)
	marker := strings.ToUpper(truncate(reserved, len("EDF+C")))
	switch marker {
	case "EDF+C", "EDF+D", "BDF+C", "BDF+D":
		h.plus = true
		h.discontinuous = strings.HasSuffix(marker, discontinuousSuffix)
	}

	marksPlainFormat := reserved == "" || h.width == bdfWidth && reserved == plainBDFMarker
	switch {
	case !h.plus && !marksPlainFormat:
		h.report(faultReserved, reservedField, "it must be blank or name the format")
	case h.plus && !strings.HasPrefix(marker, h.width.name()):
		h.report(faultMarker, reservedField,
			"the first byte says that samples have %d bits; read as %s", h.width.bits(), h.format())
	case h.plus && reserved != marker:
		h.report(faultReserved, reservedField, "it must hold %s and nothing else", marker)
	}
}

// format returns the name of the file's format, such as "BDF" or "EDF+C".
func (h *header) format() string {
	switch {
	case h.discontinuous:
		return h.width.name() + discontinuousSuffix
	case h.plus:
		return h.width.name() + continuousSuffix
	}
	return h.width.name()
}

// readRecordDuration reads how long a data record lasts. A signal's rate is its
// samples per record over that duration. EDF+ allows 0 in files of annotations alone.
func (h *header) readRecordDuration() error {
	duration, ok := h.number(durationField)
	if !ok || duration < 0 || duration > recording.MaxDuration.Seconds() {
		return h.refuse(durationField, "it must be a number of seconds, from 0 to 100 years; "+damaged)
	}
	h.recordDuration = recording.Seconds(duration)

	if duration == 0 && len(h.ordinarySignals) > 0 {
		h.report(faultZeroDuration, durationField,
			"signals without a record duration have no rate; their rate is given as 0")
		return nil
	}
	for _, s := range h.ordinarySignals {
		if float64(s.samples)/duration > recording.MaxRate {
			return h.refuse(durationField,
				"signal %q would have a rate above the limit of %g Hz; "+damaged, s.label, recording.MaxRate)
		}
	}
	return nil
}
