package montage

import (
	"fmt"

	"github.com/eegmend/eegmend/recording"
)

// retieAnnotations ties each annotation of a recorded channel to the outputs that show that channel.
// One that no output shows is left out, with a warning, since without channels it would apply to all.
func retieAnnotations(info *recording.Info, outputs []output) {
	shownIn := outputsShowing(info.Channels, outputs)
	var kept []recording.Annotation
	var lostLabels []string
	for _, a := range info.Annotations {
		var tied []string
		for _, label := range a.Channels {
			tied = append(tied, shownIn[label]...)
		}
		if len(a.Channels) > 0 && len(tied) == 0 {
			lostLabels = append(lostLabels, a.Channels...)
			continue
		}
		a.Channels = unique(tied)
		kept = append(kept, a)
	}

	if lost := len(info.Annotations) - len(kept); lost > 0 {
		lostLabels = unique(lostLabels)
		info.Warnings = append(info.Warnings, recording.Warning{
			Code:     "annotations_left_out",
			Channels: lostLabels,
			Message:  fmt.Sprintf("the montage leaves out the annotations of %s, %d in all", listed(lostLabels), lost),
		})
	}
	info.Annotations = kept
}

// outputsShowing returns, for each recorded label, the labels of the outputs that have it as a term.
// A channel that is only part of a mean, as an ear is of linked ears, shows in all outputs that subtract the mean.
func outputsShowing(recorded []recording.Channel, outputs []output) map[string][]string {
	shownIn := map[string][]string{}
	isTerm := map[int]bool{}
	for _, o := range outputs {
		for _, t := range o.terms {
			label := recorded[t.channel].Label
			shownIn[label] = append(shownIn[label], o.channel.Label)
			isTerm[t.channel] = true
		}
	}
	for _, o := range outputs {
		for _, c := range o.sources() {
			if !isTerm[c] {
				shownIn[recorded[c].Label] = append(shownIn[recorded[c].Label], o.channel.Label)
			}
		}
	}
	return shownIn
}
