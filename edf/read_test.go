package edf

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// describe puts what the tolerance cases look at in a line.
func describe(f *File) string {
	info := f.Info()
	text := fmt.Sprintf("%s start=%s segments=%v", info.Format, info.Start.Format("2006-01-02T15:04:05.999"), info.Segments)
	for c, values := range sourcetest.Physical(f) {
		channel := info.Channels[c]
		text += fmt.Sprintf(" %s[%s]@%gHz n=%d first=%.4g;", channel.Label, channel.Unit, channel.Rate, channel.Samples, values[:min(1, len(values))])
	}
	return text + fmt.Sprintf(" notes=%v", info.Annotations)
}

func TestConformingFilesHaveNoFindings(t *testing.T) {
	for _, file := range []fixture{plainFile(), continuousFile(), build(3, 3, nil), build(3, 1, []string{"+0||$"})} {
		f := file.open()
		sourcetest.Conform(t, f)
		if found := testenv.Must(f.Check(t.Context())); len(found) > 0 {
			t.Errorf("%s: %v", f.Info().Format, found)
		}
		if got := sourcetest.Stored(f)[0][:4]; !slices.Equal(got, []float64{-5, -4, -3, -2}) {
			t.Errorf("%s: digital values %v", f.Info().Format, got)
		}
	}
}

