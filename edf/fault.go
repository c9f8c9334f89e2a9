package edf

// fault is a kind of [Finding].
type fault struct {
	code     string
	severity Severity
	// remedy says what [Repair] does about it, and is empty if it can do nothing.
	remedy string
	// harmless faults change nothing in how the file is read, so opening it gives no warning of them.
	harmless bool
}

// Faults in how the header is spelled.
var (
	faultCharacters = fault{
		code:     "header_characters",
		severity: Error,
		remedy:   "respelled in ASCII",
	}
	faultNumber = fault{
		code:     "number_format",
		severity: Error,
		remedy:   "rewritten as a plain number",
	}
	faultVersion = fault{
		code:     "version",
		severity: Error,
		remedy:   "rewritten",
	}
	faultReserved = fault{
		code:     "reserved_field",
		severity: Error,
		remedy:   "rewritten",
		harmless: true,
	}
	faultMarker = fault{
		code:     "format_marker",
		severity: Error,
		remedy:   "made to match the sample width",
	}
)

// Faults in the start and the identification.
var (
	faultDateFormat = fault{
		code:     "date_format",
		severity: Error,
		remedy:   "rewritten with dots and two digits each",
	}
	faultStart = fault{
		code:     "invalid_start",
		severity: Error,
		remedy:   "taken from the recording field, or else marked as unknown",
	}
	faultDatesDiffer = fault{
		code:     "dates_differ",
		severity: Error,
		remedy:   "both set to the date that was read",
	}
	faultYear = fault{
		code:     "year_out_of_range",
		severity: Error,
		remedy:   "marked as unknown, with the true date at the end of the recording field",
	}
	faultSubfields = fault{
		code:     "identification",
		severity: Error,
		remedy:   "rewritten as EDF+ subfields, keeping the old text",
		harmless: true,
	}
)

// Faults in the size of the file and its parts.
var (
	faultHeaderSize = fault{
		code:     "header_size",
		severity: Error,
		remedy:   "set to the true size",
	}
	faultRecordCount = fault{
		code:     "record_count_unknown",
		severity: Error,
		remedy:   "set to the number of records",
	}
	faultTruncated = fault{
		code:     "truncated",
		severity: Error,
		remedy:   "count set to the whole records; the cut one is left out",
	}
	faultTrailing = fault{
		code:     "trailing_bytes",
		severity: Error,
		remedy:   "left out",
	}
	faultNoRecords = fault{
		code:     "no_records",
		severity: Error,
	}
	faultZeroDuration = fault{
		code:     "zero_record_duration",
		severity: Error,
	}
	faultLargeRecord = fault{
		code:     "large_record",
		severity: Note,
		harmless: true,
	}
	faultHugeRecord = fault{
		code:     "huge_record",
		severity: Error,
		remedy:   "records shortened",
		harmless: true,
	}
	faultManySignals = fault{
		code:     "many_signals",
		severity: Note,
		harmless: true,
	}
)

// Faults of an ordinary signal.
var (
	faultEmptySignal = fault{
		code:     "empty_signal",
		severity: Error,
		remedy:   "signal left out",
	}
	faultUncalibrated = fault{
		code:     "uncalibrated",
		severity: Error,
		remedy:   "physical limits set to the digital ones, and the unit cleared",
	}
	faultDigitalReversed = fault{
		code:     "digital_limits_reversed",
		severity: Error,
		remedy:   "both pairs of limits swapped",
	}
	faultDigitalWidth = fault{
		code:     "digital_limits_too_wide",
		severity: Error,
		remedy:   "limits narrowed, keeping the gain",
	}
	faultOutOfRange = fault{
		code:     "samples_out_of_range",
		severity: Note,
		remedy:   "limits widened, keeping the gain",
	}
	faultNegativeGain = fault{
		code:     "negative_gain",
		severity: Note,
	}
	faultDuplicateLabel = fault{
		code:     "duplicate_label",
		severity: Note,
	}
)

// Faults of the annotation signals and their content.
var (
	faultNoAnnotations = fault{
		code:     "no_annotation_signal",
		severity: Error,
		remedy:   "annotation signal added",
	}
	faultUnmarked = fault{
		code:     "unmarked_annotations",
		severity: Error,
		remedy:   "file marked as EDF+ or BDF+",
	}
	faultAnnotationHeader = fault{
		code:     "annotation_header",
		severity: Error,
		remedy:   "rewritten",
		harmless: true,
	}
	faultSeveralSignals = fault{
		code:     "several_annotation_signals",
		severity: Note,
		remedy:   "merged into one",
	}
	faultMalformedTAL = fault{
		code:     "malformed_tal",
		severity: Error,
		remedy:   "left out",
	}
	faultTALForm = fault{
		code:     "tal_format",
		severity: Error,
		remedy:   "rewritten",
	}
	faultAnnotationText = fault{
		code:     "annotation_text",
		severity: Error,
		remedy:   "rewritten as UTF-8",
	}
)

// Faults in the times at which records say that they start.
var (
	faultNoTimekeeping = fault{
		code:     "missing_timekeeping",
		severity: Error,
		remedy:   "record placed right after the one before",
	}
	faultFirstOnset = fault{
		code:     "first_record_onset",
		severity: Error,
		remedy:   "whole seconds moved into the start time",
	}
	faultJitter = fault{
		code:     "timekeeping_jitter",
		severity: Error,
		remedy:   "record times made exact",
	}
	faultRecordTimes = fault{
		code:     "record_times",
		severity: Error,
		remedy:   "record times made exact",
		harmless: true,
	}
	faultOverlap = fault{
		code:     "records_overlap",
		severity: Error,
		remedy:   "record placed right after the one before",
	}
	faultUnmarkedGaps = fault{
		code:     "unmarked_gaps",
		severity: Error,
		remedy:   "file marked as discontinuous",
	}
	faultNoGaps = fault{
		code:     "marked_discontinuous",
		severity: Note,
		remedy:   "file marked as continuous",
		harmless: true,
	}
)
