package correct

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/eegmend/eegmend/internal/glob"
	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

// Pulses that follow each other within burstGap are one burst, which is bridged as a whole. So it may not last long.
const (
	burstGap     = 50 * time.Millisecond
	longestBurst = 250 * time.Millisecond
)

// burst is the time from the first to the last of some quick pulses. Most have only one.
type burst struct {
	first, last time.Duration
}

// mark is an annotation, or the start of a code on a trigger channel.
type mark struct {
	at time.Duration
	// names are what a pattern may match. The first is shown to the user.
	names []string
}

// findPulses returns the bursts of the marks that any of some patterns match, in order.
func findPulses(src recording.Source, patterns []string) ([]burst, error) {
	marks, err := marksOf(src)
	if err != nil {
		return nil, err
	}
	var times []time.Duration
	for _, pattern := range patterns {
		wildcard, err := glob.Compile(strings.ToValidUTF8(strings.TrimSpace(pattern), "?"))
		if err != nil {
			return nil, fmt.Errorf("at is %q: %w", pattern, err)
		}
		before := len(times)
		for _, m := range marks {
			if slices.ContainsFunc(m.names, wildcard.MatchString) {
				times = append(times, m.at)
			}
		}
		if len(times) == before {
			return nil, fmt.Errorf("at is %q, which matches no annotation or trigger; %s", pattern, listMarks(marks))
		}
	}
	slices.Sort(times)

	var bursts []burst
	for _, at := range times {
		last := len(bursts) - 1
		if last < 0 || at-bursts[last].last >= burstGap {
			bursts = append(bursts, burst{at, at})
			continue
		}
		bursts[last].last = at
		if at-bursts[last].first > longestBurst {
			return nil, fmt.Errorf("the marks from %g s on are under %v apart for more than %v, which leaves no signal to fit a decay to; match slower marks, or leave that stretch out",
				bursts[last].first.Seconds(), burstGap, longestBurst)
		}
	}
	return bursts, nil
}

func listMarks(marks []mark) string {
	const listed = 12
	var names []string
	for _, m := range marks {
		if name := strconv.Quote(m.names[0]); !slices.Contains(names, name) {
			names = append(names, name)
		}
		if len(names) > listed {
			names[listed] = "and more"
			break
		}
	}
	if names == nil {
		return "the recording has none"
	}
	return "there are " + strings.Join(names, ", ")
}

// marksOf returns a recording's annotations, and the codes on its trigger channels.
func marksOf(src recording.Source) (marks []mark, err error) {
	info := src.Info()
	for _, a := range info.Annotations {
		marks = append(marks, mark{a.Onset, []string{strings.TrimSpace(a.Text)}})
	}
	for c, l := range montage.Describe(info.Channels) {
		if l.Type != recording.Trigger {
			continue
		}
		codes, err := triggerMarks(src, c)
		if err != nil {
			return nil, err
		}
		marks = append(marks, codes...)
	}
	return marks, nil
}

// triggerMarks returns a mark wherever a channel turns to a code other than 0. It
// goes by the code, by the channel's label, and by both, as in "Status=5".
// A channel that changes all the time holds a signal and no codes, and gives no marks.
func triggerMarks(src recording.Source, c int) (marks []mark, err error) {
	const chunk, mostPerSecond, spare = 1 << 16, 100, 1000
	info := src.Info()
	channel, timeline := info.Channels[c], info.Timeline(c)
	label := strings.TrimSpace(channel.Label)
	buffer := make([]float64, chunk)
	previous := math.NaN()
	for start := 0; start < channel.Samples; start += chunk {
		samples := recording.Range{Channel: c, Start: start, Samples: buffer[:min(chunk, channel.Samples-start)]}
		if err := src.Read(samples); err != nil {
			return nil, err
		}
		for n, stored := range samples.Samples {
			code := triggerCode(channel, stored)
			changed := math.Abs(code-previous) > 0 // false beside NaN, and so at the first sample
			if changed && code != 0 {
				text := strconv.FormatFloat(code, 'f', 0, 64)
				marks = append(marks, mark{timeline.Time(start + n), []string{label + "=" + text, label, text}})
			}
			previous = code
		}
		secondsRead := float64(samples.Span().End) / channel.Rate
		if float64(len(marks)) > mostPerSecond*secondsRead+spare {
			return nil, nil
		}
	}
	return marks, nil
}

// triggerCode returns the code that a stored value stands for.
func triggerCode(channel recording.Channel, stored float64) float64 {
	// BioSemi keeps the amplifier's own state in the bits above the code.
	const codeBits = 0xffff
	if channel.Calibration.Digital() && strings.EqualFold(strings.TrimSpace(channel.Label), "Status") {
		return float64(int64(stored) & codeBits)
	}
	gain, offset := channel.Calibration.Scale()
	return math.Round(gain*stored + offset)
}

// pulseSpans returns the samples of the bursts that fall within a channel's segments.
func pulseSpans(bursts []burst, t recording.Timeline, rate float64) []recording.Span {
	halfSample := recording.Seconds(0.5 / rate)
	spans := []recording.Span{}
	for _, b := range bursts {
		span := recording.Span{Start: t.Sample(b.first - halfSample), End: t.Sample(b.last-halfSample) + 1}
		isRecorded := span.Start < t.Spans[len(t.Spans)-1].End && (t.Time(span.Start)-b.first).Abs() <= 2*halfSample
		if isRecorded {
			spans = append(spans, span)
		}
	}
	return spans
}
