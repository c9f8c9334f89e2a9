package config

import (
	"slices"

	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

// OnAllEEG returns c with all EEG channels as the default of the presets that would take the frontal ones.
// Rules and the pop preset keep their channels. The channels must have their types.
func (c Config) OnAllEEG(channels []recording.Channel) Config {
	has := func(t recording.Type) bool {
		return slices.ContainsFunc(channels, func(channel recording.Channel) bool { return channel.Type == t })
	}
	if !c.choosesFrontal() || !has(recording.EEG) {
		return c
	}

	c.Channels = []string{string(recording.EEG)}
	for _, rule := range c.Rules {
		// A rule that matches nothing is left to the correction, whose error names it.
		if _, err := montage.Select(channels, rule.Channels...); err == nil {
			c.Channels = append(c.Channels, rule.Channels...)
		}
	}
	if !slices.Contains(c.Presets, correct.Pop) {
		return c
	}
	for _, inside := range []recording.Type{recording.ECoG, recording.SEEG} {
		if has(inside) {
			onlyPops := correct.Rule{Channels: []string{string(inside)}, Presets: []correct.Preset{correct.Pop}}
			c.Channels = append(c.Channels, string(inside))
			c.Rules = slices.Concat([]correct.Rule{onlyPops}, c.Rules)
		}
	}
	return c
}

// choosesFrontal reports whether the channels are left to a preset whose default is the frontal ones.
func (c Config) choosesFrontal() bool {
	if len(c.Channels) > 0 || c.Events != nil {
		return false
	}
	if len(c.Presets) > 0 {
		return slices.Contains(c.Presets, correct.Ocular) || slices.Contains(c.Presets, correct.Paper)
	}
	lacksPresets := func(rule correct.Rule) bool { return len(rule.Presets) == 0 }
	rulesSayAll := len(c.Rules) > 0 && !slices.ContainsFunc(c.Rules, lacksPresets)
	return !rulesSayAll && len(c.At) == 0
}
