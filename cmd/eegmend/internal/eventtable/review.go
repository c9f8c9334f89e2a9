package eventtable

import (
	"strings"

	"github.com/eegmend/eegmend/internal/textfile"
)

// A table keeps track of what its first run corrected, through any rounds of review. That run is repeated
// each time, so that the events which nobody has overruled always come out the same.

// The doubts that mark a person's first decision on an event. A report adds ", then undone" for a second one.
const (
	rejected = "rejected in review"
	accepted = "accepted in review"
)

// isDecided reports whether a doubt is the mark of a decision.
func isDecided(doubt string) bool {
	return strings.HasPrefix(doubt, rejected) || strings.HasPrefix(doubt, accepted)
}

// wasCorrected reports whether the first run corrected a row's event, whatever its trial type says now.
// Without a mark, only such a row has an amplitude and no doubt.
func wasCorrected(row textfile.Row) bool {
	doubt := row.Get(Prefix+"doubt", "doubt")
	if doubt != "" {
		return strings.HasPrefix(doubt, rejected)
	}
	return row.Get(Prefix+"amplitude", "amplitude") != ""
}
