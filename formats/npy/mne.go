package npy

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"slices"
	"sort"
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/eegmend/eegmend/recording"
)

// writeMNEAnnotations writes the text form that mne.read_annotations reads. MNE knows no
// gaps, so times count the array's samples, and each place where two segments meet is marked.
func writeMNEAnnotations(w io.Writer, info recording.Info) error {
	annotations := slices.Concat(info.Annotations, boundaryMarks(info.Segments))
	clock := newGaplessClock(info.Segments)
	usable := usableLabels(info.Labels())

	// MNE fails on a file with four columns and only one row.
	namesChannels := func(a recording.Annotation) bool { return len(a.Channels) > 0 }
	withChannels := len(annotations) > 1 && slices.ContainsFunc(annotations, namesChannels)

	out := bufio.NewWriter(w)
	heading := "# MNE-Annotations\n# onset, duration, description"
	if withChannels {
		heading += ", ch_names"
	}
	if _, err := fmt.Fprintln(out, heading); err != nil {
		return err
	}

	for _, a := range annotations {
		onset := clock.at(a.Onset)
		duration := clock.at(a.Onset+a.Duration) - onset
		line := fmt.Sprintf("%v,%v,%s", onset.Seconds(), duration.Seconds(), mneText(a.Text))
		if withChannels {
			line += "," + mneChannels(a.Channels, usable)
		}
		if _, err := fmt.Fprintln(out, line); err != nil {
			return err
		}
	}
	return out.Flush()
}

// boundaryMarks returns the annotations that MNE itself makes where it joins recordings.
func boundaryMarks(segments []recording.Segment) (marks []recording.Annotation) {
	for s := 1; s < len(segments); s++ {
		marks = append(marks,
			recording.Annotation{Onset: segments[s].Onset, Text: "BAD boundary"},
			recording.Annotation{Onset: segments[s].Onset, Text: "EDGE boundary"},
		)
	}
	return marks
}

// gaplessClock tells the time in a recording whose segments are laid end to end.
type gaplessClock struct {
	segments []recording.Segment
	// starts holds the time on this clock at which each segment starts.
	starts []time.Duration
}

func newGaplessClock(segments []recording.Segment) gaplessClock {
	clock := gaplessClock{segments: segments}
	var elapsed time.Duration
	for _, segment := range segments {
		clock.starts = append(clock.starts, elapsed)
		elapsed += segment.Duration
	}
	return clock
}

// at converts a true time. One that lies in a gap becomes the end of the segment before it.
func (c gaplessClock) at(t time.Duration) time.Duration {
	last := len(c.segments) - 1
	s := sort.Search(last, func(s int) bool { return c.segments[s+1].Onset > t })
	if s < last {
		t = min(t, c.segments[s].End())
	}
	return c.starts[s] + t - c.segments[s].Onset
}

// usableLabels says which labels an annotation may name. MNE refuses a label that it
// does not have, so that rules out any that it renames as a repeat, or that mneText respells.
func usableLabels(labels []string) map[string]bool {
	usable := map[string]bool{}
	for _, label := range labels {
		_, repeated := usable[label]
		usable[label] = !repeated && mneText(label) == label
	}
	return usable
}

// mneChannels returns the column ch_names, in which colons part the labels.
func mneChannels(labels []string, usable map[string]bool) string {
	var escaped []string
	for _, label := range labels {
		if usable[label] {
			escaped = append(escaped, strings.ReplaceAll(label, ":", "{COLON}"))
		}
	}
	return strings.Join(escaped, ":")
}

// mneText respells text for MNE's reader, which takes only ASCII, splits at commas and stops at a #.
func mneText(text string) string {
	decomposed := norm.NFKD.String(text) // which parts letters from their accents
	ascii := strings.TrimSpace(strings.Map(mneRune, decomposed))
	return cmp.Or(ascii, "_")
}

func mneRune(r rune) rune {
	const dropped = -1
	switch {
	case r == ',':
		return ';'
	case unicode.Is(unicode.Mn, r): // an accent
		return dropped
	case unicode.IsSpace(r):
		return ' '
	case r == 'μ':
		return 'u'
	case r < ' ' || r > '~' || r == '#':
		return '_'
	}
	return r
}
