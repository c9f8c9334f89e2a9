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
		if matches == nil {
			return nil, fmt.Errorf("no channel matches %q; %s", pattern, listChannels(channels))
		}
		for _, c := range matches {
			if !taken[c] {
				selected, taken[c] = append(selected, c), true
			}
		}
	}
	return selected, nil
}

func listChannels(channels []recording.Channel) string {
	const most = 300
	names := recording.Info{Channels: channels}.Labels()
	switch {
	case len(names) == 0:
		return "the recording has no channels"
	case len(names) > most:
		names = append(names[:most], fmt.Sprintf("and %d more", len(names)-most))
	}
	return "the channels are " + strings.Join(names, ", ")
}

// match tries the ways to read a pattern from the most literal on, and stops at the first that finds something.
func match(channels []recording.Channel, labels []Label, pattern string) []int {
	wantedType, _ := recording.ParseType(pattern) // stays empty for other patterns
	wanted, index := spell(pattern), 0
	if digits, ok := strings.CutPrefix(pattern, "#"); ok {
		index, _ = strconv.Atoi(digits)
	}
	wildcard, globErr := glob.Compile(pattern)
	for _, test := range []func(c int, l Label) bool{
		func(c int, _ Label) bool { return channels[c].Label == pattern && string(wantedType) != pattern },
		func(_ int, l Label) bool { return l.Type == wantedType },
		func(c int, _ Label) bool { return strings.EqualFold(trim(channels[c].Label), trim(pattern)) },
		func(c int, _ Label) bool { return c+1 == index || strings.EqualFold(pattern, "all") },
		func(_ int, l Label) bool {
			return wanted.name != "" && l.Electrode == labelSet{}.standardName(wanted.name, l.scalp) &&
				(wanted.reference == "" || l.Reference == labelSet{}.standardReference(wanted, l.scalp))
		},
		func(c int, l Label) bool {
			return globErr == nil && pattern != "" && slices.ContainsFunc([]string{channels[c].Label, l.written.name, l.Electrode}, wildcard.MatchString)
		},
	} {
		var matches []int
		for c, l := range labels {
			if test(c, l) {
				matches = append(matches, c)
			}
		}
		if matches != nil {
			return matches
		}
	}
	return nil
}

// Frontal returns the EEG channels that record Fp1 or Fp2, against any
// reference or as one. If there are none, it returns the frontal channels
// that lie nearest to those two, and exact is false.
func Frontal(channels []recording.Channel) (selected []int, exact bool, err error) {
	// F7 and F8 lie this far from Fp1 and Fp2, and the whole F row a little further; beyond it blinks are too faint.
	const reach = 0.75
	labels := Describe(channels)
	for c, l := range labels {
		if l.Type == recording.EEG && l.scalp && slices.ContainsFunc([]string{l.Electrode, l.Reference}, func(e string) bool { return e == "Fp1" || e == "Fp2" }) {
			selected = append(selected, c)
		}
	}
	if selected != nil {
		return selected, true, nil
	}
	for _, pole := range []string{"Fp1", "Fp2"} {
		_, target, _ := scalpElectrode(pole)
		nearest, least := -1, reach
		for c, l := range labels {
			if p, ok := l.Position(); ok && l.Type == recording.EEG && p.Distance(target) < least {
				nearest, least = c, p.Distance(target)
			}
		}
		if nearest >= 0 && !slices.Contains(selected, nearest) {
			selected = append(selected, nearest)
		}
	}
	if selected == nil {
		return nil, false, fmt.Errorf("there is no frontal channel such as Fp1 or Fp2, so name the channels to correct; %s", listChannels(channels))
	}
	return selected, false, nil
}
