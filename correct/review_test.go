package correct

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
)

// wantSameOutside fails unless two corrections agree in every sample that none of some events covers.
func wantSameOutside(t *testing.T, result *Result, got, want [][]float64, events ...Event) {
	t.Helper()
	info := result.Corrected().Info()
	for c := range want {
		expected := slices.Clone(want[c])
		for n, isCovered := range mayChange(info, c, events) {
			if isCovered {
				expected[n] = got[c][n]
			}
		}
		wantUnchanged(t, info.Channels[c].Label, got[c], expected)
	}
}

func TestAReviewChangesOnlyWhatWasOverruled(t *testing.T) {
	src := realValued(synth.Demo())
	options := Options{Presets: []Preset{Ocular, Pop}, Channels: []string{"eeg"}}
	detected, _ := mend(t, src, options)

	for k, overruled := range detected.Events {
		others := slices.Delete(slices.Clone(detected.Events), k, k+1)
		// An event is fitted anew together with those that it meets.
		met := filter(detected.Events, func(e Event) bool {
			const reach = 100 * time.Millisecond
			return e.Onset < overruled.Onset+overruled.Duration+reach && overruled.Onset < e.Onset+e.Duration+reach
		})
		for name, lists := range map[string][2][]Event{
			"rejected": {detected.Events, others},
			"accepted": {others, detected.Events},
		} {
			t.Run(fmt.Sprint(overruled.Kind, " ", k, " ", name), func(t *testing.T) {
				_, want := mend(t, src, Options{Events: lists[0]})
				result, got := mend(t, src, Options{Reviewed: lists[0], Events: lists[1]})
				wantLabels(t, "the events", placesOf(result.Events), placesOf(lists[1])...)
				wantSameOutside(t, result, got, want, met...)
				if sourcetest.Same(got, want) {
					t.Error("the decision changed no sample")
				}
			})
		}
	}
}

func TestRejectingOneOfTwoQuickBlinksLeavesNoStep(t *testing.T) {
	src := realValued(withBlinks(synth.New(3, 200, 40), 5, 12, 20, 20.6, 28, 35))
	detected, _ := mend(t, src, Options{})
	wantCorrected(t, detected, Blink, 6)

	kept := slices.Delete(slices.Clone(detected.Events), 3, 4)
	_, got := mend(t, src, Options{Reviewed: detected.Events, Events: kept})
	_, refitted := mend(t, src, Options{Events: kept})

	const from, to = 19 * 200, 22 * 200
	wantUnchanged(t, "the pair, beside a fit of the first blink alone", got[0][from:to], refitted[0][from:to])
}

func TestProgressOfAReviewEndsAtOne(t *testing.T) {
	src := source(synth.Demo())
	detected, _ := mend(t, src, Options{})
	var reports []float64
	note := func(done float64) { reports = append(reports, done) }
	mend(t, src, Options{Reviewed: detected.Events, Events: detected.Events[1:], Progress: note})

	if !slices.IsSorted(reports) {
		t.Errorf("the progress went back: %v", reports)
	}
	wantAtMost(t, "the distance of the last report from 1", math.Abs(reports[len(reports)-1]-1), 1e-9)
}

func TestAReviewedEventThatCannotBePlacedGivesAWarning(t *testing.T) {
	src := source(synth.Demo())
	detected, want := mend(t, src, Options{})
	misplaced := Event{Kind: Blink, Onset: time.Hour, Duration: time.Second}
	result, got := mend(t, src, Options{Reviewed: []Event{misplaced}, Events: detected.Events})

	wantMessage(t, wantWarning(t, result.Warnings, "fitted_anew"), "covers no sample")
	wantUnchanged(t, "Fp1", got[0], want[0])
}
