package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

// These tests hold the figures of docs/scores.md. Each bound lies just beyond what is reached, so that a loss shows.

// scoreTable holds figures by the name of their row, and then by the heading of their column.
type scoreTable map[string]map[string]float64

// runScorer runs one part of tools/score on eegmend alone, and returns its tables by their titles.
func runScorer(t *testing.T, part string) map[string]scoreTable {
	t.Helper()
	data := filepath.Dir(testenv.Data(t, "quality"))
	python := testenv.Python(t, "mne", "scipy")
	figures := filepath.Join(t.TempDir(), "figures.json")

	printed := testenv.Run(t, python, "-B", testenv.Root(t, "tools/score"),
		"--data", data, "--eegmend", testenv.Tool(t, "eegmend"), "--parts", part, "--no-ica", "--json", figures)
	t.Log("\n" + printed)

	var tables map[string]scoreTable
	testenv.Check(t, json.Unmarshal(testenv.Must(os.ReadFile(figures)), &tables))
	return tables
}

func (s scoreTable) figure(t *testing.T, row, column string) float64 {
	t.Helper()
	figure, ok := s[row][column]
	if !ok {
		t.Fatalf("the row %q has no figure under %q", row, column)
	}
	return figure
}

func (s scoreTable) wantAtMost(t *testing.T, row, column string, most float64) {
	t.Helper()
	if got := s.figure(t, row, column); got > most {
		t.Errorf("%s: %q is %g, want at most %g", row, column, got, most)
	}
}

func (s scoreTable) wantAtLeast(t *testing.T, row, column string, least float64) {
	t.Helper()
	if got := s.figure(t, row, column); got < least {
		t.Errorf("%s: %q is %g, want at least %g", row, column, got, least)
	}
}

func TestScoresOfBlinks(t *testing.T) {
	tables := runScorer(t, "blinks")
	errors := tables["blinks"]
	details := tables["blinks in detail"]

	for condition, want := range map[string]struct{ mostError, leastFound float64 }{
		"Unfiltered":                               {0.31, 0.99},
		"Unfiltered, Fp1 and Fp2 alone":            {0.41, 0.97},
		"Clinical":                                 {0.35, 0.97},
		"Clinical, bipolar":                        {0.30, 0.97},
		"Clinical, Fp1 and Fp2 alone":              {0.48, 0.97},
		"Causal 1.6 to 35 Hz":                      {0.34, 0.95},
		"Zero-phase 0.5 to 40 Hz":                  {0.45, 0.99},
		"Zero-phase 1 to 40 Hz, average reference": {0.39, 0.98},
		"Against Fz":                               {0.30, 0.99},
		"Without Fp1 and Fp2":                      {0.32, 0.86},
		"Numbered channels":                        {0.31, 0.99},
		"A third of the size":                      {0.33, 0.86},
	} {
		errors.wantAtMost(t, condition, "eegmend", want.mostError)
		details.wantAtLeast(t, condition, "Found", want.leastFound)
		details.wantAtMost(t, condition, "Worst recording", 0.85)
		details.wantAtMost(t, condition, "Harm", 0)
	}
	details.wantAtMost(t, "Unfiltered", "All channels", 0.22)
	details.wantAtLeast(t, "Unfiltered", "F1", 0.98)
	details.wantAtLeast(t, "Unfiltered, Fp1 and Fp2 alone", "F1", 0.98)
}

func TestScoresOfGaze(t *testing.T) {
	tables := runScorer(t, "gaze")
	errors := tables["gaze"]
	details := tables["gaze in detail"]

	for condition, mostError := range map[string]float64{
		"Unfiltered":                    0.54,
		"Unfiltered, Fp1 and Fp2 alone": 0.796,
		"Clinical":                      0.5,
		"Clinical, bipolar":             0.57,
		"Zero-phase 0.5 to 40 Hz":       0.58,
	} {
		errors.wantAtMost(t, condition, "eegmend", mostError)
		details.wantAtMost(t, condition, "Harm", 0)
	}
}

func TestScoresOfPops(t *testing.T) {
	tables := runScorer(t, "pops")
	errors := tables["pops"]
	details := tables["pops in detail"]

	for condition, mostError := range map[string]float64{
		"Unfiltered":        0.09,
		"Clinical":          0.16,
		"Clinical, bipolar": 0.18,
		"Average reference": 0.09,
	} {
		errors.wantAtMost(t, condition, "eegmend", mostError)
		details.wantAtLeast(t, condition, "Found", 0.92)
		details.wantAtMost(t, condition, "Harm", 0)
	}
	details.wantAtLeast(t, "Unfiltered", "F1", 0.98)
}

func TestScoresOfAnEvokedResponse(t *testing.T) {
	evoked := runScorer(t, "evoked")["evoked"]
	evoked.wantAtLeast(t, "Fp1", "Kept", 0.95)
	evoked.wantAtLeast(t, "Fz", "Kept", 0.98)
}

func TestScoresOnPatients(t *testing.T) {
	tables := runScorer(t, "patients")
	alone := tables["patients"]
	blinking := tables["patients with blinks"]

	for _, channels := range []string{"19 channels", "Bipolar", "Fp1 and Fp2 alone"} {
		alone.wantAtMost(t, channels, "Changed", 0)
		blinking.wantAtMost(t, channels, "Stray events", 1)
	}
	alone.wantAtMost(t, "One intracranial, with `pop`", "Changed", 0)

	for channels, mostLeft := range map[string]float64{"19 channels": 0.32, "Bipolar": 0.36} {
		blinking.wantAtMost(t, channels, "Left", mostLeft)
		blinking.wantAtLeast(t, channels, "Found", 0.91)
	}
}
