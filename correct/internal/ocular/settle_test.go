package ocular

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

func drawEvent(t *rapid.T) Event {
	e := Event{Peak: rapid.Float64Range(0, 30).Draw(t, "peak"), Movement: rapid.Bool().Draw(t, "movement")}
	e.essential = coreOf(e)
	e.Start = e.essential.Start - rapid.Float64Range(0, 3).Draw(t, "lead")
	e.End = e.essential.End + rapid.Float64Range(0, 6).Draw(t, "tail")
	if rapid.Bool().Draw(t, "doubtful") {
		return Event{Interval: coreOf(e), Peak: e.Peak, Movement: e.Movement, Doubt: Sharp}
	}
	return e
}

func TestSettledEventsKeepClearOfEachOther(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		found := rapid.SliceOfN(rapid.Custom(drawEvent), 1, 12).Draw(t, "events")
		excluded := Interval{14, 16}
		events := settle([]findings{{events: found, excluded: []Interval{excluded}}}, nil)
		for i, a := range events {
			if a.Peak < a.Start || a.Peak > a.End {
				t.Fatalf("%+v does not hold its peak", a)
			}
			if a.Doubt == "" && a.overlaps(excluded) {
				t.Fatalf("%+v reaches into excluded time", a)
			}
			for _, b := range events[:i] {
				mayOverlap := a.Doubt == "" && b.Doubt == "" && a.Movement != b.Movement
				if a.overlaps(b.Interval) && !mayOverlap {
					t.Fatalf("%+v overlaps %+v", a, b)
				}
			}
		}
	})
}

func TestAWaveEndsABlinkButNotWithinItsEssentialPart(t *testing.T) {
	blink := Event{Interval: Interval{9, 13}, Peak: 10, essential: Interval{9.7, 11}}
	for wavePeak, wantEnd := range map[float64]float64{10.8: 13, 12: 11.7} {
		wave := Event{Peak: wavePeak, Doubt: Sharp}
		wave.Interval = coreOf(wave)
		events := settle([]findings{{events: []Event{blink, wave}}}, nil)
		if events[0].End != wantEnd {
			t.Errorf("with a wave at %g s the blink ends at %g s, want %g s", wavePeak, events[0].End, wantEnd)
		}
	}
}

func TestAnEventThatIsFoundTwiceIsOneWithBothExtents(t *testing.T) {
	first := findings{events: []Event{{Interval: Interval{148, 151}, Peak: 149.99}}}
	second := findings{events: []Event{{Interval: Interval{149, 153}, Peak: 150.01}}}
	events := settle([]findings{first, second}, nil)
	if len(events) != 1 {
		t.Fatalf("the events are %+v, want one", events)
	}
	if want := (Interval{148, 153}); events[0].Interval != want {
		t.Errorf("the event covers %v, want %v", events[0].Interval, want)
	}
}
