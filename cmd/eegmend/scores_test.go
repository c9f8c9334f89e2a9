package main

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

// The scorers come with the public recordings. The bounds here lie just beyond what is reached, so that a loss shows.

// scores is what a scorer printed: a row's name, and then pairs of a figure's name and its value.
type scores struct {
	t    *testing.T
	text string
}

func runScorer(t *testing.T, name string, args ...string) scores {
	t.Helper()
	command := append([]string{"-B", testenv.Data(t, "quality/"+name), testenv.Tool(t, "eegmend")}, args...)
	text := testenv.Run(t, testenv.Python(t, "scipy"), command...)
	t.Log("\n" + text)
	return scores{t, text}
}

// row returns the rest of the line that has a row's name.
func (s scores) row(name string) string {
	s.t.Helper()
	for line := range strings.Lines(s.text) {
		if rest, ok := strings.CutPrefix(line, name+"  "); ok {
			return strings.TrimSpace(rest)
		}
	}
	s.t.Fatalf("there is no row %q", name)
	return ""
}

func (s scores) figure(row, name string) float64 {
	s.t.Helper()
	fields := strings.Fields(s.row(row))
	for k := 0; k+1 < len(fields); k += 2 {
		if fields[k] == name {
			return testenv.Must(strconv.ParseFloat(fields[k+1], 64))
		}
	}
	return math.NaN()
}

func (s scores) atMost(row, name string, most float64) {
	s.t.Helper()
	if got := s.figure(row, name); !(got <= most) {
		s.t.Errorf("%s: %s is %g, want at most %g", row, name, got, most)
	}
}

func (s scores) atLeast(row, name string, least float64) {
	s.t.Helper()
	if got := s.figure(row, name); !(got >= least) {
		s.t.Errorf("%s: %s is %g, want at least %g", row, name, got, least)
	}
}

func TestScoresOnThePublicMixes(t *testing.T) {
	s := runScorer(t, "score.py")
	for row, most := range map[string]float64{
		"blinks, 2 channels": 0.41, "blinks, 19 channels": 0.31, "gaze, 2 channels": 0.796, "gaze, 19 channels": 0.54, "pops": 0.1,
	} {
		s.atMost(row, "rrmse", most)
		s.atMost(row, "harm", 0)
		if !strings.HasPrefix(row, "gaze") {
			s.atLeast(row, "f1", 0.98)
		}
	}
	s.atMost("blinks, 19 channels", "all", 0.22)
}

func TestScoresOfBlinksUnderFiltersAndMontages(t *testing.T) {
	s := runScorer(t, "conditions.py", "blinks")
	for row, want := range map[string]struct{ rrmse, recall float64 }{
		"as recorded":                 {0.31, 0.99},
		"clinical 0.53-70 Hz":         {0.35, 0.97},
		"clinical 1.6-35 Hz":          {0.34, 0.95},
		"clinical, bipolar":           {0.30, 0.97},
		"clinical, Fp1 and Fp2 alone": {0.48, 0.97},
		"zero-phase 0.5-40 Hz":        {0.45, 0.99},
		"zero-phase 1-40 Hz, average": {0.39, 0.98},
		"against Fz":                  {0.30, 0.99},
		"without Fp1 and Fp2":         {0.32, 0.86},
		"nameless channels":           {0.31, 0.99},
		"a third the size":            {0.33, 0.86},
	} {
		row = "blinks, " + row
		s.atMost(row, "rrmse", want.rrmse)
		s.atLeast(row, "recall", want.recall)
		s.atMost(row, "worst", 0.85)
		s.atMost(row, "harm", 0)
	}
}

func TestScoresOfGazeUnderFiltersAndMontages(t *testing.T) {
	s := runScorer(t, "conditions.py", "gaze")
	for row, most := range map[string]float64{"as recorded": 0.54, "clinical 0.53-70 Hz": 0.5, "clinical, bipolar": 0.57, "zero-phase 0.5-40 Hz": 0.58} {
		s.atMost("gaze, "+row, "rrmse", most)
		s.atMost("gaze, "+row, "harm", 0)
	}
}

func TestScoresOfPopsUnderFiltersAndMontages(t *testing.T) {
	s := runScorer(t, "conditions.py", "pops")
	for row, most := range map[string]float64{"as recorded": 0.09, "clinical 0.53-70 Hz": 0.16, "clinical, bipolar": 0.18, "average": 0.09} {
		s.atMost("pops, "+row, "rrmse", most)
		s.atLeast("pops, "+row, "recall", 0.92)
		s.atMost("pops, "+row, "harm", 0)
	}
}

func TestScoresOfAnEvokedResponse(t *testing.T) {
	s := runScorer(t, "conditions.py", "evoked")
	s.atLeast("evoked", "Fp1", 0.95)
	s.atLeast("evoked", "Fz", 0.98)
}

func TestScoresOnPatients(t *testing.T) {
	s := runScorer(t, "patients.py")
	for _, view := range []string{"19 channels", "bipolar", "2 channels"} {
		if changed := s.row("alone, " + view); !strings.HasPrefix(changed, "0 of") {
			t.Errorf("alone, %s: %s", view, changed)
		}
		s.atMost("with blinks, "+view, "stray", 1)
	}
	if changed := s.row("pop, intracranial"); !strings.HasPrefix(changed, "0 of") {
		t.Errorf("pop, intracranial: %s", changed)
	}
	for view, most := range map[string]float64{"19 channels": 0.32, "bipolar": 0.36} {
		s.atMost("with blinks, "+view, "left", most)
		s.atLeast("with blinks, "+view, "recall", 0.91)
	}
}
