package config

import (
	"fmt"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

// group is the channels that have the same settings, given as TOML.
type group struct {
	channels []int
	settings []string
}

// quote writes a TOML string. Go's own escapes are not all TOML's.
func quote(text string) string {
	var quoted strings.Builder
	for _, r := range text {
		if r < ' ' || r == 0x7f || r == '"' || r == '\\' || r == 0xa0 {
			fmt.Fprintf(&quoted, `\u%04x`, r)
		} else {
			quoted.WriteRune(r)
		}
	}
	return `"` + quoted.String() + `"`
}

func settingsOf(p correct.Parameters) (lines []string) {
	for k, v := range []float64{float64(p.Order), p.R, p.HalfLife, p.Cutoff, float64(p.FilterOrder), p.Sigma, p.Lambda} {
		if v != 0 {
			lines = append(lines, fmt.Sprintf("%s = %g", []string{"order", "r", "half_life", "cutoff", "filter_order", "sigma", "lambda"}[k], v))
		}
	}
	return append(lines, "penalty = "+quote(string(p.Penalty)))
}

func groupsOf(assignments []correct.Assignment) (groups []group) {
	for len(assignments) > 0 {
		channel, settings := assignments[0].Channel, settingsOf(assignments[0].Parameters)
		var presets []string
		for ; len(assignments) > 0 && assignments[0].Channel == channel; assignments = assignments[1:] {
			// Where presets differ in a setting, each has its own default.
			own := settingsOf(assignments[0].Parameters)
			settings = slices.DeleteFunc(settings, func(line string) bool { return !slices.Contains(own, line) })
			presets = append(presets, string(assignments[0].Preset))
		}
		settings = slices.Insert(settings, 0, "preset = "+quote(strings.Join(presets, ",")))
		if k := slices.IndexFunc(groups, func(g group) bool { return slices.Equal(g.settings, settings) }); k >= 0 {
			groups[k].channels = append(groups[k].channels, channel)
		} else {
			groups = append(groups, group{[]int{channel}, settings})
		}
	}
	return groups
}

func (c Config) globals() []string {
	sensitivity := c.Sensitivity
	if sensitivity == 0 {
		sensitivity = 1
	}
	lines := []string{fmt.Sprintf("sensitivity = %g", sensitivity), "polarity = " + quote(polarities[c.Polarity+1])}
	if c.At != nil {
		lines = append(lines, "at = "+quote(strings.Join(c.At, ",")))
	}
	return lines
}

// Patterns returns, for each channel, a pattern that selects just that one: its label if that will do, or else its number.
func Patterns(channels []recording.Channel) []string {
	patterns, counts := recording.Info{Channels: channels}.Labels(), map[string]int{}
	for _, label := range patterns {
		counts[label]++
	}
	for c, label := range patterns {
		if t, _ := recording.ParseType(label); counts[label] > 1 || label != strings.TrimSpace(label) || label == string(t) {
			patterns[c] = fmt.Sprint("#", c+1)
		}
	}
	return patterns
}

// Resolved returns a config file that gives these assignments again.
func (c Config) Resolved(channels []recording.Channel, assignments []correct.Assignment) string {
	lines := append([]string{
		"# Settings for eegmend correct --config. Later rules override earlier ones.",
		"# What a rule leaves out (sigma, lambda, a pop's r, the ocular cutoff) is estimated from the signal.",
		"version = " + formatVersion,
	}, c.globals()...)
	patterns, untyped := Patterns(channels), slices.Clone(channels)
	for _, g := range groupsOf(assignments) {
		var quoted []string
		for _, channel := range g.channels {
			quoted = append(quoted, quote(patterns[channel]))
		}
		lines = append(append(lines, "", "[[rule]]", "channels = ["+strings.Join(quoted, ", ")+"]"), g.settings...)
	}
	for k := range untyped {
		untyped[k].Type = ""
	}
	heading := []string{"", "[types]"}
	for k, l := range montage.Describe(untyped) {
		if t := channels[k].Type; t != "" && t != l.Type {
			lines, heading = append(append(lines, heading...), quote(patterns[k])+" = "+quote(string(t))), nil
		}
	}
	return strings.Join(lines, "\n") + "\n"
}

// Summary returns the same in a line, for an output to record. Long lists of channels are only counted.
func (c Config) Summary(channels []recording.Channel, assignments []correct.Assignment) string {
	const listed = 8
	parts := []string{strings.Join(c.globals(), ", ")}
	for _, g := range groupsOf(assignments) {
		var labels []string
		for _, channel := range g.channels {
			labels = append(labels, channels[channel].Label)
		}
		if len(labels) > listed {
			labels = []string{fmt.Sprintf("%d channels from %s to %s", len(labels), labels[0], labels[len(labels)-1])}
		}
		parts = append(parts, strings.Join(g.settings, ", ")+" on "+strings.Join(labels, ", "))
	}
	if c.Events != nil {
		parts = append(parts, "events given in a table")
	}
	return strings.NewReplacer(" = ", "=", `"`, "").Replace(strings.Join(parts, "; "))
}
