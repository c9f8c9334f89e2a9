package glob

import (
	"testing"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

func TestCompile(t *testing.T) {
	for _, c := range []struct {
		name, pattern, text string
		want                bool
	}{
		{"case does not count", "fp1", "FP1", true},
		{"the start must match", "p1", "Fp1", false},
		{"the end must match", "Fp", "Fp1", false},
		{"a star takes any text", "F*", "Fp1-F7", true},
		{"a star takes no text", "Fz*", "Fz", true},
		{"a star takes a newline", "stim*", "stim\n5 mA", true},
		{"a question mark takes a character", "?V", "µV", true},
		{"a question mark takes no more", "F?", "Fp1", false},
		{"a question mark takes no less", "Fz?", "Fz", false},
		{"a dot is itself", "C3.", "C3x", false},
		{"brackets are themselves", "EEG[1]", "EEG[1]", true},
		{"a backslash escapes nothing", `a\*`, `a\b`, true},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := testenv.Must(Compile(c.pattern)).MatchString(c.text); got != c.want {
				t.Errorf("%q matches %q: got %t, want %t", c.pattern, c.text, got, c.want)
			}
		})
	}
}
