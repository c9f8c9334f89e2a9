package edf

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

// quirk is a fault or an oddity that real files have.
type quirk struct {
	name string
	file fixture
	// code is that of the finding, and empty if the file conforms.
	code string
	// readAs is a part of what [describe] must say.
	readAs string
}

// testQuirks checks that each file is read and reported as it should be, and that a repair keeps its content.
func testQuirks(t *testing.T, quirks []quirk) {
	for _, q := range quirks {
		t.Run(q.name, func(t *testing.T) {
			f := q.file.open()
			sourcetest.Conform(t, f)
			wantContains(t, "the description", describe(f), q.readAs)

			var codes []string
			for _, finding := range testenv.Must(f.Check(t.Context())) {
				codes = append(codes, finding.Code)
			}
			wantEqual(t, "the findings", strings.Join(slices.Compact(codes), ","), q.code)

			wantSameContent(t, repair(t, f).open(), f)
		})
	}
}

func wantSameContent(t *testing.T, mended, original *File) {
	t.Helper()
	wantSameStored(t, mended, original)
	physical := sourcetest.Physical(mended)
	for c, want := range sourcetest.Physical(original) {
		wantClose(t, "the repaired "+original.Info().Channels[c].Label, physical[c], want, 1e-9)
	}

	got, want := mended.Info(), original.Info()
	wantEqual(t, "the repaired annotations", got.Annotations, want.Annotations, cmpopts.EquateEmpty())
	wantEqual(t, "the repaired segments", got.Segments, want.Segments)
	if !want.Start.IsZero() {
		wantEqual(t, "the repaired start", got.Start, want.Start)
	}
}

func markDiscontinuous(f fixture) fixture { return f.with(reservedField, "EDF+D") }

func TestQuirksInRecordTimes(t *testing.T) {
	plus := continuousEDF()
	testQuirks(t, []quirk{
		{
			name:   "gaps are segments",
			file:   markDiscontinuous(plusEDF("+0||$", "+1||$", "+7.5||$+8|late|$")),
			readAs: "segments=[{0s 2s} {7.5s 1s}]",
		},
		{
			name:   "gaps in a continuous file",
			file:   plusEDF("+0||$", "+5||$"),
			code:   "unmarked_gaps",
			readAs: "segments=[{0s 1s} {5s 1s}]",
		},
		{
			name:   "discontinuous without gaps",
			file:   markDiscontinuous(plus),
			code:   "marked_discontinuous",
			readAs: "segments=[{0s 3s}]",
		},
		{
			name:   "rounding noise in record times",
			file:   plusEDF("+0||$", "+0.99999999||$", "+2||$"),
			code:   "timekeeping_jitter",
			readAs: "segments=[{0s 3s}]",
		},
		{
			name:   "time runs backwards",
			file:   plusEDF("+0||$", "+1||$", "+0||$"),
			code:   "records_overlap",
			readAs: "segments=[{0s 3s}]",
		},
		{
			name:   "record without a time",
			file:   plusEDF("+0||$", "", "+2||$"),
			code:   "missing_timekeeping",
			readAs: "segments=[{0s 3s}]",
		},
		{
			name: "subsecond start",
			file: plusEDF("+0.25||$+1|a|$"),
			readAs: "07.25 segments=[{0s 1s}] Fp1[uV]@4Hz n=4 first=[-0.5]; " +
				"Resp[mV]@2Hz n=2 first=[0]; notes=[{750ms 0s a []}]",
		},
		{
			name:   "late first record",
			file:   plusEDF("+60||$+61|a|$"),
			code:   "first_record_onset",
			readAs: "T05:07:07",
		},
	})
}

func TestQuirksInSizes(t *testing.T) {
	plain := plainEDF()
	testQuirks(t, []quirk{
		{
			name:   "record count -1",
			file:   plain.with(recordCountField, "-1"),
			code:   "record_count_unknown",
			readAs: "n=12",
		},
		{
			name:   "record count 0 before records",
			file:   plain.with(recordCountField, "0"),
			code:   "record_count_unknown",
			readAs: "n=12",
		},
		{
			name:   "cut last record",
			file:   plain.cut(5),
			code:   "truncated",
			readAs: "n=8",
		},
		{
			name:   "longer than declared",
			file:   plain.with(recordCountField, "2"),
			code:   "trailing_bytes",
			readAs: "n=8",
		},
		{
			name:   "wrong header size",
			file:   plain.with(headerSizeField, "256"),
			code:   "header_size",
			readAs: "n=12",
		},
	})
}

