package resample

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// tones returns four seconds of a sum of sines.
func tones(rate float64, hertz ...float64) []float64 {
	x := make([]float64, int(4*rate))
	for n := range x {
		for _, f := range hertz {
			x[n] += math.Sin(2 * math.Pi * f * float64(n) / rate)
		}
	}
	return x
}

func TestTheBandIsKeptAndWhatWouldAliasIsRemoved(t *testing.T) {
	const newRate, tolerance = 100, 1e-3
	const start, end = 50, 350 // clear of the edges, where the filter lacks samples
	want := tones(newRate, 7, 39)[start:end]

	for _, c := range []struct {
		name  string
		rate  float64
		hertz []float64
	}{
		{"down by a whole factor", 1000, []float64{7, 39, 50.5, 130}},
		{"down by a fraction", 256, []float64{7, 39, 60}},
		{"unchanged", 100, []float64{7, 39}},
		{"up", 98.5, []float64{7, 39}},
	} {
		t.Run(c.name, func(t *testing.T) {
			in := sourcetest.Microvolts(c.rate, []string{"Cz"}, tones(c.rate, c.hertz...))
			out := testenv.Must(To(t.Context(), in, newRate))
			sourcetest.Conform(t, out)

			got := sourcetest.Physical(out)[0][start:end]
			if distance := sourcetest.Distance(got, want); distance > tolerance {
				t.Errorf("the tones are off by %g, want at most %g", distance, tolerance)
			}
		})
	}
}

func TestGapsNaNAndTriggersDoNotSmear(t *testing.T) {
	nan := math.NaN()
	info := recording.Info{
		Channels: []recording.Channel{{Rate: 8}, {Rate: 8, Type: recording.Trigger}},
		Segments: []recording.Segment{{Duration: time.Second}, {Onset: 9 * time.Second, Duration: time.Second}},
	}
	signal := []float64{
		5, 5, nan, nan, 5, 5, 5, 5,
		900, 900, 900, 900, 900, 900, 900, 900,
	}
	codes := slices.Repeat([]float64{0, 0, 7, 7}, 4)
	in := testenv.Must(recording.FromSamples(info, [][]float64{signal, codes}))

	got := sourcetest.Physical(testenv.Must(To(t.Context(), in, 4)))
	if want := []float64{5, nan, 5, 5, 900, 900, 900, 900}; sourcetest.Distance(got[0], want) > 1e-9 {
		t.Errorf("the signal is %v, want %v", got[0], want)
	}
	if want := slices.Repeat([]float64{0, 7}, 4); !slices.Equal(got[1], want) {
		t.Errorf("the codes are %v, want %v", got[1], want)
	}
}

func TestRatesThatAreOutOfReachAreRefused(t *testing.T) {
	in := sourcetest.Microvolts(100, []string{"Cz"}, tones(100, 7))
	_, err := To(t.Context(), in, 0.1)
	testenv.WantError(t, err, "segment 1 lasts 4 s", "less than a sample")
	_, err = To(t.Context(), in, 2e6)
	testenv.WantError(t, err, "Cz", "at most 10000")
}

// triggerChannel is a recording of one trigger channel at 256 Hz.
func triggerChannel(codes []float64) recording.Source {
	info := recording.Info{Channels: []recording.Channel{{Label: "Status", Rate: 256, Type: recording.Trigger}}}
	return testenv.Must(recording.FromSamples(info, [][]float64{codes}))
}

// codesIn returns each code that begins in a channel, and its time in seconds.
func codesIn(samples []float64, rate float64) (codes, times []float64) {
	held := 0.0
	for n, value := range samples {
		if value != held && value != 0 {
			codes = append(codes, value)
			times = append(times, float64(n)/rate)
		}
		held = value
	}
	return codes, times
}

func TestTriggersOfOneSampleAreAllKept(t *testing.T) {
	samples := make([]float64, 256*30)
	for k := range 100 {
		samples[5+k*73] = float64(1 + k%3) // in every phase of the new samples
	}
	samples[len(samples)-2] = 9
	copy(samples[40:], []float64{4, 0, 4}) // two within one new sample
	wantCodes, wantTimes := codesIn(samples, 256)

	for _, rate := range []float64{64, 100, 250} {
		out := testenv.Must(To(t.Context(), triggerChannel(samples), rate))
		sourcetest.Conform(t, out)
		codes, times := codesIn(sourcetest.Stored(out)[0], rate)
		if !slices.Equal(codes, wantCodes) {
			t.Fatalf("at %g Hz the codes are %v, want %v", rate, codes, wantCodes)
		}
		if off := sourcetest.Distance(times, wantTimes) * rate; off > mostDelay+0.5 {
			t.Errorf("at %g Hz a code has moved by %.1f samples", rate, off)
		}
		if warnings := out.Info().Warnings; len(warnings) > 0 {
			t.Errorf("at %g Hz there are warnings, though nothing is lost: %v", rate, warnings)
		}
	}
}

func TestTriggersThatCannotAllBeKeptAreWarnedOf(t *testing.T) {
	out := testenv.Must(To(t.Context(), triggerChannel(slices.Repeat([]float64{1, 0}, 256)), 64))
	if warnings := out.Info().Warnings; len(warnings) != 1 || warnings[0].Code != "triggers_lost" {
		t.Errorf("the warnings are %v, want one of triggers_lost", warnings)
	}
}
