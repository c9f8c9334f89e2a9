package testenv

import (
	"bytes"
	"os"
	"os/exec"
	"strings"
	"testing"
)

const (
	// strictVariable, if set, makes a missing tool a failure and not a reason to skip.
	strictVariable = "EEGMEND_TEST_NO_SKIP"
	// pythonVariable names the interpreter to try first.
	pythonVariable = "EEGMEND_TEST_PYTHON"
)

// Skip skips a test that this machine is not equipped for, or fails it if the environment forbids that.
func Skip(t testing.TB, reason string) {
	t.Helper()
	if os.Getenv(strictVariable) != "" {
		t.Fatalf("%s is set, so this test may not be skipped: %s", strictVariable, reason)
	}
	t.Skip("skipped: " + reason)
}

// Tool returns the path of a program, or skips the test.
func Tool(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Skip(t, name+" is not installed")
	}
	return path
}

// Python returns an interpreter that has the given modules, or skips the test.
func Python(t testing.TB, modules ...string) string {
	t.Helper()
	for _, python := range []string{os.Getenv(pythonVariable), "python3", "/usr/bin/python3"} {
		if python != "" && hasModules(python, modules) {
			return Tool(t, python)
		}
	}
	Skip(t, "no Python with "+strings.Join(modules, ", ")+" was found; set "+pythonVariable)
	return ""
}

// hasModules looks for the modules without importing them, which would be slow.
func hasModules(python string, modules []string) bool {
	const probe = "import importlib.util, sys; sys.exit(not all(map(importlib.util.find_spec, sys.argv[1:])))"
	args := append([]string{"-c", probe}, modules...)
	return exec.Command(python, args...).Run() == nil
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
