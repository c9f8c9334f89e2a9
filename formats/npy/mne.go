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

// mneText respells text for MNE's reader, which takes only ASCII, splits at commas and stops at a #.
func mneText(text string) string {
	return cmp.Or(strings.TrimSpace(strings.Map(func(r rune) rune {
		switch {
		case r == ',':
			return ';'
		case unicode.Is(unicode.Mn, r):
			return -1
		case unicode.IsSpace(r):
			return ' '
		case r == 'μ':
			return 'u'
		case r < ' ' || r > '~' || r == '#':
			return '_'
		}
		return r
	}, norm.NFKD.String(text))), "_")
}

// writeMNEAnnotations writes the text form that mne.read_annotations reads. MNE
// knows no gaps, so onsets count the array's samples, and each joint is marked.
func writeMNEAnnotations(w io.Writer, info recording.Info) error {
	starts, annotations := make([]time.Duration, len(info.Segments)), slices.Clone(info.Annotations)
	for s := 1; s < len(starts); s++ {
		starts[s] = starts[s-1] + info.Segments[s-1].Duration
		for _, text := range []string{"BAD boundary", "EDGE boundary"} {
			annotations = append(annotations, recording.Annotation{Onset: info.Segments[s].Onset, Text: text})
		}
	}
	gapless := func(t time.Duration) time.Duration {
		s := sort.Search(len(starts)-1, func(s int) bool { return info.Segments[s+1].Onset > t })
		if s < len(starts)-1 {
			t = min(t, info.Segments[s].End())
		}
		return starts[s] + t - info.Segments[s].Onset
	}
	// MNE refuses a label that it does not have, and renames those that repeat.
	counts := map[string]int{}
	for _, label := range info.Labels() {
		counts[label]++
	}
	// It also fails on a file with four columns and only one row.
	tied := len(annotations) > 1 && slices.ContainsFunc(annotations, func(a recording.Annotation) bool { return len(a.Channels) > 0 })
	out := bufio.NewWriter(w)
	line := "# MNE-Annotations\n# onset, duration, description" + map[bool]string{true: ", ch_names"}[tied]
	for _, a := range annotations {
		if _, err := fmt.Fprintln(out, line); err != nil {
			return err
		}
		line = fmt.Sprintf("%v,%v,%s", gapless(a.Onset).Seconds(), (gapless(a.Onset+a.Duration) - gapless(a.Onset)).Seconds(), mneText(a.Text))
		if tied {
			var labels []string
			for _, label := range a.Channels {
				if counts[label] == 1 && mneText(label) == label {
					labels = append(labels, strings.ReplaceAll(label, ":", "{COLON}"))
				}
			}
			line += "," + strings.Join(labels, ":")
		}
	}
	if _, err := fmt.Fprintln(out, line); err != nil {
		return err
	}
	return out.Flush()
}
