package report

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// subjectOf corrects a scene with the default options.
func subjectOf(t *testing.T, scene *synth.Scene) Subject {
	t.Helper()
	return subjectWith(t, testenv.Must(scene.Source()), correct.Options{})
}

func subjectWith(t *testing.T, src recording.Source, options correct.Options) Subject {
	t.Helper()
	result := testenv.Must(correct.Run(t.Context(), src, options))
	t.Cleanup(func() { testenv.Check(t, result.Close()) })
	return Subject{Name: "demo.edf", Original: src, Result: result}
}

// minuteOf describes a recording of one minute, without samples.
func minuteOf(labels ...string) recording.Info {
	info := recording.Info{Segments: recording.Continuous(60, 1)}
	for _, label := range labels {
		info.Channels = append(info.Channels, recording.Channel{Label: label, Rate: 1, Samples: 60})
	}
	return info
}

func TestTheOverviewCountsEachKind(t *testing.T) {
	blink, pop := correct.Event{Kind: correct.Blink}, correct.Event{Kind: correct.ElectrodePop}
	doubtful := correct.Event{Kind: correct.Blink, Doubt: "part of a rhythm"}
	for want, events := range map[string][]correct.Event{
		"Corrected nothing in 60 s.":                         nil,
		"Corrected 2 blinks, 1 pop in 60 s.":                 {pop, blink, blink},
		"Corrected 1 blink in 60 s. Left 1 suspected alone.": {doubtful, blink},
	} {
		if got := Overview(minuteOf(), events); got != want {
			t.Errorf("the overview is %q, want %q", got, want)
		}
	}
}

func TestThePageKeepsTextAsTextAndThePatientOut(t *testing.T) {
	s := subjectOf(t, synth.Demo())
	s.Name = "<img src=x>.edf"
	s.Warnings = []recording.Warning{
		{Code: "patient_subfields", Field: "patient", Message: `patient, "Erika Mustermann": not as EDF+ wants`},
		{Code: "other", Message: "an ordinary warning"},
	}
	var page strings.Builder
	testenv.Check(t, Write(t.Context(), &page, s))
	for text, want := range map[string]bool{
		"<img src=x>":         false,
		"&lt;img src=x&gt;":   true,
		"Mustermann":          false,
		"patient_subfields":   true,
		"an ordinary warning": true,
	} {
		if got := strings.Contains(page.String(), text); got != want {
			t.Errorf("whether the page holds %q is %t, want %t", text, got, want)
		}
	}
}

func TestAmongManyEventsThoseThatDeserveALookAreShown(t *testing.T) {
	events := make([]correct.Event, 1000)
	for k := range events {
		events[k] = correct.Event{Onset: time.Duration(k), Amplitude: 100, Score: 5}
	}
	special := map[string]int{"largest": 501, "weakest corrected": 703, "strongest suspected": 907}
	events[501].Amplitude = -900
	events[703].Score = 1.01
	events[907].Doubt = "part of a rhythm"

	order := byMerit(events)
	if len(order) != len(events) {
		t.Errorf("%d events are ranked, want all %d", len(order), len(events))
	}
	shown := order[:20]
	for name, k := range special {
		if !slices.Contains(shown, k) {
			t.Errorf("the %s event is not shown", name)
		}
	}
}

func TestTheTimelineFoldsAlikeChannelsAndShowsPopsOnTop(t *testing.T) {
	blink := correct.Event{Kind: correct.Blink, Duration: time.Second, Channels: []string{"Fp1", "Fp2", "F3", "F4"}}
	pop := correct.Event{Kind: correct.ElectrodePop, Duration: time.Second / 2, Channels: []string{"F4"}}
	rows := timeline(minuteOf("Fp1", "Fp2", "F3", "F4", "O1"), []correct.Event{pop, blink})

	var got []string
	for _, row := range rows {
		got = append(got, row.Label+": "+strings.TrimRight(row.Bins, " "))
	}
	if want := []string{"Fp1 and 2 more: bbbbbbbbb", "F4: pppppbbbb"}; !slices.Equal(got, want) {
		t.Errorf("the timeline is %q, want %q", got, want)
	}
}

func TestThinningKeepsASpikeOfOneSample(t *testing.T) {
	before, after := make([]float64, 10_000), make([]float64, 10_000)
	before[4321] = -500
	trace := thin(before, after)
	if len(trace.original) != pointsInTrace {
		t.Errorf("there are %d points, want %d", len(trace.original), pointsInTrace)
	}
	if lowest := slices.Min(trace.original); lowest != -500 {
		t.Errorf("the lowest point is %g, want the spike of -500", lowest)
	}
}

func TestTheMeanBlinkShowsWhatWasRemoved(t *testing.T) {
	mean := testenv.Must(newReader(subjectOf(t, synth.Demo())).meanBlink())
	if mean.Count != 10 {
		t.Errorf("%d blinks are averaged, want 10", mean.Count)
	}
	if peak := slices.Max(mean.Before); peak < 150 {
		t.Errorf("before correction the peak is %g uV, want over 150", peak)
	}
	if peak := slices.Max(mean.After); peak > 30 {
		t.Errorf("after correction the peak is %g uV, want under 30", peak)
	}
}

// By Parseval's theorem, the area under the spectrum of a sine is half its amplitude squared.
func TestTheSpectrumHasTheSignalsPower(t *testing.T) {
	const amplitude, hertz = 20.0, 10.0
	scene := synth.New(1, 256, 30)
	for _, channel := range scene.Samples {
		for n := range channel {
			channel[n] = amplitude * math.Sin(2*math.Pi*hertz*float64(n)/scene.Rate)
		}
	}
	spectrum := testenv.Must(newReader(subjectOf(t, scene)).spectrum())
	var density []float64
	for _, value := range spectrum.Before {
		density = append(density, float64(value))
	}
	resolution := spectrum.From
	if peak := resolution * float64(floats.MaxIdx(density)+1); peak != hertz {
		t.Errorf("the peak is at %g Hz, want %g", peak, hertz)
	}
	const want = amplitude * amplitude / 2
	if power := floats.Sum(density) * resolution; math.Abs(power/want-1) > 0.01 {
		t.Errorf("the power is %g uV², want %g", power, want)
	}
}

func TestTheIndexPutsFailuresFirstAndThenTheMostChanged(t *testing.T) {
	var page strings.Builder
	testenv.Check(t, WriteIndex(&page, []Entry{
		{File: "third.edf", Changed: 0.1},
		{File: "second.edf", Changed: 0.9},
		{File: "first.edf", Failed: true},
	}))
	var places []int
	for _, name := range []string{"first.edf", "second.edf", "third.edf"} {
		places = append(places, strings.Index(page.String(), name))
	}
	if places[0] < 0 || !slices.IsSorted(places) {
		t.Errorf("the first, second and third file stand at bytes %v of the page", places)
	}
}
