package correct

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/montage"
)

// publicScene returns the 19 electrodes of the 10-20 system from a public recording, with Fp1, Fp2, F7 and F8 first.
func publicScene(t *testing.T, name string) *synth.Scene {
	t.Helper()
	f := openPublic(t, testenv.Data(t, name))
	scene := &synth.Scene{Rate: f.Info().Channels[0].Rate, Samples: sourcetest.Physical(f)}
	for _, label := range montage.Describe(f.Info().Channels) {
		scene.Labels = append(scene.Labels, label.Electrode)
	}
	return only(strings.Fields("Fp1 Fp2 F7 F8 F3 Fz F4 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2")...)(scene)
}

func TestRealBlinksUnderClinicalConditions(t *testing.T) {
	clinical := []condition{highPass(0.53), lowPass(64)}
	var total, count float64
	for _, name := range []string{"S001R01", "S003R01", "S005R01"} {
		recorded := publicScene(t, "corpus/eeg/"+name+".edf")
		for c := range recorded.Samples {
			recorded.Samples[c] = recorded.Samples[c][:60*160] // the rest is padding
		}
		plain, _ := mend(t, realValued(recorded), everyChannel)
		blinks := correctedOf(plain, Blink)

		for label, conditions := range map[string][]condition{
			"clinical":            clinical,
			"zero-phase, average": {zeroPhaseHighPass(1), derived("average")},
			"clinical, bipolar":   append(slices.Clone(clinical), derived("double-banana")),
		} {
			scene := under(recorded, conditions...)
			_, got := mend(t, realValued(scene), everyChannel)
			// The blink is measured where it is largest.
			sizes := make([]float64, len(got))
			for c := range sizes {
				sizes[c] = lockedSize(scene.Samples[c], blinks, scene.Rate)
			}
			c := floats.MaxIdx(sizes)
			left := lockedSize(got[c], blinks, scene.Rate) / sizes[c]
			t.Logf("%s, %s: %.0f%% of the mean blink is left on %s", name, label, 100*left, scene.Labels[c])
			if left > 0.25 {
				t.Errorf("%s, %s: want at most 25%%", name, label)
			}
			total += left
			count++
		}
	}
	if mean := total / count; mean > 0.13 {
		t.Errorf("on average %.1f%% is left, want at most 13%%", 100*mean)
	}
}

func holdsTime(events []Event, seconds float64) bool {
	return slices.ContainsFunc(events, func(e Event) bool { return math.Abs(e.Peak.Seconds()-seconds) < 0.2 })
}

func TestAPatientsOwnBlinksAreCorrected(t *testing.T) {
	result, _ := mend(t, openPublic(t, testenv.Data(t, "patients/with-eyes/LRDA4.edf")), everyChannel)
	for _, at := range []float64{0.5, 5.8, 6.8, 12.7, 14.1, 15.7, 17.2, 18.2, 19.4, 23.3, 25.6, 31.4, 32.7, 33.9, 35.8, 48.5} {
		if !holdsTime(correctedOf(result, Blink), at) {
			t.Errorf("the blink at %g s is not corrected", at)
		}
	}
}

func TestARealSeizureAfterBlinksIsUntouched(t *testing.T) {
	f := openPublic(t, testenv.Data(t, "patients/with-eyes/SZ1.edf"))
	result, got := mend(t, f, everyChannel)
	if blinks := correctedOf(result, Blink); !holdsTime(blinks, 2.3) || !holdsTime(blinks, 17) {
		t.Errorf("want the blinks at 2.3 and 17 s among %+v", result.Events)
	}
	const rate = 200
	for c, recorded := range sourcetest.Physical(f) {
		if !slices.Equal(got[c][21*rate:46*rate], recorded[21*rate:46*rate]) {
			t.Errorf("the seizure is changed on channel %d", c)
		}
	}
}

func TestAPublishedMixOfBlinksAndGlances(t *testing.T) {
	truth := publicScene(t, "corpus/eeg/klados10_truth.edf")
	_, got := mend(t, realValued(publicScene(t, "corpus/eeg/klados10.edf")), everyChannel)
	poles, temples := relativeError(got, truth.Samples[:2]), relativeError(got[2:], truth.Samples[2:4])
	t.Logf("the error is %.2f on Fp1 and Fp2, and %.2f on F7 and F8", poles, temples)
	if max(poles, temples) > 0.6 {
		t.Error("want at most 0.6")
	}
}

// What is too little evidence in one minute must not add up over several.
func TestALongerRecordingIsNoMoreReadilyChanged(t *testing.T) {
	long := testenv.Must(synth.Tile(openPublic(t, testenv.Data(t, "patients/LPD3.edf")), 250, 19))
	if result, _ := mend(t, long, Options{Channels: allEEG}); len(correctedOf(result, "")) > 0 {
		t.Errorf("%d events are corrected in five copies of a clip that has none", len(correctedOf(result, "")))
	}
}
