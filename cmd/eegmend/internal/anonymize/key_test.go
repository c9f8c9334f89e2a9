package anonymize

import (
	"strings"
	"testing"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

func sampleKey() string {
	k := key{extraColumns: []string{"My Notes"}}
	for _, number := range []string{"01", "02"} {
		k.rows = append(k.rows, &row{
			source:    sourceName("/in/M\xfcller\t" + number + ".edf"),
			pseudonym: "sub-bcdfghjk",
			shiftDays: -1234,
			output:    "sub-bcdfghjk/sub-bcdfghjk_rec-" + number + ".edf",
			patient:   "0017",
			recording: "=1+1",
			extra:     []string{"asked twice"},
		})
	}
	return k.text()
}

func TestTheKeyKeepsTextAsText(t *testing.T) {
	for _, cell := range []string{"'0017", "'=1+1", "/in/M%FCller%0901.edf", "-1234"} {
		if text := strings.ReplaceAll(sampleKey(), "\n", "\t"); !strings.Contains(text, "\t"+cell+"\t") {
			t.Errorf("the key has no cell %q:\n%s", cell, sampleKey())
		}
	}
}

func TestTheKeySurvivesASpreadsheet(t *testing.T) {
	for name, saved := range map[string]string{
		"as it is":      sampleKey(),
		"semicolons":    strings.ReplaceAll(sampleKey(), "\t", ";"),
		"commas":        strings.ReplaceAll(sampleKey(), "\t", ","),
		"a title":       "Our key\n\n" + sampleKey(),
		"thousands":     strings.ReplaceAll(sampleKey(), "-1234", "-1.234"),
		"decimals":      strings.ReplaceAll(sampleKey(), "-1234", "−1,234.00"),
		"empty cells":   strings.ReplaceAll(sampleKey(), "n/a", ""),
		"empty columns": strings.ReplaceAll(sampleKey(), "\n", "\t\t\n"),
	} {
		k, err := parseKey(saved)
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if k.text() != sampleKey() {
			t.Errorf("%s: it is read as\n%s", name, k.text())
		}
	}
}

func TestADamagedKeyIsRefused(t *testing.T) {
	for _, c := range []struct{ old, new, mention string }{
		{old: "-1234", new: "-1235", mention: "another shift"},
		{old: "-1234", new: "-12", mention: "whole number"},
		{old: "rec-01", new: "rec-02", mention: "same output"},
		{old: "sub-bcdfghjk/", new: "../", mention: "does not fit"},
		{old: "shift_days", new: "days", mention: "columns called"},
		{old: "My Notes", new: "", mention: "no heading"},
	} {
		_, err := parseKey(strings.Replace(sampleKey(), c.old, c.new, 1))
		testenv.WantError(t, err, c.mention)
	}
}

func FuzzParseKey(f *testing.F) {
	f.Add(sampleKey())
	f.Fuzz(func(t *testing.T, text string) {
		k, err := parseKey(text)
		if err != nil {
			return
		}
		for _, r := range k.rows {
			if strings.Contains(r.output, "..") {
				t.Errorf("the output %q leaves its folder", r.output)
			}
		}
	})
}
