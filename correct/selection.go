package correct

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

// selection is the channels that some options choose, with the presets and parameters of each.
type selection struct {
	channels []recording.Channel
	labels   []montage.Label
	// maySearch allows the choice of frontal channels to be left to the ocular stage.
	maySearch bool

	// rules holds the settings of each chosen channel, by its index.
	rules map[int]Rule
	// frontalUnknown and eventChannels are those of the [resolution].
	frontalUnknown bool
	eventChannels  [][]int
	warnings       warningList
}

// selectChannels applies the options in layers: the named or default channels, then each rule, then given events.
func selectChannels(channels []recording.Channel, o Options, search frontalSearch) (*selection, error) {
	s := &selection{
		channels:  channels,
		labels:    montage.Describe(channels),
		maySearch: search == byLabelsOrSignal && len(o.Rules) == 0,
		rules:     map[int]Rule{},
		warnings:  warningList{channels: channels},
	}
	base := Rule{Presets: o.presetsOrDefault(), Parameters: o.Parameters}

	named, err := montage.Select(channels, o.Channels...)
	if err != nil {
		return nil, err
	}
	for _, c := range named {
		s.rules[c] = base
	}

	if o.wantsDefaultChannels() {
		// The presets may lack default channels if there are rules, since those can name others.
		err := s.addAllDefaults(base)
		if err != nil && len(o.Rules) == 0 {
			return nil, err
		}
	}

	for k, rule := range o.Rules {
		if err := s.applyRule(rule, rule.name(k), base, named); err != nil {
			return nil, err
		}
	}

	if o.Events != nil {
		if err := s.followEvents(o.Events, base, named); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func (o Options) presetsOrDefault() []Preset {
	switch {
	case len(o.Presets) > 0:
		return o.Presets
	case len(o.At) > 0:
		return []Preset{Pop}
	}
	return []Preset{Ocular}
}

// wantsDefaultChannels reports whether the options leave it to the presets to choose their channels.
func (o Options) wantsDefaultChannels() bool {
	if len(o.Channels) > 0 || o.Events != nil {
		return false
	}
	lacksPresets := func(rule Rule) bool { return len(rule.Presets) == 0 }
	rulesSayAll := len(o.Rules) > 0 && len(o.Presets) == 0 && !slices.ContainsFunc(o.Rules, lacksPresets)
	return !rulesSayAll
}

// applyRule lays a rule over the settings of its channels, or over base where they have none yet.
// If Options.Channels named any channels, the rule reaches only those.
func (s *selection) applyRule(rule Rule, name string, base Rule, named []int) error {
	matches, err := montage.Select(s.channels, rule.Channels...)
	if err != nil {
		return fmt.Errorf("%s matches nothing: %w", name, err)
	}
	if len(named) > 0 {
		matches = filter(matches, among(named))
	}
	if len(matches) == 0 {
		s.warnings.addGeneral("rule_unused", name+" matches none of the selected channels")
	}

	for _, c := range matches {
		settings, isChosen := s.rules[c]
		if !isChosen {
			settings = base
		}
		settings.Parameters = rule.Over(settings.Parameters)
		if len(rule.Presets) > 0 {
			settings.Presets = rule.Presets
		}
		s.rules[c] = settings
	}
	return nil
}

// followEvents gives each channel the presets of the events that it is to lose, and no others. It keeps its parameters.
// A protected channel loses none.
func (s *selection) followEvents(events []Event, base Rule, named []int) error {
	targets := newEventTargets(s.channels, named)
	isProtected := among(s.protectedChannels(base, named))
	rules := map[int]Rule{}
	leftOut := 0
	var leftOutOn []int

	for k, given := range events {
		channels, err := targets.of(given)
		if err != nil {
			return givenError(k, given, err)
		}
		protected := filter(channels, isProtected)
		if protected != nil {
			leftOut++
			leftOutOn = append(leftOutOn, protected...)
			channels = without(channels, isProtected)
		}
		s.eventChannels = append(s.eventChannels, channels)

		for _, c := range channels {
			presets := rules[c].Presets
			if !slices.Contains(presets, given.Kind.preset()) {
				presets = append(presets, given.Kind.preset())
			}
			rules[c] = Rule{Presets: presets, Parameters: s.rules[c].Over(base.Parameters)}
		}
	}

	s.rules = rules
	s.warnings.add("events_left_out", sortedSet(leftOutOn), fmt.Sprintf(
		"%d of the %d given events are not corrected on the channels that are not selected or have the preset none",
		leftOut, len(events)))
	return nil
}

// protectedChannels returns those that given events may not change: the channels that are
// not among the named ones, if any are named, and those that have no preset but None.
func (s *selection) protectedChannels(base Rule, named []int) []int {
	corrects := func(preset Preset) bool { return preset != None }
	var protected []int
	for c := range s.channels {
		settings, isChosen := s.rules[c]
		if !isChosen {
			settings = base
		}
		isUnselected := len(named) > 0 && !slices.Contains(named, c)
		if isUnselected || !slices.ContainsFunc(settings.Presets, corrects) {
			protected = append(protected, c)
		}
	}
	return protected
}

// addAllDefaults adds each preset to its default channels. One that has none is passed over if another has some.
func (s *selection) addAllDefaults(base Rule) error {
	var unused []string
	var firstErr error
	for _, preset := range base.Presets {
		if err := s.addDefaults(preset, base.Parameters); err != nil {
			unused = append(unused, string(preset))
			firstErr = cmp.Or(firstErr, err)
		}
	}
	if firstErr == nil || len(s.rules) == 0 {
		return firstErr
	}
	names := strings.Join(unused, ", ")
	s.warnings.list = append(s.warnings.list, recording.Warning{
		Code:    "preset_unused",
		Value:   names,
		Message: "the " + names + " preset is passed over, since the recording has none of its default channels",
	})
	return nil
}

// addDefaults adds a preset to its default channels.
func (s *selection) addDefaults(preset Preset, parameters Parameters) error {
	var channels []int
	var err error
	switch preset {
	case Pop:
		channels, err = s.brainChannels(preset)
	case Ocular, Paper:
		channels, err = s.frontalChannels(preset)
	}
	if err != nil {
		return err
	}

	for _, c := range channels {
		s.rules[c] = Rule{Presets: append(s.rules[c].Presets, preset), Parameters: parameters}
	}
	return nil
}

// brainChannels returns the EEG, ECoG and sEEG channels whose rate is high enough for a preset.
func (s *selection) brainChannels(preset Preset) ([]int, error) {
	var brain []int
	for c, label := range s.labels {
		isFastEnough := preset == Paper || s.channels[c].Rate >= lowestRate
		if label.Type.Brain() && isFastEnough {
			brain = append(brain, c)
		}
	}
	if brain == nil {
		labels := recording.Info{Channels: s.channels}.Labels()
		return nil, fmt.Errorf("no channel is known to be EEG, ECoG or sEEG, so name those to correct; "+
			"the channels are %s", strings.Join(labels, ", "))
	}
	return brain, nil
}

// frontalChannels returns Fp1 and Fp2, or else the nearest to them, or else the preset's own substitute.
func (s *selection) frontalChannels(preset Preset) ([]int, error) {
	frontal, exact, err := montage.Frontal(s.channels)
	if err != nil {
		return s.substituteForFrontal(preset, err)
	}
	if !exact {
		labels := labelsOf(s.channels, frontal)
		const message = "there is no Fp1 or Fp2, so the nearest frontal channels are corrected: "
		s.warnings.list = append(s.warnings.list, recording.Warning{
			Code:     "nearest_frontal",
			Channels: labels,
			Message:  message + strings.Join(labels, ", "),
		})
	}
	return frontal, nil
}

// substituteForFrontal returns a preset's channels where no label names a frontal electrode, as noFrontal says.
// Paper takes all of the brain's, and Ocular those among which its stage is to search.
func (s *selection) substituteForFrontal(preset Preset, noFrontal error) ([]int, error) {
	if preset == Paper {
		return s.brainChannels(preset)
	}

	if s.isIntracranial() {
		return nil, errors.New("the ocular preset is for scalp EEG, and this recording has only ECoG or sEEG; " +
			"use the preset pop, or ocular,pop for recordings of both kinds, or name the channels to correct")
	}

	candidates := s.unplacedEEG()
	if candidates == nil || !s.maySearch {
		return nil, noFrontal
	}
	s.frontalUnknown = true
	return candidates, nil
}

// isIntracranial reports whether there are channels from the brain, and none of them is on the scalp.
func (s *selection) isIntracranial() bool {
	isBrain := func(label montage.Label) bool { return label.Type.Brain() }
	isScalp := func(label montage.Label) bool { return label.Type == recording.EEG }
	return slices.ContainsFunc(s.labels, isBrain) && !slices.ContainsFunc(s.labels, isScalp)
}

// unplacedEEG returns the EEG channels that could show a blink, and whose labels give no place on the head.
func (s *selection) unplacedEEG() []int {
	var channels []int
	for c, label := range s.labels {
		_, placed := label.Position()
		if label.Type == recording.EEG && !placed && s.channels[c].Rate >= lowestRate {
			channels = append(channels, c)
		}
	}
	return channels
}
