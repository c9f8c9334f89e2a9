package correct

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/eegmend/eegmend/internal/glob"
	"github.com/eegmend/eegmend/recording"
)

// burst is the times of the first and the last of some quick pulses of stimulation. Most have only one.
type burst struct {
	first, last time.Duration
}

// findPulses returns the bursts of the marks that any of some patterns match, in order.
// Every pattern must match, so the list is nil only if there are no patterns.
func findPulses(warnings *warningList, src recording.Source, patterns []string) ([]burst, error) {
	if len(patterns) == 0 {
		return nil, nil
	}
	marks, busy, err := marksOf(src)
	if err != nil {
		return nil, err
	}
	busyNote := fmt.Sprintf("a trigger channel that changes over %d times a second is taken for a signal, "+
		"and gives no marks", mostCodesPerSecond)
	warnings.add("trigger_without_codes", busy, busyNote)

	var times []time.Duration
	for _, pattern := range patterns {
		matched, err := matchMarks(marks, pattern)
		if err != nil && busy != nil {
			// A run that fails returns no warnings, so the error must say it.
			labels := labelsOf(src.Info().Channels, busy)
			return nil, fmt.Errorf("%w; %s: %s", err, busyNote, strings.Join(labels, ", "))
		}
		if err != nil {
			return nil, err
		}
		times = append(times, matched...)
	}
	slices.Sort(times)
	return burstsOf(times)
}

// matchMarks returns the times of the marks that a pattern matches, or an error if there are none.
func matchMarks(marks []mark, pattern string) ([]time.Duration, error) {
	wildcard, err := glob.Compile(strings.ToValidUTF8(strings.TrimSpace(pattern), "?"))
	if err != nil {
		return nil, fmt.Errorf("at is %q: %w", pattern, err)
	}

	var times []time.Duration
	for _, m := range marks {
		if slices.ContainsFunc(m.names, wildcard.MatchString) {
			times = append(times, m.at)
		}
	}
	if times == nil {
		return nil, fmt.Errorf("at is %q, which matches no annotation or trigger; %s", pattern, listMarks(marks))
	}
	return times, nil
}

// burstsOf joins the pulses that follow each other quickly. Their times must be in order.
func burstsOf(times []time.Duration) ([]burst, error) {
	var bursts []burst
	for _, at := range times {
		if len(bursts) == 0 || at-bursts[len(bursts)-1].last >= burstGap {
			bursts = append(bursts, burst{first: at, last: at})
			continue
		}

		current := &bursts[len(bursts)-1]
		current.last = at
		if current.last-current.first > longestBurst {
			return nil, fmt.Errorf("the marks from %g s on are under %v apart for more than %v, "+
				"which leaves no signal to fit a decay to; match slower marks, or leave that stretch out",
				current.first.Seconds(), burstGap, longestBurst)
		}
	}
	return bursts, nil
}

// pulseSpans returns the samples of the bursts that fall within a channel's segments,
// and the index of each of those bursts. The list of spans is never nil.
func pulseSpans(bursts []burst, timeline recording.Timeline, rate float64) (spans []recording.Span, indices []int) {
	halfSample := recording.Seconds(0.5 / rate)
	nearestSample := func(at time.Duration) int { return timeline.Sample(at - halfSample) }
	samples := timeline.Spans[len(timeline.Spans)-1].End

	spans = []recording.Span{}
	for k, b := range bursts {
		span := recording.Span{Start: nearestSample(b.first), End: nearestSample(b.last) + 1}
		// A burst in a gap gets the first sample after the gap, which is far from it in time.
		isOnTime := (timeline.Time(span.Start) - b.first).Abs() <= 2*halfSample
		if span.Start < samples && isOnTime {
			spans = append(spans, span)
			indices = append(indices, k)
		}
	}
	return spans, indices
}

// warnOfPulses says where the pop stage removed nothing at some bursts, given its outcomes on all its channels.
func warnOfPulses(warnings *warningList, bursts int, outcomes []outcome) {
	var decayed, dead []int
	for _, out := range outcomes {
		decayed = append(decayed, out.decayed...)
		dead = append(dead, out.deadAtPulse...)
	}

	warnings.add("no_signal_at_mark", sortedSet(dead),
		"these channels are flat or NaN at one or more marks, so no decay was removed from them there")
	if missed := bursts - len(sortedSet(decayed)); missed > 0 {
		warnings.addGeneral("no_decay_at_mark", fmt.Sprintf(
			"%d of %d marks have no jump within 10 ms on any channel, so nothing was changed there; "+
				"check that the marks are on time", missed, bursts))
	}
}
