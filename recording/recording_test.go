package recording_test

import (
	"math"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

const ms = time.Millisecond

func wantEqual[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

// ramp returns samples whose values are their own numbers.
func ramp(length int) []float64 {
	samples := make([]float64, length)
	for n := range samples {
		samples[n] = float64(n)
	}
	return samples
}

// The channels of gapped.
const (
	fast = 0
	slow = 1
)

// gapped has two seconds, a gap of eight, and three more, at 10 and 2 Hz.
func gapped() recording.Source {
	info := recording.Info{
		Start:    time.Date(2020, 1, 2, 3, 4, 5, 0, time.UTC),
		Channels: []recording.Channel{{Label: "fast", Rate: 10}, {Label: "slow", Rate: 2}},
		Segments: []recording.Segment{
			{Onset: 0, Duration: 2 * time.Second},
			{Onset: 10 * time.Second, Duration: 3 * time.Second},
		},
		Annotations: []recording.Annotation{
			{Onset: 0, Text: "early"},
			{Onset: 500 * ms, Duration: time.Second, Text: "across", Channels: []string{"slow"}},
			{Onset: 10500 * ms, Duration: 2 * time.Second, Text: "late", Channels: []string{"fast", "slow"}},
		},
	}
	return testenv.Must(recording.FromSamples(info, [][]float64{ramp(50), ramp(10)}))
}

func TestTimeAndSampleAreInverse(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		rate := rapid.SampledFrom([]float64{0.5, 12.8, 160, 600.615, 30000}).Draw(t, "rate")
		info := recording.Info{Channels: []recording.Channel{{Rate: rate}}}
		for _, length := range rapid.SliceOfN(rapid.IntRange(1, 1e6), 1, 5).Draw(t, "lengths") {
			gap := time.Duration(rapid.Int64Range(0, 1e12).Draw(t, "gap"))
			info.Segments = append(info.Segments, recording.Segment{
				Onset:    info.Duration() + gap,
				Duration: recording.Seconds(float64(length) / rate),
			})
			info.Channels[0].Samples += length
		}

		sample := rapid.IntRange(0, info.Channels[0].Samples-1).Draw(t, "sample")
		timeline := info.Timeline(0)
		if back := timeline.Sample(timeline.Time(sample)); back != sample {
			t.Fatalf("sample %d came back as %d", sample, back)
		}
	})
}

func TestATimeWithoutASampleGivesTheNextOne(t *testing.T) {
	timeline := gapped().Info().Timeline(fast)
	wantEqual(t, "the sample before the start", timeline.Sample(-time.Second), 0)
	wantEqual(t, "the sample between two", timeline.Sample(150*ms), 2)
	wantEqual(t, "the sample in the gap", timeline.Sample(5*time.Second), 20)
	wantEqual(t, "the sample after the end", timeline.Sample(time.Hour), 50)
}

func TestCropKeepsGapsAndMovesTimes(t *testing.T) {
	cut := testenv.Must(recording.Crop(gapped(), time.Second, 11*time.Second))
	info := cut.Info()
	wantEqual(t, "the start", info.Start, gapped().Info().Start.Add(time.Second))
	wantEqual(t, "the segments", info.Segments, []recording.Segment{
		{Onset: 0, Duration: time.Second},
		{Onset: 9 * time.Second, Duration: time.Second},
	})
	wantEqual(t, "the annotations", info.Annotations, []recording.Annotation{
		{Onset: 0, Duration: 500 * ms, Text: "across", Channels: []string{"slow"}},
		{Onset: 9500 * ms, Duration: 500 * ms, Text: "late", Channels: []string{"fast", "slow"}},
	})
	wantEqual(t, "the warnings", info.Warnings, nil)

	samples := make([]float64, info.Channels[slow].Samples)
	testenv.Check(t, cut.Read(recording.Range{Channel: slow, Samples: samples}))
	wantEqual(t, "the slow channel", samples, []float64{2, 3, 4, 5})
}

func TestCropRefusesAStretchInAGap(t *testing.T) {
	_, err := recording.Crop(gapped(), 3*time.Second, 9*time.Second)
	testenv.WantError(t, err, "no samples", "3 s to 9 s")
}

func TestCropWarnsOfACutBetweenSamples(t *testing.T) {
	warnings := testenv.Must(recording.Crop(gapped(), 300*ms, time.Hour)).Info().Warnings
	if len(warnings) != 1 {
		t.Fatalf("the warnings are %v, want one", warnings)
	}
	wantEqual(t, "the warning's channels", warnings[0].Channels, []string{"slow"})
}

