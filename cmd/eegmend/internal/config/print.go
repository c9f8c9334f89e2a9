package config

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

// Resolved returns a config file that gives these assignments again.
func (c Config) Resolved(channels []recording.Channel, assignments []correct.Assignment) string {
	lines := []string{
		"# Settings for eegmend correct --config. Later rules override earlier ones.",
		"# What a rule leaves out (sigma, lambda, a pop's r, the ocular cutoff) is estimated from the signal.",
		"version = " + formatVersion,
	}
	lines = append(lines, c.globalLines()...)

	patterns := exactPatterns(channels)
	for _, g := range groupChannels(assignments) {
		var quoted []string
		for _, channel := range g.channels {
			quoted = append(quoted, quote(patterns[channel]))
		}
		lines = append(lines, "", "[[rule]]", "channels = ["+strings.Join(quoted, ", ")+"]")
		lines = append(lines, g.lines...)
	}

	if types := typeLines(channels, patterns); types != nil {
		lines = append(lines, "", "[types]")
		lines = append(lines, types...)
	}
	return strings.Join(lines, "\n") + "\n"
}

// Summary returns the settings in one line, for an output to record. Long lists of channels are only counted.
func (c Config) Summary(channels []recording.Channel, assignments []correct.Assignment) string {
	const mostListed = 8
	parts := []string{strings.Join(c.globalLines(), ", ")}
	for _, g := range groupChannels(assignments) {
		var labels []string
		for _, channel := range g.channels {
			labels = append(labels, channels[channel].Label)
		}
		where := strings.Join(labels, ", ")
		if len(labels) > mostListed {
			where = fmt.Sprintf("%d channels from %s to %s", len(labels), labels[0], labels[len(labels)-1])
		}
		parts = append(parts, strings.Join(g.lines, ", ")+" on "+where)
	}
	if c.Events != nil {
		parts = append(parts, "events given in a table")
	}
	compact := strings.NewReplacer(" = ", "=", `"`, "")
	return compact.Replace(strings.Join(parts, "; "))
}

// globalLines returns the GlobalKeys as TOML.
func (c Config) globalLines() []string {
	lines := []string{
		fmt.Sprintf("sensitivity = %g", cmp.Or(c.Sensitivity, 1)),
		"polarity = " + quote(polarityNames[c.Polarity]),
	}
	if c.At != nil {
		lines = append(lines, "at = "+quote(strings.Join(c.At, ",")))
	}
	return lines
}

// group is some channels that have the same settings, and those settings as lines of TOML.
type group struct {
	channels []int
	lines    []string
}

// groupChannels gathers the channels that have the same settings. Assignments are in the order of their channels.
func groupChannels(assignments []correct.Assignment) []group {
	var groups []group
	for len(assignments) > 0 {
		channel := assignments[0].Channel
		count := 1
		for count < len(assignments) && assignments[count].Channel == channel {
			count++
		}
		lines := channelLines(assignments[:count])
		assignments = assignments[count:]

		k := slices.IndexFunc(groups, func(g group) bool { return slices.Equal(g.lines, lines) })
		if k < 0 {
			k = len(groups)
			groups = append(groups, group{lines: lines})
		}
		groups[k].channels = append(groups[k].channels, channel)
	}
	return groups
}

// channelLines returns the presets of one channel, and the parameters on which they all agree.
// Where they differ, each has its own default, which needs no line.
func channelLines(assignments []correct.Assignment) []string {
	var presets []string
	shared := parameterLines(assignments[0].Parameters)
	for _, a := range assignments {
		presets = append(presets, string(a.Preset))
		own := parameterLines(a.Parameters)
		shared = slices.DeleteFunc(shared, func(line string) bool { return !slices.Contains(own, line) })
	}
	return append([]string{"preset = " + quote(strings.Join(presets, ","))}, shared...)
}

// parameterLines returns the parameters that are set, as TOML.
func parameterLines(p correct.Parameters) []string {
	var lines []string
	add := func(key string, value float64) {
		if value != 0 {
			lines = append(lines, fmt.Sprintf("%s = %g", key, value))
		}
	}
	add("order", float64(p.Order))
	add("r", p.R)
	add("half_life", p.HalfLife)
	add("cutoff", p.Cutoff)
	add("filter_order", float64(p.FilterOrder))
	add("sigma", p.Sigma)
	add("lambda", p.Lambda)
	return append(lines, "penalty = "+quote(string(p.Penalty)))
}

// typeLines returns a line for each channel whose type is not the one that the labels alone would give it.
func typeLines(channels []recording.Channel, patterns []string) []string {
	untyped := slices.Clone(channels)
	for c := range untyped {
		untyped[c].Type = ""
	}
	var lines []string
	for c, inferred := range montage.Describe(untyped) {
		if stated := channels[c].Type; stated != "" && stated != inferred.Type {
			lines = append(lines, quote(patterns[c])+" = "+quote(string(stated)))
		}
	}
	return lines
}

// exactPatterns returns, for each channel, a pattern that selects just that one:
// its label if that will do, or else its number.
func exactPatterns(channels []recording.Channel) []string {
	counts := map[string]int{}
	for _, channel := range channels {
		counts[channel.Label]++
	}
	patterns := make([]string, len(channels))
	for c, channel := range channels {
		label := channel.Label
		asType, _ := recording.ParseType(label)
		ambiguous := counts[label] > 1 || label == string(asType)
		padded := label != strings.TrimSpace(label)
		patterns[c] = label
		if ambiguous || padded {
			patterns[c] = fmt.Sprint("#", c+1)
		}
	}
	return patterns
}

// quote returns a TOML string. Go's %q will not do, since some of its escapes are not TOML's.
func quote(text string) string {
	const (
		deleteCharacter = 0x7f
		noBreakSpace    = 0xa0 // which reading a text file turns into a plain space
	)
	var quoted strings.Builder
	for _, r := range text {
		isControl := r < ' ' || r == deleteCharacter
		isSpecial := r == '"' || r == '\\' || r == noBreakSpace
		if isControl || isSpecial {
			fmt.Fprintf(&quoted, `\u%04x`, r)
		} else {
			quoted.WriteRune(r)
		}
	}
	return `"` + quoted.String() + `"`
}
