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

// outline returns a line for each assignment of a config.
func outline(c Config) []string {
	var lines []string
	for _, a := range resolve(c) {
		lines = append(lines, fmt.Sprintf("%s %s order=%d r=%g half_life=%g sigma=%g",
			info.Channels[a.Channel].Label, a.Preset, a.Order, a.R, a.HalfLife, a.Sigma))
	}
	return lines
}

func TestRulesApplyInOrder(t *testing.T) {
	c := testenv.Must(Parse("a.toml", example))
	want := []string{
		"Fp1 ocular order=2 r=0 half_life=0.27 sigma=0",
		"Fp2 ocular order=2 r=0 half_life=0.27 sigma=12",
		"G1 pop order=1 r=0 half_life=0.1 sigma=12",
		"G2 pop order=1 r=0 half_life=0.1 sigma=0",
		"G3 pop order=1 r=0 half_life=0.1 sigma=0",
	}
	if diff := cmp.Diff(want, outline(c)); diff != "" {
		t.Errorf("the assignments differ (-want +got):\n%s", diff)
	}
	if got := c.Types[0].Type; got != recording.ECG {
		t.Errorf("the type of X* is %q, want ecg", got)
	}
}

func TestFlagsWinOverTheFile(t *testing.T) {
	var flags Config
	testenv.Check(t, flags.Set("r", "0.9"))
	testenv.Check(t, flags.Set("channels", "G1"))
	got := outline(testenv.Must(Parse("a.toml", example)).Override(flags))
	if diff := cmp.Diff([]string{"G1 pop order=1 r=0.9 half_life=0 sigma=12"}, got); diff != "" {
		t.Errorf("the assignments differ (-want +got):\n%s", diff)
	}
}

func TestFilesSavedOnWindowsWork(t *testing.T) {
	shouted := strings.ToUpper(strings.ReplaceAll(example, "\n", "\r\n"))
	utf16 := func(order unicode.Endianness, mark unicode.BOMPolicy) string {
		return testenv.Must(unicode.UTF16(order, mark).NewEncoder().String(shouted))
	}
	want := resolve(testenv.Must(Parse("", example)))
	for encoding, text := range map[string]string{
		"UTF-8 with a mark":        "\ufeff" + shouted,
		"UTF-16 with a mark":       utf16(unicode.LittleEndian, unicode.UseBOM),
		"big-endian UTF-16, plain": utf16(unicode.BigEndian, unicode.IgnoreBOM),
		"Windows-1252":             "# caf\xe9\n" + example,
	} {
		path := filepath.Join(t.TempDir(), "a.toml")
		testenv.Check(t, os.WriteFile(path, []byte(text), 0o600))
		if diff := cmp.Diff(want, resolve(testenv.Must(Load(path)))); diff != "" {
			t.Errorf("in %s, the assignments differ (-want +got):\n%s", encoding, diff)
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
		if diff := cmp.Diff(want, resolve(again)); diff != "" {
			t.Errorf("printed and read again, the assignments differ (-want +got):\n%s", diff)
		}
		if again.Polarity != c.Polarity {
			t.Errorf("printed and read again, the polarity is %d, want %d", again.Polarity, c.Polarity)
		}
	})
}
