// Package testenv finds the public recordings and outside tools that some
// tests need, and skips those tests with a reason where they are missing.
package testenv

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

const (
	// DataVariable names the folder that holds corpus, quality and solver.
	DataVariable = "EEGMEND_TEST_DATA"
	// strictVariable turns every skip into a failure.
	strictVariable = "EEGMEND_TEST_NO_SKIP"
	pythonVariable = "EEGMEND_TEST_PYTHON"
)

// Skip skips the test, unless the environment forbids skipping.
func Skip(t testing.TB, reason string) {
	t.Helper()
	if os.Getenv(strictVariable) != "" {
		t.Fatalf("%s is set, so this test may not be skipped: %s", strictVariable, reason)
	}
	t.Skip("skipped: " + reason)
}

// Data returns a path among the public recordings.
func Data(t testing.TB, path string) string {
	t.Helper()
	root := os.Getenv(DataVariable)
	if root == "" {
		Skip(t, "set "+DataVariable+" to the folder of public recordings")
	}
	return filepath.Join(root, filepath.FromSlash(path))
}

// Tool returns the path of a program.
func Tool(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Skip(t, name+" is not installed")
	}
	return path
}

// Python returns an interpreter that has the given modules.
func Python(t testing.TB, modules ...string) string {
	t.Helper()
	const probe = "import importlib.util, sys; sys.exit(not all(map(importlib.util.find_spec, sys.argv[1:])))"
	for _, python := range []string{os.Getenv(pythonVariable), "python3", "/usr/bin/python3"} {
		if python != "" && exec.Command(python, append([]string{"-c", probe}, modules...)...).Run() == nil {
			return Tool(t, python)
		}
	}
	Skip(t, "no Python with "+strings.Join(modules, ", ")+" was found; set "+pythonVariable)
	return ""
}

// Run returns what a program prints, and fails the test if the program fails.
func Run(t testing.TB, program string, args ...string) string {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.Command(program, args...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s %s: %v\n%s%s", program, strings.Join(args, " "), err, out, &stderr)
	}
	return string(out)
}

// packageFolder is where the test binary started. Tests may move elsewhere.
var packageFolder, _ = os.Getwd()

// Root returns a path in the source tree.
func Root(t testing.TB, path string) string {
	t.Helper()
	dir := packageFolder
	for dir != filepath.Dir(dir) {
		if _, missing := os.Stat(filepath.Join(dir, "go.mod")); missing == nil {
			return filepath.Join(dir, filepath.FromSlash(path))
		}
		dir = filepath.Dir(dir)
	}
	t.Fatal("the test is not running inside the source tree")
	return ""
}

// Must returns the result of a call that the test relies on but does not examine.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Check fails the test if err is not nil.
func Check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// WantError fails the test unless err mentions every one of parts.
func WantError(t testing.TB, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error; want one that mentions %q", parts)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("error %q does not mention %q", err, part)
		}
	}
}
