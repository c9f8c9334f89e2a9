package recording_test

import (
	"slices"
	"testing"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

func TestParseLayout(t *testing.T) {
	layouts := map[string]recording.Layout{
		"channels-first":     recording.ChannelsFirst,
		"Channels x Samples": recording.ChannelsFirst,
		"time_last":          recording.ChannelsFirst,
		"channels-last":      recording.ChannelsLast,
		"time,channels":      recording.ChannelsLast,
		"sample-major":       recording.ChannelsLast,
	}
	for name, want := range layouts {
		got, err := recording.ParseLayout(name)
		testenv.Check(t, err)
		wantEqual(t, "the layout "+name, got, want)
	}
	for _, name := range []string{"", "channels", "rows-first"} {
		_, err := recording.ParseLayout(name)
		testenv.WantError(t, err, "is not a layout")
	}
}

func TestOrient(t *testing.T) {
	const first, last = recording.ChannelsFirst, recording.ChannelsLast
	cases := []struct {
		name                    string
		hints                   recording.Hints
		rows, columns, channels int
		// want is empty if the shape leaves doubt.
		want recording.Layout
	}{
		{name: "a given layout", hints: recording.Hints{Layout: last}, rows: 2, columns: 9000, want: last},
		{name: "a known count", rows: 9000, columns: 2, channels: 9000, want: first},
		{name: "labels", hints: recording.Hints{Labels: []string{"a", "b"}}, rows: 3, columns: 2, want: last},
		{name: "one row", rows: 1, columns: 2, want: first},
		{name: "as long as a dense cap", rows: 512, columns: 2},
		{name: "longer than a dense cap", rows: 513, columns: 2, want: last},
		{name: "under eight times as many", rows: 100, columns: 799},
		{name: "eight times as many", rows: 100, columns: 800, want: first},
		{name: "many channels, under fifty times as many", rows: 2000, columns: 99_999},
		{name: "many channels, fifty times as many", rows: 2000, columns: 100_000, want: first},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			got, err := c.hints.Orient(c.rows, c.columns, c.channels)
			wantEqual(t, "the layout", got, c.want)
			if c.want == "" {
				testenv.WantError(t, err, "Hints.Layout")
			}
		})
	}
}

func TestHintsFillInOnlyWhatIsMissing(t *testing.T) {
	channels := []recording.Channel{
		{},
		{Label: "Cz", Unit: "µV", Rate: 250.001},
		{Label: "Status", Type: recording.Trigger},
	}
	testenv.Check(t, recording.Hints{Rate: 250, Unit: "uV"}.Apply(channels))
	wantEqual(t, "the channels", channels, []recording.Channel{
		{Label: "ch1", Unit: "uV", Rate: 250},
		{Label: "Cz", Unit: "µV", Rate: 250.001},
		{Label: "Status", Type: recording.Trigger, Rate: 250},
	})
}

func TestHintsThatDoNotSuitTheFileAreRefused(t *testing.T) {
	stated := recording.Channel{Label: "Cz", Unit: "uV", Rate: 250}
	cases := []struct {
		name    string
		hints   recording.Hints
		channel recording.Channel
		want    string
	}{
		{name: "no rate at all", want: "give the rate"},
		{name: "negative rate", hints: recording.Hints{Rate: -1}, want: "must be above 0"},
		{name: "another rate", hints: recording.Hints{Rate: 250.04}, channel: stated, want: "leave out the rate"},
		{name: "another unit", hints: recording.Hints{Unit: "mV"}, channel: stated, want: "leave out the unit"},
		{name: "too many labels", hints: recording.Hints{Labels: []string{"a", "b"}}, want: "give one for each"},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			testenv.WantError(t, c.hints.Apply([]recording.Channel{c.channel}), c.want)
		})
	}
}

func TestAnnotationsStayWithTheirChannelsUnderNewLabels(t *testing.T) {
	info := recording.Info{
		Channels: []recording.Channel{{Label: "Fp1"}, {Label: "twice"}, {Label: "twice"}, {}},
		Annotations: []recording.Annotation{
			{Channels: []string{"Fp1", "absent"}},
			{Channels: []string{"twice", "twice"}},
			{Channels: []string{"ch4"}},
			{},
		},
	}
	testenv.Check(t, recording.Hints{Rate: 1, Labels: []string{"a", "Fp1", "c", "d"}}.ApplyTo(&info))

	for k, want := range [][]string{{"a", "absent"}, {"Fp1", "c"}, {"d"}, nil} {
		if got := info.Annotations[k].Channels; !slices.Equal(got, want) {
			t.Errorf("annotation %d names %q, want %q", k, got, want)
		}
	}
}
