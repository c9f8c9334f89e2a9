//go:build unix

package main

import (
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

// await polls until a condition holds. Its limit only keeps a broken test from hanging.
func await(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

func TestStoppingLeavesTheEarlierResult(t *testing.T) {
	dir := t.TempDir()
	in, out := filepath.Join(dir, "long.edf"), filepath.Join(dir, "out", "a.npy")
	testenv.Check(t, write(in, testenv.Must(synth.Tile(demo(), 1800, 19))))
	testenv.Check(t, write(out, demo()))
	earlier := filesIn(t, filepath.Dir(out))
	for _, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGINT} {
		// Resampling makes the writing last for seconds.
		cmd := exec.Command("eegmend", "convert", in, "-o", out, "--force", "--resample", "250")
		started := time.Now()
		testenv.Check(t, cmd.Start())
		await(t, "the temporary files", func() bool { return hasLargeTemporary(filepath.Dir(out), started) })
		testenv.Check(t, cmd.Process.Signal(signal))
		if cmd.Wait() == nil {
			t.Errorf("after %v, the command reports success", signal)
		}

		now := filesIn(t, filepath.Dir(out))
		if signal == syscall.SIGKILL { // which leaves no time to tidy up
			maps.DeleteFunc(now, func(name, _ string) bool { return strings.HasSuffix(name, ".tmp") })
		}
		if !maps.Equal(now, earlier) {
			t.Errorf("after %v, the folder has changed; it holds %v", signal, slices.Sorted(maps.Keys(now)))
		}
	}
}

// hasLargeTemporary reports whether a megabyte has gone into a temporary file in a folder since a time.
func hasLargeTemporary(folder string, since time.Time) bool {
	for _, path := range testenv.Must(filepath.Glob(filepath.Join(folder, "*.tmp"))) {
		stat, err := os.Stat(path)
		if err == nil && stat.Size() > 1<<20 && stat.ModTime().After(since) {
			return true
		}
	}
	return false
}

func TestAFullDiskLeavesNothing(t *testing.T) {
	for _, name := range []string{"a.edf", "a.npy", "a.h5"} {
		t.Run(name, func(t *testing.T) {
			if name == "a.h5" {
				needHDF5(t)
			}
			t.Chdir(t.TempDir())
			testenv.Check(t, write("demo.edf", demo()))
			// A limit on the size of files fails a write as a full disk does.
			script := "ulimit -f 200; eegmend correct demo.edf --events e.tsv -o " + name
			message, err := exec.Command(testenv.Tool(t, "sh"), "-c", script).CombinedOutput()
			if err == nil {
				t.Error("the command reports success")
			}
			if want := "eegmend: demo.edf: cannot write " + name; !strings.HasPrefix(string(message), want) {
				t.Errorf("the message is %q, want it to begin with %q", message, want)
			}
			if files := filesIn(t, "."); len(files) != 1 {
				t.Errorf("the folder holds %v, want only the input", slices.Sorted(maps.Keys(files)))
			}
		})
	}
}
