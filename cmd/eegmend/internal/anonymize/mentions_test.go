package anonymize

import (
	"bytes"
	"compress/gzip"
	"os"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

// edit replaces the first occurrence of a text in a file.
func edit(t *testing.T, path, old, replacement string) {
	t.Helper()
	content := string(testenv.Must(os.ReadFile(path)))
	if !strings.Contains(content, old) {
		t.Fatalf("%s does not hold %q", path, old)
	}
	testenv.Check(t, os.WriteFile(path, []byte(strings.Replace(content, old, replacement, 1)), 0o600))
}

// wantCleared copies a recording with its archive and on its own, and wants an annotation in both copies.
func wantCleared(t *testing.T, a Archive, path, want string) {
	t.Helper()
	const alone = "alone.edf"
	wantRun(t, a, 1, 0, 0)
	_, err := File{In: path, Out: alone}.Run(t.Context())
	testenv.Check(t, err)
	for _, output := range []string{copyOf(t, path), alone} {
		var texts []string
		for _, annotation := range open(t, output).Info().Annotations {
			texts = append(texts, strings.TrimPrefix(annotation.Text, "Comment/"))
		}
		if !slices.Contains(texts, want) {
			t.Errorf("the annotations of %s are %q, want %q", output, texts, want)
		}
	}
}

func TestNamesInBrainVisionFilesAreSearchedFor(t *testing.T) {
	const heading = "[Common Infos]"
	cases := map[string]struct{ file, old, replacement string }{
		"the data file":          {"in/a.vhdr", "=a.eeg", "=Wagner_Hans.eeg"},
		"the marker file":        {"in/a.vhdr", "=a.vmrk", `=D:\Wagner\Hans\a.vmrk`},
		"the markers' data file": {"in/a.vmrk", "=a.eeg", "=HansWagner.eeg"},
		"a comment line":         {"in/a.vhdr", heading, "; Patient name: Wagner, Hans\n" + heading},
		"the comment section":    {"in/a.vhdr", heading, "[Comment]\nAge: 40 Subject = Hans Wagner\n" + heading},
		"a section of its own":   {"in/a.vmrk", heading, "[Who]\nFirstName=Hans\nLastName=Wagner\n" + heading},
	}
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			a := enter(t)
			record(t, "in/a.vhdr", "", visit, "seizure Hans Wagner")
			edit(t, c.file, c.old, c.replacement)
			wantRun(t, a, 1, 0, 0)
			_, err := File{In: "in/a.vhdr", Out: "alone.vhdr"}.Run(t.Context())
			testenv.Check(t, err)
			for _, output := range append(outputs(), "alone.vmrk") {
				content := string(testenv.Must(os.ReadFile(output)))
				if strings.Contains(content, "Hans") || strings.Contains(content, "Wagner") {
					t.Errorf("%s holds the name", output)
				}
			}
		})
	}
}

func TestRemarksOnEquipmentNameNobody(t *testing.T) {
	for _, line := range []string{"Number of channels: 32", "Channel name: Nose", "Amplifier ID = 1234", "Name:"} {
		if got := identifyingRemarks(line); got != nil {
			t.Errorf("%q gives %v", line, got)
		}
	}
}

func TestNamesInAnyCodePageAreSearchedFor(t *testing.T) {
	for name, page := range map[string]encoding.Encoding{
		"Иванов":   charmap.Windows1251,
		"Петров":   charmap.CodePage866,
		"Šťastný":  charmap.Windows1250,
		"Γεωργίου": charmap.Windows1253,
		"Işıkoğlu": charmap.Windows1254,
		"田中":       japanese.ShiftJIS,
		"王伟":       simplifiedchinese.GBK,
		"김민수":      korean.EUCKR,
	} {
		t.Run(name, func(t *testing.T) {
			a := enter(t)
			stored := testenv.Must(page.NewEncoder().String(name))
			placeholder := strings.Repeat("q", len(stored))
			record(t, "in/a.edf", "X M X "+placeholder, visit, name+" sleeps")
			edit(t, "in/a.edf", placeholder, stored)
			wantCleared(t, a, "in/a.edf", "X sleeps")
		})
	}
}

func TestACompressedHeaderIsReadInAnyCodePage(t *testing.T) {
	a := enter(t)
	record(t, "in/a.edf", "X M X qqqqq", visit, "Šimek sleeps")
	edit(t, "in/a.edf", "qqqqq", "\x8aimek")
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	testenv.Must(w.Write(testenv.Must(os.ReadFile("in/a.edf"))))
	testenv.Check(t, w.Close())
	testenv.Check(t, os.Remove("in/a.edf"))
	testenv.Check(t, os.WriteFile("in/a.edf.gz", packed.Bytes(), 0o600))
	wantCleared(t, a, "in/a.edf.gz", "X sleeps")
}

func TestAnAnnotationInACodePageIsSearched(t *testing.T) {
	a := enter(t)
	record(t, "in/Иванов.edf", "", visit, "qqqqqq sleeps")
	edit(t, "in/Иванов.edf", "qqqqqq", testenv.Must(charmap.Windows1251.NewEncoder().String("Иванов")))
	wantCleared(t, a, "in/Иванов.edf", "X sleeps")
}

func TestAWrongCodePageClearsNoPartOfAName(t *testing.T) {
	known := terms{}
	known.addHeader("X M X Stéphane", "")
	if _, found := (searcher{own: known}).clear("ST elevation", ownNotes); found != nil {
		t.Errorf("%q is taken for a name", found)
	}
}

func TestTheTrueDayIsClearedWithoutItsYear(t *testing.T) {
	a := enter(t)
	record(t, "in/a.edf", anna, visit, "Mar-04 or 4 Mar or mar4, not Mar-14")
	wantCleared(t, a, "in/a.edf", "X or X or X, not Mar-14")
}
