package bids

import (
	"cmp"
	"math"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/recording"
)

// countedTypes holds the types of channels.tsv that each of a sidecar's counts is of.
var countedTypes = map[string][]string{
	"EEGChannelCount":     {"EEG"},
	"ECOGChannelCount":    {"ECOG"},
	"SEEGChannelCount":    {"SEEG"},
	"EOGChannelCount":     {"EOG", "HEOG", "VEOG"},
	"ECGChannelCount":     {"ECG"},
	"EMGChannelCount":     {"EMG"},
	"MiscChannelCount":    {"MISC"},
	"MISCChannelCount":    {"MISC"},
	"TriggerChannelCount": {"TRIG"},
}

// fieldPrefix returns how the fields for a recording's kind start, as in iEEGReference.
func (r Recording) fieldPrefix() string {
	if suffixOf(r.name) == intracranial {
		return "iEEG"
	}
	return "EEG"
}

// updateSidecar turns the fields of the raw eeg.json or ieeg.json into the output's.
func updateSidecar(fields object, raw Recording, channels *channelTable, c change) {
	updateTiming(fields, c)
	for field, types := range countedTypes {
		count := countChannels(channels.table, types)
		isOutdated := channels.raw.columns == nil || count != countChannels(channels.raw, types)
		if fields.has(field) && isOutdated {
			fields.set(field, count)
		}
	}
	referenceField := raw.fieldPrefix() + "Reference"
	if reference := channels.newReference(suffixOf(raw.name)); reference != "" {
		fields.set(referenceField, reference)
	}

	// BIDS requires these, even where they are not known.
	entities, _ := parseName(path.Base(raw.name))
	fields.setDefault("TaskName", cmp.Or(entities["task"], notAvailable))
	for _, field := range []string{referenceField, "PowerLineFrequency", "SoftwareFilters"} {
		fields.setDefault(field, notAvailable)
	}

	fields.set("Sources", []string{rawURI + raw.name})
	if c.settings.Correct == nil {
		fields.setDefault("Description", "Converted by eegmend")
	} else {
		fields.setDefault("Description", "Corrected by eegmend, where the events table says corrected_")
	}
}

// updateTiming sets the rate and the duration where they are missing or outdated.
func updateTiming(fields object, c change) {
	const rounding = 1e-4 // by which a sidecar's rate may differ from the file's
	var stated float64
	fields.get("SamplingFrequency", &stated)
	hasStatedRate := func(channel recording.Channel) bool { return math.Abs(stated/channel.Rate-1) < rounding }
	if c.settings.Resample != 0 || !slices.ContainsFunc(c.written.Channels, hasStatedRate) {
		fields.set("SamplingFrequency", c.written.Channels[mainChannel(c.written)].Rate)
	}

	if !fields.has("RecordingDuration") || c.written.Duration() != c.recorded.Duration() {
		fields.set("RecordingDuration", c.written.Duration().Seconds())
	}
	var kind string
	fields.get("RecordingType", &kind)
	if kind == "discontinuous" && c.closesGaps() {
		fields.set("RecordingType", "continuous")
	}
}

func countChannels(channels *table, types []string) (count int) {
	for _, r := range channels.rows {
		if slices.Contains(types, strings.ToUpper(r.get(typeColumn))) {
			count++
		}
	}
	return count
}

// newReference describes the reference that a montage has given to the scalp or the intracranial channels.
// It returns "" if those are as they were recorded.
func (t *channelTable) newReference(suffix string) string {
	var references []string
	for _, r := range t.derived {
		channelType := typeFromBIDS(r.get(typeColumn))
		isOfSuffix := (channelType == recording.EEG) == (suffix == scalp)
		if channelType.Brain() && isOfSuffix {
			references = append(references, r.get(referenceColumn))
		}
	}
	references = slices.Compact(references)
	montage := "montage " + filepath.Base(t.settings.Montage)
	switch {
	case len(references) == 0:
		return ""
	case len(references) == 1 && references[0] != "":
		return references[0] + " (" + montage + ")"
	}
	return "Bipolar (" + montage + "); channels.tsv gives each channel's reference"
}
