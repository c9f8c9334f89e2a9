package pipeline

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/formats/eeglab"
	"github.com/eegmend/eegmend/formats/hdf5"
	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

// Stated is a channel's type and whether it is bad.
type Stated struct {
	Type recording.Type
	Bad  bool
}

// UnitRule overrules the unit that a file states.
type UnitRule struct {
	// Pattern selects the channels. If it is empty, the rule is for every voltage.
	Pattern string
	Unit    string
}

// describe gives every channel its type and unit, and marks the bad ones.
func (in Input) describe(src recording.Source) (recording.Source, error) {
	info := src.Info().Clone()
	if unmatched := applyStated(info.Channels, in.Stated); unmatched != nil {
		info.Warnings = append(info.Warnings, recording.Warning{
			Code:    "channels_unmatched",
			Value:   strings.Join(unmatched, ", "),
			Message: "channels.tsv has rows for channels that the recording lacks: " + strings.Join(unmatched, ", "),
		})
	}

	for _, rule := range in.Types {
		matches, err := montage.Select(info.Channels, rule.Pattern)
		if err != nil {
			return nil, fmt.Errorf("%s matches nothing: %w", rule.Name, err)
		}
		for _, c := range matches {
			info.Channels[c].Type = rule.Type
		}
	}

	bad, err := montage.Select(info.Channels, in.Bad...)
	if err != nil {
		return nil, err
	}
	for _, c := range bad {
		info.Channels[c].Bad = true
	}

	for _, rule := range in.Units {
		if err := rule.apply(info.Channels); err != nil {
			return nil, err
		}
	}
	return montage.WithTypes(recording.WithInfo(src, info)), nil
}

// applyStated gives channels what is stated for them, and returns the names that fit no channel.
func applyStated(channels []recording.Channel, byName map[string]Stated) (unmatched []string) {
	asInTheFile := slices.Clone(channels)
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		matches := channelsNamed(asInTheFile, name, byName)
		if len(matches) == 0 {
			unmatched = append(unmatched, name)
		}
		stated := byName[name]
		for _, c := range matches {
			channels[c].Type = cmp.Or(stated.Type, channels[c].Type)
			channels[c].Bad = channels[c].Bad || stated.Bad
		}
	}
	return unmatched
}

// channelsNamed returns the channels with a label. Failing that, it returns the only one that spells
// the name another way, as "EEG FP1-REF" spells Fp1, unless that one has a row of its own.
func channelsNamed(channels []recording.Channel, name string, byName map[string]Stated) []int {
	var exact []int
	for c, channel := range channels {
		if channel.Label == name {
			exact = append(exact, c)
		}
	}
	isPattern := strings.ContainsAny(name, "*?#")
	if exact != nil || isPattern {
		return exact
	}
	matches, _ := montage.Select(channels, name) // an error means that there is none
	if len(matches) != 1 {
		return nil
	}
	if _, hasOwnRow := byName[channels[matches[0]].Label]; hasOwnRow {
		return nil
	}
	return matches
}

// apply changes what the values are said to be in. The values themselves stay as they are.
func (r UnitRule) apply(channels []recording.Channel) error {
	var matches []int
	if r.Pattern == "" {
		matches = voltageChannels(channels)
	} else {
		var err error
		if matches, err = montage.Select(channels, r.Pattern); err != nil {
			return fmt.Errorf("--force-unit: %w", err)
		}
	}
	for _, c := range matches {
		if !channels[c].Uncalibrated { // such a channel has digital values only, which no unit suits
			channels[c].Unit = r.Unit
		}
	}
	return nil
}

// voltageChannels returns the channels that are said to hold a voltage, and those from the brain whatever is said.
func voltageChannels(channels []recording.Channel) []int {
	var voltages []int
	for c, label := range montage.Describe(channels) {
		_, isVoltage := channels[c].Volts()
		if label.Type.Brain() || isVoltage && label.Type != recording.Trigger {
			voltages = append(voltages, c)
		}
	}
	return voltages
}

// warnOfUnstatedUnit returns a warning if a unit is forced, and the corrected output is the copy of
// another program's HDF5 file or set. Such a copy goes on stating the original's unit.
func (t Task) warnOfUnstatedUnit(view View) []recording.Warning {
	_, isForeign := view.file.(*eeglab.File)
	if file, isHDF5 := view.file.(*hdf5.File); isHDF5 {
		isForeign = !file.HasOwnLayout()
	}
	named, _ := formats.ByName(t.Out) // it has been written under that name
	isCopy := named == formats.HDF5 && recording.Original(view.Source) == recording.Source(view.file)
	if t.Units == nil || !isForeign || !isCopy {
		return nil
	}
	message := "the copy states the same unit as its original; give --force-unit again when you read it, " +
		"or write another format"
	return []recording.Warning{{Code: "unit_not_stored", Message: message}}
}
