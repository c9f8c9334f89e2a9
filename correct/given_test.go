package correct

import (
	"fmt"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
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
	src := realValued(synth.Demo())
	detected, want := mend(t, src, Options{Presets: []Preset{Ocular, Pop}})
	again, got := mend(t, src, Options{Events: detected.Events})

	for c := range want {
		wantUnchanged(t, fmt.Sprint("channel ", c), got[c], want[c])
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

// eventsOfEachKindOn returns a scene with a blink, a glance and two pops, and an event for each on some channels.
func eventsOfEachKindOn(labels ...string) (recording.Source, []Event) {
	scene := firstChannels(synth.New(2, 200, 20), 3)
	scene.Add(2.2, synth.Blink(200, 0.12, 0.2), synth.Vertical)
	scene.Add(6.2, heldGlance(150, 1), synth.Vertical)
	scene.Add(10.2, synth.Pop(500, 0.1), synth.Vertical)
	scene.Add(14.2, synth.Pop(500, 0.1), synth.Vertical)

	var events []Event
	for k, kind := range []Kind{Blink, EyeMovement, ElectrodePop, Transient} {
		onset := time.Duration(2+4*k) * time.Second
		events = append(events, Event{Kind: kind, Onset: onset, Duration: 2 * time.Second, Channels: labels})
	}
	return source(scene), events
}

func TestASelectionOrAProtectingRuleLimitsGivenEvents(t *testing.T) {
	rule := func(channel string, preset Preset) Rule {
		return Rule{Channels: []string{channel}, Presets: []Preset{preset}}
	}
	for name, options := range map[string]Options{
		"a selection":               {Channels: []string{"Fp1"}},
		"a wider selection":         {Channels: []string{"Fp1", "F7"}},
		"a rule":                    {Rules: []Rule{rule("Fp2", None)}},
		"a rule within a selection": {Channels: allEEG, Rules: []Rule{rule("Fp2", None)}},
		"a rule that is overruled":  {Rules: []Rule{rule("Fp*", None), rule("Fp1", Pop)}},
		"none by default":           {Presets: []Preset{None}, Rules: []Rule{rule("Fp1", Ocular)}},
	} {
		t.Run(name, func(t *testing.T) {
			src, events := eventsOfEachKindOn("Fp1", "Fp2")
			options.Events = events
			result, got := mend(t, src, options)

			wantUnchanged(t, "Fp2", got[1], sourcetest.Physical(src)[1])
			for _, given := range events {
				corrected := wantCorrected(t, result, given.Kind, 1)[0]
				wantLabels(t, "the channels of the "+string(given.Kind), corrected.Channels, "Fp1")
			}
			warning := wantWarning(t, result.Warnings, "events_left_out")
			wantLabels(t, "the channels that are left out", warning.Channels, "Fp2")
			wantMessage(t, warning, "4 of the 4")
		})
	}
}

func TestARuleProtectsADefaultChannelFromAGivenBlink(t *testing.T) {
	src, events := eventsOfEachKindOn()
	protecting := Rule{Channels: []string{"Fp2"}, Presets: []Preset{None}}
	result, _ := mend(t, src, Options{Events: events[:1], Rules: []Rule{protecting}})
	wantLabels(t, "the blink's channels", wantCorrected(t, result, Blink, 1)[0].Channels, "Fp1")
}

func TestGivenEventsKeepTheirChannelsWithoutASelection(t *testing.T) {
	for name, options := range map[string]Options{
		"no settings":       {},
		"another preset":    popsOnly,
		"a rule on another": {Rules: []Rule{{Channels: []string{"Fp1"}, Presets: []Preset{Pop}}}},
	} {
		t.Run(name, func(t *testing.T) {
			src, events := eventsOfEachKindOn("F7")
			options.Events = events
			result, _ := mend(t, src, options)
			for _, e := range wantCorrected(t, result, anyKind, len(events)) {
				wantLabels(t, "the channels of the "+string(e.Kind), e.Channels, "F7")
			}
			wantNoWarning(t, result.Warnings, "events_left_out")
		})
	}
}

func TestGivenEventsThatAreAllLeftOutChangeNothing(t *testing.T) {
	src, events := eventsOfEachKindOn("Fp2")
	result, _ := mend(t, src, Options{Events: events, Channels: []string{"Fp1"}})
	wantCount(t, "events", len(result.Events), 0)
	wantWarning(t, result.Warnings, "events_left_out")
}

func TestBlinksThatAreNotGivenAreNoEvokedResponse(t *testing.T) {
	epochs := epoching{seconds: 3}
	dirty := epochs.cut(withBlinks(synth.New(5, 250, 30), every(3, 30)...))
	first, _ := epochs.mend(t, dirty, everyChannel)
	blink := wantCorrected(t, first, Blink, 10)[4]

	result, _ := epochs.mend(t, dirty, Options{Events: []Event{blink}})
	wantNear(t, "the amplitude", wantCorrected(t, result, Blink, 1)[0].Amplitude, blink.Amplitude, 5)
}

func TestBlinksThatAnEpochCutsCanBeGivenBack(t *testing.T) {
	epochs := epoching{seconds: 2}
	dirty := epochs.cut(withBlinks(synth.New(5, 250, 30), 3, 5.97, 9, 13.95, 17, 19.9, 23, 27))
	detected, want := epochs.mend(t, dirty, everyChannel)
	_, got := epochs.mend(t, dirty, Options{Events: filter(detected.Events, isCorrected)})
	wantUnchanged(t, "Fp1", got.Samples[0], want.Samples[0])
}

func TestAnEventOnALabelThatTwoChannelsHaveGivesAWarning(t *testing.T) {
	scene := firstChannels(withBlinks(synth.New(5, 200, 20), 3, 9, 15), 2)
	scene.Labels = []string{"Fp1", "Fp1"}
	blink := Event{Kind: Blink, Onset: 2700 * time.Millisecond, Duration: time.Second, Channels: []string{"Fp1"}}
	result, _ := mend(t, source(scene), Options{Events: []Event{blink}})
	wantWarning(t, result.Warnings, "shared_label")

	blink.Channels = []string{"#2"}
	result, _ = mend(t, source(scene), Options{Events: []Event{blink}})
	wantNoWarning(t, result.Warnings, "shared_label")
}
