package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
)

// Entry is one file of a batch.
type Entry struct {
	File, Status, Message string
	// Link leads to its report, if it has one.
	Link              string
	Events, Suspected int
	// Changed is the share of samples that were changed in its most changed channel.
	Changed float64
	Failed  bool
}

// Percent returns Changed for people.
func (e Entry) Percent() string { return fmt.Sprintf("%.1f%%", 100*e.Changed) }

// WriteIndex writes the page of a batch: failed files first, and then the most changed.
func WriteIndex(w io.Writer, entries []Entry) error {
	sorted := slices.Clone(entries)
	slices.SortStableFunc(sorted, func(a, b Entry) int {
		switch {
		case a.Failed == b.Failed:
			return cmp.Compare(b.Changed, a.Changed)
		case a.Failed:
			return -1
		}
		return 1
	})
	return templates().ExecuteTemplate(w, "index.html", sorted)
}
