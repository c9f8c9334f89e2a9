package recording_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// closedWith closes the gaps of src, after giving it the annotations in place of its own.
func closedWith(src recording.Source, annotations ...recording.Annotation) recording.Info {
	annotated := sourcetest.Redescribed(src, func(info *recording.Info) { info.Annotations = annotations })
	return recording.CloseGaps(annotated).Info()
}

// withText returns the first annotation with the given text.
func withText(info recording.Info, text string) recording.Annotation {
	hasText := func(a recording.Annotation) bool { return a.Text == text }
	return info.Annotations[slices.IndexFunc(info.Annotations, hasText)]
}

func TestClosingGapsKeepsTheSamplesAndMarksTheJoint(t *testing.T) {
	src := gapped()
	closed := recording.CloseGaps(src)
	sourcetest.Conform(t, closed)
	wantEqual(t, "the samples", sourcetest.Stored(closed), sourcetest.Stored(src))
	wantEqual(t, "the source afterwards", src.Info(), gapped().Info())

	info := closedWith(src)
	wantEqual(t, "the segments", info.Segments, []recording.Segment{{Duration: 5 * time.Second}})
	wantEqual(t, "the annotations", fmt.Sprint(info.Annotations), "[{2s 0s BAD boundary []} {2s 0s EDGE boundary []}]")
	wantEqual(t, "the warnings", info.Warnings, nil)
}

func TestClosedGapsAreNotCopiedBackFromTheOriginal(t *testing.T) {
	src := gapped()
	if recording.Original(recording.CloseGaps(src)) == src {
		t.Error("the result is an overlay, so a writer may keep the original's times")
	}
}

func TestARecordingWithoutGapsIsLeftAsItIs(t *testing.T) {
	src := sourcetest.Microvolts(10, []string{"a"}, ramp(5))
	if recording.CloseGaps(src) != src {
		t.Error("the result is another source")
	}
}

func TestAnnotationsMoveWhenGapsClose(t *testing.T) {
	// The gap is from 2 s to 10 s.
	cases := []struct {
		name            string
		onset, duration time.Duration
		want            string
		warns           bool
	}{
		{name: "before the start", onset: -1000 * ms, duration: 1500 * ms, want: "-1s 1.5s"},
		{name: "up to the gap", onset: 1500 * ms, duration: 500 * ms, want: "1.5s 500ms"},
		{name: "into the gap", onset: 1500 * ms, duration: 3000 * ms, want: "1.5s 500ms"},
		{name: "across the gap", onset: 1500 * ms, duration: 9000 * ms, want: "1.5s 1s"},
		{name: "within the gap", onset: 4000 * ms, duration: 1000 * ms, want: "2s 0s", warns: true},
		{name: "the whole gap", onset: 2000 * ms, duration: 8000 * ms, want: "2s 0s", warns: true},
		{name: "out of the gap", onset: 9000 * ms, duration: 1500 * ms, want: "2s 500ms"},
		{name: "right after the gap", onset: 10000 * ms, want: "2s 0s"},
		{name: "after the end", onset: 20000 * ms, duration: 1000 * ms, want: "12s 1s"},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			info := closedWith(gapped(), recording.Annotation{Onset: c.onset, Duration: c.duration, Text: "note"})
			moved := withText(info, "note")
			wantEqual(t, "the onset and the duration", fmt.Sprint(moved.Onset, moved.Duration), c.want)

			warned := slices.Contains(sourcetest.Codes(info.Warnings), "annotations_in_gaps")
			wantEqual(t, "whether there is a warning", warned, c.warns)
		})
	}
}

// segmented returns a channel for each rate, in segments of the given lengths with gaps between them.
func segmented(rates []float64, lengths []time.Duration) recording.Source {
	const gap = 1234 * ms
	var info recording.Info
	var onset, recorded time.Duration
	for _, length := range lengths {
		info.Segments = append(info.Segments, recording.Segment{Onset: onset, Duration: length})
		onset += length + gap
		recorded += length
	}
	var samples [][]float64
	for c, rate := range rates {
		info.Channels = append(info.Channels, recording.Channel{Label: fmt.Sprint("ch", c), Rate: rate})
		samples = append(samples, ramp(int(recorded.Seconds()*rate+0.5)))
	}
	return testenv.Must(recording.FromSamples(info, samples))
}

func TestAJointBetweenTheSamplesOfASlowChannelIsReported(t *testing.T) {
	warnings := closedWith(segmented([]float64{10, 2}, []time.Duration{1200 * ms, 800 * ms})).Warnings
	wantEqual(t, "the warnings", sourcetest.Codes(warnings), []string{"cut_between_samples"})
	wantEqual(t, "their channels", warnings[0].Channels, []string{"ch1"})
}

func TestAnAnnotationStaysOnItsSampleAtAnyRate(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		rates := rapid.SliceOfN(rapid.SampledFrom([]float64{3, 12.8, 256, 1000.0 / 3}), 1, 3).Draw(t, "rates")
		length := rapid.Map(rapid.IntRange(400, 3000), func(n int) time.Duration { return time.Duration(n) * ms })
		src := segmented(rates, rapid.SliceOfN(length, 2, 20).Draw(t, "lengths"))

		c := rapid.IntRange(0, len(rates)-1).Draw(t, "channel")
		channel := src.Info().Channels[c]
		sample := rapid.IntRange(0, channel.Samples-1).Draw(t, "sample")
		note := recording.Annotation{Onset: src.Info().Timeline(c).Time(sample), Text: "note"}
		if channel.Rate < slices.Max(rates) {
			note.Channels = []string{channel.Label}
		}

		info := closedWith(src, note)
		if err := info.Validate(); err != nil {
			t.Fatal(err)
		}
		got, want := withText(info, "note").Onset, info.Timeline(c).Time(sample)
		if (got - want).Abs() > time.Nanosecond {
			t.Fatalf("the annotation is at %v, and its sample at %v", got, want)
		}
	})
}