func TestSelectUntiesAnnotations(t *testing.T) {
	got := recording.Select(gapped(), []int{fast}).Info().Annotations
	wantEqual(t, "the annotations", got, []recording.Annotation{
		{Onset: 0, Text: "early"},
		{Onset: 10500 * ms, Duration: 2 * time.Second, Text: "late", Channels: []string{"fast"}},
	})
}

func TestUnionJoinsSpansThatTouch(t *testing.T) {
	spans := []recording.Span{
		{Start: 10, End: 12},
		{Start: 3, End: 5},
		{Start: 7, End: 7},
		{Start: 0, End: 3},
		{Start: 1, End: 2},
	}
	wantEqual(t, "the union", recording.Union(spans), []recording.Span{{Start: 0, End: 5}, {Start: 10, End: 12}})
}

func TestOriginalLooksBeneathOverlaysOnly(t *testing.T) {
	src := gapped()
	twice := recording.WithInfo(recording.WithInfo(src, src.Info()), src.Info())
	if recording.Original(twice) != src {
		t.Error("the original of two overlays is not the source beneath them")
	}
	selection := recording.Select(src, []int{slow})
	if recording.Original(selection) != selection {
		t.Error("a selection was taken for an overlay, although its channels differ")
	}
}

func TestMeasureSkipsNaNAndFollowsNegativeGain(t *testing.T) {
	const length = 700_001 // several blocks
	withNaN := ramp(length)
	withNaN[0] = math.NaN()
	withNaN[length-1] = math.Inf(1)
	inverted := recording.Calibration{PhysicalMin: 0, PhysicalMax: -1, DigitalMin: 0, DigitalMax: 1}
	info := recording.Info{Channels: []recording.Channel{{Rate: 1}, {Rate: 1, Calibration: inverted}}}
	src := testenv.Must(recording.FromSamples(info, [][]float64{withNaN, ramp(length)}))

	got := testenv.Must(recording.Measure(t.Context(), src, []int{0, 1}))
	wantEqual(t, "the statistics", got, []recording.Stats{
		{Finite: length - 2, Mean: 350_000, Min: 1, Max: length - 2, Whole: true},
		{Finite: length, Mean: -350_000, Min: 1 - length, Max: 0, Whole: true},
	})
}

func TestVoltsKnowsTheSpellings(t *testing.T) {
	voltsOf := map[string]float64{
		"uV": 1e-6, "µV": 1e-6, "μV": 1e-6, "uv": 1e-6, "Microvolts": 1e-6,
		"mV": 1e-3, "volts": 1, "V": 1,
		"": 0, "degC": 0,
	}
	for unit, want := range voltsOf {
		got, isVoltage := recording.Channel{Unit: unit}.Volts()
		wantEqual(t, "the volts in the unit "+unit, got, want)
		wantEqual(t, "whether a voltage is in the unit "+unit, isVoltage, want != 0)
	}
}

func TestBadDescriptionsAreRefused(t *testing.T) {
	flat := recording.Calibration{PhysicalMin: 1, PhysicalMax: 1, DigitalMin: 0, DigitalMax: 1}
	cases := []struct {
		name    string
		info    recording.Info
		samples [][]float64
		want    []string
	}{
		{
			name:    "no rate",
			info:    recording.Info{Channels: []recording.Channel{{Label: "a"}}},
			samples: [][]float64{{1}},
			want:    []string{`"a"`, "rate"},
		},
		{
			name:    "unequal lengths",
			info:    recording.Info{Channels: []recording.Channel{{Rate: 1}, {Label: "b", Rate: 1}}},
			samples: [][]float64{ramp(3), ramp(9)},
			want:    []string{`"b"`, "9 samples"},
		},
		{
			name:    "no gain",
			info:    recording.Info{Channels: []recording.Channel{{Label: "a", Rate: 1, Calibration: flat}}},
			samples: [][]float64{{1}},
			want:    []string{`"a"`, "calibration"},
		},
		{
			name: "overlapping segments",
			info: recording.Info{Segments: []recording.Segment{{Duration: 2 * ms}, {Onset: ms, Duration: ms}}},
			want: []string{"segment 2", "overlaps"},
		},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			_, err := recording.FromSamples(c.info, c.samples)
			testenv.WantError(t, err, c.want...)
		})
	}
}

func TestARangePastTheEndIsRefused(t *testing.T) {
	err := gapped().Read(recording.Range{Channel: slow, Start: 9, Samples: make([]float64, 2)})
	testenv.WantError(t, err, "outside", "slow")
}