// Each case is a fault that real files have. It must be read as shown, be
// reported with its code, and be gone after a repair that keeps the samples.
func TestToleratedFaults(t *testing.T) {
	plain, plus := plainFile(), continuousFile()
	marked := func(f fixture) fixture { return f.with(reservedField, 0, "EDF+D") }
	for _, c := range []struct {
		name       string
		file       fixture
		code, want string
	}{
		{"gaps are segments", marked(plusFile("+0||$", "+1||$", "+7.5||$+8|late|$")), "", "segments=[{0s 2s} {7.5s 1s}]"},
		{"gaps in a continuous file", plusFile("+0||$", "+5||$"), "unmarked_gaps", "segments=[{0s 1s} {5s 1s}]"},
		{"discontinuous without gaps", marked(plus), "marked_discontinuous", "segments=[{0s 3s}]"},
		{"rounding noise in record times", plusFile("+0||$", "+0.99999999||$", "+2||$"), "timekeeping_jitter", "segments=[{0s 3s}]"},
		{"time runs backwards", plusFile("+0||$", "+1||$", "+0||$"), "records_overlap", "segments=[{0s 3s}]"},
		{"record without a time", plusFile("+0||$", "", "+2||$"), "missing_timekeeping", "segments=[{0s 3s}]"},
		{"record count -1", plain.with(recordCountField, 0, "-1"), "record_count_unknown", "n=12"},
		{"record count 0 before records", plain.with(recordCountField, 0, "0"), "record_count_unknown", "n=12"},
		{"cut last record", plain[:len(plain)-5], "truncated", "n=8"},
		{"longer than declared", plain.with(recordCountField, 0, "2"), "trailing_bytes", "n=8"},
		{"wrong header size", plain.with(headerSizeField, 0, "256"), "header_size", "n=12"},
		{"dummy signal", plain.with(digitalMaxField, 1, "0"), "uncalibrated", "n=12 first=[-0.5]; Resp"},
		{"equal physical limits", plain.with(physicalMaxField, 0, "-100"), "uncalibrated", "first=[-5]"},
		{"blank limit", plain.with(physicalMaxField, 0, ""), "uncalibrated", "first=[-5]"},
		{"negative gain", plain.with(physicalMinField, 0, "100").with(physicalMaxField, 0, "-100"), "negative_gain", "first=[0.5]"},
		{"reversed digital limits", plain.with(digitalMinField, 0, "1000").with(digitalMaxField, 0, "-1000"), "digital_limits_reversed", "first=[0.5]"},
		{"limits beyond 16 bits", plain.with(digitalMinField, 0, "-100000").with(digitalMaxField, 0, "100000"), "digital_limits_too_wide", "first=[-0.005]"},
		{"samples beyond the limits", plain.with(digitalMinField, 0, "-1").with(digitalMaxField, 0, "1"), "samples_out_of_range", "first=[-500]"},
		{"comma decimal", plain.with(physicalMinField, 0, "-100,0"), "number_format", "first=[-0.5]"},
		{"leading space", plain.with(recordCountField, 0, "  3"), "number_format", "n=12"},
		{"exponents", plain.with(physicalMinField, 0, "-1.E2").with(physicalMaxField, 0, ".1E+3"), "", "first=[-0.5]"},
		{"NUL padding", plain.with(labelField, 0, "Fp1\x00junk").with(sampleCountField, 0, "4\x00\x00"), "header_characters", "Fp1[uV]@4Hz"},
		{"Latin-1 unit", plain.with(unitField, 0, "\xb5V"), "header_characters", "Fp1[µV]"},
		{"UTF-8 unit", plain.with(unitField, 0, "μV"), "header_characters", "Fp1[μV]"},
		{"Shift JIS unit", plain.with(unitField, 0, "\x83\xcaV"), "header_characters", "Fp1[µV]"},
		{"blank unit stays blank", plain.with(unitField, 0, ""), "", "Fp1[]"},
		{"accented label", plain.with(labelField, 1, "D\xe9bit"), "header_characters", "Débit[mV]"},
		{"labels keep their first word", plain.with(labelField, 0, "EEG Fp1"), "", "EEG Fp1[uV]"},
		{"duplicate labels", plain.with(labelField, 1, "Fp1"), "duplicate_label", "; Fp1[mV]@2Hz"},
		{"records of half a second", plain.with(durationField, 0, "0.5"), "", "Fp1[uV]@8Hz n=12 first=[-0.5]; Resp[mV]@4Hz n=6"},
		{"colons in the time", plain.with(timeField, 0, "05:06:07"), "date_format", "start=2021-03-04T05:06:07"},
		{"bad short date", plus.with(dateField, 0, "00.00.00"), "invalid_start", "start=2021-03-04T05:06:07"},
		{"bad long date", plus.with(recordingField, 0, "Startdate 4-Mrz-2021 X X X"), "identification", "start=2021-03-04T05:06:07"},
		{"no date at all", plain.with(dateField, 0, "31.02.21").with(recordingField, 0, ""), "invalid_start", "start=0001-01-01"},
		{"dates differ", plus.with(dateField, 0, "05.03.21"), "dates_differ", "start=2021-03-05"},
		{"year 2090", plus.with(dateField, 0, "04.03.yy").with(recordingField, 0, "Startdate 04-MAR-2090 X X X"), "year_out_of_range", "start=2090-03-04"},
		{"year 1975", plus.with(dateField, 0, "04.03.75").with(recordingField, 0, "Startdate 04-MAR-1975 X X X"), "year_out_of_range", "start=1975-03-04"},
		{"missing subfields", plus.with(patientField, 0, "").with(recordingField, 0, "Startdate"), "identification", "EDF+C"},
		{"no annotation signal", plain.with(reservedField, 0, "EDF+C"), "no_annotation_signal", "segments=[{0s 3s}]"},
		{"unmarked annotation signal", plus.with(reservedField, 0, ""), "unmarked_annotations", "notes=[{1.5s 250ms blink []}]"},
		{"BDF marked as EDF+", build(3, 1, []string{"+0||$"}).with(reservedField, 0, "EDF+C"), "format_marker", "BDF+C"},
		{"prefilter on the annotation signal", plus.with(prefilterField, 2, "HP:0Hz"), "annotation_header", "blink"},
		{"text in a signal's reserved field", plus.with(signalReservedField, 0, "MON"), "reserved_field", "blink"},
		{"subsecond start", plusFile("+0.25||$+1|a|$"), "", "07.25 segments=[{0s 1s}] Fp1[uV]@4Hz n=4 first=[-0.5]; Resp[mV]@2Hz n=2 first=[0]; notes=[{750ms 0s a []}]"},
		{"late first record", plusFile("+60||$+61|a|$"), "first_record_onset", "T05:07:07"},
		{"texts after the timekeeping", plusFile("+0||a|b|$-3~1|c|$"), "", "notes=[{0s 0s a []} {0s 0s b []} {-3s 1s c []}]"},
		{"Latin-1 annotation", plusFile("+0||$+0|R\xe9veil|$"), "annotation_text", "Réveil"},
		{"Chinese annotation", plusFile("+0||$+0|眨眼|$"), "", "眨眼"},
		{"malformed TAL", plusFile("+0||$oops|a|$+0.5|b|$"), "malformed_tal", "notes=[{500ms 0s b []}]"},
		{"loose onsets", plusFile("+0||$+.5|a|$$1e-1~|b|$"), "tal_format", "notes=[{500ms 0s a []} {100ms 0s b []}]"},
		{"Nihon Kohden", plusFile("+0||+0.14|A1+A2 OFF|+0.5|+5|$"), "tal_format", "notes=[{140ms 0s A1+A2 OFF []} {500ms 0s +5 []}]"},
		{"a number as text", plusFile("+0||$+0|dose|+5|mg|$"), "", "notes=[{0s 0s dose []} {0s 0s +5 []} {0s 0s mg []}]"},
		{"tied to channels", plusFile("+0||$+0|a@@Fp1|$+0|a@@Resp|$+0|b@@Cz|$"), "", "notes=[{0s 0s a [Fp1 Resp]} {0s 0s b@@Cz []}]"},
	} {
		t.Run(c.name, func(t *testing.T) {
			f := c.file.open()
			sourcetest.Conform(t, f)
			if got := describe(f); !strings.Contains(got, c.want) {
				t.Errorf("read as %s\nwant %s", got, c.want)
			}
			var codes []string
			for _, finding := range testenv.Must(f.Check(t.Context())) {
				codes = append(codes, finding.Code)
			}
			if got := strings.Join(slices.Compact(codes), ","); got != c.code {
				t.Errorf("findings %q, want %q", got, c.code)
			}
			mended := repair(t, f).open()
			if !sourcetest.Same(sourcetest.Stored(mended), sourcetest.Stored(f)) {
				t.Error("repair changed the digital values")
			}
			for k, want := range sourcetest.Physical(f) {
				if d := sourcetest.Distance(sourcetest.Physical(mended)[k], want); d > 1e-9 {
					t.Errorf("repair moved channel %d by %g", k, d)
				}
			}
			before, after := f.Info(), mended.Info()
			if diff := cmp.Diff(fmt.Sprint(before.Annotations, before.Segments), fmt.Sprint(after.Annotations, after.Segments)); diff != "" {
				t.Error(diff)
			}
			if !before.Start.IsZero() && !after.Start.Equal(before.Start) {
				t.Errorf("repair moved the start from %v to %v", before.Start, after.Start)
			}
		})
	}
}

