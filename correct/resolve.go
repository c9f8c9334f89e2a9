package correct

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/etea"
	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

// Assignment is one preset on one channel. The fields of Parameters that are
// still zero will be estimated from the signal.
type Assignment struct {
	Channel int
	Preset  Preset
	Parameters
}

// stageOrder puts pops first, since they would mislead the other presets.
var stageOrder = []Preset{Pop, Ocular, Paper}

var defaults = map[Preset]Parameters{
	Ocular: {Order: 2, HalfLife: 0.27, FilterOrder: 1, Penalty: etea.Abs},
	Pop:    {Order: 1, Cutoff: 2, FilterOrder: 1, Penalty: etea.Abs},
	// The paper's r = 0.95 and cutoff of 0.013 cycles a sample, both at 256 Hz.
	Paper: {Order: 2, HalfLife: 0.0527867, Cutoff: 3.3, FilterOrder: 1, Penalty: etea.Abs},
}

// lowestRate is the rate below which a blink or a pop is too few samples to be recognised.
const lowestRate = 32

// Resolve returns what [Run] would do to each channel, in the order of the channels.
// It goes by the labels alone. Where those do not say which channels are frontal it
// returns an error, whereas Run finds them in the signal: see [Result.Assignments].
func Resolve(info recording.Info, options Options) ([]Assignment, []recording.Warning, error) {
	r, err := resolve(info, options, false)
	if err != nil {
		return nil, nil, err
	}
	return r.assignments, r.warnings, nil
}

// resolve is Resolve. With hasSignal, the choice of frontal channels may be left to the ocular stage.
func resolve(info recording.Info, options Options, hasSignal bool) (*resolver, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	r := &resolver{channels: info.Channels, labels: montage.Describe(info.Channels), rules: map[int]Rule{}}
	r.maySearch = hasSignal && len(options.Rules) == 0
	if err := r.selectChannels(options); err != nil {
		return nil, err
	}
	var triggers []string
	for c, channel := range info.Channels {
		for _, preset := range stageOrder {
			if !slices.Contains(r.rules[c].Presets, preset) {
				continue
			}
			if r.labels[c].Type == recording.Trigger {
				triggers = append(triggers, channel.Label)
				break
			}
			parameters, err := r.rules[c].Over(defaults[preset]).inUnitOf(channel)
			a := Assignment{c, preset, parameters}
			if err = cmp.Or(err, a.check(channel)); err != nil {
				return nil, fmt.Errorf("channel %q at %g Hz: %w", channel.Label, channel.Rate, err)
			}
			r.assignments = append(r.assignments, a)
		}
	}
	if triggers != nil {
		r.warnings = append(r.warnings, recording.Warning{Code: "trigger_not_corrected", Channels: triggers,
			Message: "trigger channels hold codes and are never corrected: " + strings.Join(triggers, ", ")})
	}
	if r.assignments == nil && (options.Events == nil || len(options.Events) > 0) {
		return nil, errors.New("no channel is left to correct; trigger channels and those with the preset none are passed over")
	}
	if len(options.At) > 0 && !slices.ContainsFunc(r.assignments, func(a Assignment) bool { return a.Preset == Pop }) {
		return nil, errors.New("at places the decays of the pop preset, which no channel has; add that preset")
	}
	return r, nil
}

func (a Assignment) check(channel recording.Channel) error {
	factor := 1
	if a.Preset == Ocular {
		factor = decimation(channel.Rate)
	}
	switch highest := channel.Rate / float64(2*factor); {
	case a.Preset != Paper && channel.Rate < lowestRate:
		return fmt.Errorf("the %s preset needs at least %d Hz; leave this channel out", a.Preset, lowestRate)
	case a.Cutoff >= highest:
		return fmt.Errorf("cutoff is %g Hz; use less than %g Hz", a.Cutoff, highest)
	case a.Cutoff != 0 && a.Cutoff*float64(factor) < etea.MinCutoff*channel.Rate:
		return fmt.Errorf("cutoff is %g Hz; use at least %g Hz", a.Cutoff, etea.MinCutoff*channel.Rate)
	case (a.R != 0 || a.HalfLife != 0) && a.model(channel.Rate, factor).R < 1e-12:
		return errors.New("the decay is over within a sample; use a larger r or half-life")
	}
	return nil
}

type resolver struct {
	channels []recording.Channel
	labels   []montage.Label
	// rules holds the settings so far of each selected channel.
	rules map[int]Rule
	// maySearch allows frontalUnknown, which means that the ocular preset is to choose among its channels.
	maySearch, frontalUnknown bool

	assignments []Assignment
	warnings    []recording.Warning
}

