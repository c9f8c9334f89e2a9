package synth

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

func TestTheSeedDecidesTheBackground(t *testing.T) {
	first := New(1, 100, 2).Samples
	if !sourcetest.Same(first, New(1, 100, 2).Samples) {
		t.Error("one seed gave two backgrounds")
	}
	if sourcetest.Same(first, New(2, 100, 2).Samples) {
		t.Error("two seeds gave one background")
	}
}

func TestTheBackgroundHasTheSizeOfEEGAtEveryRate(t *testing.T) {
	for _, rate := range []float64{128, 1024} {
		s := New(1, rate, 20)
		for c, label := range s.Labels {
			if got := stat.StdDev(s.Samples[c], nil); got < 7 || got > 20 {
				t.Errorf("%s at %g Hz: the standard deviation is %.1f µV, want 7 to 20", label, rate, got)
			}
		}
	}
}

func TestAddSamplesAWaveAndDropsWhatFallsOutside(t *testing.T) {
	ramp := Wave{Seconds: 3, At: func(t float64) float64 { return 10 + t }}
	for _, c := range []struct {
		name string
		at   float64
		want []float64
	}{
		{"on a sample", 1, []float64{0, 10, 11, 12, 0}},
		{"between samples", 0.5, []float64{0, 10.5, 11.5, 12.5, 0}},
		{"before the start", -2, []float64{12, 0, 0, 0, 0}},
		{"over the end", 4, []float64{0, 0, 0, 0, 10}},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := &Scene{Rate: 1, Labels: []string{"Cz"}, Samples: [][]float64{make([]float64, 5)}}
			s.Add(c.at, ramp, Around("Cz", 1))
			if got := s.Samples[0]; !slices.Equal(got, c.want) {
				t.Errorf("the samples are %v, want %v", got, c.want)
			}
		})
	}
}

func TestACloneChangesOnItsOwn(t *testing.T) {
	original := New(1, 100, 2)
	original.Clone().Add(0, Pop(100, 0.1), Vertical)
	if !sourcetest.Same(original.Samples, New(1, 100, 2).Samples) {
		t.Error("adding to a clone changed the original")
	}
}

func TestWavesAndFields(t *testing.T) {
	const width = 0.1
	const peak = BlinkPeak * width
	plain := Blink(1, width, 0)
	undershooting := Blink(1, width, 0.5)

	for _, c := range []struct {
		name      string
		got, want float64
	}{
		{"a blink at its peak", undershooting.At(peak), 1},
		{"a blink halfway up", plain.At(peak - 0.4*width), 0.5},
		{"a blink halfway down", plain.At(peak + 0.6*width), 0.5},
		{"a blink in its undershoot", undershooting.At(peak + 0.5), -0.28},
		{"a blink at its end", undershooting.At(undershooting.Seconds), 0},
		{"a pop after one time constant", Pop(1, 0.2).At(0.2), 1 / math.E},
		{"the vertical field at Fp1", Vertical(position("Fp1")), 1},
		{"the vertical field at Cz", Vertical(position("Cz")), 0.18},
		{"a field around Cz, at its distance", Around("Cz", 0.5)(position("C3")), 1 / math.E},
	} {
		if math.Abs(c.got-c.want) > 0.01 {
			t.Errorf("%s is %.3f, want %.3f", c.name, c.got, c.want)
		}
	}
}

func TestASourceHoldsTheSceneToHalfAStep(t *testing.T) {
	const halfStep = 0.0501
	s := New(1, 100, 2)
	for c, got := range sourcetest.Physical(testenv.Must(s.Source())) {
		if distance := sourcetest.Distance(got, s.Samples[c]); distance > halfStep {
			t.Errorf("%s is off by %g µV, want at most %g", s.Labels[c], distance, halfStep)
		}
	}
}

func TestTileRepeatsInTimeAndOverChannels(t *testing.T) {
	short := sourcetest.Microvolts(1, []string{"C3", "C4"}, []float64{1, 2}, []float64{3, 4})
	long := testenv.Must(Tile(short, 5, 3))
	testenv.Check(t, long.Info().Validate())

	want := [][]float64{{1, 2, 1, 2, 1}, {3, 4, 3, 4, 3}, {1, 2, 1, 2, 1}}
	if got := sourcetest.Stored(long); !sourcetest.Same(got, want) {
		t.Errorf("the samples are %v, want %v", got, want)
	}

	piece := make([]float64, 3)
	testenv.Check(t, long.Read(recording.Range{Channel: 1, Start: 1, Samples: piece}))
	if want := []float64{4, 3, 4}; !slices.Equal(piece, want) {
		t.Errorf("a piece from the middle is %v, want %v", piece, want)
	}

	if got := long.Info().Channels[2].Label; got != "E3" {
		t.Errorf("the added channel is labelled %q, want E3", got)
	}
}
