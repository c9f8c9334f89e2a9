package montage

import (
	"slices"

	"github.com/eegmend/eegmend/recording"
)

// warnOfPartlyCorrected names the derivations that subtract channels with blinks from channels without.
// The blinks come back in those, often upside down, under an annotation that calls them corrected.
func (p *planner) warnOfPartlyCorrected(annotations []recording.Annotation) {
	corrected, all := correctedChannels(annotations)
	if all {
		return
	}
	isCorrected := func(c int) bool { return corrected[p.graph.channels[c].Label] }
	isUncorrected := func(c int) bool { return !isCorrected(c) }

	var mixed []string
	for _, o := range p.outputs {
		sources := o.sources()
		if slices.ContainsFunc(sources, isCorrected) && slices.ContainsFunc(sources, isUncorrected) {
			mixed = append(mixed, o.channel.Label)
		}
	}
	if len(mixed) == 0 {
		return
	}

	message := "blinks were removed from only some channels, " +
		"and come back where the montage mixes those with others; " +
		"correct the original with Options.Channels set to eeg first: " + listed(mixed)
	p.warn("partly_corrected", message, mixed)
}

// correctedChannels returns the labels of the channels that blinks or eye
// movements were removed from, unless an annotation says that it was all of them.
func correctedChannels(annotations []recording.Annotation) (labels map[string]bool, all bool) {
	labels = map[string]bool{}
	for _, a := range annotations {
		if a.Text != "corrected_blink" && a.Text != "corrected_eye_movement" {
			continue
		}
		if len(a.Channels) == 0 {
			return nil, true
		}
		for _, label := range a.Channels {
			labels[label] = true
		}
	}
	return labels, false
}
