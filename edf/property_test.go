package edf

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// drawDigital returns a recording that a file of the given width can hold exactly.
func drawDigital(t *rapid.T, width sampleWidth) recording.Source {
	durations := []time.Duration{time.Second, 250 * time.Millisecond, 9_593_750 * time.Microsecond}
	duration := rapid.SampledFrom(durations).Draw(t, "duration")
	startSecond := rapid.Int64Range(5e8, 3.6e9).Draw(t, "start") // 1985 to 2084
	subsecond := rapid.Int64Range(0, 1e9-1).Draw(t, "subsecond")
	segments, records := drawSegments(t, duration)

	info := recording.Info{
		Start:          time.Unix(startSecond, subsecond).UTC(),
		PatientID:      "X M X Name",
		RecordingID:    "Startdate X X X X",
		RecordDuration: duration,
		Segments:       segments,
	}
	digitalValue := rapid.Map(rapid.Int64Range(width.min(), width.max()), func(v int64) float64 { return float64(v) })
	var samples [][]float64
	for c, perRecord := range rapid.SliceOfN(rapid.IntRange(1, 9), 1, 4).Draw(t, "samples per record") {
		info.Channels = append(info.Channels, recording.Channel{
			Label: fmt.Sprint("ch ", c),
			Unit:  "uV",
			Rate:  float64(perRecord) * 1e9 / float64(duration),
			Calibration: recording.Calibration{
				PhysicalMin: float64(rapid.IntRange(-999999, -1).Draw(t, "min")) / 100,
				PhysicalMax: 3276.7,
				DigitalMin:  width.min(),
				DigitalMax:  width.max(),
			},
		})
		length := perRecord * records
		samples = append(samples, rapid.SliceOfN(digitalValue, length, length).Draw(t, "digital"))
	}
	info.Annotations = drawAnnotations(t)
	return testenv.Must(recording.FromSamples(info, samples))
}

// drawSegments returns segments of whole records with gaps between them, and the number of records.
func drawSegments(t *rapid.T, recordDuration time.Duration) (segments []recording.Segment, records int) {
	var onset time.Duration
	for _, length := range rapid.SliceOfN(rapid.IntRange(1, 4), 1, 3).Draw(t, "segments") {
		if len(segments) > 0 {
			onset += recordDuration + time.Duration(rapid.Int64Range(0, 1e15).Draw(t, "gap"))
		}
		segment := recording.Segment{Onset: onset, Duration: time.Duration(length) * recordDuration}
		segments = append(segments, segment)
		records += length
		onset = segment.End()
	}
	return segments, records
}

// drawAnnotations returns annotations in order, some of which lie outside the recording.
func drawAnnotations(t *rapid.T) []recording.Annotation {
	onsets := rapid.SliceOfN(rapid.Int64Range(-1e10, 1e11), 0, 40).Draw(t, "onsets")
	var annotations []recording.Annotation
	for _, onset := range slices.Sorted(slices.Values(onsets)) {
		annotations = append(annotations, recording.Annotation{
			Onset:    time.Duration(onset),
			Duration: time.Duration(rapid.Int64Range(0, 1e12).Draw(t, "length")),
			Text:     rapid.StringMatching(`[-+.0-9a-zé大 \t]{1,60}`).Draw(t, "text"),
		})
	}
	return annotations
}

func TestDigitalRecordingsComeBackExactly(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		width := rapid.SampledFrom([]sampleWidth{edfWidth, bdfWidth}).Draw(t, "width")
		src := drawDigital(t, width)
		options := Options{BDF: width == bdfWidth}

		first, warnings := write(t, src, options)
		back := first.open()
		if len(src.Info().Segments) > 1 {
			wantCodes(t, warnings, "discontinuous")
		} else {
			wantCodes(t, warnings)
		}
		wantEqual(t, "the description", back.Info(), src.Info(),
			cmpopts.IgnoreFields(recording.Info{}, "Format"), cmpopts.EquateEmpty())
		wantSameStored(t, back, src)

		second, _ := write(t, back, options)
		if !bytes.Equal(first, second) {
			t.Fatal("copying the file changed it")
		}
	})
}

func TestRealValuesComeBackWithinHalfAStep(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		scale := math.Pow10(rapid.IntRange(-14, 12).Draw(t, "power"))
		offset := rapid.Float64Range(-1000, 1000).Draw(t, "offset")
		value := rapid.Map(rapid.Float64Range(-1, 1), func(v float64) float64 { return (v + offset) * scale })
		samples := rapid.SliceOfN(value, 1, 300).Draw(t, "samples")
		knownRates := rapid.SampledFrom([]float64{1, 12.8, 250, 1000.0 / 3})
		rate := rapid.OneOf(rapid.Float64Range(0.01, 5000), knownRates).Draw(t, "rate")

		back, warnings := roundTrip(t, oneChannel(rate, samples), Options{BDF: rapid.Bool().Draw(t, "BDF")})
		channel := back.Info().Channels[0]
		step, _ := channel.Calibration.Scale()
		withoutPadding := sourcetest.Physical(back)[0][:len(samples)]

		wantClose(t, "the signal", withoutPadding, samples, 0.501*step)
		if slices.Contains(sourcetest.Codes(warnings), "saturated") {
			t.Fatalf("the warnings are %v, want nothing saturated", warnings)
		}
		if math.Abs(channel.Rate/rate-1) > 1e-6 {
			t.Fatalf("the rate is %g, want %g", channel.Rate, rate)
		}
	})
}

func TestLimitsAreRoundedOutwardToEightCharacters(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		v := rapid.Float64Range(-10, 10).Draw(t, "mantissa") * math.Pow10(rapid.IntRange(-30, 30).Draw(t, "power"))
		if math.Abs(v) < 1/largestValue {
			v = 0
		}
		low := roundNumber(v, math.Floor)
		high := roundNumber(v, math.Ceil)

		slack := 1e-15 * math.Abs(v)
		if low > v+slack || high < v-slack {
			t.Fatalf("%g does not lie between %g and %g", v, low, high)
		}
		// Even the longest exponent leaves room for two digits.
		if high-low > 0.11*math.Abs(v) {
			t.Fatalf("%g and %g are too far apart around %g", low, high, v)
		}

		for _, rounded := range []float64{low, high} {
			text, fits := formatNumber(rounded)
			if !fits {
				t.Fatalf("%g is spelled %q, which is too long", rounded, text)
			}
			back, _ := parseNumber(text)
			wantEqual(t, "the value of "+text, back, rounded)
		}
	})
}
