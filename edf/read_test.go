package edf

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

func TestConformingFilesHaveNoFindings(t *testing.T) {
	files := map[string]fixture{
		"EDF":   plainEDF(),
		"EDF+C": continuousEDF(),
		"BDF":   plainBDF(),
		"BDF+C": plusBDF("+0||$"),
	}
	for format, file := range files {
		t.Run(format, func(t *testing.T) {
			f := file.open()
			sourcetest.Conform(t, f)
			wantEqual(t, "the format", f.Info().Format, format)
			wantEqual(t, "the first digital values", sourcetest.Stored(f)[0][:4], []float64{-5, -4, -3, -2})
			if findings := testenv.Must(f.Check(t.Context())); len(findings) > 0 {
				t.Errorf("the findings are %v, want none", findings)
			}
		})
	}
}

func TestTwoDigitYearsRunFrom1985To2084(t *testing.T) {
	years := map[string]int{"85": 1985, "99": 1999, "00": 2000, "84": 2084}
	for digits, want := range years {
		start := plainEDF().with(dateField, "04.03."+digits).open().Info().Start
		wantEqual(t, "the year "+digits, start.Year(), want)
	}
}

func TestWarningsAreData(t *testing.T) {
	file := plainEDF().cut(5).with(unitField, "\xb5V").with(unitField.of(respSignal), "\xb0C")
	want := []recording.Warning{
		{
			Code:     "header_characters",
			Field:    "unit",
			Value:    "µV",
			Channels: []string{"Fp1", "Resp"},
			Message: `unit of signal 1 (Fp1), "µV" at byte 448: ` +
				`only printable ASCII is allowed; read as "µV" (and 1 more like it)`,
		},
		{
			Code:  "truncated",
			Field: "record count",
			Value: "3",
			Message: `record count, "3" at byte 236: ` +
				`the file is 5 bytes short; its 2 whole records are read, and 7 bytes of a cut record are lost`,
		},
	}
	wantEqual(t, "the warnings", file.open().Info().Warnings, want)
}

func TestHarmlessFaultsGiveNoWarning(t *testing.T) {
	f := continuousEDF().with(signalReservedField, "MON").open()
	wantCodes(t, f.Info().Warnings)
}

func TestMalformedTALsGiveTheirBytesAndAreCapped(t *testing.T) {
	var blocks []string
	for record := range 50 {
		blocks = append(blocks, fmt.Sprintf("+%d||$oops$", record))
	}
	findings := testenv.Must(plusEDF(blocks...).open().Check(t.Context()))
	if len(findings) != listedPerFault {
		t.Fatalf("there are %d findings, want %d", len(findings), listedPerFault)
	}
	wantContains(t, "the first message", findings[0].Message, "bytes 1041 to 1045")
	wantEqual(t, "the count on the last finding", findings[listedPerFault-1].Count, 31)
}

// eventFile has records that take no time, and two annotation signals. The first only keeps time.
func eventFile() fixture {
	const (
		headerBytes      = 4 * blockBytes
		timekeepingBytes = 12 // what Fp1 and Resp took
	)
	file := plusEDF("+0||$+0|start|$", "+0||$+70~12|apnea|$").
		with(reservedField, "EDF+D").
		with(durationField, "0").
		with(labelField, "EDF Annotations").
		with(sampleCountField, "6").
		with(sampleCountField.of(respSignal), "0")
	for record := range 2 {
		block := file[headerBytes+record*(timekeepingBytes+fixtureTALBytes):][:timekeepingBytes]
		clear(block)
		copy(block, talBytes("+0||$"))
	}
	return file
}

func TestEventFilesWithoutSignals(t *testing.T) {
	f := eventFile().open()
	if codes := sourcetest.Codes(f.Info().Warnings); !slices.Contains(codes, "several_annotation_signals") {
		t.Errorf("the warnings are %v, want several_annotation_signals among them", codes)
	}

	want := []recording.Annotation{
		{Text: "start"},
		{Onset: 70 * time.Second, Duration: 12 * time.Second, Text: "apnea"},
	}
	files := map[string]*File{"original": f, "repaired": repair(t, f).open()}
	for name, file := range files {
		wantEqual(t, "the "+name+" annotations", file.Info().Annotations, want)
		wantEqual(t, "the number of "+name+" channels", len(file.Info().Channels), 0)
	}
}

