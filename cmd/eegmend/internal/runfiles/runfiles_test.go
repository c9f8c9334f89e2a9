package runfiles

import (
	"os"
	"testing"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

// enterLinkedTree makes a working folder with data/in.edf, and several other ways to reach it.
func enterLinkedTree(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	testenv.Check(t, os.MkdirAll("data/deep", 0o700))
	testenv.Check(t, os.WriteFile("data/in.edf", []byte("samples"), 0o600))
	testenv.Check(t, os.Symlink("data/in.edf", "soft.edf"))
	testenv.Check(t, os.Link("data/in.edf", "hard.edf"))
	testenv.Check(t, os.Symlink("data", "mirror"))
	testenv.Check(t, os.Symlink("data/deep", "shortcut"))
}

func TestNoSpellingOfAPathLetsAnOutputReplaceAnInput(t *testing.T) {
	enterLinkedTree(t)
	spellings := []string{
		"data/in.edf", "./data//in.edf", "soft.edf", "hard.edf", "mirror/in.edf", "shortcut/../in.edf",
	}
	for _, in := range spellings {
		for _, out := range spellings {
			testenv.WantError(t, Check([]string{in}, []string{out}, true), out, "never replaced")
		}
	}
}

func TestAnAbsentSidecarIsAnInputToo(t *testing.T) {
	enterLinkedTree(t)
	testenv.WantError(t, CheckApart([]string{"data/in.json"}, []string{"mirror/in.json"}), "never replaced")
}

func TestOutputsCollideBeforeTheirFoldersExist(t *testing.T) {
	enterLinkedTree(t)
	testenv.WantError(t, CheckApart(nil, []string{"data/new/er/a.npy", "mirror/new/er/a.npy"}), "two outputs")
	testenv.Check(t, CheckApart([]string{"", "data/in.edf"}, []string{"data/new/a.npy", "data/old/a.npy", "in.edf"}))
}

func TestAnOutputStampSeesAnEditOfTheSameLength(t *testing.T) {
	t.Chdir(t.TempDir())
	testenv.Check(t, os.WriteFile("events.tsv", []byte("suspected_blink"), 0o600))
	stamp := testenv.Must(StampOutput("events.tsv"))
	if !stamp.Fits("events.tsv") {
		t.Error("the stamp does not fit the file that it was taken from")
	}
	testenv.Check(t, os.WriteFile("events.tsv", []byte("corrected_blink"), 0o600))
	if stamp.Fits("events.tsv") {
		t.Error("the stamp still fits after an edit")
	}
}
