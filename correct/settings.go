package correct

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/eegmend/eegmend/etea"
	"github.com/eegmend/eegmend/recording"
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
	switch p := Preset(strings.ToLower(strings.TrimSpace(name))); p {
	case Ocular, Pop, Paper, None:
		return p, nil
	}
	return "", fmt.Errorf("%q is not a preset; use ocular, pop, paper or none", name)
}

// Parameters are those of ETEA. A zero field takes the preset's default, or is estimated from the signal.
type Parameters struct {
	// Order is 1 for jumps that decay, and 2 for smooth bumps.
	Order int
	// R is the decay from one sample to the next, and HalfLife the same in seconds. Give at most one.
	R, HalfLife float64
	// Cutoff, in hertz, parts the baseline from the transients.
	Cutoff float64
	// FilterOrder is the paper's d: 1 or 2.
	FilterOrder int
	Penalty     etea.Penalty
	// Sigma is the size of the background. Lambda, if given, replaces the value that follows from it.
	Sigma, Lambda float64
	// SigmaUnit and LambdaUnit are each a voltage such as "uV", or empty for the channel's own
	// unit. An [Assignment] has the values in the channel's unit.
	SigmaUnit, LambdaUnit string
}

// Over returns p with its zero fields taken from base. R and HalfLife count as one field, and so do Sigma and Lambda.
func (p Parameters) Over(base Parameters) Parameters {
	if p.R == 0 && p.HalfLife == 0 {
		p.R, p.HalfLife = base.R, base.HalfLife
	}
	if p.Sigma == 0 && p.Lambda == 0 {
		p.Sigma, p.Lambda = base.Sigma, base.Lambda
		p.SigmaUnit, p.LambdaUnit = base.SigmaUnit, base.LambdaUnit
	}
	p.Order, p.Cutoff = cmp.Or(p.Order, base.Order), cmp.Or(p.Cutoff, base.Cutoff)
	p.FilterOrder, p.Penalty = cmp.Or(p.FilterOrder, base.FilterOrder), cmp.Or(p.Penalty, base.Penalty)
	return p
}

// The limits of the parameters.
const (
	lowestCutoff    = 0.01
	longestHalfLife = 30
	largestScale    = 1e30
)

// Validate returns an error that names a field which is out of range at every sampling rate.
func (p Parameters) Validate() error {
	within := func(v, low, high float64) bool { return v == 0 || v >= low && v <= high }
	switch {
	case p.Order < 0 || p.Order > 2:
		return fmt.Errorf("order is %d; use 1 or 2", p.Order)
	case p.FilterOrder < 0 || p.FilterOrder > 2:
		return fmt.Errorf("filter order is %d; use 1 or 2", p.FilterOrder)
	case !within(p.R, 1e-6, 1):
		return fmt.Errorf("r is %g; use a value above 0 and at most 1, such as 0.95", p.R)
	case !within(p.HalfLife, 1e-5, longestHalfLife):
		return fmt.Errorf("half-life is %g; use a number of seconds above 0 and at most %d", p.HalfLife, longestHalfLife)
	case p.R != 0 && p.HalfLife != 0:
		return errors.New("r and half-life are two ways to give one value; leave one out")
	case !within(p.Cutoff, lowestCutoff, math.MaxFloat64):
		return fmt.Errorf("cutoff is %g; use at least %g Hz, and less than half the sampling rate", p.Cutoff, lowestCutoff)
	case !within(p.Sigma, 1/largestScale, largestScale):
		return fmt.Errorf("sigma is %g; use a value above 0, in the channel's unit", p.Sigma)
	case !within(p.Lambda, 1/largestScale, largestScale):
		return fmt.Errorf("lambda is %g; use a value above 0", p.Lambda)
	case !isVoltageOrEmpty(p.SigmaUnit):
		return fmt.Errorf("sigma has the unit %q; use V, mV, uV or nV, or none for the channel's unit", p.SigmaUnit)
	case !isVoltageOrEmpty(p.LambdaUnit):
		return fmt.Errorf("lambda has the unit %q; use V, mV, uV or nV, or none for the channel's unit", p.LambdaUnit)
	}
	_, err := etea.ParsePenalty(string(cmp.Or(p.Penalty, etea.Abs)))
	return err
}

func isVoltageOrEmpty(unit string) bool {
	_, known := recording.Channel{Unit: unit}.Volts()
	return known || unit == ""
}

// model returns the model at a rate that is the channel's divided by factor. Its R is 0 if p has no decay.
func (p Parameters) model(rate float64, factor int) etea.Model {
	m := etea.Model{Order: p.Order, R: math.Pow(p.R, float64(factor)), FilterOrder: p.FilterOrder, Cutoff: p.Cutoff * float64(factor) / rate}
	if p.HalfLife != 0 {
		m.R = etea.DecayForHalfLife(p.HalfLife * rate / float64(factor))
	}
	return m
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
	// Channels holds patterns for [montage.Select]. If it is empty, the default
	// channels of Presets and the channels of the Rules are corrected; the former
	// are left out if Presets is empty and every rule has its own.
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
	// Events, unless nil, replaces detection: exactly these are corrected, on
	// their own channels if they name any, whatever their Doubt says.
	Events []Event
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
	case o.Sensitivity != 0 && !(o.Sensitivity >= 0.1 && o.Sensitivity <= 10):
		return fmt.Errorf("sensitivity is %g; use a value from 0.1 to 10, where 1 is the default", o.Sensitivity)
	case o.Polarity < Negative || o.Polarity > Positive:
		return fmt.Errorf("polarity is %d; use AnyPolarity, Positive or Negative", o.Polarity)
	case len(o.At) > 0 && o.Events != nil:
		return errors.New("at and a list of events both say where to correct; leave one out")
	case o.Jobs < 0:
		return fmt.Errorf("jobs is %d; use 1 or more", o.Jobs)
	}
	if err := (Rule{Presets: o.Presets, Parameters: o.Parameters}).validate(); err != nil {
		return err
	}
	for k, rule := range o.Rules {
		err := rule.validate()
		if len(rule.Channels) == 0 {
			err = errors.New("it names no channels")
		}
		if err != nil {
			return fmt.Errorf("%s: %w", rule.name(k), err)
		}
	}
	return nil
}

func (r Rule) name(index int) string { return cmp.Or(r.Name, fmt.Sprint("rule ", index+1)) }

func (r Rule) validate() error {
	for _, p := range r.Presets {
		if parsed, err := ParsePreset(string(p)); err != nil || parsed != p {
			return cmp.Or(err, fmt.Errorf("the preset %q must be spelled %q", p, parsed))
		}
	}
	return r.Validate()
}
