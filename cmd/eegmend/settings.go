package main

import (
	"slices"
	"strings"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/config"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/pipeline"
	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/recording"
)

// This file turns the shared flags into the settings of a pipeline.

// conversionSettings reads the readingFlags and writingFlags. Here --channels says what is kept.
func (f *flagReader) conversionSettings() pipeline.Settings {
	settings := f.sharedSettings()
	settings.Channels = f.list("channels")
	return settings
}

// correctionSettings reads the readingFlags, writingFlags and correctionFlags. Here --channels says what is corrected.
func (f *flagReader) correctionSettings() pipeline.Settings {
	settings := f.sharedSettings()
	settings.Correct = new(f.correction())
	return settings
}

func (f *flagReader) sharedSettings() pipeline.Settings {
	const voltsPerMicrovolt = 1e-6
	return pipeline.Settings{
		Input:      f.input(),
		RangeVolts: voltsPerMicrovolt * f.positive("range", mostMicrovolts),
		Suspected:  f.Bool("suspected"),
	}
}

// input reads the readingFlags, and --resample and --close-gaps where a command has them.
func (f *flagReader) input() pipeline.Input {
	input := pipeline.Input{
		Hints:     f.hints(),
		Bad:       f.list("bad"),
		Resample:  f.positive("resample", recording.MaxRate),
		Types:     f.typeRules(),
		Units:     f.unitRules(),
		CloseGaps: f.Bool("close-gaps"),
	}
	if f.String("montage") != "" {
		f.fail(input.SetMontage(f.String("montage")))
	}
	return input
}

// hints reads the flags for arrays that do not describe themselves.
func (f *flagReader) hints() recording.Hints {
	hints := recording.Hints{
		Rate:    f.positive("rate", recording.MaxRate),
		Unit:    f.String("unit"),
		Labels:  f.list("labels"),
		Dataset: f.String("dataset"),
	}
	if f.IsSet("unit") && !isVoltage(hints.Unit) {
		f.fail(usagef("--unit is %q; use V, mV, uV or nV", hints.Unit))
	}
	if f.IsSet("layout") {
		layout, err := recording.ParseLayout(f.String("layout"))
		f.fail(asUsage(err))
		hints.Layout = layout
	}
	return hints
}

// typeRules reads each PATTERN=TYPE of --type.
func (f *flagReader) typeRules() []config.TypeRule {
	var rules []config.TypeRule
	for _, text := range f.list("type") {
		equals := strings.LastIndexByte(text, '=') // a label may hold one too
		if equals < 1 {
			f.fail(usagef("--type is %q; use a pattern and a type, such as X1=ecg", text))
			continue
		}
		channelType, err := recording.ParseType(text[equals+1:])
		f.fail(asUsage(err))
		rules = append(rules, config.TypeRule{Name: "--type " + text, Pattern: text[:equals], Type: channelType})
	}
	return rules
}

// unitRules reads each UNIT or PATTERN=UNIT of --force-unit.
func (f *flagReader) unitRules() []pipeline.UnitRule {
	var rules []pipeline.UnitRule
	for _, text := range f.list("force-unit") {
		rule := pipeline.UnitRule{Unit: text}
		if equals := strings.LastIndexByte(text, '='); equals > 0 {
			rule = pipeline.UnitRule{Pattern: text[:equals], Unit: text[equals+1:]}
		}
		if !isVoltage(rule.Unit) {
			f.fail(usagef("--force-unit is %q; use V, mV, uV or nV, or a pattern and a unit, such as eeg=uV", text))
		}
		rules = append(rules, rule)
	}
	return rules
}

func isVoltage(unit string) bool {
	_, known := recording.Channel{Unit: unit}.Volts()
	return known
}

// settingsFiles returns the paths that flags name for reading. None of them may be replaced.
func (f *flagReader) settingsFiles() []string {
	return []string{f.String("config"), f.String("montage"), f.String("from-events"), f.String("list")}
}

// idleFlags returns a warning for each flag that can do nothing for a task's outputs.
func idleFlags(task pipeline.Task) []recording.Warning {
	var warnings []recording.Warning
	warn := func(flag, reason string) {
		message := flag + " has no effect, since " + reason
		warnings = append(warnings, recording.Warning{Code: "flag_ignored", Field: flag, Message: message})
	}
	isEDF := func(path string) bool {
		format, _ := formats.ByName(path) // empty for no path
		return format == formats.EDF || format == formats.BDF
	}
	if task.RangeVolts != 0 && !isEDF(task.Out) && !isEDF(task.Artifact) {
		warn("--range", "no EDF or BDF file is written")
	}
	if task.Suspected && task.Events == "" {
		warn("--suspected", "no table is written; add --events")
	}
	return warnings
}

// correction returns the config file, if one is named, with the correctionFlags laid over it.
func (f *flagReader) correction() config.Config {
	var fromFlags config.Config
	for _, key := range slices.Concat(config.RuleKeys, config.GlobalKeys) {
		name := config.FlagName(key)
		if !f.IsSet(name) {
			continue
		}
		values := []string{f.String(name)}
		if key == "channels" || key == "preset" {
			values = f.list(name)
		}
		f.fail(asUsage(fromFlags.Set(key, values...)))
	}

	var fromFile config.Config
	if f.IsSet("config") && f.err == nil {
		fromFile, f.err = config.Load(f.String("config"))
	}
	merged := fromFile.Override(fromFlags)
	if f.IsSet("polarity") { // Override cannot tell --polarity auto from no flag
		merged.Polarity = fromFlags.Polarity
	}
	return merged
}