func TestEventFilesWithAChecksumSignal(t *testing.T) {
	f := plusEDF("+0||$+70~12|apnea|$").with(durationField, "0").open()
	wantContains(t, "the description", describe(f), "@0Hz")
	wantContains(t, "the description", describe(f), "{1m10s 12s apnea []}")

	_, _, err := Repair(t.Context(), nil, f)
	testenv.WantError(t, err, "cannot be repaired", "record duration")
}

func TestUntrustworthyHeadersAreRefused(t *testing.T) {
	plain := plainEDF()
	cases := []struct {
		name   string
		file   fixture
		field  string
		offset int64
	}{
		{
			name:  "empty",
			file:  nil,
			field: "version", offset: 0,
		},
		{
			name:  "not EDF",
			file:  fixture(strings.Repeat("text ", 100)),
			field: "version", offset: 0,
		},
		{
			name:  "cut main header",
			file:  plain[:100],
			field: "header size", offset: 184,
		},
		{
			name:  "cut signal header",
			file:  plain[:600],
			field: "signal count", offset: 252,
		},
		{
			name:  "shifted fields",
			file:  slices.Delete(slices.Clone(plain), 50, 51),
			field: "signal count", offset: 252,
		},
		{
			name:  "too many signals",
			file:  plain.with(signalCountField, "9999"),
			field: "signal count", offset: 252,
		},
		{
			name:  "huge record",
			file:  plainBDF().with(sampleCountField.of(respSignal), "99999999"),
			field: "samples per record of signal 2", offset: 696,
		},
		{
			name:  "record beyond file",
			file:  plain.with(sampleCountField.of(respSignal), "9999999"),
			field: "record count", offset: 236,
		},
		{
			name:  "negative samples",
			file:  plain.with(sampleCountField, "-4"),
			field: "samples per record of signal 1", offset: 688,
		},
		{
			name:  "grouped thousands",
			file:  plain.with(sampleCountField, "1,000"),
			field: "samples per record of signal 1", offset: 688,
		},
		{
			name:  "absurd count",
			file:  plain.with(recordCountField, "99999999"),
			field: "record count", offset: 236,
		},
		{
			name:  "negative duration",
			file:  plain.with(durationField, "-1"),
			field: "record duration", offset: 244,
		},
		{
			name:  "NaN duration",
			file:  plain.with(durationField, "NaN"),
			field: "record duration", offset: 244,
		},
		{
			name:  "absurd rate",
			file:  plain.with(durationField, "1e-12"),
			field: "record duration", offset: 244,
		},
		{
			name:  "no size fits",
			file:  plain.cut(1).with(headerSizeField, "512"),
			field: "header size", offset: 184,
		},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			_, err := c.file.tryOpen()
			refusal, ok := errors.AsType[*HeaderError](err)
			if !ok {
				t.Fatalf("the error is %v, want a HeaderError", err)
			}
			wantEqual(t, "the field", refusal.Field, c.field)
			wantEqual(t, "the offset", refusal.Offset, c.offset)
		})
	}
}

func TestTheFastDecoderMatchesThePortableOne(t *testing.T) {
	var everyValue []byte
	for v := range 1 << 16 {
		everyValue = append(everyValue, byte(v), byte(v>>8))
	}
	for _, length := range []int{0, 1, 7, 8, 9, 31, 1 << 16} {
		src := everyValue[len(everyValue)-2*length:]
		// The extra sample shows a write past the end.
		fast := make([]float64, length+1)
		portable := make([]float64, length+1)
		decode16(fast[:length], src)
		decode16Portable(portable[:length], src)
		wantClose(t, fmt.Sprintf("the fast decoding of %d samples", length), fast, portable, 0)
	}
}

func TestSamplesBeyondFourGigabytesAreRead(t *testing.T) {
	const (
		records      = 50_000
		fp1PerRecord = 50_000
		recordBytes  = 2 * (fp1PerRecord + 2)
	)
	head := plainEDF().with(recordCountField, fmt.Sprint(records)).with(sampleCountField, fmt.Sprint(fp1PerRecord))
	hollow := sourcetest.Hollow{
		Head: head.header(),
		Tail: []byte{7, 0, 8, 0, 9, 0}, // Fp1's last sample and Resp's last two
		Size: int64(len(head.header())) + records*recordBytes,
	}

	last := recording.Range{Start: records*fp1PerRecord - 2, Samples: make([]float64, 2)}
	testenv.Check(t, testenv.Must(NewFile(hollow, hollow.Size)).Read(last))
	wantEqual(t, "Fp1's last two samples", last.Samples, []float64{0, 7})
}
