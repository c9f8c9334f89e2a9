package anonymize

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/internal/testsupport/oracle"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// cleanable has an extension for each format that can be cleaned.
var cleanable = []string{".edf", ".bdf", ".npy", ".h5", ".vhdr"}

const (
	anna  = "P-4711 F 02-MAY-1951 Müller_Anna"
	berta = "P-8842 F 09-JUN-1970 Okafor_Berta"
)

var visit = time.Date(2021, time.March, 4, 22, 6, 7, 0, time.UTC)

// enter makes an empty working folder, and returns the archive of the folder "in" there.
func enter(t *testing.T) Archive {
	t.Chdir(t.TempDir())
	return Archive{Inputs: []string{"in"}, Out: "out", Key: "key.tsv"}
}

// record writes a small recording with an annotation for each text.
func record(t *testing.T, path, patient string, start time.Time, texts ...string) {
	t.Helper()
	write(t, path, func(info *recording.Info) {
		info.PatientID, info.Start = patient, start
		for _, text := range texts {
			info.Annotations = append(info.Annotations, recording.Annotation{Onset: time.Second, Text: text})
		}
	})
}

func write(t *testing.T, path string, change func(*recording.Info)) {
	t.Helper()
	samples := make([]float64, 200)
	for n := range samples {
		samples[n] = float64(n%17) * 1.3
	}
	src := sourcetest.Redescribed(sourcetest.Microvolts(100, []string{"Fp1", "Fp2"}, samples, samples), change)
	testenv.Check(t, os.MkdirAll(filepath.Dir(path), 0o700))
	_, err := formats.Write(t.Context(), path, src, formats.Options{Replace: true})
	testenv.SkipWithoutHDF5(t, err)
}

func open(t *testing.T, path string) formats.File {
	t.Helper()
	file, err := formats.Open(path, recording.Hints{})
	testenv.Check(t, err)
	t.Cleanup(func() { testenv.Check(t, file.Close()) })
	return file
}

// wantRun runs an archive, and wants so many copies to be written, skipped and failed.
func wantRun(t *testing.T, a Archive, written, skipped, failed int) Summary {
	t.Helper()
	s, err := a.Run(t.Context())
	testenv.Check(t, err)
	got := [3]int{s.Written, s.Skipped, len(s.Failures)}
	want := [3]int{written, skipped, failed}
	if got != want {
		t.Fatalf("written, skipped and failed are %v, want %v; failures: %v", got, want, s.Failures)
	}
	return s
}

func readKey() *key { return testenv.Must(parseKey(string(testenv.Must(os.ReadFile("key.tsv"))))) }

// rowOf returns the last row whose source ends in a path.
func rowOf(t *testing.T, path string) *row {
	t.Helper()
	for _, r := range slices.Backward(readKey().rows) {
		if strings.HasSuffix(r.source, filepath.FromSlash(path)) {
			return r
		}
	}
	t.Fatalf("the key has no row for %s", path)
	return nil
}

func copyOf(t *testing.T, path string) string { return filepath.Join("out", rowOf(t, path).output) }

func outputs() (paths []string) {
	_ = filepath.WalkDir("out", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			paths = append(paths, path)
		}
		return err
	})
	return paths
}

func TestEveryFormatLosesItsNamesAndKeepsItsValues(t *testing.T) {
	secret := regexp.MustCompile(`(?i)m.{1,2}ller|anna|P-4711|02-MAY-1951|2021-03|MAR-2021|20210304|lindqvist|jones`)
	for _, extension := range cleanable {
		t.Run(extension, func(t *testing.T) {
			a := enter(t)
			path := "in/Lindqvist/Müller Anna P-4711 night" + extension // for formats without a patient field
			write(t, path, func(info *recording.Info) {
				info.PatientID, info.Start = anna, visit
				info.Channels[0].Transducer = "cap of Lindqvist"
				info.Channels[0].Prefilter = "HP:1Hz P-4711"
				info.Channels[1].Label = "Fp2 MUELLER"
				info.Channels[1].Unit = "Anna"
				info.Annotations = []recording.Annotation{{Text: "Anna woke at night, 2021-03-05"}}
				info.History = []recording.Step{{Version: "0.1.0", Command: "convert", Settings: "montage=Jones.txt"}}
			})
			wantRun(t, a, 1, 0, 0)

			for _, output := range outputs() {
				if found := secret.FindString(output + string(testenv.Must(os.ReadFile(output)))); found != "" {
					t.Errorf("%s holds %q", output, found)
				}
			}
			copied := open(t, copyOf(t, path))
			if !sourcetest.Same(sourcetest.Stored(copied), sourcetest.Stored(open(t, path))) {
				t.Error("the stored values have changed")
			}
			shifted := visit.AddDate(0, 0, rowOf(t, path).shiftDays)
			if !copied.Info().Start.Equal(shifted) {
				t.Errorf("the start is %v, want %v", copied.Info().Start, shifted)
			}
			if got, want := copied.Info().Annotations[0].Text, "X woke at night, X"; got != want {
				t.Errorf("the annotation is %q, want %q", got, want)
			}
		})
	}
}

