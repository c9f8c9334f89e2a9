package atomicfile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

func text(content string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, content)
		return err
	}
}

func wantOnly(t *testing.T, path, content string) {
	t.Helper()
	if got, files := testenv.Must(os.ReadFile(path)), testenv.Must(os.ReadDir(filepath.Dir(path))); string(got) != content || len(files) != 1 {
		t.Errorf("it holds %q, in a folder with %v", got, files)
	}
}

func TestAnEarlierResultSurvivesUntilCommit(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out")
	testenv.Check(t, os.WriteFile(path, []byte("old"), 0o600))
	if err := new(Set).Write(path, text("new")); !errors.Is(err, fs.ErrExist) {
		t.Errorf("replacing unasked gave %v", err)
	}
	set := Set{Replace: true}
	testenv.Check(t, set.Write(path, text("abandoned")))
	set.Discard()
	wantOnly(t, path, "old")
	testenv.Check(t, set.Write(path, text("new")))
	testenv.Check(t, set.Commit())
	wantOnly(t, path, "new")
}

func TestTheNextWriterClearsWhatAKilledOneLeft(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out")
	var first, second Set
	testenv.Check(t, first.Write(path, text("first")))
	testenv.Check(t, second.Write(path, text("second")))
	testenv.WantError(t, first.Commit(), "another process")
	testenv.Check(t, second.Commit())
	wantOnly(t, path, "second")
}

func TestOnlyFilesInExistingFoldersAreWritten(t *testing.T) {
	testenv.WantError(t, Check(t.TempDir(), true), "folder or a device")
	testenv.WantError(t, Check(filepath.Join(t.TempDir(), "missing", "out"), true), "does not exist")
}
