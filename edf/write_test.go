package edf

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// patched is an overlay that sets one span of channel 0 to 77.
func patched(src recording.Source, span recording.Span) recording.Source {
	edit := func(float64) float64 { return 77 }
	return sourcetest.Edited{Source: src, Channels: []int{0}, Span: span, Edit: edit}
}

// longSamples is the length of a channel that takes several chunks to write.
const longSamples = 400_000

func TestOverlaysArePatchedIntoCopiedRecords(t *testing.T) {
	samples := ramp(longSamples, 0, 0.37)
	base, _ := roundTrip(t, sourcetest.Microvolts(1000, []string{"a", "b"}, samples, samples), Options{})
	spans := map[string]recording.Span{
		"the first sample": {Start: 0, End: 1},
		"across chunks":    {Start: 999, End: 300_001},
		"the last sample":  {Start: longSamples - 1, End: longSamples},
	}
	for name, span := range spans {
		t.Run(name, func(t *testing.T) {
			src := patched(base, span)
			back, _ := roundTrip(t, src, Options{})
			wantSameStored(t, back, src)
		})
	}
}

func TestProgressRisesFromZeroToOne(t *testing.T) {
	var shares []float64
	record := func(done float64) { shares = append(shares, done) }
	write(t, oneChannel(1000, ramp(longSamples, 0, 0.37)), Options{Progress: record})

	if !slices.IsSorted(shares) {
		t.Errorf("the progress is %v, want it never to fall", shares)
	}
	wantEqual(t, "the first share", shares[0], 0)
	wantEqual(t, "the last share", shares[len(shares)-1], 1)
}

func TestPlainEDFBecomesEDFPlusUnlessItIsRepaired(t *testing.T) {
	src := plainEDF().with(patientField, "Old free text").with(recordingField, "night 2").open()
	back, _ := roundTrip(t, src, Options{})
	info := back.Info()
	wantEqual(t, "the format", info.Format, "EDF+C")
	wantEqual(t, "the patient field", info.PatientID, "X X X X Old free text")
	wantEqual(t, "the recording field", info.RecordingID, "Startdate 04-MAR-2021 X X X night 2")
	wantEqual(t, "the channels", info.Channels, src.Info().Channels)

	wantEqual(t, "the format of the repair", repair(t, src).open().Info().Format, "EDF")
}

func TestOddRatesAreSearchedFor(t *testing.T) {
	const want = 600.615
	back, warnings := roundTrip(t, oneChannel(want, ramp(6000, 0, 1)), Options{})
	if got := back.Info().Channels[0].Rate; math.Abs(got-want) > 1e-6 {
		t.Errorf("the rate is %.9f, want %g", got, want)
	}
	wantCodes(t, warnings, "rate_rounded", "padded")
}

func TestOnlyTheLastRecordIsPadded(t *testing.T) {
	samples := ramp(9, 100, 1)
	back, warnings := roundTrip(t, oneChannel(4, samples), Options{})
	wantEqual(t, "the signal", sourcetest.Physical(back)[0], slices.Concat(samples, []float64{108, 108, 108}))
	wantEqual(t, "the annotations", fmt.Sprint(back.Info().Annotations), "[{2.25s 750ms BAD_ACQ_SKIP_padding []}]")
	wantCodes(t, warnings, "padded")
}

func TestCutsAndGapsGetShorterRecordsInsteadOfPadding(t *testing.T) {
	const ms = time.Millisecond
	cases := []struct {
		name                  string
		src                   recording.Source
		segments, annotations string
		warnings              []string
	}{
		{
			name:        "a cut inside a record",
			src:         testenv.Must(recording.Crop(continuousEDF().open(), 500*ms, 2000*ms)),
			segments:    "[{0s 1.5s}]",
			annotations: "[{1s 250ms blink []}]",
		},
		{
			name: "trials with and without a gap between them",
			src: sourcetest.Redescribed(oneChannel(10, ramp(17, 0, 1)), func(info *recording.Info) {
				info.Segments = []recording.Segment{
					{Onset: 0, Duration: 700 * ms},
					{Onset: 700 * ms, Duration: 500 * ms},
					{Onset: 12345 * ms, Duration: 500 * ms},
				}
			}),
			segments:    "[{0s 1.2s} {12.345s 500ms}]",
			annotations: "[{700ms 0s EDGE boundary []}]",
			warnings:    []string{"discontinuous"},
		},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			back, warnings := roundTrip(t, c.src, Options{})
			wantEqual(t, "the segments", fmt.Sprint(back.Info().Segments), c.segments)
			wantEqual(t, "the annotations", fmt.Sprint(back.Info().Annotations), c.annotations)
			wantEqual(t, "the signals", sourcetest.Physical(back), sourcetest.Physical(c.src))
			wantCodes(t, warnings, c.warnings...)
		})
	}
}

func TestPaddingNeverMovesALaterSegment(t *testing.T) {
	const rate = 257 // prime, so that records cannot be shortened
	src := sourcetest.Redescribed(oneChannel(rate, ramp(30, 1, 1)), func(info *recording.Info) {
		tenSamples := recording.Seconds(10.0 / rate)
		info.Segments = []recording.Segment{
			{Onset: 0, Duration: tenSamples},
			{Onset: recording.Seconds(100.0 / rate), Duration: tenSamples},
			{Onset: 5 * time.Second, Duration: tenSamples},
		}
	})
	back, _ := roundTrip(t, src, Options{})

	got := sourcetest.Physical(back)[0]
	wantEqual(t, "the padding before the second segment", got[99], 10)
	wantEqual(t, "the first sample of the second segment", got[100], 11)
	wantEqual(t, "the first sample of the third segment", got[rate], 21)
	wantEqual(t, "the time of the third segment", back.Info().Timeline(0).Time(rate), 5*time.Second)
	wantEqual(t, "the number of annotations", len(back.Info().Annotations), 3)
}

