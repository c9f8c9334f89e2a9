// Package oracle lets tests read files with programs that share no code with eegmend.
package oracle

import (
	_ "embed"
	"encoding/json"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

// Annotation is an annotation as another program reads it. Its times are in seconds.
type Annotation struct {
	Onset, Duration float64
	Text            string
}

// edflibSource is a C program. Its file ends in .txt, so that the go command does not take it for cgo.
//
//go:embed edflib.c.txt
var edflibSource string

// EDFlib is a program built on Teunis van Beelen's library, the strictest reader in common use.
type EDFlib struct{ program string }

// NewEDFlib compiles the program, or skips the test.
func NewEDFlib(t testing.TB) EDFlib {
	t.Helper()
	compiler := testenv.Tool(t, "cc")

	probe := exec.Command(compiler, "-E", "-")
	probe.Stdin = strings.NewReader("#include <edflib.h>")
	if probe.Run() != nil {
		testenv.Skip(t, "EDFlib is not installed (libedf-dev on Debian)")
	}

	program := filepath.Join(t.TempDir(), "edflib")
	build := exec.Command(compiler, "-x", "c", "-", "-o", program, "-ledf")
	build.Stdin = strings.NewReader(edflibSource)
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("compiling against EDFlib: %v\n%s", err, out)
	}
	return EDFlib{program: program}
}

// EDFlibFile is what EDFlib reads.
type EDFlibFile struct {
	// Refusal is EDFlib's error code, or 0 if it opened the file.
	Refusal int
	Start   time.Time
	// Digital holds each signal's stored integers.
	Digital     [][]float64
	Annotations []Annotation
}

// Read opens a file with EDFlib.
func (e EDFlib) Read(t testing.TB, path string) EDFlibFile {
	t.Helper()
	dump := testenv.Run(t, e.program, "dump", path)
	var file EDFlibFile
	testenv.Check(t, json.Unmarshal([]byte(dump), &file))
	return file
}

// WriteSample has EDFlib write a small file, which is BDF+ if the path ends in .bdf.
func (e EDFlib) WriteSample(t testing.TB, path string) {
	t.Helper()
	format := strings.TrimPrefix(filepath.Ext(path), ".")
	testenv.Run(t, e.program, format, path)
}

// MNEFile is what MNE-Python reads.
type MNEFile struct {
	Labels      []string
	Rate        float64
	Volts       [][]float64
	Annotations []Annotation
}

const readWithMNE = `
import json, sys, mne
files = []
for path in sys.argv[1:]:
    raw = mne.io.read_raw(path, preload=True, verbose="error")
    notes = [dict(Onset=a["onset"], Duration=a["duration"], Text=a["description"]) for a in raw.annotations]
    volts = raw.get_data().tolist()
    files.append(dict(Labels=raw.ch_names, Rate=raw.info["sfreq"], Volts=volts, Annotations=notes))
print(json.dumps(files))
`

// ReadMNE opens files with MNE-Python, or skips the test.
func ReadMNE(t testing.TB, paths ...string) []MNEFile {
	t.Helper()
	args := append([]string{"-c", readWithMNE}, paths...)
	dump := testenv.Run(t, testenv.Python(t, "mne"), args...)
	var files []MNEFile
	testenv.Check(t, json.Unmarshal([]byte(dump), &files))
	return files
}
