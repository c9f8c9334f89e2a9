package main

import (
	"bytes"
	"context"
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// The test binary stands in for eegmend, on the PATH of every test.
func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"eegmend": main}) }

// TestScripts runs each script under testdata, in a folder that holds demo.edf.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:   "testdata",
		Setup: func(env *testscript.Env) error { return write(filepath.Join(env.WorkDir, "demo.edf"), demo()) },
		Cmds:  map[string]func(*testscript.TestScript, bool, []string){"exit": scriptExit, "patch": scriptPatch},
	})
}

// scriptExit is "exit N ARGS...", which runs eegmend and wants that exit status.
func scriptExit(ts *testscript.TestScript, _ bool, args []string) {
	status := exitSuccess
	err := ts.Exec("eegmend", args[1:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		status, err = exit.ExitCode(), nil
	}
	ts.Check(err)
	if want := args[0]; strconv.Itoa(status) != want {
		ts.Fatalf("the exit status is %d, want %s", status, want)
	}
}

// scriptPatch is "patch FILE OFFSET TEXT", which overwrites bytes of a file.
func scriptPatch(ts *testscript.TestScript, _ bool, args []string) {
	name, offset, text := args[0], args[1], args[2]
	data := []byte(ts.ReadFile(name))
	copy(data[testenv.Must(strconv.Atoi(offset)):], text)
	ts.Check(os.WriteFile(ts.MkAbs(name), data, 0o600))
}

func demo() recording.Source { return testenv.Must(synth.Demo().Source()) }

func write(path string, src recording.Source) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	_, err := formats.Write(context.Background(), path, src, formats.Options{})
	return err
}

// eegmend runs a command that must succeed, and returns what it prints.
func eegmend(t *testing.T, args ...string) string {
	t.Helper()
	var stdout, stderr bytes.Buffer
	if status := run(append([]string{"eegmend"}, args...), &stdout, &stderr); status != 0 {
		t.Fatalf("eegmend %s: status %d\n%s", strings.Join(args, " "), status, &stderr)
	}
	return stdout.String()
}

// wantFailure runs a command that must fail on a file, with a message that holds a text.
func wantFailure(t *testing.T, mention string, args ...string) {
	t.Helper()
	var output strings.Builder
	if status := run(append([]string{"eegmend"}, args...), &output, &output); status != exitFailure {
		t.Errorf("eegmend %s: the exit status is %d, want %d", strings.Join(args, " "), status, exitFailure)
	}
	if !strings.Contains(output.String(), mention) {
		t.Errorf("eegmend %s does not mention %q:\n%s", strings.Join(args, " "), mention, &output)
	}
}

func open(t *testing.T, path string) formats.File {
	t.Helper()
	f, err := formats.Open(path, recording.Hints{})
	testenv.Check(t, err)
	t.Cleanup(func() { testenv.Check(t, f.Close()) })
	return f
}

// needHDF5 skips the test where libhdf5 is not installed.
func needHDF5(t *testing.T) {
	t.Helper()
	f, err := formats.Open(testenv.StoredHDF5(t), recording.Hints{})
	testenv.SkipWithoutHDF5(t, err)
	testenv.Check(t, f.Close())
}

// filesIn returns the content of every file below a folder.
func filesIn(t *testing.T, folder string) map[string]string {
	t.Helper()
	files := map[string]string{}
	testenv.Check(t, fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files[name] = string(testenv.Must(os.ReadFile(filepath.Join(folder, name))))
		}
		return err
	}))
	return files
}
