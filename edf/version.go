package edf

import (
	"bytes"
	"slices"
	"strings"
)

// What the version field holds.
const (
	edfVersion = "0"
	bdfVersion = "\xffBIOSEMI"
)

// Sniff reports whether the first bytes of a file are those of EDF or BDF. Eight
// bytes show that for a file with the right version field. Given 256, Sniff also
// knows a file with something else there, by the structure of its header.
func Sniff(head []byte) bool {
	return hasKnownVersion(head) || hasHeaderStructure(head)
}

// hasKnownVersion reports whether the version field names EDF or BDF, in any case and with any padding.
func hasKnownVersion(head []byte) bool {
	if len(head) < versionField.width {
		return false
	}
	version := head[:versionField.width]
	isBDF := version[0] == bdfVersion[0] && bytes.EqualFold(version[1:], []byte(bdfVersion[1:]))
	isEDF := string(bytes.Trim(version, " \x00")) == edfVersion
	return isBDF || isEDF
}

// hasHeaderStructure reports whether the fields that follow the version are those of a main
// block: each number in its place, and a header size that is just what the signal count calls for.
func hasHeaderStructure(head []byte) bool {
	if len(head) < blockBytes {
		return false
	}
	h := header{raw: head[:blockBytes]}
	// A table of numbers in a text file has lines, and this part of a header has none.
	if bytes.ContainsAny(h.raw[dateField.offset:], "\r\n") {
		return false
	}

	signals, hasSignals := h.integer(signalCountField)
	size, hasSize := h.integer(headerSizeField)
	sizeFits := hasSignals && hasSize && signals > 0 && size == blockBytes*(signals+1)

	_, hasRecords := h.integer(recordCountField)
	_, hasDuration := h.number(durationField)
	// One of the two may have been wiped to hide it.
	hasStart := looseTriple.MatchString(h.text(dateField)) || looseTriple.MatchString(h.text(timeField))
	return sizeFits && hasRecords && hasDuration && hasStart
}

// checkVersion reports a version field that [Sniff] accepts but the specification does not.
func (h *header) checkVersion() {
	exactEDF := h.verbatim(versionField) == edfVersion
	exactBDF := string(h.raw.get(versionField)) == bdfVersion
	switch {
	case !hasKnownVersion(h.raw):
		h.report(faultVersion, versionField,
			"it names no format, but the rest of the header is that of %s; read so", h.width.name())
	case !exactEDF && !exactBDF:
		h.report(faultVersion, versionField, "it is not spelled as the specification says; read as %s", h.width.name())
	}
}

// confirmWidth refuses a file whose version names no format, unless the rest of
// it bears out the sample width. Samples that are read at the wrong width are noise.
func (h *header) confirmWidth(size, claimedRecords int64) error {
	present := size - h.dataOffset
	claimed := claimedRecords * int64(h.recordBytes)
	if hasKnownVersion(h.raw) || present == claimed {
		return nil
	}

	// The file is cut, unfinished or too long, so its size can only rule a width out.
	roomForWiderSamples := claimed > 0 && present >= claimed+claimed/int64(h.width)
	if !roomForWiderSamples && h.impliedWidth() == h.width {
		return nil
	}
	return h.refuse(versionField, "it names no format, and the file's size does not show that samples have %d bits; "+
		`in a copy, set this field to "0" for EDF or "\xffBIOSEMI" for BDF`, h.width.bits())
}

// impliedWidth returns the sample width that the reserved field and the digital limits point to.
func (h *header) impliedWidth() sampleWidth {
	marker := h.verbatim(reservedField)
	markedAsBDF := marker == plainBDFMarker || strings.HasPrefix(marker, bdfWidth.name())
	needs24Bits := func(s signal) bool { return !edfWidth.holds(s.calibration.DigitalMin, s.calibration.DigitalMax) }
	if markedAsBDF || slices.ContainsFunc(h.ordinarySignals, needs24Bits) {
		return bdfWidth
	}
	return edfWidth
}
