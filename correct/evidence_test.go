package correct

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/tenten"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

// These tests are about the channels in which the eyes are seen and corrected, under various montages and labels.

// wideBlinks has ten blinks, with three quarters of their size in the row of Fz.
func wideBlinks() *synth.Scene {
	scene := synth.New(2, 256, 30)
	wide := func(p tenten.Position) float64 {
		back := (0.95 - p.Front) / 0.72
		return math.Exp(-back * back)
	}
	for _, at := range every(3, 29) {
		scene.Add(at, synth.Blink(200, 0.13, 0.25), wide)
	}
	return scene
}

// wantSameTimes checks that two results have events with the same labels and times, whatever their channels.
func wantSameTimes(t *testing.T, what string, got, want *Result) {
	t.Helper()
	timesOf := func(result *Result) (times []string) {
		for _, e := range result.Events {
			times = append(times, fmt.Sprint(e.Label(), e.Onset, e.Duration, e.Peak))
		}
		return times
	}
	if diff := cmp.Diff(timesOf(want), timesOf(got)); diff != "" {
		t.Errorf("%s: the events differ (-want +got):\n%s", what, diff)
	}
}

func TestEveryMontageGetsTheSameEvents(t *testing.T) {
	for sceneName, scene := range map[string]*synth.Scene{"wide blinks": wideBlinks(), "the demo": synth.Demo()} {
		recorded := realValued(scene)
		want, _ := mend(t, recorded, everyChannel)
		wantCorrected(t, want, Blink, 10)

		for _, name := range []string{"average", "Cz", "double-banana", "transverse"} {
			t.Run(sceneName+", "+name, func(t *testing.T) {
				src := testenv.Must(montage.Named(name).Apply(recorded))
				got := testenv.Must(RunDerived(t.Context(), src, recorded, everyChannel))
				wantSameTimes(t, "with the recorded channels", got, want)
				testenv.Check(t, got.Close())

				// A file that was saved with the montage has no recorded channels to go back to.
				// It gets the same events only if its derivations link all the electrodes.
				saved, _ := mend(t, src, everyChannel)
				switch name {
				case "average", "Cz":
					wantSameTimes(t, "without them", saved, want)
				case "double-banana":
					wantCorrected(t, saved, Blink, 10)
				}
			})
		}
	}
}

func TestAnAverageReferenceStaysOne(t *testing.T) {
	scene := synth.Demo()
	addGaze(rand.New(rand.NewPCG(1, 1)), scene)
	result, got := mend(t, realValued(under(scene, derived("average"))), everyChannel)
	for _, kind := range []Kind{Blink, EyeMovement} {
		if len(correctedOf(result, kind)) == 0 {
			t.Fatalf("the events are %+v, want a corrected %s among them", result.Events, kind)
		}
	}
	wantAtMost(t, "the largest sum of the channels, in µV", floats.Norm(sumOfChannels(got), math.Inf(1)), 1e-6)
}

// bipolarWarnings returns what a bipolar montage has to say of a corrected recording.
func bipolarWarnings(result *Result) []recording.Warning {
	return testenv.Must(montage.Named("double-banana").Apply(result.Corrected())).Info().Warnings
}

func TestBlinksLeftElsewhereAreNamed(t *testing.T) {
	result, _ := mend(t, source(wideBlinks()), Options{})
	warning := wantWarning(t, result.Warnings, "blinks_left_elsewhere")
	wantMessage(t, warning, "Options.Channels to eeg")
	if !slices.Contains(warning.Channels, "F3") {
		t.Errorf("the warning names %v, want F3 among them", warning.Channels)
	}
	if slices.Contains(warning.Channels, "O1") {
		t.Errorf("the warning names %v, want no O1", warning.Channels)
	}

	mixed := wantWarning(t, bipolarWarnings(result), "partly_corrected")
	wantCount(t, "derivations of Fp1 and Fp2 that are partly corrected", len(mixed.Channels), 4)
}

func TestNoBlinkIsLeftElsewhereIfAllChannelsAreCorrected(t *testing.T) {
	result, _ := mend(t, source(wideBlinks()), everyChannel)
	warnings := slices.Concat(result.Warnings, bipolarWarnings(result))
	wantNoWarning(t, warnings, "blinks_left_elsewhere")
	wantNoWarning(t, warnings, "partly_corrected")
}

