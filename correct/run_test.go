package correct

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

func TestTheDemo(t *testing.T) {
	src := source(synth.Demo())
	result, got := mend(t, src, Options{Presets: []Preset{Ocular, Pop}})
	sourcetest.Conform(t, result.Corrected())
	sourcetest.Conform(t, result.Artifact())

	wantCount(t, "events", len(result.Events), 11)
	blink := wantCorrected(t, result, Blink, 10)[0]
	wantLabels(t, "the first blink's channels", blink.Channels, "Fp1", "Fp2")
	pop := wantCorrected(t, result, ElectrodePop, 1)[0]
	wantLabels(t, "the pop's channels", pop.Channels, "P3")
	wantNear(t, "the pop's amplitude", pop.Amplitude, -320, 15)

	original := sourcetest.Physical(src)
	for c, sum := range sourcetest.Physical(result.Artifact()) {
		floats.Add(sum, got[c])
		what := fmt.Sprint("the original less the artifact and the corrected signal, on channel ", c)
		wantAtMost(t, what, sourcetest.Distance(sum, original[c]), 1e-9)
	}
}

func TestAnAnnotationOnAllEEGNamesNoChannel(t *testing.T) {
	result, _ := mend(t, source(synth.Demo()), everyChannel)
	first := result.Corrected().Info().Annotations[0]
	if first.Text != "corrected_blink" {
		t.Errorf("the first annotation is %q, want corrected_blink", first.Text)
	}
	if first.Channels != nil {
		t.Errorf("it is tied to %v, want nil", first.Channels)
	}
}

// Where faultyScene is at the amplifier's limit, how many samples of padding end it, and which channel is dead.
const (
	limitStart, limitEnd = 1000, 1400
	padding              = 40
	deadChannel          = 5
)

// faultyScene has a large offset, blinks at some seconds, and every kind of stretch that is no signal.
func faultyScene(blinks ...float64) *synth.Scene {
	scene := synth.New(4, 256, 30)
	for _, channel := range scene.Samples {
		floats.AddConst(60000, channel)
	}
	scene = withBlinks(scene, blinks...)
	for c, channel := range scene.Samples {
		fill(channel[limitStart:limitEnd], 187500)
		fill(channel[3000+c:][:50], math.NaN())
		channel[5000] = math.Inf(1)
		clear(channel[len(channel)-padding:])
	}
	clear(scene.Samples[deadChannel])
	return scene
}

func TestFlatStretchesPaddingAndNaNInventNothing(t *testing.T) {
	result, _ := mend(t, realValued(faultyScene()), eyesAndPops)
	wantNoneCorrected(t, result)
}

func TestFlatStretchesBesideBlinksStay(t *testing.T) {
	scene := faultyScene(2.9, 8, 10.9, 15, 24, 28.8)
	checkFlat := func(t *testing.T, got [][]float64) {
		paddingStart := len(got[0]) - padding
		wantUnchanged(t, "the amplifier's limit", got[0][limitStart:limitEnd], scene.Samples[0][limitStart:limitEnd])
		wantUnchanged(t, "the padding", got[0][paddingStart:], scene.Samples[0][paddingStart:])
		wantUnchanged(t, "the dead channel", got[deadChannel], scene.Samples[deadChannel])
	}

	t.Run("ocular and pop", func(t *testing.T) {
		result, got := mend(t, realValued(scene), eyesAndPops)
		checkFlat(t, got)
		wantCorrected(t, result, anyKind, 6)
		wantWarning(t, result.Warnings, "evidence_flat")
	})
	t.Run("paper", func(t *testing.T) {
		_, got := mend(t, realValued(scene), paperWith(Parameters{}))
		checkFlat(t, got)
	})
}

// withGap returns a scene of 40 s whose second half begins at a later time.
func withGap(s *synth.Scene, resumed time.Duration) recording.Source {
	return sourcetest.Redescribed(realValued(s), func(info *recording.Info) {
		const half = 20 * time.Second
		info.Segments = []recording.Segment{{Duration: half}, {Onset: resumed, Duration: half}}
	})
}

