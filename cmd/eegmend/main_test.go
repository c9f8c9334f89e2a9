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

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:   "testdata",
		Setup: func(env *testscript.Env) error { return write(filepath.Join(env.WorkDir, "demo.edf"), demo()) },
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			// exit N ARGS... runs eegmend, and wants that status.
			"exit": func(ts *testscript.TestScript, _ bool, args []string) {
				status, err := 0, ts.Exec("eegmend", args[1:]...)
				if exit, ok := errors.AsType[*exec.ExitError](err); ok {
					status, err = exit.ExitCode(), nil
				}
				if ts.Check(err); strconv.Itoa(status) != args[0] {
					ts.Fatalf("status %d, want %s", status, args[0])
				}
			},
			// patch FILE OFFSET TEXT overwrites bytes.
			"patch": func(ts *testscript.TestScript, _ bool, args []string) {
				data := []byte(ts.ReadFile(args[0]))
				copy(data[testenv.Must(strconv.Atoi(args[1])):], args[2])
				ts.Check(os.WriteFile(ts.MkAbs(args[0]), data, 0o600))
			},
		},
	})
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

// tree returns the content of every file below a folder.
func tree(t *testing.T, folder string) map[string]string {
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