func TestQuirksInCalibrations(t *testing.T) {
	plain := plainEDF()
	testQuirks(t, []quirk{
		{
			name:   "dummy signal",
			file:   plain.with(digitalMaxField.of(respSignal), "0"),
			code:   "uncalibrated",
			readAs: "n=12 first=[-0.5]; Resp",
		},
		{
			name:   "equal physical limits",
			file:   plain.with(physicalMaxField, "-100"),
			code:   "uncalibrated",
			readAs: "first=[-5]",
		},
		{
			name:   "blank limit",
			file:   plain.with(physicalMaxField, ""),
			code:   "uncalibrated",
			readAs: "first=[-5]",
		},
		{
			name:   "negative gain",
			file:   plain.with(physicalMinField, "100").with(physicalMaxField, "-100"),
			code:   "negative_gain",
			readAs: "first=[0.5]",
		},
		{
			name:   "reversed digital limits",
			file:   plain.with(digitalMinField, "1000").with(digitalMaxField, "-1000"),
			code:   "digital_limits_reversed",
			readAs: "first=[0.5]",
		},
		{
			name:   "limits beyond 16 bits",
			file:   plain.with(digitalMinField, "-100000").with(digitalMaxField, "100000"),
			code:   "digital_limits_too_wide",
			readAs: "first=[-0.005]",
		},
		{
			name:   "samples beyond the limits",
			file:   plain.with(digitalMinField, "-1").with(digitalMaxField, "1"),
			code:   "samples_out_of_range",
			readAs: "first=[-500]",
		},
	})
}

func TestQuirksInNumbersAndTexts(t *testing.T) {
	plain := plainEDF()
	testQuirks(t, []quirk{
		{
			name:   "comma decimal",
			file:   plain.with(physicalMinField, "-100,0"),
			code:   "number_format",
			readAs: "first=[-0.5]",
		},
		{
			name:   "leading space",
			file:   plain.with(recordCountField, "  3"),
			code:   "number_format",
			readAs: "n=12",
		},
		{
			name:   "exponents",
			file:   plain.with(physicalMinField, "-1.E2").with(physicalMaxField, ".1E+3"),
			readAs: "first=[-0.5]",
		},
		{
			name:   "NUL padding",
			file:   plain.with(labelField, "Fp1\x00junk").with(sampleCountField, "4\x00\x00"),
			code:   "header_characters",
			readAs: "Fp1[uV]@4Hz",
		},
		{
			name:   "Latin-1 unit",
			file:   plain.with(unitField, "\xb5V"),
			code:   "header_characters",
			readAs: "Fp1[µV]",
		},
		{
			name:   "UTF-8 unit",
			file:   plain.with(unitField, "μV"),
			code:   "header_characters",
			readAs: "Fp1[μV]",
		},
		{
			name:   "Shift JIS unit",
			file:   plain.with(unitField, "\x83\xcaV"),
			code:   "header_characters",
			readAs: "Fp1[µV]",
		},
		{
			name:   "blank unit stays blank",
			file:   plain.with(unitField, ""),
			readAs: "Fp1[]",
		},
		{
			name:   "accented label",
			file:   plain.with(labelField.of(respSignal), "D\xe9bit"),
			code:   "header_characters",
			readAs: "Débit[mV]",
		},
		{
			name:   "labels keep their first word",
			file:   plain.with(labelField, "EEG Fp1"),
			readAs: "EEG Fp1[uV]",
		},
		{
			name:   "duplicate labels",
			file:   plain.with(labelField.of(respSignal), "Fp1"),
			code:   "duplicate_label",
			readAs: "; Fp1[mV]@2Hz",
		},
		{
			name:   "records of half a second",
			file:   plain.with(durationField, "0.5"),
			readAs: "Fp1[uV]@8Hz n=12 first=[-0.5]; Resp[mV]@4Hz n=6",
		},
	})
}

