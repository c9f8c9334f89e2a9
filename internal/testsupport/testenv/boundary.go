package testenv

import "testing"

// Boundary is a threshold, a value on either side of it, and the decision that it guards.
type Boundary struct {
	name    string
	yes, no float64
	decide  func(value float64) bool
}

// Threshold returns the boundary of a decision that must be true for yes, and false for no.
func Threshold(name string, yes, no float64, decide func(value float64) bool) Boundary {
	return Boundary{name: name, yes: yes, no: no, decide: decide}
}

// CheckBoundaries tries each threshold from both sides.
func CheckBoundaries(t *testing.T, boundaries []Boundary) {
	t.Helper()
	for _, b := range boundaries {
		if !b.decide(b.yes) {
			t.Errorf("%s: the answer at %g is no, want yes", b.name, b.yes)
		}
		if b.decide(b.no) {
			t.Errorf("%s: the answer at %g is yes, want no", b.name, b.no)
		}
	}
}
