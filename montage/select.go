package montage

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/eegmend/eegmend/internal/glob"
	"github.com/eegmend/eegmend/recording"
)

// Select returns the channels that the patterns name, in the patterns' order
// and each once. A pattern is one of these, in any letter case:
//
//   - a label, such as "EEG FP1-REF"
//   - a type, such as "eeg", or "all"
//   - an electrode or a derivation, such as "Fp1" or "F7-T3", however the file spells it
//   - a glob with * and ?, on the label or the electrode
//   - a channel's number from 1, such as "#3"
//
// A pattern that matches nothing is an error that lists the channels.
func Select(channels []recording.Channel, patterns ...string) ([]int, error) {
	labels := Describe(channels)
	var selected []int
	taken := make([]bool, len(channels))
	for _, pattern := range patterns {
		matches := match(channels, labels, strings.TrimSpace(pattern))
		if len(matches) == 0 {
			return nil, fmt.Errorf("no channel matches %q; %s", pattern, listChannels(channels))
		}
		for _, c := range matches {
			if !taken[c] {
				taken[c] = true
				selected = append(selected, c)
			}
		}
	}
	return selected, nil
}

// match tries the ways to read a pattern from the most literal on, and stops at the first that finds something.
func match(channels []recording.Channel, labels []Label, pattern string) []int {
	m := matcher{channels: channels, labels: labels, pattern: pattern}
	readings := []func() []int{m.byExactLabel, m.byType, m.byLabel, m.byNumber, m.byElectrode, m.byGlob}
	for _, reading := range readings {
		if matches := reading(); len(matches) > 0 {
			return matches
		}
	}
	return nil
}

// matcher has a method for each way to read a pattern, which returns the channels that match.
type matcher struct {
	channels []recording.Channel
	labels   []Label
	pattern  string
}

// where returns the channels that pass a test.
func (m matcher) where(test func(c int) bool) []int {
	var matches []int
	for c := range m.channels {
		if test(c) {
			matches = append(matches, c)
		}
	}
	return matches
}

// byExactLabel lets "ECG" mean the channel of that label, while "ecg" is left to mean the type.
func (m matcher) byExactLabel() []int {
	if t, _ := recording.ParseType(m.pattern); string(t) == m.pattern {
		return nil
	}
	return m.where(func(c int) bool { return m.channels[c].Label == m.pattern })
}

func (m matcher) byType() []int {
	t, err := recording.ParseType(m.pattern)
	if err != nil {
		return nil
	}
	return m.where(func(c int) bool { return m.labels[c].Type == t })
}

func (m matcher) byLabel() []int {
	return m.where(func(c int) bool { return sameLabel(m.channels[c].Label, m.pattern) })
}

// byNumber reads "#3" and "all".
func (m matcher) byNumber() []int {
	if strings.EqualFold(m.pattern, "all") {
		return m.where(func(int) bool { return true })
	}
	digits, marked := strings.CutPrefix(m.pattern, "#")
	number, err := strconv.Atoi(digits)
	if !marked || err != nil {
		return nil
	}
	return m.where(func(c int) bool { return c+1 == number })
}

// byElectrode compares standard names. A pattern that names no reference matches any.
func (m matcher) byElectrode() []int {
	wanted := parseSpelling(m.pattern)
	if wanted.name == "" {
		return nil
	}
	var alone labelSet // a pattern has no other labels to be read with
	return m.where(func(c int) bool {
		label := m.labels[c]
		if label.Electrode != alone.standardName(wanted.name, label.scalp) {
			return false
		}
		return wanted.reference == "" || label.Reference == alone.standardReference(wanted, label.scalp)
	})
}

// byGlob tries the label, and the electrode both as it is written and by its standard name.
func (m matcher) byGlob() []int {
	wildcard, err := glob.Compile(m.pattern)
	if err != nil || m.pattern == "" {
		return nil
	}
	return m.where(func(c int) bool {
		names := []string{m.channels[c].Label, m.labels[c].written.name, m.labels[c].Electrode}
		return slices.ContainsFunc(names, wildcard.MatchString)
	})
}
