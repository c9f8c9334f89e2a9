package correct

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/eegmend/eegmend/etea"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// mixedChannels describes three channels of the scalp, three of a grid, an ECG and a trigger.
func mixedChannels() recording.Info {
	var info recording.Info
	for _, label := range []string{"EEG FP1-REF", "EEG FP2-REF", "Cz", "G1", "G2", "G3", "ECG", "Status"} {
		info.Channels = append(info.Channels, recording.Channel{Label: label, Rate: 256})
	}
	return info
}

var popsOnGrid = Rule{Channels: []string{"G*"}, Presets: []Preset{Pop}}

func TestResolve(t *testing.T) {
	for name, c := range map[string]struct {
		options Options
		// want has the channel, the preset and the order of each assignment.
		want string
	}{
		"the defaults": {
			want: "0 ocular 2, 1 ocular 2",
		},
		"a rule that exempts a channel": {
			options: Options{
				Presets: []Preset{Pop},
				Rules:   []Rule{{Channels: []string{"G3"}, Presets: []Preset{None}}},
			},
			want: "0 pop 1, 1 pop 1, 2 pop 1, 3 pop 1, 4 pop 1",
		},
		"only rules with their own presets": {
			options: Options{Rules: []Rule{popsOnGrid}},
			want:    "3 pop 1, 4 pop 1, 5 pop 1",
		},
		"a preset and a rule": {
			options: Options{Presets: []Preset{Ocular}, Rules: []Rule{popsOnGrid}},
			want:    "0 ocular 2, 1 ocular 2, 3 pop 1, 4 pop 1, 5 pop 1",
		},
		"a rule with only parameters": {
			options: Options{Rules: []Rule{{Channels: []string{"Fp2"}, Parameters: Parameters{Order: 1}}}},
			want:    "0 ocular 2, 1 ocular 1",
		},
		"named channels limit a rule": {
			options: Options{
				Presets:  []Preset{Paper},
				Channels: []string{"G2", "ecg", "Status"},
				Rules:    []Rule{popsOnGrid},
			},
			want: "4 pop 1, 6 paper 2",
		},
	} {
		t.Run(name, func(t *testing.T) {
			assignments, _, err := Resolve(mixedChannels(), c.options)
			testenv.Check(t, err)
			var parts []string
			for _, a := range assignments {
				parts = append(parts, fmt.Sprintf("%d %s %d", a.Channel, a.Preset, a.Order))
			}
			if got := strings.Join(parts, ", "); got != c.want {
				t.Errorf("the assignments are %s, want %s", got, c.want)
			}
		})
	}
}

func TestResolveRefusesMistakes(t *testing.T) {
	for want, options := range map[string]Options{
		"the channels are EEG FP1-REF": {Channels: []string{"Oz"}},
		"line 7 matches nothing":       {Rules: []Rule{{Name: "line 7", Channels: []string{"Oz"}}}},
		"rule 2: it names no channels": {Rules: []Rule{popsOnGrid, {}}},
		"no channel is left":           {Channels: []string{"Status"}},
		"less than 128 Hz":             paperWith(Parameters{Cutoff: 128}),
		"r is 1.5":                     {Parameters: Parameters{R: 1.5}},
		"sigma is NaN":                 {Parameters: Parameters{Sigma: math.NaN()}},
		"leave one out":                {Parameters: Parameters{R: 0.9, HalfLife: 1}},
		"not a preset":                 {Presets: []Preset{"blink"}},
		`must be spelled "pop"`:        {Presets: []Preset{"Pop"}},
	} {
		t.Run(want, func(t *testing.T) {
			_, _, err := Resolve(mixedChannels(), options)
			testenv.WantError(t, err, want)
		})
	}
}

func TestResolveWarnsOfWhatItPassesOver(t *testing.T) {
	_, warnings, err := Resolve(mixedChannels(), Options{Channels: []string{"Cz", "Status"}, Rules: []Rule{popsOnGrid}})
	testenv.Check(t, err)
	wantMessage(t, wantWarning(t, warnings, "rule_unused"), "rule 1")
	wantLabels(t, "the triggers", wantWarning(t, warnings, "trigger_not_corrected").Channels, "Status")
}

func TestTheOcularPresetLeavesIntracranialChannelsAlone(t *testing.T) {
	info := recording.Info{Channels: []recording.Channel{
		{Label: "Fp1", Type: recording.SEEG, Rate: 256},
		{Label: "G1", Type: recording.ECoG, Rate: 256},
		{Label: "ECG", Rate: 256},
	}}
	for _, presets := range [][]Preset{nil, {Ocular, None}} {
		_, _, err := Resolve(info, Options{Presets: presets})
		testenv.WantError(t, err, "only ECoG or sEEG", "ocular,pop")
	}

	assignments, warnings, err := Resolve(info, Options{Presets: []Preset{Ocular, Pop}})
	testenv.Check(t, err)
	wantMessage(t, wantWarning(t, warnings, "preset_unused"), "ocular")
	if len(assignments) != 2 || assignments[0].Preset != Pop || assignments[1].Preset != Pop {
		t.Errorf("the assignments are %+v, want only pop on two channels", assignments)
	}
}

func TestTheDefaultsOfEachPreset(t *testing.T) {
	for preset, want := range map[Preset]Parameters{
		Ocular: {Order: 2, HalfLife: 0.27, FilterOrder: 1, Penalty: etea.Abs},
		Pop:    {Order: 1, Cutoff: 2, FilterOrder: 1, Penalty: etea.Abs},
		Paper:  {Order: 2, HalfLife: 0.0527867, Cutoff: 3.3, FilterOrder: 1, Penalty: etea.Abs},
	} {
		t.Run(string(preset), func(t *testing.T) {
			assignments, _, err := Resolve(mixedChannels(), Options{Presets: []Preset{preset}})
			testenv.Check(t, err)
			if got := assignments[0].Parameters; got != want {
				t.Errorf("the parameters are %+v, want %+v", got, want)
			}
		})
	}
}
