package correct

import (
	"fmt"
	"slices"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/correct/internal/electrode"
	"github.com/eegmend/eegmend/correct/internal/ocular"
	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

// More channels than this add noise to a covariance, and hardly any information.
const mostEvidence = 64

// chooseLeads returns the channels from which the eyes' activity is judged: the good EEG and EOG
// channels that have the rate of a model channel and, like it, a known or an unknown unit.
// The fallback channels serve if there is no such EEG.
func chooseLeads(channels []recording.Channel, model recording.Channel, fallback []int) []ocular.Lead {
	labels := montage.Describe(channels)
	var near, others []int
	hasEEG := false
	for c, channel := range channels {
		if !canBeEvidence(channel, model) || channel.Samples != model.Samples {
			continue
		}
		switch l := labels[c]; {
		case l.Type == recording.EOG, l.Type == recording.EEG && isNearEyes(l):
			near = append(near, c)
		case l.Type == recording.EEG:
			others = append(others, c)
		}
		hasEEG = hasEEG || labels[c].Type == recording.EEG
	}
	if !hasEEG {
		others = slices.DeleteFunc(slices.Clone(fallback), func(c int) bool { return slices.Contains(near, c) })
	}

	near = dsp.Thinned(near, max(mostEvidence/2, mostEvidence-len(others)))
	chosen := slices.Concat(near, dsp.Thinned(others, mostEvidence-len(near)))
	slices.Sort(chosen)
	leads := make([]ocular.Lead, len(chosen))
	for k, c := range chosen {
		leads[k] = leadOf(c, labels[c])
	}
	return leads
}

// isNearEyes reports whether an electrode lies in the row of Fz or before it.
func isNearEyes(l montage.Label) bool {
	const frontalRow = 0.5
	position, placed := l.Position()
	return placed && position.Front >= frontalRow
}

func leadOf(channel int, l montage.Label) ocular.Lead {
	plus, minus := electrode.Ends(l)
	if !plus.Placed && !minus.Placed {
		// Such a label may be repeated, or only look like a derivation, as "Channel-1" does.
		plus.Name, minus.Name = fmt.Sprint("#", channel+1), electrode.Common
	}
	return ocular.Lead{Channel: channel, Plus: plus, Minus: minus, EOG: l.Type == recording.EOG}
}

// canBeEvidence reports whether a channel is good, and can be compared with
// another: it has the same rate and, like it, a known or an unknown unit.
func canBeEvidence(channel, other recording.Channel) bool {
	_, known := channel.Volts()
	_, otherKnown := other.Volts()
	return !channel.Bad && channel.Rate == other.Rate && known == otherKnown
}
