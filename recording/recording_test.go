package recording_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

func ramp(n int) []float64 {
	samples := make([]float64, n)
	for i := range samples {
		samples[i] = float64(i)
	}
	return samples
}

// gapped has two seconds, a gap of eight, and three more, at 10 and 2 Hz.
func gapped() recording.Source {
	return testenv.Must(recording.FromSamples(recording.Info{
		Start:    time.Date(2020, 1, 2, 3, 4, 5, 0, time.UTC),
		Channels: []recording.Channel{{Label: "fast", Rate: 10}, {Label: "slow", Rate: 2}},
		Segments: []recording.Segment{{Duration: 2 * time.Second}, {Onset: 10 * time.Second, Duration: 3 * time.Second}},
		Annotations: []recording.Annotation{
			{Onset: 0, Text: "early"},
			{Onset: 500 * time.Millisecond, Duration: time.Second, Text: "across", Channels: []string{"slow"}},
			{Onset: 10500 * time.Millisecond, Duration: 2 * time.Second, Text: "late", Channels: []string{"fast", "slow"}},
		},
	}, [][]float64{ramp(50), ramp(10)}))
}

func TestTimeAndSampleAreInverse(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		rate := rapid.SampledFrom([]float64{0.5, 12.8, 160, 600.615, 30000}).Draw(t, "rate")
		info := recording.Info{Channels: []recording.Channel{{Rate: rate}}}
		for _, n := range rapid.SliceOfN(rapid.IntRange(1, 1e6), 1, 5).Draw(t, "lengths") {
			gap := time.Duration(rapid.Int64Range(0, 1e12).Draw(t, "gap"))
			info.Segments = append(info.Segments, recording.Segment{Onset: info.Duration() + gap, Duration: recording.Seconds(float64(n) / rate)})
			info.Channels[0].Samples += n
		}
		sample := rapid.IntRange(0, info.Channels[0].Samples-1).Draw(t, "sample")
		if line := info.Timeline(0); line.Sample(line.Time(sample)) != sample {
			t.Fatalf("sample %d came back as %d", sample, line.Sample(line.Time(sample)))
		}
	})
}

func TestCropKeepsGapsAndMovesTimes(t *testing.T) {
	cut := testenv.Must(recording.Crop(gapped(), time.Second, 11*time.Second))
	info := cut.Info()
	wantSegments := []recording.Segment{{Duration: time.Second}, {Onset: 9 * time.Second, Duration: time.Second}}
	wantNotes := []recording.Annotation{
		{Duration: 500 * time.Millisecond, Text: "across", Channels: []string{"slow"}},
		{Onset: 9500 * time.Millisecond, Duration: 500 * time.Millisecond, Text: "late", Channels: []string{"fast", "slow"}},
	}
	if diff := cmp.Diff(wantSegments, info.Segments) + cmp.Diff(wantNotes, info.Annotations); diff != "" {
		t.Error(diff)
	}
	slow := make([]float64, info.Channels[1].Samples)
	testenv.Check(t, cut.Read(recording.Range{Channel: 1, Samples: slow}))
	if !slices.Equal(slow, []float64{2, 3, 4, 5}) || info.Start.Second() != 6 || len(info.Warnings) != 0 {
		t.Errorf("got samples %v from %v with warnings %v", slow, info.Start, info.Warnings)
	}
}

func TestCropSaysWhatItCannotDo(t *testing.T) {
	_, err := recording.Crop(gapped(), 3*time.Second, 9*time.Second)
	testenv.WantError(t, err, "no samples", "3 s to 9 s")
	cut := testenv.Must(recording.Crop(gapped(), 300*time.Millisecond, time.Hour))
	if w := cut.Info().Warnings; len(w) != 1 || !slices.Equal(w[0].Channels, []string{"slow"}) {
		t.Errorf("warnings are %v; want one about the slow channel", w)
	}
}

func TestSelectUntiesAnnotations(t *testing.T) {
	notes := recording.Select(gapped(), []int{0}).Info().Annotations
	if len(notes) != 2 || !slices.Equal(notes[1].Channels, []string{"fast"}) {
		t.Errorf("annotations are %v", notes)
	}
}

func TestMeasureSkipsGapsAndFollowsNegativeGain(t *testing.T) {
	const n = 700001
	withGaps := ramp(n)
	withGaps[0], withGaps[n-1] = math.NaN(), math.Inf(1)
	inverted := recording.Calibration{PhysicalMin: 0, PhysicalMax: -1, DigitalMin: 0, DigitalMax: 1}
	src := testenv.Must(recording.FromSamples(recording.Info{Channels: []recording.Channel{{Rate: 1}, {Rate: 1, Calibration: inverted}}},
		[][]float64{withGaps, ramp(n)}))
	want := []recording.Stats{{Finite: n - 2, Mean: 350000, Min: 1, Max: n - 2, Whole: true}, {Finite: n, Mean: -350000, Min: 1 - n, Whole: true}}
	if diff := cmp.Diff(want, testenv.Must(recording.Measure(t.Context(), src, []int{0, 1}))); diff != "" {
		t.Error(diff)
	}
}

func TestVoltsKnowsTheSpellings(t *testing.T) {
	for unit, want := range map[string]float64{
		"uV": 1e-6, "µV": 1e-6, "μV": 1e-6, "uv": 1e-6, "Microvolts": 1e-6, "mV": 1e-3, "volts": 1, "V": 1, "": 0, "degC": 0,
	} {
		if got, ok := (recording.Channel{Unit: unit}).Volts(); got != want || ok != (want != 0) {
			t.Errorf("%q is %g V (%t); want %g", unit, got, ok, want)
		}
	}
}

func TestBadDescriptionsAndRangesAreRefused(t *testing.T) {
	_, err := recording.FromSamples(recording.Info{Channels: []recording.Channel{{Label: "a"}}}, [][]float64{{1}})
	testenv.WantError(t, err, `"a"`, "rate")
	_, err = recording.FromSamples(recording.Info{Channels: []recording.Channel{{Rate: 1}, {Label: "b", Rate: 1}}}, [][]float64{ramp(3), ramp(9)})
	testenv.WantError(t, err, `"b"`, "9 samples")
	testenv.WantError(t, gapped().Read(recording.Range{Channel: 1, Start: 9, Samples: make([]float64, 2)}), "outside", "slow")
}
