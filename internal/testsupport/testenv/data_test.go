package testenv

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"testing"
)

func TestThePublicRecordingsMatchTheirChecksums(t *testing.T) {
	folder := dataFolder(t)
	for _, file := range readList(t) {
		content, err := os.ReadFile(filepath.Join(folder, file.path))
		if err != nil {
			t.Error(err)
			continue
		}
		if got := fmt.Sprintf("%x", sha256.Sum256(content)); got != file.sha256 {
			t.Errorf("%s: SHA-256 is %s, want %s", file.path, got, file.sha256)
		}
	}
}

func TestEachRecordingIsListedOnceWithAKnownForm(t *testing.T) {
	forms := []string{"copy", "edited", "mixed", "made"}
	seen := map[string]bool{}
	for _, file := range readList(t) {
		if seen[file.path] {
			t.Errorf("%s is listed twice", file.path)
		}
		seen[file.path] = true
		if !slices.Contains(forms, file.form) {
			t.Errorf("%s: the form is %q, want one of %q", file.path, file.form, forms)
		}
	}
}

// spy notes how a helper ends a test, in place of ending the real one.
type spy struct {
	testing.TB
	outcome string
}

func (s *spy) end(outcome string) {
	s.outcome = outcome
	runtime.Goexit()
}

func (s *spy) Skip(...any)           { s.end("skips") }
func (s *spy) Fatal(...any)          { s.end("fails") }
func (s *spy) Fatalf(string, ...any) { s.end("fails") }

// outcomeOf tells whether a test that calls helper "goes on", "skips" or "fails".
func outcomeOf(t *testing.T, helper func(testing.TB)) string {
	test := &spy{TB: t, outcome: "goes on"}
	var running sync.WaitGroup
	running.Go(func() { helper(test) })
	running.Wait()
	return test.outcome
}

func TestDataGivesOnlyListedPaths(t *testing.T) {
	folder := t.TempDir()
	Check(t, os.Mkdir(filepath.Join(folder, "patients"), 0o700))
	Check(t, os.WriteFile(filepath.Join(folder, "patients", "unlisted.edf"), nil, 0o600))
	t.Setenv(strictVariable, "1")

	for _, c := range []struct{ name, folder, path, want string }{
		{"a listed file", folder, "corpus/eeg/S001R01.edf", "goes on"},
		{"a folder of listed files", folder, "corpus/edf", "goes on"},
		{"a glob of listed files", folder, "quality/*.clean.edf", "goes on"},
		{"an unlisted file", folder, "patients/unlisted.edf", "fails"},
		{"the start of a listed name", folder, "corpus/ed", "fails"},
		{"a glob that also finds an unlisted file", folder, "patients/*.edf", "fails"},
		{"a listed file, without the recordings", "", "corpus/eeg/S001R01.edf", "skips"},
		{"an unlisted file, without the recordings", "", "patients/unlisted.edf", "fails"},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Setenv(DataVariable, c.folder)
			got := outcomeOf(t, func(t testing.TB) { Data(t, c.path) })
			if got != c.want {
				t.Errorf("a test that asks for %s %s, want that it %s", c.path, got, c.want)
			}
		})
	}
}

func TestAMissingToolFailsWhereSkippingIsForbidden(t *testing.T) {
	for strict, want := range map[string]string{"": "skips", "1": "fails"} {
		t.Setenv(strictVariable, strict)
		got := outcomeOf(t, func(t testing.TB) { Tool(t, "no-such-program") })
		if got != want {
			t.Errorf("with %s=%q the test %s, want that it %s", strictVariable, strict, got, want)
		}
	}
}
