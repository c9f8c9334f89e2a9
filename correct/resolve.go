package correct

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/etea"
	"github.com/eegmend/eegmend/recording"
)

// Assignment is one preset on one channel. The fields of Parameters that are
// still zero will be estimated from the signal.
type Assignment struct {
	Channel int
	Preset  Preset
	Parameters
}

// Resolve returns what [Run] would do to each channel, in the order of the channels.
// It goes by the labels alone. Where those do not say which channels are frontal it
// returns an error, whereas Run finds them in the signal: see [Result.Assignments].
func Resolve(info recording.Info, options Options) ([]Assignment, []recording.Warning, error) {
	resolved, err := resolve(info, options, byLabels)
	if err != nil {
		return nil, nil, err
	}
	return resolved.assignments, resolved.warnings, nil
}

// frontalSearch says how the frontal channels may be found.
type frontalSearch int

const (
	byLabels frontalSearch = iota
	byLabelsOrSignal
)

// resolution is what some options mean for one recording.
type resolution struct {
	assignments []Assignment
	// frontalUnknown means that no label names a frontal electrode. The ocular preset is then assigned
	// to every EEG channel that could be one, and its stage keeps those in which the blinks are largest.
	frontalUnknown bool
	// eventChannels holds, for each of Options.Events, the channels that are to lose it, in ascending order.
	eventChannels [][]int
	warnings      []recording.Warning
}

func resolve(info recording.Info, options Options, search frontalSearch) (resolution, error) {
	if err := options.Validate(); err != nil {
		return resolution{}, err
	}
	selected, err := selectChannels(info.Channels, options, search)
	if err != nil {
		return resolution{}, err
	}
	resolved := resolution{
		frontalUnknown: selected.frontalUnknown,
		eventChannels:  selected.eventChannels,
		warnings:       selected.warnings.list,
	}

	var triggers []string
	for c, channel := range info.Channels {
		rule := selected.rules[c]
		presets := filter(stageOrder, func(p Preset) bool { return slices.Contains(rule.Presets, p) })
		if len(presets) > 0 && selected.labels[c].Type == recording.Trigger {
			triggers = append(triggers, channel.Label)
			continue
		}
		for _, preset := range presets {
			a, err := assign(c, channel, preset, rule.Parameters)
			if err != nil {
				return resolution{}, fmt.Errorf("channel %q at %g Hz: %w", channel.Label, channel.Rate, err)
			}
			resolved.assignments = append(resolved.assignments, a)
		}
	}
	if triggers != nil {
		resolved.warnings = append(resolved.warnings, recording.Warning{
			Code:     "trigger_not_corrected",
			Channels: triggers,
			Message:  "trigger channels hold codes and are never corrected: " + strings.Join(triggers, ", "),
		})
	}

	// An empty list of events asks for no work, and neither does one whose events are all left out.
	if options.Events != nil && len(selected.rules) == 0 {
		return resolved, nil
	}
	if err := checkHasWork(resolved.assignments, options); err != nil {
		return resolution{}, err
	}
	return resolved, nil
}

// assign completes the parameters of a preset on a channel, which has the given index, and checks them.
func assign(index int, channel recording.Channel, preset Preset, given Parameters) (Assignment, error) {
	parameters, err := given.Over(defaults[preset]).inUnitOf(channel)
	if err != nil {
		return Assignment{}, err
	}
	a := Assignment{Channel: index, Preset: preset, Parameters: parameters}
	return a, a.checkAt(channel.Rate)
}

// checkAt returns an error if an assignment cannot be carried out at a sampling rate.
func (a Assignment) checkAt(rate float64) error {
	factor := 1
	if a.Preset == Ocular {
		factor = decimation(rate)
	}
	nyquist := rate / float64(2*factor)

	switch {
	case a.Preset != Paper && rate < lowestRate:
		return fmt.Errorf("the %s preset needs at least %d Hz; leave this channel out", a.Preset, lowestRate)
	case a.Cutoff >= nyquist:
		return fmt.Errorf("cutoff is %g Hz; use less than %g Hz", a.Cutoff, nyquist)
	case a.Cutoff != 0 && a.Cutoff*float64(factor) < etea.MinCutoff*rate:
		return fmt.Errorf("cutoff is %g Hz; use at least %g Hz", a.Cutoff, etea.MinCutoff*rate)
	case a.hasDecay() && a.model(rate, factor).R < smallestFittedR:
		return errors.New("the decay is over within a sample; use a larger r or half-life")
	}
	return nil
}

// checkHasWork returns an error if the options ask for work that no channel is assigned to do.
func checkHasWork(assignments []Assignment, options Options) error {
	if len(assignments) == 0 {
		return errors.New("no channel is left to correct; " +
			"trigger channels and those with the preset none are passed over")
	}

	hasPop := slices.ContainsFunc(assignments, func(a Assignment) bool { return a.Preset == Pop })
	if len(options.At) > 0 && !hasPop {
		return errors.New("marks are given with Options.At, but only the pop preset uses marks, " +
			"and no channel has it; add that preset, or leave the marks out")
	}
	return nil
}

func channelsOf(assignments []Assignment) []int {
	channels := make([]int, len(assignments))
	for k, a := range assignments {
		channels[k] = a.Channel
	}
	return channels
}
