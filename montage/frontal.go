package montage

import (
	"fmt"
	"slices"

	"github.com/eegmend/eegmend/recording"
)

// frontalPoles are the electrodes right above the eyes, where blinks are largest.
var frontalPoles = []string{"Fp1", "Fp2"}

// blinkReach is the distance from a frontal pole, as in [Position], beyond which blinks are too faint.
// F3, Fz and F7 lie within it of Fp1, and the row of Cz does not.
const blinkReach = 0.75

// Frontal returns the EEG channels that record Fp1 or Fp2, against any
// reference or as one. If there are none, it returns the frontal channels
// that lie nearest to those two, and exact is false.
func Frontal(channels []recording.Channel) (selected []int, exact bool, err error) {
	labels := Describe(channels)
	for c, label := range labels {
		isScalpEEG := label.Type == recording.EEG && label.scalp
		atPole := slices.Contains(frontalPoles, label.Electrode) || slices.Contains(frontalPoles, label.Reference)
		if isScalpEEG && atPole {
			selected = append(selected, c)
		}
	}
	if len(selected) > 0 {
		return selected, true, nil
	}

	for _, pole := range frontalPoles {
		c, found := nearestEEG(labels, pole)
		if found && !slices.Contains(selected, c) {
			selected = append(selected, c)
		}
	}
	if len(selected) == 0 {
		return nil, false, fmt.Errorf(
			"there is no frontal channel such as Fp1 or Fp2, so name the channels to correct; %s",
			listChannels(channels))
	}
	return selected, false, nil
}

// nearestEEG returns the EEG channel whose electrode is nearest to a pole, if any is within blinkReach.
func nearestEEG(labels []Label, pole string) (channel int, found bool) {
	_, target, _ := scalpElectrode(pole)
	least := blinkReach
	for c, label := range labels {
		at, onScalp := label.Position()
		if !onScalp || label.Type != recording.EEG {
			continue
		}
		if distance := at.Distance(target); distance < least {
			least = distance
			channel, found = c, true
		}
	}
	return channel, found
}
