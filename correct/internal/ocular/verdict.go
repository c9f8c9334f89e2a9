package ocular

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// limits adapts the thresholds to one recording.
type limits struct {
	sensitivity float64
	inVolts     bool
	// polarity is 0 while it is unknown.
	polarity float64
	// known is the blinks that were learned elsewhere in the recording, or nil.
	known *portrait
}

// microvolts returns a threshold on size, or 0 if the unit is unknown and it cannot apply.
func (l limits) microvolts(threshold float64) float64 {
	if !l.inVolts {
		return 0
	}
	return threshold
}

// leastCandidate returns the height from which a peak of a source is looked at.
func (l limits) leastCandidate(noise float64) float64 {
	return max(candidateNoise*noise, l.microvolts(candidateHeight)) / l.sensitivity
}

// portrait is what is remembered of a family of blinks, to know it again in another window.
type portrait struct {
	waveform []float64
	// size is signed by the polarity.
	size, sideways, spread float64
}

func (f *family) portrait() *portrait {
	return &portrait{f.waveform, f.size * f.polarity(), f.sideways, f.spread}
}

// recognise reports whether a family is like the blinks that are already known.
func (l limits) recognise(f *family) bool {
	if l.known == nil {
		return false
	}
	ratio := f.size * f.polarity() / l.known.size
	return ratio < familySizes && ratio > 1/familySizes &&
		floats.Dot(f.waveform, l.known.waveform) > familyWaveform &&
		math.Hypot(f.sideways-l.known.sideways, f.spread-l.known.spread) < fieldTolerance
}

// traits is all by which a family is judged.
type traits struct {
	topography
	// shape is that of the mean wave, and size its rise at the forehead.
	shape
	size    float64
	members int
	// prominence is the height of the typical wave over the noise.
	prominence float64
	// For these, see the methods that measure them.
	unexplained, swing, trough float64
	persistent, inTrains       bool
}

// demands is what is asked of a family's waves. It depends on whether their field vouches for them.
type demands struct {
	narrowest, quickestRise  float64
	mostPlunge, mostSwing    float64
	leastSize, leastEvidence float64
}

var (
	tellingDemands = demands{
		narrowest: narrowestTellingBlink, quickestRise: quickestTellingRise,
		mostPlunge: mostTellingPlunge, mostSwing: mostTellingSwing,
		leastSize: leastTellingSize, leastEvidence: leastTellingEvidence,
	}
	blindDemands = demands{
		narrowest: narrowestBlindBlink, quickestRise: quickestBlindRise,
		mostPlunge: mostBlindPlunge, mostSwing: mostBlindSwing,
		leastSize: leastBlindSize, leastEvidence: leastBlindEvidence,
	}
)

// judgeFamily returns why a family is not blinks, or nothing if it is. One that is recognised from elsewhere needs no company.
func (l limits) judgeFamily(t traits, recognised bool) Doubt {
	d := blindDemands
	if t.telling {
		d = tellingDemands
	}
	if !l.inVolts {
		d.leastEvidence *= unknownUnitMargin
	}
	company := min(t.members, enoughCompany)
	if recognised {
		company = enoughCompany
	}
	evidence := t.prominence * math.Sqrt(float64(company))
	hasWrongSign := t.gain*l.polarity < 0
	if l.polarity == 0 {
		hasWrongSign = t.gain < 0 && !t.provesInversion()
	}

	switch {
	case t.doubt != "":
		return t.doubt
	case t.unexplained > mostUnexplained:
		return Complex
	case t.width < d.narrowest || t.riseTime < d.quickestRise:
		return Sharp
	case t.width > widestBlink || t.fall < leastFall:
		return Slow
	case t.dip > mostDip || t.plunge > d.mostPlunge || t.fall > mostFall:
		return Biphasic
	case !t.telling && t.trough > mostTrough:
		return Biphasic
	case t.swing > d.mostSwing || !t.telling && t.persistent:
		return Rhythmic
	case l.inVolts && t.size > largestBlink:
		return Huge
	case t.size < l.microvolts(d.leastSize)/l.sensitivity:
		return Weak
	case hasWrongSign:
		return Inverted
	case evidence < d.leastEvidence/l.sensitivity:
		return Few
	case !t.telling && t.width < sharpWaveWidth && company < enoughCompany:
		return Few
	}
	return ""
}

// provesInversion reports whether negative waves are so plainly blinks that the recording must be upside down.
// Without a telling field they must be too wide for sharp waves, too narrow for K-complexes, and have no second phase.
func (t traits) provesInversion() bool {
	if t.members < fewestInverted || t.prominence < invertedProminence {
		return false
	}
	narrowest := narrowestInverted
	if t.inTrains {
		narrowest = narrowestInvertedTrain
	}
	return t.telling || t.width > narrowest && t.width < widestInverted && t.fall < mostInvertedFall
}
