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
)

// This file parses the value of one setting, whether it comes from a flag or from a file.

var errUnknownKey = errors.New("unknown key")

var polarityNames = map[correct.Polarity]string{
	correct.AnyPolarity: "auto",
	correct.Positive:    "positive",
	correct.Negative:    "negative",
}

// Set gives a value to one of the RuleKeys or GlobalKeys, for all channels.
func (c *Config) Set(key string, values ...string) (err error) {
	text := strings.Join(values, ",")
	switch key {
	case "sensitivity":
		if c.Sensitivity, err = parsePositive(key, text); err != nil {
			return err
		}
		return correct.Options{Sensitivity: c.Sensitivity}.Validate()
	case "at":
		c.At = List(values...)
		if c.At == nil {
			return errors.New("at is empty; give the text of the annotations, or a trigger's code")
		}
		return nil
	case "polarity":
		c.Polarity, err = parsePolarity(text)
		return err
	}

	// The other keys mean here what they mean in a rule.
	defaults := correct.Rule{Channels: c.Channels, Presets: c.Presets, Parameters: c.Parameters}
	err = setInRule(&defaults, key, values)
	c.Channels, c.Presets, c.Parameters = defaults.Channels, defaults.Presets, defaults.Parameters
	return err
}

// setInRule gives a value to one of the RuleKeys.
func setInRule(rule *correct.Rule, key string, values []string) (err error) {
	name := FlagName(key)
	text := strings.Join(values, ",")
	switch key {
	case "channels":
		if len(values) == 0 || slices.Contains(values, "") {
			return errors.New("channels is empty; give labels, globs or a type such as eeg")
		}
		rule.Channels = append(rule.Channels, values...)
	case "preset":
		rule.Presets, err = parsePresets(text)
	case "order":
		rule.Order, err = parseOneOrTwo(name, text)
	case "filter_order":
		rule.FilterOrder, err = parseOneOrTwo(name, text)
	case "r":
		rule.R, err = parsePositive(name, text)
	case "half_life":
		rule.HalfLife, err = parsePositive(name, text)
	case "cutoff":
		rule.Cutoff, err = parsePositive(name, text)
	case "sigma":
		rule.Sigma, rule.SigmaUnit, err = parseWithUnit(name, text)
	case "lambda":
		rule.Lambda, rule.LambdaUnit, err = parseWithUnit(name, text)
	case "penalty":
		rule.Penalty, err = etea.ParsePenalty(strings.ToLower(strings.TrimSpace(text)))
	default:
		return errUnknownKey
	}
	if err != nil {
		return err
	}
	return rule.Validate()
}

// parsePresets reads names with commas or plus signs between them.
func parsePresets(text string) ([]correct.Preset, error) {
	var presets []correct.Preset
	for name := range strings.SplitSeq(strings.ReplaceAll(text, "+", ","), ",") {
		preset, err := correct.ParsePreset(name)
		if err != nil {
			return nil, err
		}
		presets = append(presets, preset)
	}
	return presets, nil
}

func parsePolarity(text string) (correct.Polarity, error) {
	for polarity, name := range polarityNames {
		if name == strings.ToLower(text) {
			return polarity, nil
		}
	}
	return 0, fmt.Errorf("polarity is %q; use auto, positive or negative", text)
}

// parsePositive refuses 0 as well, which the library would take for "not given".
func parsePositive(name, text string) (float64, error) {
	value, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	inRange := value > 0 && !math.IsInf(value, 0)
	if err != nil || !inRange {
		return 0, fmt.Errorf("%s is %q; use a number above 0", name, text)
	}
	return value, nil
}

// parseWithUnit reads a positive number that letters may follow, as in "20uV" or "2e-5 V".
func parseWithUnit(name, text string) (value float64, unit string, err error) {
	text = strings.TrimSpace(text)
	number := strings.TrimRightFunc(text, unicode.IsLetter)
	if value, err = parsePositive(name, number); err != nil {
		return 0, "", fmt.Errorf("%s is %q; use a number above 0, with or without a unit, such as 20uV", name, text)
	}
	return value, text[len(number):], nil
}

func parseOneOrTwo(name, text string) (int, error) {
	value, _ := parsePositive(name, text) // 0 if it is no number
	if value != 1 && value != 2 {
		return 0, fmt.Errorf("%s is %q; use 1 or 2", name, text)
	}
	return int(value), nil
}
