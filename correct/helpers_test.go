package correct

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// Options that many tests use.
var (
	allEEG       = []string{"eeg"}
	everyChannel = Options{Channels: allEEG}
	popsOnly     = Options{Presets: []Preset{Pop}}
	eyesAndPops  = Options{Presets: []Preset{Ocular, Pop}, Channels: allEEG}
)

// mend runs a correction, and returns its result and the corrected physical values. It checks the promises
// of every run: no sample changes outside the corrected events of its channel, none changes within a
// suspected one or to NaN, and the summaries count the changes exactly.
func mend(t testing.TB, src recording.Source, options Options) (*Result, [][]float64) {
	t.Helper()
	result, err := Run(t.Context(), src, options)
	testenv.Check(t, err)
	t.Cleanup(func() { testenv.Check(t, result.Close()) })

	before := sourcetest.Stored(src)
	after := sourcetest.Stored(result.Corrected())
	for c := range before {
		checkPromises(t, result, c, before[c], after[c])
	}
	return result, sourcetest.Physical(result.Corrected())
}

func checkPromises(t testing.TB, result *Result, channel int, before, after []float64) {
	t.Helper()
	info := result.Corrected().Info()
	label := info.Channels[channel].Label
	allowed := mayChange(info, channel, result.Events)

	changed := 0
	for n := range before {
		if math.Float64bits(before[n]) == math.Float64bits(after[n]) {
			continue
		}
		changed++
		if !allowed[n] {
			t.Fatalf("%s changed from %g to %g at %v, where no event allows it",
				label, before[n], after[n], info.Timeline(channel).Time(n))
		}
		if math.IsNaN(after[n]) {
			t.Fatalf("%s changed from %g to NaN at %v", label, before[n], info.Timeline(channel).Time(n))
		}
	}

	for _, s := range result.Summaries {
		if s.Channel == channel && s.Changed != changed {
			t.Errorf("%s: the summary counts %d changed samples, want %d", label, s.Changed, changed)
		}
	}
}

// mayChange marks the samples of a channel that lie in a corrected event, and in no suspected one.
func mayChange(info recording.Info, c int, events []Event) []bool {
	channel := info.Channels[c]
	timeline := info.Timeline(c)
	own := filter(events, func(e Event) bool { return slices.Contains(e.Channels, channel.Label) })

	allowed := make([]bool, channel.Samples)
	for _, e := range filter(own, isCorrected) {
		end := timeline.Sample(e.Onset + e.Duration)
		for n := timeline.Sample(e.Onset); n < end; n++ {
			allowed[n] = true
		}
	}

	// An event's edges lie just outside its samples.
	margin := recording.Seconds(0.5 / channel.Rate)
	for _, e := range without(own, isCorrected) {
		start := timeline.Sample(e.Onset)
		end := max(start, timeline.Sample(e.Onset+e.Duration-margin))
		clear(allowed[start:end])
	}
	return allowed
}

func isCorrected(e Event) bool { return e.Doubt == "" }

// anyKind stands for all kinds in correctedOf and wantCorrected.
const anyKind Kind = ""

func correctedOf(result *Result, kind Kind) []Event {
	return filter(result.Events, func(e Event) bool { return isCorrected(e) && (kind == anyKind || e.Kind == kind) })
}

// wantCorrected ends the test unless so many events of a kind are corrected, and returns them.
func wantCorrected(t *testing.T, result *Result, kind Kind, count int) []Event {
	t.Helper()
	events := correctedOf(result, kind)
	if len(events) != count {
		t.Fatalf("%d events of the kind %q are corrected, want %d: %+v", len(events), kind, count, result.Events)
	}
	return events
}

func wantNoneCorrected(t *testing.T, result *Result) {
	t.Helper()
	if events := correctedOf(result, anyKind); len(events) > 0 {
		t.Errorf("%d events are corrected, want none: %+v", len(events), events)
	}
}

// wantWarning ends the test unless there is a warning with the given code, and returns it.
func wantWarning(t *testing.T, warnings []recording.Warning, code string) recording.Warning {
	t.Helper()
	k := slices.IndexFunc(warnings, func(w recording.Warning) bool { return w.Code == code })
	if k < 0 {
		t.Fatalf("the warnings are %v, want %s among them", sourcetest.Codes(warnings), code)
	}
	return warnings[k]
}

func wantNoWarning(t *testing.T, warnings []recording.Warning, code string) {
	t.Helper()
	if codes := sourcetest.Codes(warnings); slices.Contains(codes, code) {
		t.Errorf("the warnings are %v, want no %s", codes, code)
	}
}

func wantMessage(t *testing.T, warning recording.Warning, part string) {
	t.Helper()
	if !strings.Contains(warning.Message, part) {
		t.Errorf("%s says %q, want %q in it", warning.Code, warning.Message, part)
	}
}

func wantLabels(t *testing.T, what string, got []string, want ...string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func wantCount(t *testing.T, what string, got, want int) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %d, want %d", what, got, want)
	}
}

// wantAtMost and the two checks after it all fail on NaN.
func wantAtMost(t *testing.T, what string, got, most float64) {
	t.Helper()
	if math.IsNaN(got) || got > most {
		t.Errorf("%s: got %.4g, want at most %.4g", what, got, most)
	}
}

func wantAtLeast(t *testing.T, what string, got, least float64) {
	t.Helper()
	if math.IsNaN(got) || got < least {
		t.Errorf("%s: got %.4g, want at least %.4g", what, got, least)
	}
}

func wantNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if math.IsNaN(got) || math.Abs(got-want) > tolerance {
		t.Errorf("%s: got %g, want %g ± %.4g", what, got, want, tolerance)
	}
}

// wantUnchanged checks that some samples are exactly as they were.
func wantUnchanged(t *testing.T, what string, got, want []float64) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s: changed by up to %g, want no change", what, sourcetest.Distance(got, want))
	}
}

// wantLeft checks the share of an artifact that a correction left, over all channels.
func wantLeft(t *testing.T, got [][]float64, dirty, clean *synth.Scene, most float64) {
	t.Helper()
	left := relativeError(got, clean.Samples) / relativeError(dirty.Samples, clean.Samples)
	t.Logf("%.1f%% is left", 100*left)
	wantAtMost(t, "the share of the artifact that is left", left, most)
}
