package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

// wantOnly checks that path holds content, and that no temporary file is left beside it.
func wantOnly(t *testing.T, path, content string) {
	t.Helper()
	if got := testenv.Must(os.ReadFile(path)); string(got) != content {
		t.Errorf("the file holds %q, want %q", got, content)
	}
	if files := testenv.Must(os.ReadDir(filepath.Dir(path))); len(files) != 1 {
		t.Errorf("the folder holds %v, want one file", files)
	}
}

func TestAnEarlierResultSurvivesUntilCommit(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out")
	testenv.Check(t, os.WriteFile(path, []byte("old"), 0o600))
	if err := new(Set).Write(path, Text("new")); !errors.Is(err, fs.ErrExist) {
		t.Errorf("replacing unasked gave %v, want %v", err, fs.ErrExist)
	}

	set := Set{Replace: true}
	testenv.Check(t, set.Write(path, Text("abandoned")))
	set.Discard()
	wantOnly(t, path, "old")

	testenv.Check(t, set.Write(path, Text("new")))
	testenv.Check(t, set.Commit())
	wantOnly(t, path, "new")
}

func TestTheNextWriterClearsWhatAKilledOneLeft(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out")
	var first, second Set
	testenv.Check(t, first.Write(path, Text("first")))
	testenv.Check(t, second.Write(path, Text("second")))
	testenv.WantError(t, first.Commit(), "another process")
	testenv.Check(t, second.Commit())
	wantOnly(t, path, "second")
}

func TestNoFileAppearsIfOneCannot(t *testing.T) {
	folder := t.TempDir()
	contested := filepath.Join(folder, "second")
	var set Set
	testenv.Check(t, set.Write(filepath.Join(folder, "first"), Text("ours")))
	testenv.Check(t, set.Write(contested, Text("ours")))
	testenv.Check(t, os.WriteFile(contested, []byte("theirs"), 0o600))

	if err := set.Commit(); !errors.Is(err, fs.ErrExist) {
		t.Errorf("committing gave %v, want %v", err, fs.ErrExist)
	}
	wantOnly(t, contested, "theirs")
}

func TestOnlyFilesInExistingFoldersAreWritten(t *testing.T) {
	testenv.WantError(t, Check(t.TempDir(), true), "folder or a device")
	testenv.WantError(t, Check(filepath.Join(t.TempDir(), "missing", "out"), true), "does not exist")
}
