// Package testenv finds the public recordings and outside tools that some tests need, and skips those tests with a
// reason where they are missing. It also holds the few assertions that all tests share.
package testenv

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// packageFolder is where the test binary started. Tests may move elsewhere.
var packageFolder, _ = os.Getwd()

// Root returns a path in the source tree.
func Root(t testing.TB, path string) string {
	t.Helper()
	dir := packageFolder
	for dir != filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return filepath.Join(dir, filepath.FromSlash(path))
		}
		dir = filepath.Dir(dir)
	}
	t.Fatal("the test is not running inside the source tree")
	return ""
}

// Must returns the result of a call that the test relies on but does not examine. It panics on an error.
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
