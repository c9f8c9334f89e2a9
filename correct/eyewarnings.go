package correct

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/eegmend/eegmend/correct/internal/ocular"
)

// Advice that several warnings share.
const (
	adviceSensitivity = "try a sensitivity of 1.5"
	adviceReview      = "look at them in the report, and hand those that are the eyes' back in an events table"
)

// adviceFor says what to try when many waves were left alone for one reason.
func adviceFor(doubt ocular.Doubt) string {
	switch doubt {
	case ocular.Weak:
		return "check the unit, or " + adviceSensitivity
	case ocular.Few:
		return adviceSensitivity + ", or " + adviceReview
	case ocular.Huge:
		return "check the unit"
	case ocular.Inverted:
		return "check the polarity"
	case ocular.OneSided, ocular.WideField, ocular.OtherField:
		return "if they are blinks, check the labels and mark faulty channels as bad; or " + adviceReview
	}
	return adviceReview
}

// eyeCounts is what became of the ocular stage's events.
type eyeCounts struct {
	// An event that the stage accepted was either corrected, or its fit failed.
	corrected, failed int
	// suspected counts the others, and byDoubt counts those for each reason.
	suspected int
	byDoubt   map[ocular.Doubt]int
}

func countEyeEvents(events []event) eyeCounts {
	counts := eyeCounts{byDoubt: map[ocular.Doubt]int{}}
	for _, e := range events {
		switch e.doubt {
		case "":
			counts.corrected++
		case doubtFailed:
			counts.failed++
		default:
			counts.suspected++
			counts.byDoubt[ocular.Doubt(e.doubt)]++
		}
	}
	return counts
}

// commonestDoubt returns the most frequent reason for leaving an event alone. A tie goes to the first in the alphabet.
func (c eyeCounts) commonestDoubt() ocular.Doubt {
	var commonest ocular.Doubt
	for doubt, count := range c.byDoubt {
		most := c.byDoubt[commonest]
		if count > most || (count == most && doubt < commonest) {
			commonest = doubt
		}
	}
	return commonest
}

// warnOfEyes says what the ocular stage could not do, and what it chose for itself.
func warnOfEyes(warnings *warningList, h *header, in ocular.Input, out ocular.Output, targets []int, events []event) {
	counts := countEyeEvents(events)
	if counts.failed > 0 {
		warnings.add("fit_failed", targets, fmt.Sprintf(
			"the fit could not remove %d of the eyes' events, which are left as they were and marked as suspected; "+
				"if sigma, lambda or the cutoff was given, try a lower value", counts.failed))
	}

	searched := in.Given == nil
	if searched {
		warnOfLeftEvents(warnings, targets, counts, out.Blind)
	}
	if searched && in.Polarity == float64(AnyPolarity) {
		warnOfPolarity(warnings, targets, counts, out.Polarity)
	}

	warnings.add("nearest_from_signal", out.Nearest,
		"no label names a frontal electrode, so the channels in which the blinks are largest are corrected")
	warnOfBlinksElsewhere(warnings, h, targets, in.Survey, out.Sizes)
	warnings.add("evidence_flat", out.Flat,
		"these channels are flat or NaN, at least in places, and were not used as evidence there")
	warnings.add("evidence_noisy", out.Noisy,
		"these channels are noisy, at least in places, and were not used as evidence there")
}

// warnOfLeftEvents says why no event was accepted, or fewer than were left alone.
// blind means that no electrode lies near enough to the eyes to show them.
func warnOfLeftEvents(warnings *warningList, targets []int, counts eyeCounts, blind bool) {
	warnOfNone := func(reason string) {
		warnings.add("no_eye_events", targets, "no blink or eye movement was corrected, "+reason)
	}
	accepted := counts.corrected + counts.failed
	doubt := counts.commonestDoubt()
	leftAlone := fmt.Sprintf("%d suspected ones were left alone, most often as %q; %s",
		counts.suspected, doubt, adviceFor(doubt))

	switch {
	case blind:
		warnOfNone("since no channel lies near the eyes; " +
			"include a frontal or an EOG channel of the same rate, or give the events in a table")
	case accepted == 0 && counts.suspected == 0:
		warnOfNone("since none stands out from the background; " +
			"if the eyes were open, check the unit and the labels, or " + adviceSensitivity)
	case accepted == 0:
		warnOfNone("and " + leftAlone)
	case counts.suspected > accepted:
		warnings.add("most_left_alone", targets,
			fmt.Sprintf("only %d of the eyes' events were accepted, and %s", accepted, leftAlone))
	}
}

// warnOfPolarity says so if the sign that the stage found for blinks is unusual, or doubtful.
func warnOfPolarity(warnings *warningList, targets []int, counts eyeCounts, polarity float64) {
	switch {
	case polarity < 0:
		warnings.add("inverted_blinks", targets,
			"the blinks point downwards, as if the recording were stored upside down, and were corrected so")
	case polarity > 0 && counts.byDoubt[ocular.Inverted] > counts.corrected:
		warnings.add("negative_waves", targets,
			"negative waves that look like blinks were left alone; "+
				"if the recording is stored upside down, set the polarity to negative")
	}
}

// warnOfBlinksElsewhere names the channels that are not corrected and keep much of the blinks, the worst first.
// sizes holds the height of the typical blink in each surveyed channel, or is nil if there are no blinks.
func warnOfBlinksElsewhere(warnings *warningList, h *header, targets, surveyed []int, sizes []float64) {
	if sizes == nil {
		return
	}
	sizeOf := map[int]float64{}
	largest := 0.0
	for k, c := range surveyed {
		sizeOf[c] = math.Abs(sizes[k])
		largest = max(largest, sizeOf[c])
	}

	left := without(surveyed, func(c int) bool {
		return slices.Contains(targets, c) || sizeOf[c] <= noticeableBlink*largest
	})
	if len(left) == 0 {
		return
	}
	slices.SortStableFunc(left, func(a, b int) int { return cmp.Compare(sizeOf[b], sizeOf[a]) })

	worst := left[0]
	amount := fmt.Sprintf("%.0f%% of their largest size", 100*sizeOf[worst]/largest)
	if hasVoltageUnit(h.channel(worst)) {
		amount = fmt.Sprintf("%.0f uV (%s)", sizeOf[worst], amount)
	}
	const advice = "set Options.Channels to eeg to correct them all, and always before re-referencing"
	warnings.add("blinks_left_elsewhere", left, "the blinks stay in other channels, at up to "+amount+"; "+advice)
}
