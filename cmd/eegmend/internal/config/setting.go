// Package config reads and writes the settings of a correction, as TOML files and as flags.
package config

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/etea"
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

// RuleKeys are the settings that can differ between channels. With dashes for underscores, they are flags too.
var RuleKeys = []string{"preset", "channels", "order", "r", "half_life", "cutoff", "filter_order", "penalty", "sigma", "lambda"}

// GlobalKeys are the settings that hold for a whole run.
var GlobalKeys = []string{"sensitivity", "polarity", "at"}

var errUnknownKey = errors.New("unknown key")

// List splits values at commas, and drops empty parts.
func List(values ...string) (parts []string) {
	for part := range strings.SplitSeq(strings.Join(values, ","), ",") {
		if part = strings.TrimSpace(part); part != "" {
			parts = append(parts, part)
		}
	}
	return parts
}

// positive refuses 0 as well, which the library would take for "not given".
func positive(key, text string) (float64, error) {
	v, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || !(v > 0) || math.IsInf(v, 0) {
		return 0, fmt.Errorf("%s is %q; use a number above 0", key, text)
	}
	return v, nil
}

// withUnit reads a positive number that letters may follow, as in "20uV" or "2e-5 V".
func withUnit(key, text string) (value float64, unit string, err error) {
	text = strings.TrimSpace(text)
	number := strings.TrimRightFunc(text, unicode.IsLetter)
	if value, err = positive(key, number); err != nil {
		return 0, "", fmt.Errorf("%s is %q; use a number above 0, with or without a unit, such as 20uV", key, text)
	}
	return value, text[len(number):], nil
}

func oneOrTwo(key, text string) (int, error) {
	if v, err := positive(key, text); err == nil && (v == 1 || v == 2) {
		return int(v), nil
	}
	return 0, fmt.Errorf("%s is %q; use 1 or 2", key, text)
}

func setRule(rule *correct.Rule, key string, values []string) (err error) {
	text := strings.Join(values, ",")
	numbers := map[string]*float64{"r": &rule.R, "half_life": &rule.HalfLife, "cutoff": &rule.Cutoff}
	switch name := strings.ReplaceAll(key, "_", "-"); key {
	case "channels":
		if len(values) == 0 || slices.Contains(values, "") {
			return errors.New("channels is empty; give labels, globs or a type such as eeg")
		}
		rule.Channels = append(rule.Channels, values...)
	case "preset":
		rule.Presets = nil
		for _, name := range strings.Split(strings.ReplaceAll(text, "+", ","), ",") {
			preset, err := correct.ParsePreset(name)
			if err != nil {
				return err
			}
			rule.Presets = append(rule.Presets, preset)
		}
	case "order":
		rule.Order, err = oneOrTwo(name, text)
	case "filter_order":
		rule.FilterOrder, err = oneOrTwo(name, text)
	case "sigma":
		rule.Sigma, rule.SigmaUnit, err = withUnit(name, text)
	case "lambda":
		rule.Lambda, rule.LambdaUnit, err = withUnit(name, text)
	case "penalty":
		rule.Penalty, err = etea.ParsePenalty(strings.ToLower(strings.TrimSpace(text)))
	default:
		if numbers[key] == nil {
			return errUnknownKey
		}
		*numbers[key], err = positive(name, text)
	}
	if err != nil {
		return err
	}
	return rule.Validate()
}

// Set gives a value to one of the RuleKeys or GlobalKeys, for all channels.
func (c *Config) Set(key string, values ...string) (err error) {
	switch text := strings.Join(values, ","); key {
	case "sensitivity":
		if c.Sensitivity, err = positive(key, text); err != nil {
			return err
		}
		return correct.Options{Sensitivity: c.Sensitivity}.Validate()
	case "at":
		if c.At = List(values...); c.At == nil {
			return errors.New("at is empty; give the text of the annotations, or a trigger's code")
		}
		return nil
	case "polarity":
		k := slices.Index(polarities, strings.ToLower(text))
		if k < 0 {
			return fmt.Errorf("polarity is %q; use auto, positive or negative", text)
		}
		c.Polarity = correct.Polarity(k - 1)
		return nil
	}
	rule := correct.Rule{Channels: c.Channels, Presets: c.Presets, Parameters: c.Parameters}
	err = setRule(&rule, key, values)
	c.Channels, c.Presets, c.Parameters = rule.Channels, rule.Presets, rule.Parameters
	return err
}

// polarities is in the order of their values, from -1.
var polarities = []string{"negative", "auto", "positive"}

// Override returns c with what flags sets, in its rules too. It leaves the
// polarity to the caller, since a flag for auto looks the same as none.
func (c Config) Override(flags Config) Config {
	if flags.Channels != nil {
		c.Channels = flags.Channels
	}
	if flags.Sensitivity != 0 {
		c.Sensitivity = flags.Sensitivity
	}
	if flags.At != nil {
		c.At = flags.At
	}
	c.Parameters, c.Rules = flags.Over(c.Parameters), slices.Clone(c.Rules)
	if flags.Presets != nil {
		c.Presets = flags.Presets
	}
	for k := range c.Rules {
		rule := &c.Rules[k]
		// A channel that the file protects stays protected.
		if rule.Parameters = flags.Over(rule.Parameters); flags.Presets != nil && !slices.Contains(rule.Presets, correct.None) {
			rule.Presets = flags.Presets
		}
	}
	return c
}
