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

// Annotation has its times in seconds.
type Annotation struct {
	Onset, Duration float64
	Text            string
}

// The file's name keeps the go command from taking it for cgo.
//
//go:embed edflib.c.txt
var edflibSource string

// EDFlib is a program built on Teunis van Beelen's library, the strictest reader in common use.
type EDFlib struct{ program string }

// NewEDFlib compiles the program, or skips the test.
func NewEDFlib(t testing.TB) EDFlib {
	t.Helper()
	compiler, program := testenv.Tool(t, "cc"), filepath.Join(t.TempDir(), "edflib")
	probe := exec.Command(compiler, "-E", "-")
	if probe.Stdin = strings.NewReader("#include <edflib.h>"); probe.Run() != nil {
		testenv.Skip(t, "EDFlib is not installed (libedf-dev on Debian)")
	}
	build := exec.Command(compiler, "-x", "c", "-", "-o", program, "-ledf")
	build.Stdin = strings.NewReader(edflibSource)
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return EDFlib{program}
}

// EDFlibFile is what EDFlib reads. Refusal is its error code, or 0.
type EDFlibFile struct {
	Refusal     int
	Start       time.Time
	Digital     [][]float64
	Annotations []Annotation
}

// Read opens a file with EDFlib.
func (e EDFlib) Read(t testing.TB, path string) (f EDFlibFile) {
	t.Helper()
	testenv.Check(t, json.Unmarshal([]byte(testenv.Run(t, e.program, "dump", path)), &f))
	return f
}

// WriteSample has EDFlib write a small file, which is BDF+ if the path ends in .bdf.
func (e EDFlib) WriteSample(t testing.TB, path string) {
	t.Helper()
	testenv.Run(t, e.program, strings.TrimPrefix(filepath.Ext(path), "."), path)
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
    files.append(dict(Labels=raw.ch_names, Rate=raw.info["sfreq"], Volts=raw.get_data().tolist(), Annotations=notes))
print(json.dumps(files))
`

// ReadMNE opens EDF or BDF files with MNE-Python, or skips the test.
func ReadMNE(t testing.TB, paths ...string) (files []MNEFile) {
	t.Helper()
	out := testenv.Run(t, testenv.Python(t, "mne"), append([]string{"-c", readWithMNE}, paths...)...)
	testenv.Check(t, json.Unmarshal([]byte(out), &files))
	return files
}
