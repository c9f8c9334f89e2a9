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
	earlier := tree(t, filepath.Dir(out))
	for _, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGINT} {
		// Resampling makes the writing last for seconds.
		cmd := exec.Command("eegmend", "convert", in, "-o", out, "--force", "--resample", "250")
		started := time.Now()
		testenv.Check(t, cmd.Start())
		await(t, "the temporary files", func() bool {
			return slices.ContainsFunc(testenv.Must(os.ReadDir(filepath.Dir(out))), func(entry os.DirEntry) bool {
				stat, err := entry.Info()
				return err == nil && strings.HasSuffix(entry.Name(), ".tmp") && stat.Size() > 1<<20 && stat.ModTime().After(started)
			})
		})
		testenv.Check(t, cmd.Process.Signal(signal))
		failed, now := cmd.Wait() != nil, tree(t, filepath.Dir(out))
		if signal == syscall.SIGKILL {
			maps.DeleteFunc(now, func(name, _ string) bool { return strings.HasSuffix(name, ".tmp") })
		}
		if !failed || !maps.Equal(now, earlier) {
			t.Errorf("after %v, the folder holds %v", signal, slices.Sorted(maps.Keys(now)))
		}
	}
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
			message, err := exec.Command(testenv.Tool(t, "sh"), "-c", "ulimit -f 200; eegmend correct demo.edf --events e.tsv -o "+name).CombinedOutput()
			if files := tree(t, "."); err == nil || len(files) != 1 || !strings.HasPrefix(string(message), "eegmend: demo.edf: cannot write "+name) {
				t.Errorf("%v, with the files %v:\n%s", err, slices.Sorted(maps.Keys(files)), message)
			}
		})
	}
}
