//go:build unix

package atomicfile

import (
	"io/fs"
	"os"
	"syscall"
	"testing"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

func writeWithMode(t *testing.T, path string, mode fs.FileMode) {
	t.Helper()
	testenv.Check(t, os.WriteFile(path, nil, 0o600))
	testenv.Check(t, os.Chmod(path, mode))
}

func TestANewFileIsNoMoreOpenThanItsModelOrWhatItReplaces(t *testing.T) {
	defer syscall.Umask(syscall.Umask(0o022))
	for name, c := range map[string]struct{ model, replaced, want fs.FileMode }{
		"a private input":     {model: 0o600, want: 0o600},
		"a read-only archive": {model: 0o444, want: 0o644},
		"a group's input":     {model: 0o640, want: 0o640},
		"the umask":           {model: 0o777, want: 0o644},
		"a private output":    {model: 0o644, replaced: 0o600, want: 0o600},
	} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			writeWithMode(t, "in", c.model)
			if c.replaced != 0 {
				writeWithMode(t, "out", c.replaced)
			}
			s := Set{Replace: true, AccessLike: "in"}
			testenv.Check(t, s.WriteOne("out", Text("samples")))
			if got := testenv.Must(os.Stat("out")).Mode(); got != c.want {
				t.Errorf("the mode is %v, want %v", got, c.want)
			}
		})
	}
}

func TestAGroupsAccessDoesNotPassToAnotherGroup(t *testing.T) {
	t.Chdir(t.TempDir())
	const clinic, laboratory = 4711, 4712
	writeWithMode(t, "in", 0o640)
	if os.Chown("in", -1, clinic) != nil {
		testenv.Skip(t, "only root can give a file to any group")
	}
	s := Set{Replace: true, AccessLike: "in"}
	testenv.Check(t, s.WriteOne("out", Text("samples")))
	if got := groupOf(testenv.Must(os.Stat("out"))); got != clinic {
		t.Errorf("the output is in group %d, want the input's %d", got, clinic)
	}

	testenv.Check(t, os.Chown("out", -1, laboratory))
	testenv.Check(t, s.WriteOne("out", Text("samples")))
	if got := testenv.Must(os.Stat("out")).Mode(); got != 0o600 {
		t.Errorf("between two groups the mode is %v, want -rw-------", got)
	}
}
