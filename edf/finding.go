package edf

import (
	"fmt"
	"slices"

	"github.com/eegmend/eegmend/recording"
)

// Severity says whether a finding breaks the specification.
type Severity string

// The severities.
const (
	// Error breaks the specification; strict readers may refuse the file.
	Error Severity = "error"
	// Note is allowed, but goes against a recommendation or trips some readers.
	Note Severity = "note"
)

// Finding is one way in which a file departs from the specification.
type Finding struct {
	// Code names the kind of finding and is stable between releases.
	Code     string   `json:"code"`
	Severity Severity `json:"severity"`
	Field    string   `json:"field"`
	// Signal is a label, and SignalNumber counts all signals from 1. They are
	// empty and 0 if the finding is about the whole file.
	Signal       string `json:"signal"`
	SignalNumber int    `json:"signal_number"`
	Value        string `json:"value"`
	// Offset is the place in the file, in bytes.
	Offset  int64  `json:"offset"`
	Message string `json:"message"`
	// Repairable reports whether [Repair] mends it, and Remedy says how.
	Repairable bool   `json:"repairable"`
	Remedy     string `json:"remedy"`
	// Count is above 1 if this finding stands for later ones of its kind too.
	Count int `json:"count"`
}

// String describes the finding in a line.
func (f Finding) String() string {
	place := f.Field
	if f.SignalNumber > 0 {
		place += fmt.Sprintf(" of signal %d (%s)", f.SignalNumber, f.Signal)
	}
	text := fmt.Sprintf("%s, %q at byte %d: %s", place, f.Value, f.Offset, f.Message)
	if f.Count > 1 {
		text += fmt.Sprintf(" (and %d more like it)", f.Count-1)
	}
	return text
}

// HeaderError is the reason why a file's header cannot be trusted.
type HeaderError struct {
	Field, Value string
	// Offset is the place in the file, in bytes.
	Offset int64
	// Problem says what is wrong and what to do.
	Problem string
}

func (e *HeaderError) Error() string {
	return fmt.Sprintf("header field %q at byte %d is %q: %s", e.Field, e.Offset, e.Value, e.Problem)
}

// fault is a kind of finding. Those without a remedy cannot be repaired.
type fault struct {
	code     string
	severity Severity
	remedy   string
	// harmless faults change nothing in how the file is read, so they give no warning.
	harmless bool
}

