package edf

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

func ramp(n int, from, step float64) []float64 {
	samples := make([]float64, n)
	for k := range samples {
		samples[k] = from + step*float64(k)
	}
	return samples
}

func oneChannel(rate float64, samples []float64) recording.Source {
	return sourcetest.Microvolts(rate, []string{"Cz"}, samples)
}

func wantCodes(t *testing.T, warnings []recording.Warning, codes ...string) {
	t.Helper()
	if got := slices.Compact(sourcetest.Codes(warnings)); !slices.Equal(got, codes) {
		t.Errorf("warnings %v, want the codes %v", warnings, codes)
	}
}

func drawDigital(t *rapid.T, w width) recording.Source {
	duration := rapid.SampledFrom([]time.Duration{time.Second, 250 * time.Millisecond, 9593750 * time.Microsecond}).Draw(t, "duration")
	info := recording.Info{RecordDuration: duration, PatientID: "X M X Name", RecordingID: "Startdate X X X X",
		Start: time.Unix(rapid.Int64Range(5e8, 3.6e9).Draw(t, "start"), rapid.Int64Range(0, 1e9-1).Draw(t, "subsecond")).UTC()}
	records := 0
	for _, n := range rapid.SliceOfN(rapid.IntRange(1, 4), 1, 3).Draw(t, "segments") {
		onset := info.Duration()
		if records > 0 {
			onset += duration + time.Duration(rapid.Int64Range(0, 1e15).Draw(t, "gap"))
		}
		info.Segments, records = append(info.Segments, recording.Segment{Onset: onset, Duration: time.Duration(n) * duration}), records+n
	}
	var samples [][]float64
	for c, n := range rapid.SliceOfN(rapid.IntRange(1, 9), 1, 4).Draw(t, "samples per record") {
		info.Channels = append(info.Channels, recording.Channel{Label: fmt.Sprint("ch ", c), Unit: "uV", Rate: float64(n) * 1e9 / float64(duration),
			Calibration: recording.Calibration{PhysicalMin: float64(rapid.IntRange(-999999, -1).Draw(t, "min")) / 100, PhysicalMax: 3276.7, DigitalMin: w.min(), DigitalMax: w.max()}})
		samples = append(samples, rapid.SliceOfN(rapid.Map(rapid.Int64Range(w.min(), w.max()), func(v int64) float64 { return float64(v) }), n*records, n*records).Draw(t, "digital"))
	}
	for _, onset := range slices.Sorted(slices.Values(rapid.SliceOfN(rapid.Int64Range(-1e10, 1e11), 0, 40).Draw(t, "onsets"))) {
		info.Annotations = append(info.Annotations, recording.Annotation{Onset: time.Duration(onset), Duration: time.Duration(rapid.Int64Range(0, 1e12).Draw(t, "length")),
			Text: rapid.StringMatching(`[-+.0-9a-zé大 \t\n]{1,60}`).Draw(t, "text")})
	}
	return testenv.Must(recording.FromSamples(info, samples))
}

func TestDigitalRecordingsComeBackExactly(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		w := rapid.SampledFrom([]width{edfWidth, bdfWidth}).Draw(t, "width")
		src := drawDigital(t, w)
		first, warnings := write(t, src, Options{BDF: w == bdfWidth})
		back := first.open()
		if diff := cmp.Diff(src.Info(), back.Info(), cmpopts.IgnoreFields(recording.Info{}, "Format"), cmpopts.EquateEmpty()); diff != "" || warnings != nil {
			t.Fatal(diff, warnings)
		}
		if !sourcetest.Same(sourcetest.Stored(src), sourcetest.Stored(back)) {
			t.Fatal("the samples differ")
		}
		if second, _ := write(t, back, Options{BDF: w == bdfWidth}); !bytes.Equal(first, second) {
			t.Fatal("copying the file changed it")
		}
	})
}

func TestRealValuesComeBackWithinHalfAStep(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		scale := math.Pow10(rapid.IntRange(-14, 12).Draw(t, "power"))
		offset := rapid.Float64Range(-1000, 1000).Draw(t, "offset")
		samples := rapid.SliceOfN(rapid.Map(rapid.Float64Range(-1, 1), func(v float64) float64 { return (v + offset) * scale }), 1, 300).Draw(t, "samples")
		rate := rapid.OneOf(rapid.Float64Range(0.01, 5000), rapid.SampledFrom([]float64{1, 12.8, 250, 1000.0 / 3})).Draw(t, "rate")
		file, warnings := write(t, oneChannel(rate, samples), Options{BDF: rapid.Bool().Draw(t, "BDF")})
		channel := file.open().Info().Channels[0]
		step, _ := channel.Calibration.Scale()
		if d := sourcetest.Distance(sourcetest.Physical(file.open())[0][:len(samples)], samples); d > 0.501*step || slices.Contains(sourcetest.Codes(warnings), "saturated") {
			t.Fatalf("off by %g with a step of %g; %v", d, step, warnings)
		}
		if math.Abs(channel.Rate/rate-1) > 1e-6 {
			t.Fatalf("the rate is %g", channel.Rate)
		}
	})
}

