package correct

import (
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/eegmend/eegmend/edf"
	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

var allEEG = []string{"eeg"}

func source(s *synth.Scene) recording.Source { return testenv.Must(s.Source()) }

func realValued(s *synth.Scene) recording.Source {
	return sourcetest.Microvolts(s.Rate, s.Labels, s.Samples...)
}

// firstChannels keeps Fp1, or Fp1 and Fp2, or more.
func firstChannels(s *synth.Scene, count int) *synth.Scene {
	return &synth.Scene{Rate: s.Rate, Labels: s.Labels[:count], Samples: s.Samples[:count]}
}

// mend runs a correction and checks the promises: no sample changes outside
// the corrected events of its channel, and none within a suspected one.
func mend(t testing.TB, src recording.Source, options Options) (*Result, [][]float64) {
	t.Helper()
	result, err := Run(t.Context(), src, options)
	testenv.Check(t, err)
	t.Cleanup(func() { testenv.Check(t, result.Close()) })
	info, before, after := result.Corrected().Info(), sourcetest.Stored(src), sourcetest.Stored(result.Corrected())
	for c, channel := range info.Channels {
		covered, timeline := make([]bool, channel.Samples), info.Timeline(c)
		for _, e := range result.Events {
			for n := timeline.Sample(e.Onset); n < timeline.Sample(e.Onset+e.Duration) && e.Doubt == "" && slices.Contains(e.Channels, channel.Label); n++ {
				covered[n] = true
			}
		}
		for _, e := range result.Events {
			// An event's edges lie just outside its samples.
			margin := recording.Seconds(0.5 / channel.Rate)
			if e.Doubt != "" && slices.Contains(e.Channels, channel.Label) {
				clear(covered[timeline.Sample(e.Onset):max(timeline.Sample(e.Onset), timeline.Sample(e.Onset+e.Duration-margin))])
			}
		}
		changed := 0
		for n := range covered {
			if math.Float64bits(before[c][n]) == math.Float64bits(after[c][n]) {
				continue
			}
			if changed++; !covered[n] || math.IsNaN(after[c][n]) {
				t.Fatalf("%s changed from %g to %g at %v, which is not allowed", channel.Label, before[c][n], after[c][n], timeline.Time(n))
			}
		}
		if k := slices.IndexFunc(result.Summaries, func(s Summary) bool { return s.Channel == c }); k >= 0 && result.Summaries[k].Changed != changed {
			t.Errorf("%s: %d samples changed, but the summary says %d", channel.Label, changed, result.Summaries[k].Changed)
		}
	}
	return result, sourcetest.Physical(result.Corrected())
}

func correctedOf(result *Result, kind Kind) (events []Event) {
	for _, e := range result.Events {
		if e.Doubt == "" && (e.Kind == kind || kind == "") {
			events = append(events, e)
		}
	}
	return events
}

// relativeError is the root mean square of got less want, over that of want.
func relativeError(got, want [][]float64) float64 {
	var off, size float64
	for c := range want {
		for n, v := range want[c] {
			off, size = off+(got[c][n]-v)*(got[c][n]-v), size+v*v
		}
	}
	return math.Sqrt(off / size)
}

func openPublic(t testing.TB, path string) *edf.File {
	t.Helper()
	f, err := edf.Open(path)
	testenv.Check(t, err)
	t.Cleanup(func() { testenv.Check(t, f.Close()) })
	return f
}

// realBackgrounds returns public EEG that is free of blinks.
func realBackgrounds(t testing.TB) (scenes []*synth.Scene) {
	t.Helper()
	for _, path := range testenv.Must(filepath.Glob(testenv.Data(t, "quality/*.clean.edf"))) {
		f := openPublic(t, path)
		scenes = append(scenes, &synth.Scene{Rate: f.Info().Channels[0].Rate, Labels: f.Info().Labels(), Samples: sourcetest.Physical(f)})
	}
	if len(scenes) == 0 {
		t.Fatal("there are no clean recordings")
	}
	return scenes
}

// eachBackground runs a test on synthetic backgrounds, and on real ones if they are at hand.
func eachBackground(t *testing.T, test func(t *testing.T, backgrounds []*synth.Scene)) {
	t.Run("synthetic", func(t *testing.T) {
		t.Parallel()
		test(t, []*synth.Scene{synth.New(1, 128, 58), synth.New(2, 200, 58), synth.New(3, 512, 58)})
	})
	t.Run("real", func(t *testing.T) {
		t.Parallel()
		test(t, realBackgrounds(t))
	})
}
