package formats

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/eegmend/eegmend/formats/npy"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// withSidecar saves sample as an array, edits the text of its sidecar, and returns the array's path.
func withSidecar(t *testing.T, edit func(text string) string) string {
	t.Helper()
	path := save(t, "a.npy", sample())
	text := string(readFile(t, npy.SidecarPath(path)))
	edited := edit(text)
	if edited == text {
		t.Fatal("the edit changes nothing in the sidecar")
	}
	writeFile(t, npy.SidecarPath(path), []byte(edited))
	return path
}

func replacing(old, replacement string) func(string) string {
	return func(text string) string { return strings.Replace(text, old, replacement, 1) }
}

func encodingAs(e encoding.Encoding) func(string) string {
	return func(text string) string { return testenv.Must(e.NewEncoder().String(text)) }
}

func TestASidecarIsReadAsPeopleSaveIt(t *testing.T) {
	tests := []struct {
		name     string
		edit     func(string) string
		warnings string
	}{
		{"Windows-1252", encodingAs(charmap.Windows1252), "[sidecar_encoding]"},
		{"UTF-16", encodingAs(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)), "[]"},
		{"a byte order mark", encodingAs(unicode.UTF8BOM), "[]"},
		{"a space in the date", replacing("04T05", "04 05"), "[]"},
		{"a zone", replacing(`07.25"`, `07.25+01:00"`), "[]"},
		{"capitals", replacing(`"onset_s": 11`, `"Onset_S": 11`), "[]"},
		{"a field of their own", replacing(`"text"`, `"by": "me", "text"`), "[sidecar_field_unknown]"},
		{"no duration", replacing(`"duration_s": 0,`, ""), "[sidecar_field_missing]"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			src := openDigital(t, withSidecar(t, test.edit))
			wantSame(t, src, sample())
			if got := fmt.Sprint(sourcetest.Codes(src.Info().Warnings)); got != test.warnings {
				t.Errorf("the warnings are %s, want %s", got, test.warnings)
			}
		})
	}
}

func TestAWrongFieldInASidecarIsNamed(t *testing.T) {
	tests := []struct{ old, replacement, want string }{
		{`"onset_s": 11`, `"onset": 11`, "no onset_s in entry 2 of annotations, but the unknown field onset"},
		{`"onset_s": 11`, `"onset_s": null`, "no onset_s in entry 2 of annotations"},
		{`"onset_s": 10.5,`, ``, "no onset_s in entry 2 of segments"},
		{`"duration_s": 0.25`, `"duration": 0.25`, "no duration_s in entry 2 of annotations, but"},
		{`"physical_min"`, `"min"`, "no physical_min in calibration in original in entry 1 of channels"},
		{`"label"`, `"position": [1, 2], "label"`, "wrong position for channel 1"},
		{`"rate_hz"`, `"sfreq"`, "no rate_hz, but the unknown field sfreq"},
		{`"rate_hz": 8`, `"rate_hz": "8"`, "line 9: rate_hz must be a number"},
		{`"rate_hz": 8`, `"rate_hz": 8,5`, "not valid JSON at line 9"},
		{`2021-03-04T`, `04/03/2021 `, `the start "04/03/2021`},
	}
	for _, test := range tests {
		t.Run(test.want, func(t *testing.T) {
			_, err := Open(withSidecar(t, replacing(test.old, test.replacement)), recording.Hints{})
			testenv.WantError(t, err, "a.json", test.want)
		})
	}
}

func TestANoBreakSpaceInALabelIsKept(t *testing.T) {
	src := withFirstChannel(sample(), func(c *recording.Channel) { c.Label = "EEG\u00a0Fp1" })
	wantSame(t, openDigital(t, save(t, "a.npy", src)), src)
}

func TestAHugeSidecarIsRefusedByItsSize(t *testing.T) {
	path := save(t, "a.npy", sample())
	testenv.Check(t, os.Truncate(npy.SidecarPath(path), 270<<20))
	_, err := Open(path, recording.Hints{})
	testenv.WantError(t, err, "a.json", "at most 256 MB")
}

func TestAnArrayListsItsSidecarWhateverItIsCalled(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "x.dat")
	writeFile(t, path, readFile(t, save(t, "a.npy", sample())))

	array := open(t, path, recording.Hints{Rate: 8, Layout: recording.ChannelsFirst}).(*npy.File)
	want := []string{path, filepath.Join(dir, "x.json")}
	if got := array.Paths(); !slices.Equal(got, want) {
		t.Errorf("the paths are %q, want %q", got, want)
	}
}
