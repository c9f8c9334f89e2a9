package correct

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/montage"
)

// These tests need the public recordings: those of patients, and others under a clinic's filters and montages.

// publicScene returns the 19 electrodes of the 10-20 system from a public recording, with Fp1, Fp2, F7 and F8 first.
func publicScene(t *testing.T, name string) *synth.Scene {
	t.Helper()
	f := openPublic(t, name)
	scene := sceneOf(f)
	for c, label := range montage.Describe(f.Info().Channels) {
		scene.Labels[c] = label.Electrode
	}
	electrodes := strings.Fields("Fp1 Fp2 F7 F8 F3 Fz F4 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2")
	return under(scene, only(electrodes...))
}

func TestRealBlinksUnderClinicalConditions(t *testing.T) {
	var lefts []float64
	for _, name := range []string{"S001R01", "S003R01", "S005R01"} {
		recorded := publicScene(t, "corpus/eeg/"+name+".edf")
		for c := range recorded.Samples {
			recorded.Samples[c] = recorded.Samples[c][:60*160] // the rest is padding
		}
		plain, _ := mend(t, realValued(recorded), everyChannel)
		blinks := correctedOf(plain, Blink)

		for setting, conditions := range map[string][]condition{
			"clinical":            {highPass(0.53), lowPass(64)},
			"zero-phase, average": {zeroPhaseHighPass(1), derived("average")},
			"clinical, bipolar":   {highPass(0.53), lowPass(64), derived("double-banana")},
		} {
			left, label := meanBlinkLeft(t, under(recorded, conditions...), blinks)
			t.Logf("%s, %s: %.0f%% of the mean blink is left on %s", name, setting, 100*left, label)
			wantAtMost(t, fmt.Sprintf("%s, %s: the share that is left", name, setting), left, 0.25)
			lefts = append(lefts, left)
		}
	}
	wantAtMost(t, "the mean share that is left", stat.Mean(lefts, nil), 0.13)
}

// meanBlinkLeft corrects a scene, and returns the share of the mean blink that is left where it was largest.
func meanBlinkLeft(t *testing.T, scene *synth.Scene, blinks []Event) (left float64, label string) {
	t.Helper()
	sizes := make([]float64, len(scene.Samples))
	for c, channel := range scene.Samples {
		sizes[c] = averageSize(channel, blinks, scene.Rate)
	}
	largest := floats.MaxIdx(sizes)

	_, got := mend(t, realValued(scene), everyChannel)
	return averageSize(got[largest], blinks, scene.Rate) / sizes[largest], scene.Labels[largest]
}

// wantBlinksAt checks that a corrected blink peaks near each of some seconds.
func wantBlinksAt(t *testing.T, result *Result, times ...float64) {
	t.Helper()
	blinks := correctedOf(result, Blink)
	for _, at := range times {
		if !slices.ContainsFunc(blinks, func(e Event) bool { return math.Abs(e.Peak.Seconds()-at) < 0.2 }) {
			t.Errorf("the blink at %g s is not among those corrected: %+v", at, blinks)
		}
	}
}

func TestAPatientsOwnBlinksAreCorrected(t *testing.T) {
	result, _ := mend(t, openPublic(t, "patients/with-eyes/LRDA4.edf"), everyChannel)
	wantBlinksAt(t, result, 0.5, 5.8, 6.8, 12.7, 14.1, 15.7, 17.2, 18.2, 19.4, 23.3, 25.6, 31.4, 32.7, 33.9, 35.8, 48.5)
}

func TestARealSeizureAfterBlinksIsUntouched(t *testing.T) {
	const (
		rate  = 200
		start = 21 * rate
		end   = 46 * rate
	)
	f := openPublic(t, "patients/with-eyes/SZ1.edf")
	result, got := mend(t, f, everyChannel)
	wantBlinksAt(t, result, 2.3, 17)
	for c, recorded := range sourcetest.Physical(f) {
		wantUnchanged(t, fmt.Sprint("the seizure on channel ", c), got[c][start:end], recorded[start:end])
	}
}

func TestAPublishedMixOfBlinksAndGlances(t *testing.T) {
	truth := publicScene(t, "corpus/eeg/klados10_truth.edf")
	_, got := mend(t, realValued(publicScene(t, "corpus/eeg/klados10.edf")), everyChannel)
	poles := relativeError(got[:2], truth.Samples[:2])
	temples := relativeError(got[2:4], truth.Samples[2:4])

	t.Logf("the error is %.2f on Fp1 and Fp2, and %.2f on F7 and F8", poles, temples)
	wantAtMost(t, "the relative error on Fp1 and Fp2", poles, 0.6)
	wantAtMost(t, "the relative error on F7 and F8", temples, 0.6)
}

// What is too little evidence in one clip must not add up over five copies of it.
func TestALongerRecordingIsNoMoreReadilyChanged(t *testing.T) {
	long := testenv.Must(synth.Tile(openPublic(t, "patients/LPD3.edf"), 250, 19))
	result, _ := mend(t, long, everyChannel)
	wantNoneCorrected(t, result)
}

func TestNoPatientsDischargeIsTakenForAPop(t *testing.T) {
	for _, path := range publicPaths(t, "patients/*.edf", "patients/with-eyes/*.edf") {
		for name, scene := range inCommonMontages(sceneOf(openEDF(t, path))) {
			t.Run(filepath.Base(path)+", "+name, func(t *testing.T) {
				result, _ := mend(t, realValued(scene), popsOnly)
				wantNoneCorrected(t, result)
			})
		}
	}
}