func TestWarningsAreData(t *testing.T) {
	plain := plainFile()
	got := plain[:len(plain)-5].with(unitField, 0, "\xb5V").with(unitField, 1, "\xb0C").open().Info().Warnings
	want := []recording.Warning{
		{Code: "header_characters", Field: "unit", Value: "µV", Channels: []string{"Fp1", "Resp"},
			Message: `unit of signal 1 (Fp1), "µV" at byte 448: only printable ASCII is allowed; read as "µV" (and 1 more like it)`},
		{Code: "truncated", Field: "record count", Value: "3",
			Message: `record count, "3" at byte 236: the file is 5 bytes short; its 2 whole records are read, and 7 bytes of a cut record are lost`},
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestMalformedTALsGiveTheirBytesAndAreCapped(t *testing.T) {
	var blocks []string
	for r := range 50 {
		blocks = append(blocks, fmt.Sprintf("+%d||$oops$", r))
	}
	found := testenv.Must(plusFile(blocks...).open().Check(t.Context()))
	if len(found) != listedPerFault || found[listedPerFault-1].Count != 31 || !strings.Contains(found[0].Message, "bytes 1041 to 1045") {
		t.Errorf("%d findings: %v", len(found), found)
	}
}

func TestEventFilesWithoutSignals(t *testing.T) {
	const header = 4 * blockBytes
	file := plusFile("+0||$+0|start|$", "+0||$+70~12|apnea|$").with(durationField, 0, "0").with(reservedField, 0, "EDF+D").
		with(labelField, 0, "EDF Annotations").with(sampleCountField, 0, "6").with(sampleCountField, 1, "0")
	for r := range 2 {
		copy(file[header+r*(12+fixtureTALBytes):], "+0\x14\x14\x00\x00\x00\x00\x00\x00\x00\x00")
	}
	want := []recording.Annotation{{Text: "start"}, {Onset: 70 * time.Second, Duration: 12 * time.Second, Text: "apnea"}}
	f := file.open()
	if !slices.Contains(sourcetest.Codes(f.Info().Warnings), "several_annotation_signals") {
		t.Errorf("warnings: %v", f.Info().Warnings)
	}
	for _, info := range []recording.Info{f.Info(), repair(t, f).open().Info()} {
		if diff := cmp.Diff(want, info.Annotations); diff != "" || len(info.Channels) > 0 {
			t.Error(diff, info.Channels)
		}
	}
}

func TestEventFilesWithAChecksumSignal(t *testing.T) {
	f := plusFile("+0||$+70~12|apnea|$").with(durationField, 0, "0").open()
	if got := describe(f); !strings.Contains(got, "@0Hz") || !strings.Contains(got, "{1m10s 12s apnea []}") {
		t.Error(got)
	}
	_, _, err := Repair(t.Context(), nil, f)
	testenv.WantError(t, err, "cannot be repaired", "record duration")
}

func TestUntrustworthyHeadersAreRefused(t *testing.T) {
	plain := plainFile()
	for name, c := range map[string]struct {
		file   fixture
		field  string
		offset int64
	}{
		"empty":              {nil, "version", 0},
		"not EDF":            {fixture(strings.Repeat("text ", 100)), "version", 0},
		"cut main header":    {plain[:100], "header size", 184},
		"cut signal header":  {plain[:600], "signal count", 252},
		"shifted fields":     {slices.Delete(slices.Clone(plain), 50, 51), "signal count", 252},
		"too many signals":   {plain.with(signalCountField, 0, "9999"), "signal count", 252},
		"huge record":        {build(3, 3, nil).with(sampleCountField, 1, "99999999"), "samples per record of signal 2", 696},
		"record beyond file": {plain.with(sampleCountField, 1, "9999999"), "record count", 236},
		"negative samples":   {plain.with(sampleCountField, 0, "-4"), "samples per record of signal 1", 688},
		"grouped thousands":  {plain.with(sampleCountField, 0, "1,000"), "samples per record of signal 1", 688},
		"absurd count":       {plain.with(recordCountField, 0, "99999999"), "record count", 236},
		"negative duration":  {plain.with(durationField, 0, "-1"), "record duration", 244},
		"NaN duration":       {plain.with(durationField, 0, "NaN"), "record duration", 244},
		"absurd rate":        {plain.with(durationField, 0, "1e-12"), "record duration", 244},
		"no size fits":       {plain[:len(plain)-1].with(headerSizeField, 0, "512"), "header size", 184},
	} {
		_, err := c.file.tryOpen()
		if refusal, ok := errors.AsType[*HeaderError](err); !ok || refusal.Field != c.field || refusal.Offset != c.offset {
			t.Errorf("%s: got %v, want %s at byte %d", name, err, c.field, c.offset)
		}
	}
}

func TestTheFastDecoderMatchesThePortableOne(t *testing.T) {
	var src []byte
	for v := range 1 << 16 {
		src = append(src, byte(v), byte(v>>8))
	}
	for _, length := range []int{0, 1, 7, 8, 9, 31, 1 << 16} {
		got, want := make([]float64, length+1), make([]float64, length+1)
		decode16(got[:length], src[len(src)-2*length:])
		if decode16Portable(want[:length], src[len(src)-2*length:]); !slices.Equal(got, want) {
			t.Errorf("they differ for %d samples", length)
		}
	}
}

func TestSamplesBeyondFourGigabytesAreRead(t *testing.T) {
	const count = 50000 // of records, and of Fp1's samples in each
	head := plainFile().with(recordCountField, 0, fmt.Sprint(count)).with(sampleCountField, 0, fmt.Sprint(count)).header()
	hollow := sourcetest.Hollow{Head: head, Tail: []byte{7, 0, 8, 0, 9, 0}, Size: int64(len(head)) + count*2*(count+2)}
	last := recording.Range{Start: count*count - 2, Samples: make([]float64, 2)}
	testenv.Check(t, testenv.Must(NewFile(hollow, hollow.Size)).Read(last))
	if !slices.Equal(last.Samples, []float64{0, 7}) {
		t.Error(last.Samples)
	}
}