func TestLimitsAreRoundedOutwardToEightCharacters(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		v := rapid.Float64Range(-10, 10).Draw(t, "mantissa") * math.Pow10(rapid.IntRange(-30, 30).Draw(t, "power"))
		if math.Abs(v) < 1/largestValue {
			v = 0
		}
		low, high := roundNumber(v, math.Floor), roundNumber(v, math.Ceil)
		slack := 1e-15 * math.Abs(v)
		if low > v+slack || high < v-slack || high-low > 0.11*math.Abs(v) {
			t.Fatalf("%g lies between %g and %g", v, low, high)
		}
		for _, limit := range []float64{low, high} {
			text, fits := formatNumber(limit)
			if back, _ := parseNumber(text); !fits || back != limit {
				t.Fatalf("%g is spelled %q", limit, text)
			}
		}
	})
}

// patched overwrites one span of channel 0 with 77.
type patched struct {
	*File
	span recording.Span
}

func (p patched) Base() recording.Source { return p.File }

func (p patched) Changed(channel int) []recording.Span {
	return []recording.Span{p.span}[:1-min(channel, 1)]
}

func (p patched) Read(ranges ...recording.Range) error {
	err := p.File.Read(ranges...)
	for _, r := range ranges {
		for part, n := r.Span().Intersect(p.span), 0; r.Channel == 0 && n < part.Len(); n++ {
			r.Samples[part.Start-r.Start+n] = 77
		}
	}
	return err
}

func TestOverlaysArePatchedIntoCopiedRecords(t *testing.T) {
	const samples = 400_000 // several chunks
	noise := ramp(samples, 0, 0.37)
	base, _ := write(t, sourcetest.Microvolts(1000, []string{"a", "b"}, noise, noise), Options{})
	for _, span := range []recording.Span{{Start: 0, End: 1}, {Start: 999, End: 300_001}, {Start: samples - 1, End: samples}} {
		src := patched{base.open(), span}
		if file, _ := write(t, src, Options{}); !sourcetest.Same(sourcetest.Stored(file.open()), sourcetest.Stored(src)) {
			t.Errorf("the patch at %v came out wrong", span)
		}
	}
}

func TestPlainEDFBecomesEDFPlus(t *testing.T) {
	src := plainFile().with(patientField, 0, "Old free text").with(recordingField, 0, "night 2").open()
	file, _ := write(t, src, Options{})
	info := file.open().Info()
	if got := info.Format + "|" + info.PatientID + "|" + info.RecordingID; got != "EDF+C|X X X X Old free text|Startdate 04-MAR-2021 X X X night 2" {
		t.Error(got)
	}
	if diff := cmp.Diff(src.Info().Channels, info.Channels); diff != "" {
		t.Error(diff)
	}
	if format := repair(t, src).open().Info().Format; format != "EDF" {
		t.Errorf("repair made plain EDF into %s", format)
	}
}

func TestNarrowingTakesARangePerSignalAndKeepsTriggers(t *testing.T) {
	wide := recording.Calibration{PhysicalMin: -262144, PhysicalMax: 262143, DigitalMin: -8388608, DigitalMax: 8388607}
	info := recording.Info{Format: "BDF"}
	for _, label := range []string{"small", "large", "Status"} {
		info.Channels = append(info.Channels, recording.Channel{Label: label, Unit: "uV", Rate: 4, Calibration: wide})
	}
	status := []float64{-8388608, -8388608 + 1<<20 + 255, 40000, 65535}
	src := testenv.Must(recording.FromSamples(info, [][]float64{ramp(4, 2e6, 11), ramp(4, -8e6, 5e6), status}))
	file, warnings := write(t, src, Options{})
	got, want := sourcetest.Physical(file.open()), sourcetest.Physical(src)
	if small, large := sourcetest.Distance(got[0], want[0]), sourcetest.Distance(got[1], want[1]); small > 1e-4 || large > 3.6 {
		t.Errorf("errors of %g and %g uV", small, large)
	}
	if !slices.Equal(got[2], []float64{0, 255, 40000, 65535}) {
		t.Errorf("triggers %v", got[2])
	}
	if wantCodes(t, warnings, "requantised", "status_narrowed", "requantised"); !strings.Contains(warnings[0].Message, "step size 7.15 uV") {
		t.Error(warnings[0].Message)
	}
	for _, options := range []Options{{BDF: true}, {BDF: true, RangeVolts: 1e-3}} {
		if file, _ = write(t, src, options); !slices.Equal(sourcetest.Stored(file.open())[2], status) {
			t.Error("Status changed from BDF to BDF")
		}
	}
}

