package report

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/eventtable"
	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

// Tag may stand in the words of a [Review.Command]. The page puts a few characters in its place that follow
// from the person's decisions. So each review has its own files, and no command reads an older table by mistake.
const Tag = "\x00"

// TagLength is the number of characters that replace a [Tag].
const TagLength = 6

// Review says how a person's decisions are applied.
type Review struct {
	// Command is the program and its arguments, unquoted. Without it, the page gives the bare
	// command for the recording, and says that the run's flags are missing.
	Command []string
	// Table, if not empty, names the file beside the report that Command reads and that the saved table has to
	// replace, as in a batch. Otherwise the page names the table, and adds it to Command with --from-events.
	Table string
	// LeftAlone holds the suspected rows of the table that the run was given, which its result does not list.
	LeftAlone []correct.Event
}

// reviewData is what the page needs to save a table and to say how it is applied.
type reviewData struct {
	// Table is the compressed table of all events, whether shown or not.
	Table []byte `json:"table"`
	// Digest tells this table from others, so that the browser can remember the decisions on each.
	Digest string `json:"digest"`
	// Name is what the table is saved as.
	Name string `json:"name"`
	// Replaces is set where the commands read a fixed file, and IsBare where they lack the run's flags.
	Replaces bool           `json:"replaces"`
	IsBare   bool           `json:"isBare"`
	Commands []shellCommand `json:"commands"`
}

// unsafeInName matches what a browser might respell in the name of a download, or a shell misread.
var unsafeInName = regexp.MustCompile(`^[^A-Za-z0-9]+|[^\w-]+`)

func newReviewData(s Subject, events []correct.Event) (reviewData, error) {
	const longestStem = 100
	var table bytes.Buffer
	if err := eventtable.Write(&table, events, true); err != nil {
		return reviewData{}, err
	}
	digest := sha256.Sum256(slices.Concat([]byte(s.Name), table.Bytes()))

	extension := filepath.Ext(s.Name)
	stem := strings.TrimSuffix(s.Name, extension)
	safeStem := unsafeInName.ReplaceAllString(stem, "_")
	ownName := safeStem[:min(len(safeStem), longestStem)] + "_reviewed_" + Tag + ".tsv"
	d := reviewData{
		Digest:   hex.EncodeToString(digest[:]),
		Name:     cmp.Or(s.Review.Table, ownName),
		Replaces: s.Review.Table != "",
		IsBare:   s.Review.Command == nil,
	}

	command := s.Review.Command
	if d.IsBare {
		command = []string{"eegmend", "correct", "./" + s.Name, "-o", "./" + stem + "_reviewed_" + Tag + extension}
	}
	d.Commands = forShells(command, ownName)

	var err error
	d.Table, err = compress(table.Bytes())
	return d, err
}

// WithLeftAlone returns a run's events and those that it was told to leave alone, in the order of their onsets.
func WithLeftAlone(events, leftAlone []correct.Event, info recording.Info) []correct.Event {
	events = slices.Clone(events)
	labels := info.Labels()
	for _, e := range leftAlone {
		// A person may have written the row, with patterns for channels and without a peak.
		e.Doubt = cmp.Or(e.Doubt, "the table says so")
		if e.Peak < e.Onset || e.Peak > e.Onset+e.Duration {
			e.Peak = e.Onset + e.Duration/2
		}
		if selected, err := montage.Select(info.Channels, e.Channels...); err == nil {
			e.Channels = mapped(selected, func(c int) string { return labels[c] })
		}
		events = append(events, e)
	}
	slices.SortStableFunc(events, func(a, b correct.Event) int { return cmp.Compare(a.Onset, b.Onset) })
	return events
}
