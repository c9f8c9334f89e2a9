package edf

import (
	"testing"
	"time"
)

func TestNumbersTakeAnExponentOnlyIfTheyMust(t *testing.T) {
	spellings := map[string]float64{
		"-3276.8":  -3276.8,
		"0.123456": 0.123456,
		".1234567": 0.1234567,
		"1.25e-9":  1.25e-9,
		"12345e-9": 1.2345e-5,
		"1e8":      1e8,
	}
	for want, v := range spellings {
		got, _ := formatNumber(v)
		wantEqual(t, "the spelling", got, want)
	}
}

func TestTimesAreReadToTheNanosecond(t *testing.T) {
	times := map[string]time.Duration{
		"+1814400.000000001": 21*24*time.Hour + time.Nanosecond,
		"-0.25":              -250 * time.Millisecond,
		"+0.0000000014":      time.Nanosecond,
		"+0.0000000015":      2 * time.Nanosecond,
	}
	for text, want := range times {
		got, _, _ := parseSeconds(text)
		wantEqual(t, "the time "+text, got, want)
	}
}
