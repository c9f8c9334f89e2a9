package edf

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/internal/testsupport/oracle"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// save puts a file on disk for another program, and returns its path.
func save(t *testing.T, name string, file fixture) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	testenv.Check(t, os.WriteFile(path, file, 0o600))
	return path
}

// open opens a file until the test ends.
func open(t *testing.T, path string) *File {
	t.Helper()
	f, err := Open(path)
	testenv.Check(t, err)
	t.Cleanup(func() { testenv.Check(t, f.Close()) })
	return f
}

// readWithEDFlib fails the test if EDFlib refuses the file.
func readWithEDFlib(t *testing.T, edflib oracle.EDFlib, what, path string) oracle.EDFlibFile {
	t.Helper()
	got := edflib.Read(t, path)
	if got.Refusal != 0 {
		t.Fatalf("EDFlib refuses %s with error %d", what, got.Refusal)
	}
	return got
}

func TestWeReadWhatEDFlibWrites(t *testing.T) {
	const content = " start=2021-03-04T05:06:07.25 segments=[{0s 3s}]" +
		" EEG Fp1[uV]@8Hz n=24 first=[-2.5]; ECG[uV]@4Hz n=12 first=[-2.5];" +
		" notes=[{1.5s 500ms 大 blink []} {2s 0s end []}]"

	edflib := oracle.NewEDFlib(t)
	for name, format := range map[string]string{"a.edf": "EDF+C", "a.bdf": "BDF+C"} {
		path := filepath.Join(t.TempDir(), name)
		edflib.WriteSample(t, path)
		wantEqual(t, "the description of "+name, describe(open(t, path)), format+content)
	}
}

// peerStart has a part of a second that uses all of EDFlib's resolution.
var peerStart = time.Date(1999, 12, 31, 23, 59, 59, 123_456_700, time.UTC)

// writtenFile is a file of ours on disk, for another program to read.
type writtenFile struct {
	path string
	file *File
}

// writeAwkwardFiles writes files whose rates and sizes of values are hard to put in a header.
func writeAwkwardFiles(t *testing.T) []writtenFile {
	cases := []struct {
		name       string
		rate, size float64
	}{
		{name: "tiny.edf", rate: 256, size: 1e-6},
		{name: "small.bdf", rate: 600.615, size: 1e-3},
		{name: "usual.edf", rate: 12.8, size: 1},
		{name: "large.bdf", rate: 1000.0 / 3, size: 1e3},
	}
	var files []writtenFile
	for _, c := range cases {
		samples := ramp(1001, -0.1234567*c.size, c.size/1000)
		src := sourcetest.Redescribed(oneChannel(c.rate, samples), func(info *recording.Info) {
			info.Start = peerStart
			info.Annotations = []recording.Annotation{{Onset: time.Second, Duration: time.Second / 4, Text: "眨眼"}}
		})
		file, _ := write(t, src, Options{BDF: filepath.Ext(c.name) == ".bdf"})
		files = append(files, writtenFile{path: save(t, c.name, file), file: file.open()})
	}
	return files
}

func TestEDFlibReadsWhatWeWrite(t *testing.T) {
	edflib := oracle.NewEDFlib(t)
	for _, written := range writeAwkwardFiles(t) {
		t.Run(filepath.Base(written.path), func(t *testing.T) {
			got := readWithEDFlib(t, edflib, "the file", written.path)
			wantEqual(t, "the start", got.Start, peerStart)
			wantEqual(t, "the digital values", got.Digital, sourcetest.Stored(written.file))
			wantEqual(t, "the first annotation", fmt.Sprint(got.Annotations[0]), "{1 0.25 眨眼}")
		})
	}
}

func TestMNEReadsWhatWeWrite(t *testing.T) {
	files := writeAwkwardFiles(t)
	var paths []string
	for _, written := range files {
		paths = append(paths, written.path)
	}
	for k, got := range oracle.ReadMNE(t, paths...) {
		t.Run(filepath.Base(paths[k]), func(t *testing.T) {
			volts := sourcetest.Physical(files[k].file)[0]
			floats.Scale(1e-6, volts)
			rate := files[k].file.Info().Channels[0].Rate

			wantClose(t, "the signal in volts", got.Volts[0], volts, 1e-12)
			wantClose(t, "the rate", []float64{got.Rate}, []float64{rate}, 1e-9)
			wantClose(t, "the annotation's onset", []float64{got.Annotations[0].Onset}, []float64{1}, 1e-6)
		})
	}
}

func TestEDFlibOpensEveryRepairedPublicFile(t *testing.T) {
	folder := testenv.Data(t, "corpus/edf")
	edflib := oracle.NewEDFlib(t)

	var expected map[string]struct{ Refuse bool }
	listing := testenv.Must(os.ReadFile(filepath.Join(folder, "expected.json")))
	testenv.Check(t, json.Unmarshal(listing, &expected))

	for name, expectation := range expected {
		if expectation.Refuse {
			continue
		}
		t.Run(name, func(t *testing.T) { checkPublicFile(t, edflib, filepath.Join(folder, name)) })
	}
}

// checkPublicFile compares Check with EDFlib on a file, and has EDFlib read its repair and its copies.
// EDFlib opens no file that is marked discontinuous.
func checkPublicFile(t *testing.T, edflib oracle.EDFlib, path string) {
	f := open(t, path)
	sourcetest.Conform(t, f)

	findings := testenv.Must(f.Check(t.Context()))
	hasErrors := slices.ContainsFunc(findings, func(finding Finding) bool { return finding.Severity == Error })
	if !hasErrors && !f.header.discontinuous {
		readWithEDFlib(t, edflib, "a file in which Check finds no error", path)
	}
	if f.header.records == 0 {
		return
	}

	name := filepath.Base(path)
	hasGaps := len(f.Info().Segments) > 1

	mended := repair(t, f)
	wantSameStored(t, mended.open(), f)
	wantEqual(t, "the number of repaired annotations", len(mended.open().Info().Annotations), len(f.Info().Annotations))
	if !hasGaps {
		got := readWithEDFlib(t, edflib, "the repair", save(t, name, mended))
		if !sourcetest.Same(got.Digital, sourcetest.Stored(f)) {
			t.Error("EDFlib reads other digital values from the repair than the original has")
		}
	}

	for format, options := range map[string]Options{"EDF+": {}, "BDF+": {BDF: true}} {
		copied, _ := write(t, f, options)
		if !hasGaps {
			readWithEDFlib(t, edflib, "the copy in "+format, save(t, name, copied))
		}
	}
}