func TestQuirksInDatesAndIdentification(t *testing.T) {
	plain := plainEDF()
	plus := continuousEDF()
	testQuirks(t, []quirk{
		{
			name:   "colons in the time",
			file:   plain.with(timeField, "05:06:07"),
			code:   "date_format",
			readAs: "start=2021-03-04T05:06:07",
		},
		{
			name:   "bad short date",
			file:   plus.with(dateField, "00.00.00"),
			code:   "invalid_start",
			readAs: "start=2021-03-04T05:06:07",
		},
		{
			name:   "bad long date",
			file:   plus.with(recordingField, "Startdate 4-Mrz-2021 X X X"),
			code:   "identification",
			readAs: "start=2021-03-04T05:06:07",
		},
		{
			name:   "no date at all",
			file:   plain.with(dateField, "31.02.21").with(recordingField, ""),
			code:   "invalid_start",
			readAs: "start=0001-01-01",
		},
		{
			name:   "dates differ",
			file:   plus.with(dateField, "05.03.21"),
			code:   "dates_differ",
			readAs: "start=2021-03-05",
		},
		{
			name:   "year 2090",
			file:   plus.with(dateField, "04.03.yy").with(recordingField, "Startdate 04-MAR-2090 X X X"),
			code:   "year_out_of_range",
			readAs: "start=2090-03-04",
		},
		{
			name:   "year 1975",
			file:   plus.with(dateField, "04.03.75").with(recordingField, "Startdate 04-MAR-1975 X X X"),
			code:   "year_out_of_range",
			readAs: "start=1975-03-04",
		},
		{
			name:   "year 1970 in plain EDF",
			file:   plain.with(dateField, "01.01.70").with(recordingField, "Startdate 01-JAN-1970 X X X"),
			code:   "year_out_of_range",
			readAs: "start=1970-01-01",
		},
		{
			name:   "dates differ in plain EDF",
			file:   plain.with(recordingField, "Startdate 01-JAN-1970 X X X"),
			readAs: "start=2021-03-04",
		},
		{
			name:   "missing subfields",
			file:   plus.with(patientField, "").with(recordingField, "Startdate"),
			code:   "identification",
			readAs: "EDF+C",
		},
	})
}

func TestQuirksInMarkers(t *testing.T) {
	plain := plainEDF()
	plus := continuousEDF()
	testQuirks(t, []quirk{
		{
			name:   "no annotation signal",
			file:   plain.with(reservedField, "EDF+C"),
			code:   "no_annotation_signal",
			readAs: "segments=[{0s 3s}]",
		},
		{
			name:   "unmarked annotation signal",
			file:   plus.with(reservedField, ""),
			code:   "unmarked_annotations",
			readAs: "notes=[{1.5s 250ms blink []}]",
		},
		{
			name:   "BDF marked as EDF+",
			file:   plusBDF("+0||$").with(reservedField, "EDF+C"),
			code:   "format_marker",
			readAs: "BDF+C",
		},
		{
			name:   "prefilter on the annotation signal",
			file:   plus.with(prefilterField.of(talSignal), "HP:0Hz"),
			code:   "annotation_header",
			readAs: "blink",
		},
		{
			name:   "text in a signal's reserved field",
			file:   plus.with(signalReservedField, "MON"),
			code:   "reserved_field",
			readAs: "blink",
		},
	})
}

func TestQuirksInAnnotations(t *testing.T) {
	testQuirks(t, []quirk{
		{
			name:   "texts after the timekeeping",
			file:   plusEDF("+0||a|b|$-3~1|c|$"),
			readAs: "notes=[{0s 0s a []} {0s 0s b []} {-3s 1s c []}]",
		},
		{
			name:   "Latin-1 annotation",
			file:   plusEDF("+0||$+0|R\xe9veil|$"),
			code:   "annotation_text",
			readAs: "Réveil",
		},
		{
			name:   "Chinese annotation",
			file:   plusEDF("+0||$+0|眨眼|$"),
			readAs: "眨眼",
		},
		{
			name:   "malformed TAL",
			file:   plusEDF("+0||$oops|a|$+0.5|b|$"),
			code:   "malformed_tal",
			readAs: "notes=[{500ms 0s b []}]",
		},
		{
			name:   "loose onsets",
			file:   plusEDF("+0||$+.5|a|$$1e-1~|b|$"),
			code:   "tal_format",
			readAs: "notes=[{500ms 0s a []} {100ms 0s b []}]",
		},
		{
			name:   "Nihon Kohden",
			file:   plusEDF("+0||+0.14|A1+A2 OFF|+0.5|+5|$"),
			code:   "tal_format",
			readAs: "notes=[{140ms 0s A1+A2 OFF []} {500ms 0s +5 []}]",
		},
		{
			name:   "a number as text",
			file:   plusEDF("+0||$+0|dose|+5|mg|$"),
			readAs: "notes=[{0s 0s dose []} {0s 0s +5 []} {0s 0s mg []}]",
		},
		{
			name:   "tied to channels",
			file:   plusEDF("+0||$+0|a@@Fp1|$+0|a@@Resp|$+0|b@@Cz|$"),
			readAs: "notes=[{0s 0s a [Fp1 Resp]} {0s 0s b@@Cz []}]",
		},
	})
}
