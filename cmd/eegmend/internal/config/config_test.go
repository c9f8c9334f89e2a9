package config

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"

	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

const example = `version = 1
preset = "ocular"
sensitivity = 1.5

[[rule]]
type = "ecog"   # the grid
preset = "pop"
half_life = 0.1

[[rule]]
channels = ["Fp2", "G1"]
sigma = 12

[types]
"X*" = "ecg"
`

var info = func() (info recording.Info) {
	for label := range strings.SplitSeq(`Fp1,Fp2,G1,G2,G3,X1,a"b\,twin,twin`, ",") {
		info.Channels = append(info.Channels, recording.Channel{Label: label, Rate: 256})
	}
	return info
}()

func resolve(c Config) []correct.Assignment {
	assignments, _, err := correct.Resolve(info, c.Options)
	return testenv.Must(assignments, err)
}

func TestRulesApplyInOrderAndFlagsWin(t *testing.T) {
	c := testenv.Must(Parse("a.toml", example))
	summary := func(c Config) (text string) {
		for _, a := range resolve(c) {
			text += fmt.Sprint(a.Channel, " ", a.Preset, " ", a.Order, " ", a.R, " ", a.HalfLife, " ", a.Sigma, "; ")
		}
		return text
	}
	if got := summary(c); got != "0 ocular 2 0 0.27 0; 1 ocular 2 0 0.27 12; 2 pop 1 0 0.1 12; 3 pop 1 0 0.1 0; 4 pop 1 0 0.1 0; " || c.Types[0].Type != recording.ECG {
		t.Error(got, c.Types)
	}
	var flags Config
	testenv.Check(t, flags.Set("r", "0.9"))
	testenv.Check(t, flags.Set("channels", "G1"))
	if got := summary(c.Override(flags)); got != "2 pop 1 0.9 0 12; " {
		t.Error(got)
	}
}

func TestFilesSavedOnWindowsWork(t *testing.T) {
	path, shouted := filepath.Join(t.TempDir(), "a.toml"), strings.ToUpper(strings.ReplaceAll(example, "\n", "\r\n"))
	utf16 := func(order unicode.Endianness, mark unicode.BOMPolicy) string {
		return testenv.Must(unicode.UTF16(order, mark).NewEncoder().String(shouted))
	}
	for _, text := range []string{"\ufeff" + shouted, utf16(unicode.LittleEndian, unicode.UseBOM), utf16(unicode.BigEndian, unicode.IgnoreBOM), "# caf\xe9\n" + example} {
		testenv.Check(t, os.WriteFile(path, []byte(text), 0o600))
		if diff := cmp.Diff(resolve(testenv.Must(Parse("", example))), resolve(testenv.Must(Load(path)))); diff != "" {
			t.Error(diff)
		}
	}
}

func TestMistakesAreNamedWithTheirLine(t *testing.T) {
	for text, want := range map[string]string{
		"order = 2\n\ncutof = 1":                 `line 3: unknown key "cutof"`,
		"[[rule]]\nsensitivity = 2":              `line 2: unknown key "sensitivity"`,
		"\n[[rule]]\norder = 1":                  "line 2: the rule: it names no channels",
		"order = 3":                              `line 1: order is "3"`,
		"sigma = 0":                              "above 0",
		"r = 0.9\nhalf-life = 1":                 "line 2: r and half-life",
		"order = 1\nOrder = 2":                   "line 2: Order is given twice",
		"\npreset = pop":                         "line 2",
		"[channel]":                              "unknown section",
		"version = 2":                            "upgrade eegmend",
		"[types]\nX1 = 'heart'":                  "line 2",
		"order = true":                           "must be a number",
		"channels = " + strings.Repeat("[", 1e5): "lists within lists",
	} {
		_, err := Parse("a.toml", text)
		testenv.WantError(t, err, "a.toml", want)
	}
	_, _, err := correct.Resolve(info, testenv.Must(Parse("a.toml", "\n[[rule]]\nchannels = 'Oz'")).Options)
	testenv.WantError(t, err, "a.toml, line 3: the rule for Oz matches nothing")
}

// Whatever resolves must print as a config that resolves to the same.
func FuzzConfig(f *testing.F) {
	f.Add(example)
	f.Add("[defaults]\npreset = ['pop', 'paper']\nchannels = 'a*,#9'\nlambda = 1e6\npolarity = 'negative'")
	f.Fuzz(func(t *testing.T, text string) {
		c, err := Parse("a.toml", text)
		if err != nil {
			return
		}
		want, _, err := correct.Resolve(info, c.Options)
		if err != nil {
			return
		}
		again := testenv.Must(Parse("b.toml", c.Resolved(info.Channels, want)))
		if diff := cmp.Diff(want, resolve(again)); diff != "" || again.Polarity != c.Polarity {
			t.Fatal(diff)
		}
	})
}
