package correct

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/eegmend/eegmend/correct/internal/ocular"
)

// Advice for the warnings below.
const (
	adviceSensitivity = "try a sensitivity of 1.5"
	adviceReview      = "look at them in the report, and hand those that are the eyes' back in an events table"
	advicePolarity    = "if the recording is stored upside down, set the polarity to negative"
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

// warnOfEyes says what the ocular stage could not do, and what it chose for itself.
func (r *run) warnOfEyes(in ocular.Input, out ocular.Output, targets []int, events []found) {
	corrected, failed := 0, 0
	doubts := map[ocular.Doubt]int{}
	for _, f := range events {
		switch f.doubt {
		case "":
			corrected++
		case doubtFailed:
			failed++
		default:
			doubts[ocular.Doubt(f.doubt)]++
		}
	}
	if failed > 0 {
		r.warn("fit_failed", targets, fmt.Sprintf("the fit could not remove %d of the eyes' events, which are left as they were and marked as suspected; "+
			"if sigma, lambda or the cutoff was given, try a lower value", failed))
	}
	if in.Given == nil {
		r.warnOfLeftEvents(out, targets, corrected+failed, doubts)
		if in.Polarity == 0 && out.Polarity < 0 {
			r.warn("inverted_blinks", targets, "the blinks point downwards, as if the recording were stored upside down, and were corrected so")
		}
		if in.Polarity == 0 && out.Polarity > 0 && doubts[ocular.Inverted] > corrected {
			r.warn("negative_waves", targets, "negative waves that look like blinks were left alone; "+advicePolarity)
		}
	}
	r.warn("nearest_from_signal", out.Nearest, "no label names a frontal electrode, so the channels in which the blinks are largest are corrected")
	r.warnOfBlinksElsewhere(in.Survey, out.Sizes, targets)
	r.warn("evidence_flat", out.Flat, "these channels are flat or NaN, at least in places, and were not used as evidence there")
	r.warn("evidence_noisy", out.Noisy, "these channels are noisy, at least in places, and were not used as evidence there")
}

// warnOfLeftEvents says why nothing was accepted, or less than was left alone.
func (r *run) warnOfLeftEvents(out ocular.Output, targets []int, accepted int, doubts map[ocular.Doubt]int) {
	suspected := 0
	var commonest ocular.Doubt
	for doubt, count := range doubts {
		suspected += count
		if cmp.Or(cmp.Compare(count, doubts[commonest]), cmp.Compare(commonest, doubt)) > 0 {
			commonest = doubt
		}
	}
	reason := fmt.Sprintf("%d suspected ones were left alone, most often as %q; %s", suspected, commonest, adviceFor(commonest))
	const code, nothing = "no_eye_events", "no blink or eye movement was corrected"

	switch {
	case out.Blind:
		r.warn(code, targets, nothing+", since no channel lies near the eyes; include a frontal or an EOG channel of the same rate, or give the events in a table")
	case accepted == 0 && suspected == 0:
		r.warn(code, targets, nothing+", since none stands out from the background; if the eyes were open, check the unit and the labels, or "+adviceSensitivity)
	case accepted == 0:
		r.warn(code, targets, nothing+", and "+reason)
	case suspected > accepted:
		r.warn("most_left_alone", targets, fmt.Sprintf("only %d of the eyes' events were accepted, and %s", accepted, reason))
	}
}

// warnOfBlinksElsewhere names the channels that are not corrected and keep much of the blinks, the worst first.
func (r *run) warnOfBlinksElsewhere(survey []int, sizes []float64, targets []int) {
	// A share of the largest blink that still shows plainly above the background.
	const noticeable = 0.25
	if sizes == nil {
		return
	}
	sizeOf := map[int]float64{}
	largest := 0.0
	for k, c := range survey {
		sizeOf[c] = math.Abs(sizes[k])
		largest = max(largest, sizeOf[c])
	}
	left := slices.DeleteFunc(slices.Clone(survey), func(c int) bool { return slices.Contains(targets, c) || sizeOf[c] <= noticeable*largest })
	if len(left) == 0 {
		return
	}
	slices.SortStableFunc(left, func(a, b int) int { return cmp.Compare(sizeOf[b], sizeOf[a]) })
	amount := fmt.Sprintf("%.0f%% of their largest size", 100*sizeOf[left[0]]/largest)
	if _, inVolts := r.microvolts(left[0]); inVolts {
		amount = fmt.Sprintf("%.0f uV (%s)", sizeOf[left[0]], amount)
	}
	r.warn("blinks_left_elsewhere", left, "the blinks stay in other channels, at up to "+amount+"; set Options.Channels to eeg to correct them all, and always before re-referencing")
}
