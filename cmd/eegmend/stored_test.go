package main

import (
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

// These tests keep the promise that what users stored with a release opens in every later one.
// testdata/README.md lists their files. Those of the sidecar and the HDF5 layout are read in package formats.

func stored(t *testing.T, name string) string { return testenv.Root(t, "testdata/"+name) }

func TestStoredConfigsGiveTheSameSettings(t *testing.T) {
	in := filepath.Join(t.TempDir(), "demo.edf")
	testenv.Check(t, write(in, demo()))
	want := string(testenv.Must(os.ReadFile(stored(t, "config-1/printed.toml"))))
	for _, name := range []string{"written.toml", "printed.toml"} {
		got := eegmend(t, "config", in, "--config", stored(t, "config-1/"+name))
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s gives other settings (-want +got):\n%s", name, diff)
		}
	}
}

func TestAStoredEventsTableIsAppliedWhole(t *testing.T) {
	t.Chdir(t.TempDir())
	testenv.Check(t, write("demo.edf", demo()))
	table := stored(t, "events-0.1.0/events.tsv")
	eegmend(t, "correct", "demo.edf", "--from-events", table, "--events", "again.tsv")

	// corrected returns the kind and channels of each corrected row, and its onset to a tenth of a second.
	corrected := func(path string) (rows []string) {
		for line := range strings.Lines(string(testenv.Must(os.ReadFile(path)))) {
			cells := strings.Split(line, "\t")
			onset, kind, channels := cells[0], cells[2], cells[3]
			if strings.HasPrefix(kind, "corrected_") {
				rows = append(rows, onset[:strings.Index(onset, ".")+2]+" "+kind+" "+channels)
			}
		}
		return rows
	}
	want := corrected(table)
	if len(want) != 11 {
		t.Fatalf("the stored table has %d corrected rows, want ten blinks and a pop", len(want))
	}
	if diff := cmp.Diff(want, corrected("again.tsv")); diff != "" {
		t.Errorf("other events were corrected (-want +got):\n%s", diff)
	}
}

// storedBatches holds the command line that made each output folder under testdata/batch-0.1.0.
var storedBatches = map[string]string{
	"corrected": "batch in -o corrected --sensitivity 1.5 --suspected",
	"converted": "batch in -o converted --convert --format edf " +
		"--channels Fp1 --resample 50 --range 800 --type Fp1=eog",
	"derivative": "batch bids -o derivative --montage Fp2 --channels Fp1-Fp2",
}

// enterCopyOf makes a copy of a stored folder the working folder.
// Git keeps no times, so the files get back the one that their records have.
func enterCopyOf(t *testing.T, folder string) {
	t.Helper()
	t.Chdir(t.TempDir())
	testenv.Check(t, os.CopyFS(".", os.DirFS(stored(t, folder))))
	modified := time.Date(2024, time.January, 1, 0, 0, 0, 0, time.UTC)
	testenv.Check(t, filepath.WalkDir(".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		return os.Chtimes(path, modified, modified)
	}))
}

func TestStoredBatchesStayFinished(t *testing.T) {
	for folder, commandLine := range storedBatches {
		t.Run(folder, func(t *testing.T) {
			enterCopyOf(t, "batch-0.1.0")
			before := filesIn(t, folder)
			printed := eegmend(t, strings.Fields(commandLine)...)
			if !strings.Contains(printed, "\n0 done, ") {
				t.Errorf("work was done again:\n%s", printed)
			}
			if !strings.Contains(printed, "finished by eegmend 0.1.0") {
				t.Errorf("it does not say which release did the work:\n%s", printed)
			}

			after := filesIn(t, folder)
			after["index.html"] = before["index.html"] // whose looks may change
			maps.DeleteFunc(after, func(name, _ string) bool {
				_, wasThere := before[name]
				return !wasThere && strings.HasPrefix(name, ".eegmend/")
			})
			if diff := cmp.Diff(before, after); diff != "" {
				t.Errorf("the folder has changed (-before +after):\n%s", diff)
			}
		})
	}
}

func TestAStoredBatchKeepsAnEditOfTheSameLength(t *testing.T) {
	enterCopyOf(t, "batch-0.1.0")
	const table = "corrected/a_events.tsv"
	edited := strings.Replace(string(testenv.Must(os.ReadFile(table))), "corrected_", "suspected_", 1)
	testenv.Check(t, os.WriteFile(table, []byte(edited), 0o600))
	testenv.Check(t, os.Remove("corrected/a.edf"))
	wantFailure(t, "a_events.tsv has been changed", strings.Fields(storedBatches["corrected"])...)
	if now := string(testenv.Must(os.ReadFile(table))); now != edited {
		t.Errorf("the edited table was replaced by:\n%s", now)
	}
}

func TestAStoredBatchMakesALostOutputAgain(t *testing.T) {
	enterCopyOf(t, "batch-0.1.0")
	testenv.Check(t, os.Remove("corrected/a.edf"))
	printed := eegmend(t, strings.Fields(storedBatches["corrected"])...)
	if want := "1 done, 1 skipped"; !strings.Contains(printed, want) {
		t.Errorf("it does not say %q:\n%s", want, printed)
	}
}

func TestABatchWithRecordsOfVersion2StaysFinished(t *testing.T) {
	enterCopyOf(t, "batch-0.2.0")
	printed := eegmend(t, strings.Fields(storedBatches["corrected"])...)
	if want := "0 done, 2 skipped"; !strings.Contains(printed, want) {
		t.Errorf("it does not say %q:\n%s", want, printed)
	}
}

func TestAStoredKeyKeepsItsPatientsAndTheirCopies(t *testing.T) {
	enterCopyOf(t, "key-0.2.0")
	testenv.Check(t, os.Chmod("key.tsv", 0o600))
	before := filesIn(t, "shared")
	printed := eegmend(t, "anonymize", "archive", "-o", "shared", "--key", "key.tsv")

	if want := "0 written, 2 done before"; !strings.Contains(printed, want) {
		t.Errorf("it does not say %q:\n%s", want, printed)
	}
	if diff := cmp.Diff(before, filesIn(t, "shared")); diff != "" {
		t.Errorf("the copies have changed (-before +after):\n%s", diff)
	}
}

func TestStoredBrainVisionNotesAreRead(t *testing.T) {
	info := open(t, stored(t, "brainvision-notes-1/a.vhdr")).Info()
	last := info.Channels[2]
	got := []string{string(last.Type), fmt.Sprint(last.Bad), info.History[1].Command, info.Annotations[0].Text}
	if diff := cmp.Diff([]string{"eog", "true", "correct", "corrected_blink"}, got); diff != "" {
		t.Errorf("a type, a bad mark, a step and an annotation differ (-want +got):\n%s", diff)
	}
}
