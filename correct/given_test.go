package correct

import (
	"fmt"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

// placesOf describes the kind, the time and the channels of each event.
func placesOf(events []Event) []string {
	var places []string
	for _, e := range events {
		places = append(places, fmt.Sprint(e.Kind, e.Onset, e.Duration, e.Channels))
	}
	return places
}

func TestDetectedEventsCanBeGivenBack(t *testing.T) {
	src := source(synth.Demo())
	detected, want := mend(t, src, Options{Presets: []Preset{Ocular, Pop}})
	again, got := mend(t, src, Options{Events: detected.Events})

	// The stored values may differ by one step of 0.1 µV.
	for c := range want {
		wantAtMost(t, fmt.Sprint("the difference in µV on channel ", c), sourcetest.Distance(got[c], want[c]), 0.11)
	}
	if diff := cmp.Diff(placesOf(detected.Events), placesOf(again.Events)); diff != "" {
		t.Errorf("the events differ (-detected +given):\n%s", diff)
	}
}

func TestAnEventAsAPersonWouldTypeIt(t *testing.T) {
	// It has round times, no peak, and one channel in the wrong letter case.
	typed := Event{Kind: Blink, Onset: 14 * time.Second, Duration: 2 * time.Second, Channels: []string{"fp2"}}
	result, _ := mend(t, source(synth.Demo()), Options{Events: []Event{typed}})

	blink := wantCorrected(t, result, Blink, 1)[0]
	wantCount(t, "events", len(result.Events), 1)
	wantCount(t, "summaries", len(result.Summaries), 1)
	wantNear(t, "the peak in seconds", blink.Peak.Seconds(), 14.332, 0.05)
	wantAtLeast(t, "the amplitude", blink.Amplitude, 150)
}

func TestAnEmptyListOfEventsChangesNothing(t *testing.T) {
	src := source(synth.Demo())
	result, got := mend(t, src, Options{Events: []Event{}})
	wantCount(t, "events", len(result.Events), 0)
	if !sourcetest.Same(got, sourcetest.Physical(src)) {
		t.Error("the samples changed, want them as they were")
	}
}

func TestAnEventThatCannotBePlacedIsRefused(t *testing.T) {
	src := withGap(firstChannels(synth.New(2, 200, 40), 2), 25*time.Second)
	for want, given := range map[string]Event{
		"covers no sample":    {Kind: Blink, Onset: time.Hour, Duration: time.Second},
		"crosses a gap":       {Kind: Blink, Onset: 19 * time.Second, Duration: 7 * time.Second},
		"its duration is 0 s": {Kind: Blink, Onset: time.Second},
		"not a kind of event": {Kind: "sneeze", Duration: time.Second},
		"it names no channel": {Kind: ElectrodePop, Duration: time.Second},
	} {
		t.Run(want, func(t *testing.T) {
			_, err := Run(t.Context(), src, Options{Events: []Event{given}})
			testenv.WantError(t, err, "event 1", want)
		})
	}
}
