package correct

import (
	"path/filepath"
	"slices"
	"testing"

	"github.com/eegmend/eegmend/edf"
	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// source returns a scene as an amplifier stores it, in whole steps of 0.1 µV.
func source(s *synth.Scene) recording.Source { return testenv.Must(s.Source()) }

// realValued returns a scene as it is, in microvolts.
func realValued(s *synth.Scene) recording.Source {
	return sourcetest.Microvolts(s.Rate, s.Labels, s.Samples...)
}

// withUnit returns a scene in another unit, of which one microvolt is the given amount.
func withUnit(s *synth.Scene, unit string, microvolt float64) recording.Source {
	return sourcetest.Redescribed(realValued(under(s, amplified(microvolt))), func(info *recording.Info) {
		for c := range info.Channels {
			info.Channels[c].Unit = unit
		}
	})
}

// marked returns a source with an annotation at each of some seconds.
func marked(src recording.Source, text string, times ...float64) recording.Source {
	return sourcetest.Redescribed(src, func(info *recording.Info) {
		for _, at := range times {
			info.Annotations = append(info.Annotations, recording.Annotation{Onset: recording.Seconds(at), Text: text})
		}
	})
}

// sceneOf reads a whole recording of one rate.
func sceneOf(src recording.Source) *synth.Scene {
	info := src.Info()
	return &synth.Scene{Rate: info.Channels[0].Rate, Labels: info.Labels(), Samples: sourcetest.Physical(src)}
}

// firstChannels keeps Fp1, or Fp1 and Fp2, or more. The samples are not copied.
func firstChannels(s *synth.Scene, count int) *synth.Scene {
	return &synth.Scene{Rate: s.Rate, Labels: s.Labels[:count], Samples: s.Samples[:count]}
}

// withBlinks returns a copy of a scene with an ordinary blink at each of some seconds.
func withBlinks(clean *synth.Scene, times ...float64) *synth.Scene {
	dirty := clean.Clone()
	for _, at := range times {
		dirty.Add(at, synth.Blink(250, 0.13, 0.3), synth.Vertical)
	}
	return dirty
}

// every returns times that are a step apart, from half a step on.
func every(step, until float64) []float64 {
	var times []float64
	for at := step / 2; at < until; at += step {
		times = append(times, at)
	}
	return times
}

func fill(samples []float64, value float64) {
	for n := range samples {
		samples[n] = value
	}
}

// inCommonMontages returns a referential scene under each common montage, by name.
func inCommonMontages(s *synth.Scene) map[string]*synth.Scene {
	return map[string]*synth.Scene{
		"referential": s,
		"bipolar":     under(s, derived("double-banana")),
		"average":     under(s, derived("average")),
	}
}

func openEDF(t testing.TB, path string) *edf.File {
	t.Helper()
	f, err := edf.Open(path)
	testenv.Check(t, err)
	t.Cleanup(func() { testenv.Check(t, f.Close()) })
	return f
}

// openPublic opens one of the public recordings, or skips the test if they are not at hand.
func openPublic(t testing.TB, name string) *edf.File {
	t.Helper()
	return openEDF(t, testenv.Data(t, name))
}

// publicPaths returns the public recordings that some patterns match. It ends the test if there are none.
func publicPaths(t testing.TB, patterns ...string) []string {
	t.Helper()
	var paths []string
	for _, pattern := range patterns {
		paths = slices.Concat(paths, testenv.Must(filepath.Glob(testenv.Data(t, pattern))))
	}
	if len(paths) == 0 {
		t.Fatalf("no public recording matches %v", patterns)
	}
	return paths
}

// eachBackground runs a test on EEG that is free of artifacts: on synthetic, and on real if it is at hand.
func eachBackground(t *testing.T, test func(t *testing.T, backgrounds []*synth.Scene)) {
	t.Run("synthetic", func(t *testing.T) {
		t.Parallel()
		test(t, []*synth.Scene{synth.New(1, 128, 58), synth.New(2, 200, 58), synth.New(3, 512, 58)})
	})
	t.Run("real", func(t *testing.T) {
		t.Parallel()
		var backgrounds []*synth.Scene
		for _, path := range publicPaths(t, "quality/*.clean.edf") {
			backgrounds = append(backgrounds, sceneOf(openEDF(t, path)))
		}
		test(t, backgrounds)
	})
}