func TestMNEReadsACopy(t *testing.T) {
	a := enter(t)
	record(t, "in/a.edf", anna, visit, "Anna woke")
	wantRun(t, a, 1, 0, 0)
	files := oracle.ReadMNE(t, "in/a.edf", copyOf(t, "a.edf"))
	if !sourcetest.Same(files[0].Volts, files[1].Volts) {
		t.Error("MNE reads other values")
	}
}

func TestIntervalsSurviveReruns(t *testing.T) {
	a := enter(t)
	record(t, "in/a.edf", anna, visit)
	record(t, "in/b.edf", berta, visit)
	wantRun(t, a, 2, 0, 0)

	testenv.Check(t, os.Rename("in", "moved"))
	a.Inputs = []string{"moved"}
	record(t, "moved/later.npy", strings.ToUpper(anna), visit.AddDate(0, 0, 40))
	if s := wantRun(t, a, 1, 2, 0); s.Patients != 2 {
		t.Errorf("there are %d patients, want 2", s.Patients)
	}
	interval := open(t, copyOf(t, "later.npy")).Info().Start.Sub(open(t, copyOf(t, "a.edf")).Info().Start)
	if interval != 40*24*time.Hour {
		t.Errorf("the interval is %v, want 40 days", interval)
	}
}

func TestAPlaceholderDateDoesNotGiveTheShiftAway(t *testing.T) {
	a := enter(t)
	placeholder := time.Date(1985, time.January, 1, 0, 0, 0, 0, time.UTC)
	record(t, "in/a.edf", anna, placeholder)
	wantRun(t, a, 1, 0, 0)
	if start := open(t, copyOf(t, "a.edf")).Info().Start; !start.Equal(placeholder) {
		t.Errorf("the start is %v, want the placeholder", start)
	}
}

func TestADateThatEDFCannotHoldFails(t *testing.T) {
	a := enter(t)
	record(t, "in/a.edf", anna, visit)
	wantRun(t, a, 1, 0, 0)
	record(t, "in/old.edf", anna, visit.AddDate(-40, 0, 0))
	testenv.WantError(t, wantRun(t, a, 0, 1, 1).Failures[0], "old.edf", "1985 to 2084")
}

func TestFoldersStandInForMissingIdentification(t *testing.T) {
	for _, c := range []struct {
		paths    string
		byFolder bool
		patients int
	}{
		{paths: "p/a.edf p/b.edf q/c.edf", patients: 3},
		{paths: "p/a.edf p/x/b.edf q/c.edf", byFolder: true, patients: 2},
		{paths: "sub-1/ses-1/a.edf sub-1/ses-2/b.edf sub-10/c.edf", patients: 2},
	} {
		a := enter(t)
		a.PatientFolders = c.byFolder
		for path := range strings.FieldsSeq(c.paths) {
			record(t, "in/"+path, "", visit)
		}
		if s := wantRun(t, a, 3, 0, 0); s.Patients != c.patients {
			t.Errorf("%s: there are %d patients, want %d", c.paths, s.Patients, c.patients)
		}
	}
}

func TestARowAddedByHandSaysWhoseARecordingIs(t *testing.T) {
	a := enter(t)
	record(t, "in/a.edf", anna, visit)
	wantRun(t, a, 1, 0, 0)
	record(t, "in/b.edf", "", visit)
	k := readKey()
	k.rows = append(k.rows, &row{source: tree.Resolve("in/b.edf"), pseudonym: k.rows[0].pseudonym})
	testenv.Check(t, os.WriteFile("key.tsv", []byte(k.text()), 0o600))
	if s := wantRun(t, a, 1, 1, 0); s.Patients != 1 {
		t.Errorf("there are %d patients, want 1", s.Patients)
	}
}

func TestOnlyForceReplacesACopy(t *testing.T) {
	for mention, change := range map[string]func(*Archive){
		"has changed since": func(*Archive) { record(t, "in/a.edf", anna, visit, "more") },
		"other settings":    func(a *Archive) { a.DropText = true },
		"has been changed":  func(*Archive) { record(t, copyOf(t, "a.edf"), "", visit) },
	} {
		a := enter(t)
		record(t, "in/a.edf", anna, visit)
		wantRun(t, a, 1, 0, 0)
		change(&a)
		testenv.WantError(t, wantRun(t, a, 0, 0, 1).Failures[0], mention, "--force")
		a.Force = true
		wantRun(t, a, 1, 0, 0)
	}
}

func TestAnotherRecordingAtTheSamePathGetsItsOwnRow(t *testing.T) {
	a := enter(t)
	record(t, "in/a.edf", "", visit)
	wantRun(t, a, 1, 0, 0)
	record(t, "in/a.edf", "", visit.AddDate(0, 0, 1))
	wantRun(t, a, 1, 0, 0)
	if rows := readKey().rows; len(rows) != 2 || rows[0].pseudonym == rows[1].pseudonym {
		t.Errorf("the key does not have two patients:\n%s", readKey().text())
	}
}

