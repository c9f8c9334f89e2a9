package correct

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/recording"
)

// wantSameOutside fails unless two corrections agree in every sample but those of an event and its fades.
func wantSameOutside(t *testing.T, result *Result, got, want [][]float64, e Event) {
	t.Helper()
	const fade = 200 * time.Millisecond
	e.Onset -= fade
	e.Duration += 2 * fade
	info := result.Corrected().Info()
	for c := range want {
		expected := slices.Clone(want[c])
		for n, isCovered := range mayChange(info, c, []Event{e}) {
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
		for name, lists := range map[string][2][]Event{
			"rejected": {detected.Events, others},
			"accepted": {others, detected.Events},
		} {
			t.Run(fmt.Sprint(overruled.Kind, " ", k, " ", name), func(t *testing.T) {
				_, want := mend(t, src, Options{Events: lists[0]})
				result, got := mend(t, src, Options{Reviewed: lists[0], Events: lists[1]})
				wantLabels(t, "the events", placesOf(result.Events), placesOf(lists[1])...)
				wantSameOutside(t, result, got, want, overruled)
				if sourcetest.Same(got, want) {
					t.Error("the decision changed no sample")
				}
			})
		}
	}
}

func TestRejectingOneOfThreeQuickBlinksLeavesNoStep(t *testing.T) {
	const rate = 250
	src := realValued(withBlinks(synth.New(5, rate, 40), 3, 9, 15, 20, 20.7, 21.4, 28, 34))
	detected, want := mend(t, src, everyChannel)
	const middle = 4
	blinks := wantCorrected(t, detected, Blink, 8)
	rejected, before := blinks[middle], blinks[middle-1]
	wantAtMost(t, "the seconds between two blinks", (rejected.Onset - before.Onset - before.Duration).Seconds(), 0)

	kept := slices.Delete(slices.Clone(blinks), middle, middle+1)
	result, got := mend(t, src, Options{Reviewed: blinks, Events: kept})
	wantSameOutside(t, result, got, want, rejected)

	original := sourcetest.Physical(src)[0]
	start := int(math.Round(rate * rejected.Onset.Seconds()))
	end := int(math.Round(rate * (rejected.Onset + rejected.Duration).Seconds()))
	wantUnchanged(t, "the rejected blink", got[0][start:end], original[start:end])

	removed := func(n int) float64 { return original[n] - got[0][n] }
	const fade = rate / 5
	for _, edge := range []int{start - fade, start, end, end + fade} {
		wantAtMost(t, fmt.Sprint("the step in µV at sample ", edge), math.Abs(removed(edge)-removed(edge-1)), 5)
	}
}

func TestTheNarrowerOfTwoOverlappingEventsPrevails(t *testing.T) {
	const rate = 200
	scene := withBlinks(synth.New(5, rate, 30), 3, 12, 25)
	scene.Add(10, heldGlance(150, 5), synth.Vertical)
	src := realValued(scene)
	original := sourcetest.Physical(src)[0]
	at := func(kind Kind, onset, seconds float64) Event {
		return Event{Kind: kind, Onset: recording.Seconds(onset), Duration: recording.Seconds(seconds)}
	}
	glance, within := at(EyeMovement, 5, 15), at(Blink, 11.7, 1)
	others := []Event{at(Blink, 2.7, 1), at(Blink, 24.7, 1)}
	reviewed := slices.Concat(others, []Event{glance, within})
	_, first := mend(t, src, Options{Events: reviewed})

	t.Run("the blink is rejected", func(t *testing.T) {
		_, got := mend(t, src, Options{Reviewed: reviewed, Events: slices.Concat(others, []Event{glance})})
		const from, to = 11.7 * rate, 12.7 * rate
		wantUnchanged(t, "the blink", got[0][from:to], original[from:to])
		wantAtLeast(t, "the µV taken from the glance", original[14*rate]-got[0][14*rate], 50)
		wantUnchanged(t, "the rest of the glance", got[0][13*rate:16*rate], first[0][13*rate:16*rate])
	})
	t.Run("the glance is rejected", func(t *testing.T) {
		_, got := mend(t, src, Options{Reviewed: reviewed, Events: slices.Concat(others, []Event{within})})
		wantUnchanged(t, "the glance", got[0][13*rate:16*rate], original[13*rate:16*rate])
		const peak = 12.15 * rate
		wantAtLeast(t, "the µV taken from the blink", original[peak]-got[0][peak], 100)
	})
}

func TestOnlyAnAddedEventIsMarkedAsAccepted(t *testing.T) {
	src := source(synth.Demo())
	detected, _ := mend(t, src, Options{})
	result, _ := mend(t, src, Options{Reviewed: detected.Events[1:], Events: detected.Events})
	marked := filter(result.Events, func(e Event) bool { return e.Accepted })
	wantLabels(t, "the accepted events", placesOf(marked), placesOf(detected.Events[:1])...)
}

// mend checks that each changed sample is annotated. Transients that abut become one event, so that is at stake here.
func TestAnyReviewOfAbuttingEventsKeepsThePromise(t *testing.T) {
	scene := firstChannels(withBlinks(synth.New(5, 200, 20), 3, 9, 10, 11, 16), 2)
	scene.Add(9.6, synth.Pop(500, 0.1), synth.Vertical)
	src := realValued(scene)
	at := func(kind Kind, onset float64) Event {
		return Event{Kind: kind, Onset: recording.Seconds(onset), Duration: time.Second, Channels: []string{"Fp1"}}
	}
	all := []Event{
		at(Blink, 2.7), at(Blink, 8.7), at(Blink, 9.7), at(ElectrodePop, 9.55),
		at(Transient, 13.7), at(Transient, 14.7), at(Transient, 15.7),
	}

	random := rand.New(rand.NewPCG(1, 2))
	someEvents := func() []Event { return without(all, func(Event) bool { return random.IntN(3) == 0 }) }
	for range 30 {
		reviewed, events := someEvents(), someEvents()
		got, _ := mend(t, src, Options{Reviewed: reviewed, Events: events})
		want, _ := mend(t, src, Options{Events: events})
		wantLabels(t, "the events", placesOf(got.Events), placesOf(want.Events)...)
	}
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
