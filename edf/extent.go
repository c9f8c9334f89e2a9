package edf

import (
	"fmt"

	"github.com/eegmend/eegmend/recording"
)

// unknownRecordCount is what the record count may be while a file is still being recorded.
const unknownRecordCount = -1

// A file that is shorter than it claims has usually been cut. If it claims more
// than this, it is the count that is wrong, and then other fields may be too.
const (
	believableBytes   = 1 << 40
	believableSeconds = 366 * 24 * 3600
)

// readExtent settles where the records start and how many there are. A conforming
// file is exactly as long as its header and the records that the header counts.
func (h *header) readExtent(size int64) error {
	claimed, ok := h.integer(recordCountField)
	if !ok || claimed < unknownRecordCount {
		return h.refuse(recordCountField, "it must be a whole number, or -1 if unknown; "+damaged)
	}
	if err := h.settleHeaderSize(size, claimed); err != nil {
		return err
	}
	if err := h.confirmWidth(size, claimed); err != nil {
		return err
	}

	records, err := h.countRecords(size, claimed)
	if err != nil {
		return err
	}
	if records > maxCount || h.secondsIn(records) > recording.MaxDuration.Seconds() {
		return h.refuse(durationField,
			"%d such records are beyond the limits of %d records and 100 years; "+damaged, records, maxCount)
	}
	h.records = int(records)

	// What follows the last whole record of a truncated file is reported already.
	if claimed <= records {
		h.checkTrailingBytes(size)
	}
	if h.records == 0 {
		h.report(faultNoRecords, recordCountField, "the file holds no records")
	}
	return nil
}

// settleHeaderSize compares the stated size of the header with the one that the
// signal count gives. If they differ, only the file's size can show which is right.
func (h *header) settleHeaderSize(size, claimedRecords int64) error {
	stated, ok := h.integer(headerSizeField)
	if ok && stated == h.dataOffset {
		return nil
	}

	dataBytes := claimedRecords * int64(h.recordBytes)
	switch {
	case size == h.dataOffset+dataBytes:
		h.report(faultHeaderSize, headerSizeField,
			"the signal count and the file's size both say %d; read so", h.dataOffset)
	case stated > h.dataOffset && size == stated+dataBytes:
		h.report(faultHeaderSize, headerSizeField, "the signals need only %d bytes; the rest is skipped", h.dataOffset)
		h.dataOffset = stated
	default:
		return h.refuse(headerSizeField,
			"the signal count calls for %d, and the file's size fits neither; "+damaged, h.dataOffset)
	}
	return nil
}

// countRecords returns how many records to read. That is the claimed number,
// unless the file holds fewer or its writer never filled the number in.
func (h *header) countRecords(size, claimed int64) (int64, error) {
	recordBytes := int64(h.recordBytes)
	present := (size - h.dataOffset) / recordBytes
	leftOver := (size - h.dataOffset) % recordBytes

	truncated := claimed > present
	believable := claimed*recordBytes <= believableBytes && h.secondsIn(claimed) <= believableSeconds
	switch {
	case truncated && present == 0:
		return 0, h.refuse(recordCountField,
			"a record takes %d bytes, but only %d follow the header; copy or export the file again",
			recordBytes, leftOver)
	case truncated && !believable:
		return 0, h.refuse(recordCountField, "that is over a year or a terabyte, and the file holds %d records; "+
			"if the rest of the header is right, set this field to -1 in a copy", present)
	case truncated:
		missingBytes := (claimed-present)*recordBytes - leftOver
		h.report(faultTruncated, recordCountField,
			"the file is %d bytes short; its %d whole records are read, and %d bytes of a cut record are lost",
			missingBytes, present, leftOver)
		return present, nil
	case claimed < 1 && present > 0:
		h.report(faultRecordCount, recordCountField,
			"the recording was not closed; %d records are counted from the file's size", present)
		return present, nil
	}
	return max(claimed, 0), nil
}

func (h *header) checkTrailingBytes(size int64) {
	end := h.recordOffset(h.records)
	surplus := size - end
	if surplus <= 0 {
		return
	}
	h.findings.add(faultTrailing, Finding{
		Field:  "file size",
		Value:  fmt.Sprint(size),
		Offset: end,
		Message: fmt.Sprintf("%d bytes (%d whole records) follow the last record, and are not read",
			surplus, surplus/int64(h.recordBytes)),
	})
}

// secondsIn returns how long a number of records last. It is a float, since a false count could overflow a Duration.
func (h *header) secondsIn(records int64) float64 {
	return float64(records) * seconds(h.recordDuration)
}

// recordOffset returns where a record starts in the file.
func (h *header) recordOffset(record int) int64 {
	return h.dataOffset + int64(record)*int64(h.recordBytes)
}