func TestAFixedRangeSaturatesAndCounts(t *testing.T) {
	file, warnings := write(t, oneChannel(4, []float64{0.5, 1e6, -1e6, -20}), Options{RangeVolts: 500e-6})
	if got := sourcetest.Physical(file.open())[0]; sourcetest.Distance(got, []float64{0.5, 500, -500, -20}) > 0.01 {
		t.Error(got)
	}
	if wantCodes(t, warnings, "saturated", "requantised"); warnings[0].Value != "2" {
		t.Error(warnings[0])
	}
}

func TestConstantsAndWholeNumbersAreExact(t *testing.T) {
	for _, samples := range [][]float64{{0, 0}, {-12.5, -12.5}, {0, 65535}, {-3, 7}} {
		file, _ := write(t, oneChannel(2, samples), Options{})
		if got := sourcetest.Physical(file.open())[0]; sourcetest.Distance(got, samples) > 1e-12 {
			t.Errorf("%v came back as %v", samples, got)
		}
	}
}

func TestVoltsAreWrittenAsMicrovolts(t *testing.T) {
	file, _ := write(t, sourcetest.Redescribed(oneChannel(2, []float64{-1.234e-5, 5e-5}), func(i *recording.Info) { i.Channels[0].Unit = "V" }), Options{})
	if got := sourcetest.Physical(file.open())[0]; file.open().Info().Channels[0].Unit != "uV" || sourcetest.Distance(got, []float64{-12.34, 50}) > 1e-3 {
		t.Error(got)
	}
}

func TestOddRatesAreSearchedFor(t *testing.T) {
	file, warnings := write(t, oneChannel(600.615, ramp(6000, 0, 1)), Options{})
	if rate := file.open().Info().Channels[0].Rate; math.Abs(rate-600.615) > 1e-6 {
		t.Errorf("the rate is %.9f", rate)
	}
	wantCodes(t, warnings, "rate_rounded", "padded")
}

func TestOnlyTheLastRecordIsPadded(t *testing.T) {
	file, warnings := write(t, oneChannel(4, ramp(9, 100, 1)), Options{})
	if got := sourcetest.Physical(file.open())[0]; !slices.Equal(got, append(ramp(9, 100, 1), 108, 108, 108)) {
		t.Error(got)
	}
	if got := fmt.Sprint(file.open().Info().Annotations); got != "[{2.25s 750ms BAD_ACQ_SKIP_padding []}]" {
		t.Error(got)
	}
	wantCodes(t, warnings, "padded")
}

func TestCutsAndGapsGetShorterRecordsInsteadOfPadding(t *testing.T) {
	cropped := testenv.Must(recording.Crop(continuousFile().open(), 500*time.Millisecond, 2*time.Second))
	trials := sourcetest.Redescribed(oneChannel(10, ramp(17, 0, 1)), func(i *recording.Info) {
		i.Segments = []recording.Segment{{Duration: 7e8}, {Onset: 7e8, Duration: 5e8}, {Onset: 12345e6, Duration: 5e8}}
	})
	for src, want := range map[recording.Source]string{
		cropped: "[{0s 1.5s}] [{1s 250ms blink []}]",
		trials:  "[{0s 1.2s} {12.345s 500ms}] [{700ms 0s EDGE boundary []}]",
	} {
		file, warnings := write(t, src, Options{})
		back := file.open()
		if got := fmt.Sprint(back.Info().Segments, back.Info().Annotations); got != want || warnings != nil || !sourcetest.Same(sourcetest.Physical(back), sourcetest.Physical(src)) {
			t.Error(got, warnings)
		}
	}
}

func TestPaddingNeverMovesALaterSegment(t *testing.T) {
	const rate = 257 // prime, so that records cannot be shortened
	src := sourcetest.Redescribed(oneChannel(rate, ramp(30, 1, 1)), func(i *recording.Info) {
		length := recording.Seconds(10.0 / rate)
		i.Segments = []recording.Segment{{Duration: length}, {Onset: recording.Seconds(100.0 / rate), Duration: length}, {Onset: 5 * time.Second, Duration: length}}
	})
	file, _ := write(t, src, Options{})
	got, info := sourcetest.Physical(file.open())[0], file.open().Info()
	if got[99] != 10 || got[100] != 11 || got[rate] != 21 || info.Timeline(0).Time(rate) != 5*time.Second || len(info.Annotations) != 3 {
		t.Error(got, info.Segments, info.Annotations)
	}
}

