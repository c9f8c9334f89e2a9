package montage

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// mneCaps prints the channels of some of MNE's caps, with the positions that set_montage gives them.
const mneCaps = `
import json, sys, mne
caps = {}
for name in sys.argv[1:]:
    cap = mne.channels.make_standard_montage(name)
    info = mne.create_info(cap.ch_names, 100, "eeg").set_montage(cap)
    caps[name] = [dict(Label=c["ch_name"], Type="eeg", Position=list(c["loc"][:3])) for c in info["chs"]]
print(json.dumps(caps))
`

func TestPositionsOfMNEsCapsLieWhereTheirNamesDo(t *testing.T) {
	// For each cap, the electrodes that lie at Fp1, Fp2, F7, Fz and Cz.
	standard := []string{"Fp1", "Fp2", "F7", "Fz", "Cz"}
	equivalents := map[string][]string{
		"standard_1020":    standard,
		"biosemi128":       {"C29", "C16", "D7", "C21", "A1"},
		"GSN-HydroCel-129": {"E22", "E9", "E33", "E11", "Cz"},
		"GSN-HydroCel-257": {"E37", "E18", "E47", "E21", "Cz"},
	}
	python := testenv.Python(t, "mne")
	printed := testenv.Run(t, python, "-c", mneCaps,
		"standard_1020", "biosemi128", "GSN-HydroCel-129", "GSN-HydroCel-257")
	var caps map[string][]recording.Channel
	testenv.Check(t, json.Unmarshal([]byte(printed), &caps))

	for name, channels := range caps {
		names := recording.Info{Channels: channels}.Labels()
		for c := range channels {
			channels[c].Label = fmt.Sprint("EEG ", c+1)
		}
		labels := Describe(channels)
		for k, electrode := range equivalents[name] {
			got, placed := labels[slices.Index(names, electrode)].Position()
			_, want, _ := scalpElectrode(standard[k])
			const tolerance = 0.25 // one step of the 10-10 system
			if !placed || got.Distance(want) > tolerance {
				t.Errorf("%s: %s lies at %.2f, want it near %s at %.2f", name, electrode, got, standard[k], want)
			}
		}
	}
}

// placedChannels returns EEG channels that lie at Fp1, Fp2, Cz and Oz, under other labels.
func placedChannels(labels ...string) []recording.Channel {
	positions := [][3]float64{{-0.029, 0.09, 0.037}, {0.029, 0.09, 0.037}, {0, 0, 0.135}, {0, -0.095, 0.037}}
	channels := make([]recording.Channel, len(labels))
	for c, label := range labels {
		channels[c] = recording.Channel{Label: label, Type: recording.EEG, Unit: "uV", Position: positions[c]}
	}
	return channels
}

func TestPositionsChooseTheFrontalChannels(t *testing.T) {
	channels := placedChannels("w", "x", "y", "z")
	slices.Reverse(channels)
	got, _, err := Frontal(channels)
	testenv.Check(t, err)
	if want := []int{3, 2}; !slices.Equal(got, want) {
		t.Errorf("the frontal channels are %v, want %v", got, want)
	}
}

func TestAKnownNameOverrulesAPosition(t *testing.T) {
	if got, _ := Describe(placedChannels("Cz", "x", "y", "z"))[0].Position(); got != (Position{}) {
		t.Errorf("Cz lies at %v, want the origin", got)
	}
}

func TestUnusablePositionsAreIgnored(t *testing.T) {
	tests := map[string]func(c *recording.Channel){
		"zero":           func(c *recording.Channel) { c.Position = [3]float64{} },
		"NaN":            func(c *recording.Channel) { c.Position[1] = math.NaN() },
		"all the same":   func(c *recording.Channel) { c.Position = [3]float64{0, 0.09, 0.04} },
		"off the head":   func(c *recording.Channel) { c.Position[2] *= 1000 },
		"flat":           func(c *recording.Channel) { c.Position[2] = 0 },
		"in the head":    func(c *recording.Channel) { c.Type = recording.SEEG },
		"a bipolar link": func(c *recording.Channel) { c.Label = fmt.Sprintf("%s-%c1", c.Label, c.Label[0]+1) },
	}
	for name, spoil := range tests {
		channels := placedChannels("W1", "X1", "Y1", "Z1")
		for c := range channels {
			spoil(&channels[c])
		}
		if at, placed := Describe(channels)[0].Position(); placed {
			t.Errorf("%s: the channel lies at %v, want no place", name, at)
		}
	}
}

func TestAnAverageReferenceKeepsPositions(t *testing.T) {
	src := noise("EEG 1,EEG 2,EEG 3,EEG 4", 20)
	info := src.Info().Clone()
	for c, channel := range placedChannels("w", "x", "y", "z") {
		info.Channels[c].Position = channel.Position
	}
	derived := mustApply(Named("average"), recording.WithInfo(src, info))
	want := info.Channels[1].Position
	if got := derived.Info().Channels[1].Position; got != want {
		t.Errorf("the position is %v, want %v", got, want)
	}
}