func TestEarlierCopiesAreSearchedForNewNames(t *testing.T) {
	a := enter(t)
	record(t, "in/a.edf", anna, visit, "Okafor snores")
	wantRun(t, a, 1, 0, 0)
	record(t, "in/b.edf", berta, visit)
	testenv.WantError(t, wantRun(t, a, 1, 0, 1).Failures[0], "still in its copy", "annotations")
	a.Force = true
	wantRun(t, a, 1, 1, 0)
}

func TestACopyThatFailsTheSearchIsRemoved(t *testing.T) {
	a := enter(t)
	write(t, "in/a.npy", func(info *recording.Info) {
		info.PatientID = anna
		limits := recording.Calibration{PhysicalMax: 1, DigitalMax: 100}
		status := &info.Channels[0]
		status.Label, status.Unit, status.Calibration = "Status", "Anna", limits
	})
	testenv.WantError(t, wantRun(t, a, 0, 0, 1).Failures[0], "original units")
	if left := outputs(); left != nil {
		t.Errorf("the output folder holds %v", left)
	}
}

func TestWhatCannotBeCleanedIsNotCopied(t *testing.T) {
	python := testenv.Python(t, "h5py")
	a := enter(t)
	record(t, "in/a.npy", anna, visit)
	testenv.Run(t, python, "-c", `import h5py, numpy
numpy.savez("in/b.npz", data=numpy.ones((2, 99)))
h5py.File("in/c.h5", "w")["data"] = numpy.ones((2, 99))`)
	for _, name := range []string{"in/d.trc", "in/e.edf", "in/letter.pdf"} {
		testenv.Check(t, os.WriteFile(name, []byte("Müller"), 0o600))
	}
	a.Hints.Rate = 250
	if s := wantRun(t, a, 1, 0, 4); s.LeftBehind != 1 {
		t.Errorf("%d files are left behind, want 1", s.LeftBehind)
	}
	if status := rowOf(t, "c.h5").status; status != statusFailed {
		t.Errorf("the status of another program's HDF5 is %q", status)
	}
	if written := outputs(); len(written) != len(formats.Files("a.npy")) {
		t.Errorf("the output folder holds %v", written)
	}
}

func TestTheKeyExplainsEveryCopyAfterAnInterruption(t *testing.T) {
	a := enter(t)
	for _, name := range []string{"a", "b", "c"} {
		record(t, "in/"+name+".edf", anna, visit, name)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var keyAtKill []byte
	a.Progress = func(float64) {
		if done, _ := filepath.Glob("out/*/sub-*.edf"); done != nil && keyAtKill == nil {
			keyAtKill = testenv.Must(os.ReadFile("key.tsv"))
			cancel()
		}
	}
	if _, err := a.Run(ctx); !errors.Is(err, context.Canceled) {
		t.Fatalf("the error is %v, want the cancellation", err)
	}
	done := 0
	for _, r := range readKey().rows {
		if r.status == statusDone {
			done++
		}
	}
	if done != len(outputs()) {
		t.Errorf("%d rows are done, and the output folder holds %v", done, outputs())
	}

	testenv.Check(t, os.WriteFile("key.tsv", keyAtKill, 0o600)) // as a kill would have left it
	a.Progress = nil
	wantRun(t, a, 3-done, done, 0)
}

func TestTheKeyIsItsOwnersAloneAndOutsideTheOutput(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("this needs file modes and links")
	}
	a := enter(t)
	record(t, "in/a.edf", anna, visit)
	testenv.Check(t, os.WriteFile("key.tsv", nil, 0o644))
	wantRun(t, a, 1, 0, 0)
	if mode := testenv.Must(os.Stat("key.tsv")).Mode(); mode != ownerOnly {
		t.Errorf("the key's mode is %v", mode)
	}

	testenv.Check(t, errors.Join(
		os.Symlink("out", "alias"), os.Link("key.tsv", "out/hard.tsv"), os.Symlink("../new.tsv", "out/soft.tsv")))
	for _, a.Key = range []string{"out/k.tsv", "out/new/k.tsv", "alias/k.tsv", "key.tsv", "new.tsv"} {
		_, err := a.Run(t.Context())
		testenv.WantError(t, err, "inside the output folder")
	}
}

func TestARunStopsAtAKeyThatItMustNotUse(t *testing.T) {
	a := enter(t)
	record(t, "in/a.edf", anna, visit)
	wantRun(t, a, 1, 0, 0)
	testenv.Check(t, os.WriteFile("notes.tsv", []byte("name\tage\n"), 0o600))
	held := testenv.Must(openKey("key.tsv"))
	defer held.close()
	for path, mention := range map[string]string{
		"new.tsv":   "does not list",
		"notes.tsv": "cannot be read as a key",
		"in/a.edf":  "an input is never replaced",
		"key.tsv":   "another run",
	} {
		a.Key = path
		_, err := a.Run(t.Context())
		testenv.WantError(t, err, mention)
	}
}