func TestNothingIsFilteredAcrossAGap(t *testing.T) {
	// The first segment ends in a blink's tail. An offset in the second must make no difference.
	const (
		secondStart = 20 * 200
		offset      = 900
	)
	scene := withBlinks(firstChannels(synth.New(2, 200, 40), 2), 4, 11, 19.4, 26, 33)
	_, want := mend(t, withGap(scene, time.Hour), eyesAndPops)

	floats.AddConst(offset, scene.Samples[0][secondStart:])
	result, got := mend(t, withGap(scene, time.Hour), eyesAndPops)
	floats.AddConst(-offset, got[0][secondStart:])
	wantAtMost(t, "the difference that the offset makes", sourcetest.Distance(got[0], want[0]), 0.01)

	events := wantCorrected(t, result, anyKind, 5)
	before, after := events[2], events[3]
	wantAtMost(t, "the end of the blink before the gap", (before.Onset + before.Duration).Seconds(), 20)
	wantNear(t, "the peak of the blink after the gap", after.Peak.Seconds(), 3606.15, 0.05)
}

// longScenes returns six minutes in which the background grows fourfold, without and with 51 blinks and a pop.
// The ocular stage's blocks meet at 120 and 240 s, and there is a blink just before each joint.
func longScenes() (clean, dirty *synth.Scene) {
	clean = firstChannels(synth.New(5, 128, 360), 7)
	for _, channel := range clean.Samples {
		for n := range channel {
			channel[n] *= 0.5 + 1.5*float64(n)/float64(len(channel))
		}
	}
	isNearJoint := func(at float64) bool { return at == 122.5 || at == 241.5 }
	times := append(slices.DeleteFunc(every(7, 355), isNearJoint), 119.85, 239.2)
	dirty = withBlinks(clean, times...)
	dirty.Add(179.99, synth.Pop(400, 0.4), on("F4"))
	return clean, dirty
}

func TestJobsChangeNothing(t *testing.T) {
	_, dirty := longScenes()
	var want [][]float64
	for _, jobs := range []int{1, 2, 7} {
		options := eyesAndPops
		options.Jobs = jobs
		result, got := mend(t, source(dirty), options)
		wantCount(t, fmt.Sprintf("blinks with %d jobs", jobs), len(correctedOf(result, Blink)), 51)
		wantCount(t, fmt.Sprintf("pops with %d jobs", jobs), len(correctedOf(result, ElectrodePop)), 1)

		if jobs == 1 {
			want = got
		} else if !sourcetest.Same(got, want) {
			t.Errorf("%d jobs give other samples than one job", jobs)
		}
	}
}

func TestBlocksLeaveNoTrace(t *testing.T) {
	clean, dirty := longScenes()
	_, got := mend(t, source(dirty), eyesAndPops)
	errorAt := func(seconds float64) float64 {
		start := int(seconds * clean.Rate)
		end := start + int(2*clean.Rate)
		return floats.Distance(got[0][start:end], clean.Samples[0][start:end], 2)
	}

	for atJoint, nearby := range map[float64][]float64{
		119.85: {108.5, 115.5, 129.5, 136.5},
		239.2:  {227.5, 234.5, 248.5, 255.5},
	} {
		worst := 0.0
		for _, at := range nearby {
			worst = max(worst, errorAt(at))
		}
		wantAtMost(t, fmt.Sprintf("the error of the blink at %g s", atJoint), errorAt(atJoint), 1.5*worst)
	}
}

func TestProgressNeverFallsAndEndsAtOne(t *testing.T) {
	var reports []float64
	options := paperWith(Parameters{})
	options.Progress = func(done float64) { reports = append(reports, done) }
	mend(t, source(firstChannels(synth.Demo(), 2)), options)

	if !slices.IsSorted(reports) {
		t.Errorf("the progress is %v, want it in ascending order", reports)
	}
	wantNear(t, "the last progress", reports[len(reports)-1], 1, 1e-9)
}

func TestCancelling(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	_, err := Run(ctx, source(synth.Demo()), Options{Progress: func(float64) { cancel() }})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v, want %v", err, context.Canceled)
	}
}

func TestAChannelWithNoSamplesIsPassedOver(t *testing.T) {
	// In 10 ms the slower channel takes no sample.
	info := recording.Info{
		Channels: []recording.Channel{{Label: "Fp1", Unit: "uV", Rate: 1000}, {Label: "Fp2", Unit: "uV", Rate: 32}},
		Segments: recording.Continuous(10, 1000),
	}
	samples := [][]float64{synth.New(1, 1000, 0.01).Samples[0], nil}
	src := marked(testenv.Must(recording.FromSamples(info, samples)), "Stim", 0.005)

	for name, options := range map[string]Options{
		"ocular":     everyChannel,
		"pop":        popsOnly,
		"paper":      {Presets: []Preset{Paper}},
		"with sigma": paperWith(Parameters{Sigma: 10}),
		"at marks":   atStim,
	} {
		t.Run(name, func(t *testing.T) {
			result, _ := mend(t, src, options)
			wantCount(t, "summaries", len(result.Summaries), 2)
		})
	}
}
