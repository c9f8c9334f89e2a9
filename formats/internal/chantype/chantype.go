// Package chantype reads the names that EEGLAB and FieldTrip give to types of channel.
package chantype

import (
	"slices"
	"strings"
	"unicode"

	"github.com/eegmend/eegmend/recording"
)

// typeWords lists what the names that EEGLAB and FieldTrip give to types of channel may contain,
// as "VEOG", "megplanar" and "digital trigger" do. The first match counts.
var typeWords = []struct {
	words []string
	means recording.Type
}{
	{[]string{"trig", "stim", "status"}, recording.Trigger},
	{[]string{"ecog"}, recording.ECoG},
	{[]string{"seeg", "depth", "dbs"}, recording.SEEG},
	{[]string{"eog"}, recording.EOG},
	{[]string{"ecg", "ekg"}, recording.ECG},
	{[]string{"emg"}, recording.EMG},
	{[]string{"eeg", "scalp"}, recording.EEG},
	{[]string{"meg", "mag", "grad", "nirs", "misc", "other", "resp", "gsr", "temp", "eye", "pupil"}, recording.Other},
}

// vagueTypes are names that leave the type to be told from the label.
var vagueTypes = []string{"unknown", "n/a", "ieeg"}

// SetStated gives channels the types that a file names, one for each. Those names are free text. One that
// means nothing to us is "other" if it sets its channel apart from the brain's, and otherwise says nothing.
func SetStated(channels []recording.Channel, names []string) {
	if len(names) != len(channels) {
		return
	}
	var unrecognised []int
	for c, name := range names {
		name = strings.ToLower(strings.TrimSpace(name))
		if !strings.ContainsFunc(name, unicode.IsLetter) || slices.Contains(vagueTypes, name) {
			continue
		}
		channels[c].Type = typeNamed(name)
		if channels[c].Type == "" {
			unrecognised = append(unrecognised, c)
		}
	}

	if slices.ContainsFunc(channels, func(c recording.Channel) bool { return c.Type.Brain() }) {
		for _, c := range unrecognised {
			channels[c].Type = recording.Other
		}
	}
}

// typeNamed returns the type for a name in lower case, or "".
func typeNamed(name string) recording.Type {
	for _, entry := range typeWords {
		if slices.ContainsFunc(entry.words, func(word string) bool { return strings.Contains(name, word) }) {
			return entry.means
		}
	}
	return ""
}