func TestNaNIsHeldAndAnnotated(t *testing.T) {
	file, warnings := write(t, sourcetest.Microvolts(4, []string{"a", "b"}, []float64{5, math.NaN(), math.Inf(1), 8}, ramp(4, 0, 1)), Options{})
	if got := fmt.Sprint(sourcetest.Physical(file.open())[0], file.open().Info().Annotations); got != "[5 5 5 8] [{250ms 500ms BAD_ACQ_SKIP_missing [a]}]" {
		t.Error(got)
	}
	wantCodes(t, warnings, "missing_samples")
}

func TestNoAnnotationIsDroppedOrCut(t *testing.T) {
	const week = 7 * 24 * time.Hour
	notes := slices.Repeat([]recording.Annotation{{Onset: 99 * time.Second, Text: "crowd"}}, 2000)
	notes = append(notes, recording.Annotation{Onset: 3*week + 1, Duration: week, Text: strings.Repeat("long ", 200)})
	file, _ := write(t, sourcetest.Redescribed(oneChannel(1, ramp(100, 0, 1)), func(i *recording.Info) { i.Annotations = notes }), Options{})
	if diff := cmp.Diff(notes, file.open().Info().Annotations); diff != "" || len(file) > 200_000 {
		t.Error(diff, len(file))
	}
}

func TestTextStaysText(t *testing.T) {
	labels := []string{"BrainVision RDA_Fp1", "BrainVision RDA_Fp2", "EDF Annotations", "Débit\n"}
	src := sourcetest.Redescribed(sourcetest.Microvolts(1, labels, slices.Repeat([][]float64{{1}}, 4)...), func(i *recording.Info) {
		i.Channels[0].Unit, i.PatientID = "µV", strings.Repeat("9", 90)+" F X Müller"
		i.Annotations = []recording.Annotation{{Text: "a\x14\x00+5\x15b", Channels: labels[1:2]}}
	})
	file, warnings := write(t, src, Options{})
	info := file.open().Info()
	if got := fmt.Sprintf("%q %s %v", info.Labels(), info.Channels[0].Unit, info.Annotations); got !=
		`["BrainVision RDA_" "BrainVision RD~2" "EDF Annotation~2" "Debit"] uV [{0s 0s a  +5 b [BrainVision RD~2]}]` {
		t.Error(got)
	}
	if !strings.HasSuffix(info.PatientID, "9 F X Muller") {
		t.Error(info.PatientID)
	}
	wantCodes(t, warnings, "label_changed", "text_changed")
}

func TestNewFilesHaveRecordsOfTheRecommendedSize(t *testing.T) {
	labels := strings.Fields(strings.Repeat("E ", 64))
	file, _ := write(t, sourcetest.Microvolts(2048, labels, slices.Repeat([][]float64{ramp(2048, 0, 1)}, 64)...), Options{})
	if f := file.open(); f.recordBytes > recommendedRecordBytes || f.Info().Channels[0].Rate != 2048 || f.Info().Duration() != time.Second {
		t.Errorf("records of %d bytes and %v", f.recordBytes, f.duration)
	}
}

func TestWhatCannotBeWrittenIsRefused(t *testing.T) {
	for want, src := range map[string]recording.Source{
		"no samples":         oneChannel(1, nil),
		"which is no signal": oneChannel(1, []float64{1e200}),
		"select fewer":       sourcetest.Microvolts(1, make([]string, 5000), slices.Repeat([][]float64{{1}}, 5000)...),
	} {
		_, err := Write(t.Context(), io.Discard, src, Options{})
		testenv.WantError(t, err, want)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Write(ctx, io.Discard, plainFile().open(), Options{}); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

func TestAnonymize(t *testing.T) {
	src := plusFile("+0.25||$+1|Surname woke|$").open()
	for _, c := range []struct {
		options AnonymizeOptions
		want    string
	}{
		{AnonymizeOptions{}, "X X X X|Startdate X X X X|1985-01-01 00:00:00 +0000 UTC|[{750ms 0s Surname woke []}]|[annotation_text_kept]"},
		{AnonymizeOptions{ShiftDays: -400, DropAnnotationText: true}, "X X X X|Startdate 29-JAN-2020 X X X|2020-01-29 05:06:07.25 +0000 UTC|[{750ms 0s X []}]|[]"},
	} {
		hidden, warnings, err := Anonymize(src, c.options)
		testenv.Check(t, err)
		file, _ := write(t, hidden, Options{})
		info := file.open().Info()
		if got := fmt.Sprintf("%s|%s|%v|%v|%v", info.PatientID, info.RecordingID, info.Start, info.Annotations, sourcetest.Codes(warnings)); got != c.want {
			t.Errorf("got  %s\nwant %s", got, c.want)
		}
		if !sourcetest.Same(sourcetest.Stored(file.open()), sourcetest.Stored(src)) {
			t.Error("the samples changed")
		}
	}
	_, _, err := Anonymize(src, AnonymizeOptions{ShiftDays: -20000})
	testenv.WantError(t, err, "1966", "1985 to 2084")
}
