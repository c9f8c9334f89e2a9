// Package config reads and writes the settings of a correction, as TOML files and as flags.
package config

import (
	"slices"
	"strings"

	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/recording"
)

// Config is everything that a config file can say.
type Config struct {
	correct.Options
	Types []TypeRule
}

// TypeRule states the type of the channels that a pattern matches.
type TypeRule struct {
	// Name stands for the rule in errors.
	Name    string
	Pattern string
	Type    recording.Type
}

// RuleKeys are the settings that can differ between channels.
var RuleKeys = []string{
	"preset", "channels", "order", "r", "half_life", "cutoff", "filter_order", "penalty", "sigma", "lambda",
}

// GlobalKeys are the settings that hold for a whole run.
var GlobalKeys = []string{"sensitivity", "polarity", "at"}

// FlagName returns the name of the flag that sets a key.
func FlagName(key string) string { return strings.ReplaceAll(key, "_", "-") }

// List splits values at commas, and drops empty parts.
func List(values ...string) []string {
	var parts []string
	for part := range strings.SplitSeq(strings.Join(values, ","), ",") {
		if trimmed := strings.TrimSpace(part); trimmed != "" {
			parts = append(parts, trimmed)
		}
	}
	return parts
}

// Override returns c with what flags sets, in its rules too. It leaves the
// polarity to the caller, since a flag for auto looks the same as none.
func (c Config) Override(flags Config) Config {
	if flags.Channels != nil {
		c.Channels = flags.Channels
	}
	if flags.Presets != nil {
		c.Presets = flags.Presets
	}
	if flags.Sensitivity != 0 {
		c.Sensitivity = flags.Sensitivity
	}
	if flags.At != nil {
		c.At = flags.At
	}
	c.Parameters = flags.Over(c.Parameters)

	c.Rules = slices.Clone(c.Rules)
	for k := range c.Rules {
		rule := &c.Rules[k]
		rule.Parameters = flags.Over(rule.Parameters)
		// A channel that the file protects stays protected.
		protects := slices.Contains(rule.Presets, correct.None)
		if flags.Presets != nil && !protects {
			rule.Presets = flags.Presets
		}
	}
	return c
}
