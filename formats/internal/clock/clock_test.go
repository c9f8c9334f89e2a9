package clock

import (
	"testing"
	"time"
)

func TestDatesAreReadAsTheirClockShowedThem(t *testing.T) {
	const want = "2021-03-04T05:06:00Z"
	for _, text := range []string{
		"2021-03-04T05:06:00", "2021-03-04 05:06:00,000", " 2021/3/4 5:06 ", "2021-03-04t05:06:00z",
		"2021-03-04T05:06:00-08:00", "2021-03-04 05:06:00 +0530", "2021-03-04 05:06:00 UTC",
		"04-Mar-2021 05:06:00", "4 March 2021 05:06",
	} {
		parsed, _ := Parse(text, time.UTC)
		if got := Reading(parsed).Format(time.RFC3339Nano); got != want {
			t.Errorf("%q is read as %s, want %s", text, got, want)
		}
	}
}

func TestDoubtfulDatesAreRefused(t *testing.T) {
	for _, text := range []string{"", "04/03/2021", "04.03.2021 05:06", "21-03-04", "2021-03-04 5:06 PM"} {
		if got, ok := Parse(text, time.UTC); ok {
			t.Errorf("%q is read as %v, want a refusal", text, got)
		}
	}
}