func (r *resolver) selectChannels(o Options) error {
	base := Rule{Presets: o.Presets, Parameters: o.Parameters}
	if len(base.Presets) == 0 {
		base.Presets = []Preset{Ocular}
		if len(o.At) > 0 {
			base.Presets = []Preset{Pop}
		}
	}
	selected, err := montage.Select(r.channels, o.Channels...)
	if err != nil {
		return err
	}
	for _, c := range selected {
		r.rules[c] = base
	}
	selfContained := len(o.Rules) > 0 && len(o.Presets) == 0 && !slices.ContainsFunc(o.Rules, func(rule Rule) bool { return len(rule.Presets) == 0 })
	if len(o.Channels) == 0 && !selfContained && o.Events == nil {
		for _, preset := range base.Presets {
			if err := r.addDefaults(preset, base.Parameters); err != nil && len(o.Rules) == 0 {
				return err
			}
		}
	}
	for k, rule := range o.Rules {
		matches, err := montage.Select(r.channels, rule.Channels...)
		if err != nil {
			return fmt.Errorf("%s matches nothing: %w", rule.name(k), err)
		}
		if len(o.Channels) > 0 {
			if matches = slices.DeleteFunc(matches, func(c int) bool { return !slices.Contains(selected, c) }); len(matches) == 0 {
				r.warnings = append(r.warnings, recording.Warning{Code: "rule_unused", Message: rule.name(k) + " matches none of the selected channels"})
			}
		}
		for _, c := range matches {
			old, ok := r.rules[c]
			if !ok {
				old = base
			}
			if old.Parameters = rule.Over(old.Parameters); len(rule.Presets) > 0 {
				old.Presets = rule.Presets
			}
			r.rules[c] = old
		}
	}
	if o.Events != nil {
		return r.followEvents(o, selected)
	}
	return nil
}

// followEvents gives each channel the presets of the events that it is to lose, and no others.
func (r *resolver) followEvents(o Options, selected []int) error {
	settings := r.rules
	r.rules = map[int]Rule{}
	targets := newEventTargets(r.channels, selected)
	for k, e := range o.Events {
		channels, err := targets.of(e)
		if err != nil {
			return fmt.Errorf("event %d, at %g s: %w", k+1, e.Onset.Seconds(), err)
		}
		for _, c := range channels {
			rule := Rule{Presets: r.rules[c].Presets, Parameters: settings[c].Over(o.Parameters)}
			if !slices.Contains(rule.Presets, e.Kind.preset()) {
				rule.Presets = append(rule.Presets, e.Kind.preset())
			}
			r.rules[c] = rule
		}
	}
	return nil
}

func (r *resolver) addDefaults(preset Preset, parameters Parameters) error {
	frontal, exact, err := montage.Frontal(r.channels)
	var brain []int
	for c, l := range r.labels {
		if l.Type.Brain() && (preset == Paper || r.channels[c].Rate >= lowestRate) {
			brain = append(brain, c)
		}
	}
	chosen := frontal
	switch {
	case preset == None:
		return nil
	case preset == Pop, preset == Paper && err != nil:
		if chosen = brain; brain == nil {
			return fmt.Errorf("no channel is known to be EEG, ECoG or sEEG, so name those to correct; the channels are %s",
				strings.Join(recording.Info{Channels: r.channels}.Labels(), ", "))
		}
	case err != nil:
		chosen = r.unplacedEEG()
		if chosen == nil || !r.maySearch {
			return err
		}
		r.frontalUnknown = true
	case !exact:
		labels := labelsOf(r.channels, frontal)
		r.warnings = append(r.warnings, recording.Warning{Code: "nearest_frontal", Channels: labels,
			Message: "there is no Fp1 or Fp2, so the nearest frontal channels are corrected: " + strings.Join(labels, ", ")})
	}
	for _, c := range chosen {
		r.rules[c] = Rule{Presets: append(r.rules[c].Presets, preset), Parameters: parameters}
	}
	return nil
}

// unplacedEEG returns the EEG channels whose labels give no place on the head.
func (r *resolver) unplacedEEG() (channels []int) {
	for c, l := range r.labels {
		_, placed := l.Position()
		if l.Type == recording.EEG && !placed && r.channels[c].Rate >= lowestRate {
			channels = append(channels, c)
		}
	}
	return channels
}

func labelsOf(channels []recording.Channel, indices []int) []string {
	labels := make([]string, len(indices))
	for k, c := range indices {
		labels[k] = channels[c].Label
	}
	return labels
}