func TestASegmentTooShortForASampleDoesNotMoveTheNext(t *testing.T) {
	src := sourcetest.Redescribed(oneChannel(1, []float64{5, 6}), func(info *recording.Info) {
		info.Segments = []recording.Segment{
			{Onset: 0, Duration: time.Millisecond},
			{Onset: 10 * time.Second, Duration: 2 * time.Second},
		}
	})
	back, _ := roundTrip(t, src, Options{})
	wantEqual(t, "the segments", fmt.Sprint(back.Info().Segments), "[{0s 1s} {10s 2s}]")
}

func TestNaNIsHeldAndAnnotated(t *testing.T) {
	src := sourcetest.Microvolts(4, []string{"a", "b"}, []float64{5, math.NaN(), math.Inf(1), 8}, ramp(4, 0, 1))
	back, warnings := roundTrip(t, src, Options{})
	wantEqual(t, "the signal", sourcetest.Physical(back)[0], []float64{5, 5, 5, 8})
	wantEqual(t, "the annotations", fmt.Sprint(back.Info().Annotations), "[{250ms 500ms BAD_missing [a]}]")
	wantCodes(t, warnings, "missing_samples")
}

func TestNoAnnotationIsDroppedOrCut(t *testing.T) {
	const week = 7 * 24 * time.Hour
	inLastRecord := recording.Annotation{Onset: 99 * time.Second, Text: "crowd"}
	longAndLate := recording.Annotation{Onset: 3*week + 1, Duration: week, Text: strings.Repeat("long ", 200)}
	annotations := append(slices.Repeat([]recording.Annotation{inLastRecord}, 2000), longAndLate)
	src := sourcetest.Redescribed(oneChannel(1, ramp(100, 0, 1)), func(info *recording.Info) {
		info.Annotations = annotations
	})

	file, _ := write(t, src, Options{})
	wantEqual(t, "the annotations", file.open().Info().Annotations, annotations)
	// If every record had room for the whole crowd, it would be over 2 MB.
	if len(file) > 200_000 {
		t.Errorf("the file takes %d bytes, want at most 200,000", len(file))
	}
}

func TestTextIsFittedToItsFields(t *testing.T) {
	labels := []string{"BrainVision RDA_Fp1", "BrainVision RDA_Fp2", "EDF Annotations", "Débit\n"}
	samples := slices.Repeat([][]float64{{1}}, len(labels))
	src := sourcetest.Redescribed(sourcetest.Microvolts(1, labels, samples...), func(info *recording.Info) {
		info.Channels[0].Unit = "µV"
		info.PatientID = strings.Repeat("9", 90) + " F X Müller"
		info.Annotations = []recording.Annotation{{Text: talBytes("a|$+5~b"), Channels: []string{labels[1]}}}
	})
	back, warnings := roundTrip(t, src, Options{})

	info := back.Info()
	wantEqual(t, "the labels", info.Labels(),
		[]string{"BrainVision RDA_", "BrainVision RD~2", "EDF Annotation~2", "Debit"})
	wantEqual(t, "the unit", info.Channels[0].Unit, "uV")
	wantEqual(t, "the patient field", info.PatientID, strings.Repeat("9", 69)+" F X Muller")
	wantEqual(t, "the annotations", info.Annotations,
		[]recording.Annotation{{Text: "a  +5 b", Channels: []string{"BrainVision RD~2"}}})
	wantCodes(t, warnings, "label_changed", "text_changed")
}

func TestNewFilesHaveRecordsOfTheRecommendedSize(t *testing.T) {
	const channels, rate = 64, 2048
	labels := slices.Repeat([]string{"E"}, channels)
	samples := slices.Repeat([][]float64{ramp(rate, 0, 1)}, channels)
	back, _ := roundTrip(t, sourcetest.Microvolts(rate, labels, samples...), Options{})

	if got := back.header.recordBytes; got > recommendedRecordBytes {
		t.Errorf("a record takes %d bytes, want at most %d", got, recommendedRecordBytes)
	}
	wantEqual(t, "the rate", back.Info().Channels[0].Rate, rate)
	wantEqual(t, "the duration", back.Info().Duration(), time.Second)
}

func TestWhatCannotBeWrittenIsRefused(t *testing.T) {
	const tooMany = 5000
	cases := []struct {
		name string
		src  recording.Source
		want string
	}{
		{name: "empty", src: oneChannel(1, nil), want: "no samples"},
		{
			name: "a segment without samples",
			src: sourcetest.Redescribed(oneChannel(1, nil), func(info *recording.Info) {
				info.Segments = []recording.Segment{{Duration: time.Second}}
			}),
			want: "no samples",
		},
		{name: "absurd value", src: oneChannel(1, []float64{1e200}), want: "which is no signal"},
		{
			name: "too many channels",
			src:  sourcetest.Microvolts(1, make([]string, tooMany), slices.Repeat([][]float64{{1}}, tooMany)...),
			want: "select fewer",
		},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			_, err := Write(t.Context(), io.Discard, c.src, Options{})
			testenv.WantError(t, err, c.want)
		})
	}
}

func TestWriteStopsWhenCanceled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := Write(ctx, io.Discard, plainEDF().open(), Options{})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v, want %v", err, context.Canceled)
	}
}
