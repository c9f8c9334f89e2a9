package correct

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/eegmend/eegmend/etea"
	"github.com/eegmend/eegmend/recording"
)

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

// defaults holds the parameters of each preset. Those that are left out are estimated from the signal.
var defaults = map[Preset]Parameters{
	Ocular: {Order: 2, HalfLife: 0.27, FilterOrder: 1, Penalty: etea.Abs},
	Pop:    {Order: 1, Cutoff: 2, FilterOrder: 1, Penalty: etea.Abs},
	// The paper's r = 0.95 and cutoff of 0.013 cycles a sample, both at 256 Hz.
	Paper: {Order: 2, HalfLife: 0.0527867, Cutoff: 3.3, FilterOrder: 1, Penalty: etea.Abs},
}

// Over returns p with its zero fields taken from base.
// R and HalfLife count as one field, and so do Sigma and Lambda.
func (p Parameters) Over(base Parameters) Parameters {
	if !p.hasDecay() {
		p.R, p.HalfLife = base.R, base.HalfLife
	}
	if p.Sigma == 0 && p.Lambda == 0 {
		p.Sigma, p.SigmaUnit = base.Sigma, base.SigmaUnit
		p.Lambda, p.LambdaUnit = base.Lambda, base.LambdaUnit
	}
	p.Order = cmp.Or(p.Order, base.Order)
	p.Cutoff = cmp.Or(p.Cutoff, base.Cutoff)
	p.FilterOrder = cmp.Or(p.FilterOrder, base.FilterOrder)
	p.Penalty = cmp.Or(p.Penalty, base.Penalty)
	return p
}

func (p Parameters) hasDecay() bool { return p.R != 0 || p.HalfLife != 0 }

// Validate returns an error that names a field which is out of range at every sampling rate.
func (p Parameters) Validate() error {
	const unitAdvice = "use V, mV, uV or nV, or none for the channel's unit"
	switch {
	case p.Order < 0 || p.Order > 2:
		return fmt.Errorf("order is %d; use 1 or 2", p.Order)
	case p.FilterOrder < 0 || p.FilterOrder > 2:
		return fmt.Errorf("filter order is %d; use 1 or 2", p.FilterOrder)
	case !isZeroOrWithin(p.R, smallestR, 1):
		return fmt.Errorf("r is %g; use a value above 0 and at most 1, such as 0.95", p.R)
	case !isZeroOrWithin(p.HalfLife, shortestHalfLife, longestHalfLife):
		return fmt.Errorf("half-life is %g; use a number of seconds above 0 and at most %d",
			p.HalfLife, longestHalfLife)
	case p.R != 0 && p.HalfLife != 0:
		return errors.New("r and half-life are two ways to give one value; leave one out")
	case !isZeroOrWithin(p.Cutoff, lowestCutoff, math.MaxFloat64):
		return fmt.Errorf("cutoff is %g; use at least %g Hz, and less than half the sampling rate",
			p.Cutoff, lowestCutoff)
	case !isZeroOrWithin(p.Sigma, 1/largestScale, largestScale):
		return fmt.Errorf("sigma is %g; use a value above 0, in the channel's unit", p.Sigma)
	case !isZeroOrWithin(p.Lambda, 1/largestScale, largestScale):
		return fmt.Errorf("lambda is %g; use a value above 0", p.Lambda)
	case !isVoltageOrEmpty(p.SigmaUnit):
		return fmt.Errorf("sigma has the unit %q; %s", p.SigmaUnit, unitAdvice)
	case !isVoltageOrEmpty(p.LambdaUnit):
		return fmt.Errorf("lambda has the unit %q; %s", p.LambdaUnit, unitAdvice)
	}
	_, err := etea.ParsePenalty(string(cmp.Or(p.Penalty, etea.Abs)))
	return err
}

// isZeroOrWithin reports whether a value is left out, or lies from low to high. NaN does neither.
func isZeroOrWithin(value, low, high float64) bool {
	return value == 0 || (low <= value && value <= high)
}

func isVoltageOrEmpty(unit string) bool {
	return unit == "" || hasVoltageUnit(recording.Channel{Unit: unit})
}

// inUnitOf returns p with Sigma and Lambda in a channel's own unit.
func (p Parameters) inUnitOf(channel recording.Channel) (Parameters, error) {
	sigma, err := toUnitOf(channel, "sigma", p.Sigma, p.SigmaUnit)
	if err != nil {
		return Parameters{}, err
	}
	lambda, err := toUnitOf(channel, "lambda", p.Lambda, p.LambdaUnit)
	if err != nil {
		return Parameters{}, err
	}
	p.Sigma, p.SigmaUnit = sigma, ""
	p.Lambda, p.LambdaUnit = lambda, ""
	return p, nil
}

// toUnitOf converts the value of a named parameter to a channel's unit. An empty unit is the channel's already.
func toUnitOf(channel recording.Channel, name string, value float64, unit string) (float64, error) {
	if unit == "" {
		return value, nil
	}
	channelVolts, known := channel.Volts()
	if !known {
		return 0, fmt.Errorf("%s is in %s, but the channel's unit is not known to be a voltage; "+
			"state the channel's unit, or give %s without one", name, unit, name)
	}
	givenVolts, _ := recording.Channel{Unit: unit}.Volts()
	return value * (givenVolts / channelVolts), nil
}

// model returns the model, in samples, for a channel of the given rate
// that is decimated by factor. Its R is 0 if p has no decay.
func (p Parameters) model(rate float64, factor int) etea.Model {
	r := math.Pow(p.R, float64(factor))
	if p.HalfLife != 0 {
		r = etea.DecayForHalfLife(p.HalfLife * rate / float64(factor))
	}
	return etea.Model{Order: p.Order, R: r, FilterOrder: p.FilterOrder, Cutoff: p.Cutoff * float64(factor) / rate}
}
