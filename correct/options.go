package correct

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
)

// Preset is a kind of artifact, and the way to remove it.
type Preset string

// The presets. A channel that has several gets them in the order Pop, Ocular, Paper.
const (
	// Ocular removes blinks and eye movements. Its default channels are Fp1 and Fp2.
	Ocular Preset = "ocular"
	// Pop removes electrode pops. Its default channels are all EEG, ECoG and sEEG.
	Pop Preset = "pop"
	// Paper subtracts the whole transient component of the paper's optimisation,
	// with no detection and no restraint.
	Paper Preset = "paper"
	// None leaves a channel alone.
	None Preset = "none"
)

// ParsePreset returns the preset of the given name, in any letter case.
func ParsePreset(name string) (Preset, error) {
	preset := Preset(strings.ToLower(strings.TrimSpace(name)))
	switch preset {
	case Ocular, Pop, Paper, None:
		return preset, nil
	}
	return "", fmt.Errorf("%q is not a preset; use ocular, pop, paper or none", name)
}

// Rule gives settings to some channels.
type Rule struct {
	// Name stands for the rule in errors, such as "line 12 of eeg.toml".
	Name string
	// Channels holds patterns for [montage.Select].
	Channels []string
	// Presets, unless empty, replaces those that the channels had.
	Presets []Preset
	Parameters
}

// Polarity is the sign of a blink at the front of the head.
type Polarity int

// The polarities. Blinks are positive unless the recording was stored upside down.
const (
	AnyPolarity Polarity = 0
	Positive    Polarity = 1
	Negative    Polarity = -1
)

// Options says what [Run] corrects, and how.
type Options struct {
	// Channels holds patterns for [montage.Select]. If it is empty, the channels of the Rules
	// are corrected, and so are the default channels of Presets. Those defaults are left out
	// if Presets is empty and there are Rules, each with presets of its own.
	Channels []string
	// Presets defaults to Ocular.
	Presets []Preset
	Parameters
	// Rules override the above, and later rules earlier ones.
	Rules []Rule

	// Sensitivity divides every detection threshold. It lies from 0.1 to 10, and
	// 0 means 1. Higher values miss less and raise more false alarms.
	Sensitivity float64
	// Polarity is found from the recording unless it is given.
	Polarity Polarity
	// Events, unless nil, replaces detection: exactly these are corrected, on their own channels if
	// they name any, whatever their Doubt says. Each is removed by the preset of its kind. A channel
	// stays as it is if Channels is set and does not match it, or if it has the preset None.
	Events []Event
	// Reviewed may hold the [Result.Events] of an earlier run, of which Events is an edited copy. The result then
	// differs from that run's only within 0.2 s of the events that were added, dropped or changed. Without
	// Reviewed, the eyes' field is learned from Events alone, so an edit to one blink changes the others' fit.
	// In a further round of edits, give the events of the same first run again.
	Reviewed []Event
	// At replaces the detection of pops: a decay is fitted on every channel of the Pop preset, which is
	// then the default, at each mark that one of these patterns matches. A mark is an annotation, by its
	// text, or the start of a code on a trigger channel, as "5", "Status" or "Status=5". A pattern may
	// hold * and ?, and letter case does not count.
	At []string

	// Jobs is the number of blocks worked on at once; 0 means one for each core.
	Jobs int
	// TempDir takes what does not fit in memory; empty means the system's folder.
	TempDir string
	// Progress, if not nil, is told what share of the work is done. Calls do not overlap.
	Progress func(done float64)
}

// Validate returns an error for options that are wrong for every recording.
func (o Options) Validate() error {
	switch {
	case !isZeroOrWithin(o.Sensitivity, lowestSensitivity, highestSensitivity):
		return fmt.Errorf("sensitivity is %g; use a value from %g to %d, where 1 is the default",
			o.Sensitivity, lowestSensitivity, highestSensitivity)
	case o.Polarity < Negative || o.Polarity > Positive:
		return fmt.Errorf("polarity is %d; use AnyPolarity, Positive or Negative", o.Polarity)
	case len(o.At) > 0 && o.Events != nil:
		return errors.New("marks given with Options.At and a list of events both say where to correct; leave one out")
	case o.Jobs < 0:
		return fmt.Errorf("jobs is %d; use 1 or more", o.Jobs)
	}

	if err := validatePresets(o.Presets); err != nil {
		return err
	}
	if err := o.Parameters.Validate(); err != nil {
		return err
	}
	for k, rule := range o.Rules {
		if err := rule.validate(); err != nil {
			return fmt.Errorf("%s: %w", rule.name(k), err)
		}
	}
	return nil
}

// name returns what messages call a rule that has the given index among the rules.
func (r Rule) name(index int) string { return cmp.Or(r.Name, fmt.Sprint("rule ", index+1)) }

// validate checks the whole rule, whereas the promoted Validate checks only its Parameters.
func (r Rule) validate() error {
	if len(r.Channels) == 0 {
		return errors.New("it names no channels")
	}
	if err := validatePresets(r.Presets); err != nil {
		return err
	}
	return r.Validate()
}

// validatePresets returns an error unless each preset is one of the constants, letter for letter.
func validatePresets(presets []Preset) error {
	for _, preset := range presets {
		parsed, err := ParsePreset(string(preset))
		if err != nil {
			return err
		}
		if parsed != preset {
			return fmt.Errorf("the preset %q must be spelled %q", preset, parsed)
		}
	}
	return nil
}
