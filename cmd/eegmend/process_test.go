//go:build unix

package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

// enterStudy makes a working folder with so many links to one recording in its folder in, and returns their paths.
func enterStudy(t *testing.T, count int) []string {
	t.Helper()
	t.Chdir(t.TempDir())
	testenv.Check(t, write("demo.edf", demo()))
	testenv.Check(t, os.Mkdir("in", 0o700))
	paths := make([]string, count)
	for k := range paths {
		paths[k] = fmt.Sprintf("in/%04d.edf", k)
		testenv.Check(t, os.Link("demo.edf", paths[k]))
	}
	return paths
}

// signalAfterFirstLine runs a command, signals it once it has printed a line, and returns its exit status.
func signalAfterFirstLine(t *testing.T, signal syscall.Signal, args ...string) int {
	t.Helper()
	cmd := exec.Command("eegmend", args...)
	stdout := bufio.NewReader(testenv.Must(cmd.StdoutPipe()))
	testenv.Check(t, cmd.Start())
	testenv.Must(stdout.ReadString('\n'))
	testenv.Check(t, cmd.Process.Signal(signal))
	testenv.Must(io.Copy(io.Discard, stdout))
	_ = cmd.Wait() // the status says it all
	return cmd.ProcessState.ExitCode()
}

func TestTwoBatchesOnOneFolderBothFinish(t *testing.T) {
	const count = 12
	enterStudy(t, count)
	failures := make(chan error)
	for range 2 {
		go func() {
			output, err := exec.Command("eegmend", "batch", "in", "-o", "out").CombinedOutput()
			if err != nil {
				err = fmt.Errorf("%w\n%s", err, output)
			}
			failures <- err
		}()
	}
	testenv.Check(t, errors.Join(<-failures, <-failures))
	if done := strings.Count(filesIn(t, "out")["summary.tsv"], "\tdone\t"); done != count {
		t.Errorf("the summary has %d recordings done, want %d", done, count)
	}
}

func TestAnInterruptedBatchWritesItsSummaryAndCanBeResumed(t *testing.T) {
	const count = 150
	enterStudy(t, count)
	args := []string{"batch", "in", "-o", "out", "--convert", "--channels", "Fp1", "--jobs", "1"}
	if status := signalAfterFirstLine(t, syscall.SIGINT, args...); status != exitFailure {
		t.Errorf("the exit status is %d, want %d", status, exitFailure)
	}
	summary := filesIn(t, "out")["summary.tsv"]
	done, pending := strings.Count(summary, "\tdone\t"), strings.Count(summary, "\tpending\t")
	if done == 0 || done+pending != count {
		t.Fatalf("%d recordings are done and %d pending, want some done and the rest pending:\n%s",
			done, pending, summary)
	}
	want := fmt.Sprintf("%d done, %d skipped, 0 failed", pending, done)
	if printed := eegmend(t, args...); !strings.Contains(printed, want) {
		t.Errorf("the rerun does not say %q:\n%s", want, printed)
	}
}

func TestATerminatedCommandNeverReportsSuccess(t *testing.T) {
	paths := enterStudy(t, 2000)
	testenv.Check(t, os.Mkdir("out", 0o700))
	for _, command := range [][]string{{"check"}, {"anonymize", "-o", "out"}} {
		if status := signalAfterFirstLine(t, syscall.SIGTERM, append(command, paths...)...); status != exitFailure {
			t.Errorf("%s: the exit status is %d, want %d", command[0], status, exitFailure)
		}
	}
}

func TestOutputsAreNoMoreOpenThanTheirInput(t *testing.T) {
	enterStudy(t, 1)
	testenv.Check(t, os.Chmod("demo.edf", 0o400))
	testenv.Check(t, os.Mkdir("out", 0o700))
	for _, commandLine := range []string{
		"correct demo.edf -o out/a.npy --events out/a.tsv --report out/a.html --artifact out/removed.edf",
		"convert demo.edf -o out/b.bdf",
		"repair demo.edf -o out/c.edf",
		"anonymize demo.edf -o out/d.edf",
		"plot demo.edf -o out/e.svg",
		"batch in -o out/batch",
	} {
		eegmend(t, strings.Fields(commandLine)...)
	}
	for _, path := range append(testenv.Must(filepath.Glob("out/*.*")), "out/batch/0000.edf") {
		if mode := testenv.Must(os.Stat(path)).Mode(); mode != fs.FileMode(0o600) {
			t.Errorf("%s has the mode %v, want -rw-------", path, mode)
		}
	}
}

// Only a trace of the system calls shows what would be on the disk after a power cut.
func TestAnOutputIsOnDiskBeforeItIsNamedAndItsFolderAfter(t *testing.T) {
	strace := testenv.Tool(t, "strace")
	enterStudy(t, 0)
	testenv.Run(t, strace, "-f", "-y", "-qq", "-e", "trace=fsync,renameat,renameat2", "-e", "signal=none",
		"-o", "trace", "eegmend", "convert", "demo.edf", "-o", "in/a.edf")

	var calls []string
	for line := range strings.Lines(string(testenv.Must(os.ReadFile("trace")))) {
		switch {
		case strings.Contains(line, "fsync(") && strings.Contains(line, ".tmp>"):
			calls = append(calls, "sync the file")
		case strings.Contains(line, "fsync(") && strings.Contains(line, "/in>"):
			calls = append(calls, "sync the folder")
		case strings.Contains(line, `"in/a.edf"`):
			calls = append(calls, "rename")
		}
	}
	const want = "sync the file, rename, sync the folder"
	if got := strings.Join(calls, ", "); got != want {
		t.Errorf("the calls are: %s; want: %s", got, want)
	}
}