func TestAHeadbandWithItsReferenceOnTheForehead(t *testing.T) {
	headband := func(s *synth.Scene) *synth.Scene {
		s = under(s, only("P7", "Fp1", "Fp2", "P8"))
		s.Labels = []string{"TP9", "AF7", "AF8", "TP10"}
		forehead := sumOfChannels(s.Samples[1:3])
		for _, channel := range s.Samples {
			floats.AddScaled(channel, -0.5, forehead)
		}
		return s
	}
	background := synth.New(9, 256, 30)
	clean := headband(background)
	dirty := headband(withBlinks(background, every(3, 28)...))

	result, got := mend(t, realValued(dirty), everyChannel)
	wantCorrected(t, result, Blink, 9)
	wantAtMost(t, "the share that is left on TP9", leftOnFirst(got, dirty, clean), 0.3)

	frontal, _ := mend(t, realValued(dirty), Options{})
	named := wantWarning(t, frontal.Warnings, "blinks_left_elsewhere").Channels
	wantLabels(t, "the channels that the default run names", slices.Sorted(slices.Values(named)), "TP10", "TP9")
}

func TestFrontalChannelsAreFoundInTheSignal(t *testing.T) {
	for _, format := range []string{"EEG %03d", "EEG Channel-%d"} {
		t.Run(format, func(t *testing.T) {
			// Reversed, the last two channels are Fp2 and Fp1.
			scene := synth.Demo()
			slices.Reverse(scene.Samples)
			scene.Labels = numbered(format, len(scene.Labels))
			want := scene.Labels[17:]

			result, _ := mend(t, source(scene), Options{})
			wantCorrected(t, result, Blink, 10)
			wantLabels(t, "the first event's channels", result.Events[0].Channels, want...)
			warning := wantWarning(t, result.Warnings, "nearest_from_signal")
			wantLabels(t, "the warning's channels", warning.Channels, want...)
			wantCount(t, "assignments", len(result.Assignments), 2)
			wantCount(t, "summaries", len(result.Summaries), 2)
		})
	}
}

func TestTheEOGShowsBlinksThatTheEEGCannot(t *testing.T) {
	const eog = 4
	sleepMontage := func(s *synth.Scene) *synth.Scene {
		s = under(s, only("C3", "C4", "O1", "O2", "Fp1"))
		s.Labels[eog] = "EOG left"
		floats.Scale(-1, s.Samples[eog])
		return s
	}
	background := synth.New(10, 128, 60)
	clean := sleepMontage(background)
	dirty := sleepMontage(withBlinks(background, every(5, 58)...))

	result, got := mend(t, realValued(dirty), everyChannel)
	wantCorrected(t, result, Blink, 12)
	wantAtMost(t, "the share that is left on C3", leftOnFirst(got, dirty, clean), 0.4)

	withoutEOG, _ := mend(t, realValued(firstChannels(dirty, eog)), everyChannel)
	wantMessage(t, wantWarning(t, withoutEOG.Warnings, "no_eye_events"), "no channel lies near the eyes")
}

func TestPositionsShowWhereTheEyesAre(t *testing.T) {
	dirty := withBlinks(synth.New(5, 200, 40), every(4, 38)...)
	numbered := sourcetest.Redescribed(realValued(dirty), func(info *recording.Info) {
		for c, label := range montage.Describe(info.Channels) {
			// The place is put back on a head of 9.5 cm, whose centre is 4 cm above the ears.
			at, _ := label.Position()
			outward, up := math.Sincos(math.Hypot(at.Right, at.Front) * math.Pi / 2)
			front, right := math.Sincos(math.Atan2(at.Front, at.Right))
			info.Channels[c].Position = [3]float64{0.095 * outward * right, 0.095 * outward * front, 0.04 + 0.095*up}
			// Such labels look like derivations of one electrode.
			info.Channels[c].Label = fmt.Sprint("Channel-", c+1)
			info.Channels[c].Type = recording.EEG
		}
	})
	result, _ := mend(t, numbered, Options{})
	wantLabels(t, "the nearest channels", wantWarning(t, result.Warnings, "nearest_frontal").Channels,
		"Channel-1", "Channel-2")
	wantCorrected(t, result, Blink, 9)
}
