package correct

import (
	"fmt"
	"slices"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/correct/internal/electrode"
	"github.com/eegmend/eegmend/correct/internal/ocular"
	"github.com/eegmend/eegmend/internal/tenten"
	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

// canBeEvidence reports whether a channel can help to judge the events of a target channel. It must be
// good, and comparable: it has the same rate, and its unit is known if and only if the target's is.
func canBeEvidence(channel, target recording.Channel) bool {
	return !channel.Bad && channel.Rate == target.Rate && hasVoltageUnit(channel) == hasVoltageUnit(target)
}

// chooseEyeLeads returns the EEG and EOG channels from which the eyes' activity in a target channel is judged.
// If no EEG can be evidence, the fallback channels take its place.
func chooseEyeLeads(channels []recording.Channel, target recording.Channel, fallback []int) []ocular.Lead {
	labels := montage.Describe(channels)
	var near, far []int
	hasEEG := false
	for c, channel := range channels {
		if !canBeEvidence(channel, target) || channel.Samples != target.Samples {
			continue
		}
		switch labels[c].Type {
		case recording.EOG:
			near = append(near, c)
		case recording.EEG:
			hasEEG = true
			if isNearEyes(labels[c]) {
				near = append(near, c)
			} else {
				far = append(far, c)
			}
		}
	}
	if !hasEEG {
		far = without(fallback, among(near))
	}

	// If there are too many, those near the eyes get up to half of the places, and any that the others leave.
	near = dsp.Thinned(near, max(mostEvidence/2, mostEvidence-len(far)))
	far = dsp.Thinned(far, mostEvidence-len(near))
	chosen := slices.Concat(near, far)
	slices.Sort(chosen)

	leads := make([]ocular.Lead, len(chosen))
	for k, c := range chosen {
		leads[k] = eyeLead(c, labels[c])
	}
	return leads
}

// isNearEyes reports whether an electrode lies in the row of Fz or before it.
func isNearEyes(label montage.Label) bool {
	position, placed := label.Position()
	return placed && position.Front >= frontalRow
}

// eyeLead describes a channel to package ocular, by the electrodes at its ends.
func eyeLead(channel int, label montage.Label) ocular.Lead {
	plus, minus := electrode.Ends(label)
	_, _, isStandard := tenten.Locate(plus.Name)
	placedByName := plus.Placed && isStandard
	if !placedByName && !minus.Placed {
		// Such a label may be repeated, or only look like a derivation, as "Channel-1" does.
		plus.Name = unnamedElectrode(channel)
		minus.Name = electrode.Common
	}
	return ocular.Lead{
		Channel:  channel,
		Plus:     plus,
		Minus:    minus,
		EOG:      label.Type == recording.EOG,
		Measured: plus.Placed && !placedByName,
	}
}

// unnamedElectrode returns a name for a channel's electrode that no other channel shares.
func unnamedElectrode(channel int) string { return fmt.Sprint("#", channel+1) }
