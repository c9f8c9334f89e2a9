package correct

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/eegmend/eegmend/correct/internal/dsp"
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
	_, inVolts := model.Volts()
	var near, others []int
	hasEEG := false
	for c, channel := range channels {
		_, known := channel.Volts()
		if channel.Bad || channel.Rate != model.Rate || channel.Samples != model.Samples || known != inVolts {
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
	const common = "REF"
	electrode := func(name string, position montage.Position, placed bool) ocular.Electrode {
		return ocular.Electrode{Name: name, Placed: placed, Right: position.Right, Front: position.Front}
	}
	lead := ocular.Lead{Channel: channel, EOG: l.Type == recording.EOG}

	position, placed := l.Position()
	referencePosition, referencePlaced := l.ReferencePosition()
	lead.Plus = electrode(l.Electrode, position, placed)
	// A label without a reference means the common one.
	lead.Minus = electrode(cmp.Or(l.Reference, common), referencePosition, referencePlaced)
	if !placed && !referencePlaced {
		// Such a label may be repeated, or only look like a derivation, as "Channel-1" does.
		lead.Plus.Name, lead.Minus.Name = fmt.Sprint("#", channel+1), common
	}
	return lead
}