var (
	faultCharacters       = fault{"header_characters", Error, "respelled in ASCII", false}
	faultNumber           = fault{"number_format", Error, "rewritten as a plain number", false}
	faultVersion          = fault{"version", Error, "rewritten", false}
	faultReserved         = fault{"reserved_field", Error, "rewritten", true}
	faultMarker           = fault{"format_marker", Error, "made to match the sample width", false}
	faultHeaderSize       = fault{"header_size", Error, "set to the true size", false}
	faultDateFormat       = fault{"date_format", Error, "rewritten with dots and two digits each", false}
	faultStart            = fault{"invalid_start", Error, "taken from the recording field, or else marked as unknown", false}
	faultDatesDiffer      = fault{"dates_differ", Error, "both set to the date that was read", false}
	faultYear             = fault{"year_out_of_range", Error, "marked as unknown, with the true date at the end of the recording field", false}
	faultSubfields        = fault{"identification", Error, "rewritten as EDF+ subfields, keeping the old text", true}
	faultRecordCount      = fault{"record_count_unknown", Error, "set to the number of records", false}
	faultTruncated        = fault{"truncated", Error, "count set to the whole records; the cut one is left out", false}
	faultTrailing         = fault{"trailing_bytes", Error, "left out", false}
	faultNoRecords        = fault{"no_records", Error, "", false}
	faultZeroDuration     = fault{"zero_record_duration", Error, "", false}
	faultLargeRecord      = fault{"large_record", Note, "", true}
	faultHugeRecord       = fault{"huge_record", Error, "records shortened", true}
	faultManySignals      = fault{"many_signals", Note, "", true}
	faultEmptySignal      = fault{"empty_signal", Error, "signal left out", false}
	faultUncalibrated     = fault{"uncalibrated", Error, "physical limits set to the digital ones, and the unit cleared", false}
	faultDigitalReversed  = fault{"digital_limits_reversed", Error, "both pairs of limits swapped", false}
	faultDigitalWidth     = fault{"digital_limits_too_wide", Error, "limits narrowed, keeping the gain", false}
	faultOutOfRange       = fault{"samples_out_of_range", Note, "limits widened, keeping the gain", false}
	faultNegativeGain     = fault{"negative_gain", Note, "", false}
	faultDuplicateLabel   = fault{"duplicate_label", Note, "", false}
	faultNoAnnotations    = fault{"no_annotation_signal", Error, "annotation signal added", false}
	faultUnmarked         = fault{"unmarked_annotations", Error, "file marked as EDF+ or BDF+", false}
	faultAnnotationHeader = fault{"annotation_header", Error, "rewritten", true}
	faultSeveralSignals   = fault{"several_annotation_signals", Note, "merged into one", false}
	faultMalformedTAL     = fault{"malformed_tal", Error, "left out", false}
	faultTALForm          = fault{"tal_format", Error, "rewritten", false}
	faultAnnotationText   = fault{"annotation_text", Error, "rewritten as UTF-8", false}
	faultNoTimekeeping    = fault{"missing_timekeeping", Error, "record placed right after the one before", false}
	faultFirstOnset       = fault{"first_record_onset", Error, "whole seconds moved into the start time", false}
	faultJitter           = fault{"timekeeping_jitter", Error, "record times made exact", false}
	faultRecordTimes      = fault{"record_times", Error, "record times made exact", true}
	faultOverlap          = fault{"records_overlap", Error, "record placed right after the one before", false}
	faultUnmarkedGaps     = fault{"unmarked_gaps", Error, "file marked as discontinuous", false}
	faultNoGaps           = fault{"marked_discontinuous", Note, "file marked as continuous", true}
)

// listedPerFault bounds the findings of one kind in the data records, where a
// fault may recur a million times.
const listedPerFault = 20

// findings collects what a file's reader notices.
type findings struct {
	list     []Finding
	harmless map[string]bool
	listed   map[string][]int
}

func (fs *findings) add(kind fault, f Finding) {
	if fs.listed == nil {
		fs.listed, fs.harmless = map[string][]int{}, map[string]bool{}
	}
	f.Code, f.Severity, f.Remedy, f.Repairable, f.Count = kind.code, kind.severity, kind.remedy, kind.remedy != "", 1
	fs.harmless[kind.code] = kind.harmless
	fs.listed[kind.code] = append(fs.listed[kind.code], len(fs.list))
	fs.list = append(fs.list, f)
}

// addRecurring is add for faults in the data records.
func (fs *findings) addRecurring(kind fault, describe func() Finding) {
	if earlier := fs.listed[kind.code]; len(earlier) >= listedPerFault {
		fs.list[earlier[len(earlier)-1]].Count++
		return
	}
	fs.add(kind, describe())
}

// warnings sums up the liberties that were taken, one warning for each kind.
func (fs *findings) warnings() []recording.Warning {
	var warnings []recording.Warning
	for at, first := range fs.list {
		same := fs.listed[first.Code]
		if same[0] != at || fs.harmless[first.Code] {
			continue
		}
		w := recording.Warning{Code: first.Code, Field: first.Field, Value: first.Value}
		first.Count = 0
		for _, k := range same {
			f := fs.list[k]
			first.Count += f.Count
			if f.SignalNumber > 0 && !slices.Contains(w.Channels, f.Signal) {
				w.Channels = append(w.Channels, f.Signal)
			}
		}
		w.Message = first.String()
		warnings = append(warnings, w)
	}
	return warnings
}
