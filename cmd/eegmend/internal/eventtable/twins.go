package eventtable

import (
	"fmt"
	"time"

	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/internal/textfile"
)

// A BIDS derivative of a paused recording gives each of our times twice. The plain column leaves the gaps out,
// as MNE does. Its twin, which has our prefix, counts them and is the one that we read.

// twinTolerance allows for a spreadsheet that saves times with two decimals.
const twinTolerance = 20 * time.Millisecond

// checkTwins refuses a row in which a time was edited without its twin, since we cannot tell which is meant.
//
// Twins differ by the gaps that have gone before. In a row as it was written, the difference at the
// peak therefore lies between those at the event's start and end. An edit to one side upsets that.
func checkTwins(row textfile.Row, e correct.Event) error {
	plain, hasPlain := plainTimes(row)
	hasTwins := hasPlain && row.Has(Prefix+"onset") && row.Get(Prefix+"peak") != ""
	if !hasTwins {
		return nil
	}

	gapsAtStart := e.Onset - plain.Onset
	gapsAtPeak := e.Peak - plain.Peak
	gapsAtEnd := gapsAtStart + e.Duration - plain.Duration
	if gapsAtStart-twinTolerance <= gapsAtPeak && gapsAtPeak <= gapsAtEnd+twinTolerance {
		return nil
	}
	return fmt.Errorf("onset, duration or peak was edited without its twin, such as %sonset, which counts the "+
		"recording's gaps; change both by the same amount", Prefix)
}

// plainTimes returns the times without our prefix, and whether all are there. A row that a person adds may lack some.
func plainTimes(row textfile.Row) (correct.Event, bool) {
	onset, onsetErr := parseColumn(row, "onset")
	duration, durationErr := parseColumn(row, "duration")
	peak, peakErr := parseColumn(row, "peak")
	isComplete := onsetErr == nil && durationErr == nil && peakErr == nil
	return correct.Event{Onset: onset, Duration: duration, Peak: peak}, isComplete
}
