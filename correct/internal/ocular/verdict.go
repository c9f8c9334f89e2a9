package ocular

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// limits adapts the thresholds to one recording.
type limits struct {
	sensitivity float64
	// inMicrovolts is false if the signal's unit is unknown.
	inMicrovolts bool
	// polarity is 0 while it is unknown.
	polarity float64
	// known is the blinks that were learned elsewhere in the recording, or nil.
	known *profile
}

// microvolts returns a threshold on size, or 0 if the unit is unknown and it cannot apply.
func (l limits) microvolts(threshold float64) float64 {
	if !l.inMicrovolts {
		return 0
	}
	return threshold
}

// leastCandidate returns the height from which a peak of a source is looked at.
func (l limits) leastCandidate(noise float64) float64 {
	return max(candidateNoise*noise, l.microvolts(candidateHeight)) / l.sensitivity
}

// profile is what is remembered of a family of blinks, to know it again in another window.
type profile struct {
	waveform []float64
	// size is signed by the polarity.
	size float64
	// sideways and spread are as in a topography.
	sideways, spread float64
}

func (f *family) profile() *profile {
	return &profile{
		waveform: f.waveform,
		size:     f.traits.size * f.polarity(),
		sideways: f.traits.topography.sideways,
		spread:   f.traits.topography.spread,
	}
}

// recognise reports whether a family is like the blinks that are already known.
func (l limits) recognise(f *family) bool {
	if l.known == nil {
		return false
	}
	ratio := f.traits.size * f.polarity() / l.known.size
	likeSize := ratio < familySizes && ratio > 1/familySizes
	likeWaveform := floats.Dot(f.waveform, l.known.waveform) > familyWaveform
	field := f.traits.topography
	likeField := math.Hypot(field.sideways-l.known.sideways, field.spread-l.known.spread) < fieldTolerance
	return likeSize && likeWaveform && likeField
}

// traits holds the measures by which a family is judged.
type traits struct {
	topography topography
	// shape is that of the mean wave, and size its rise at the forehead.
	shape   shape
	size    float64
	members int
	// copies is how many of the members that count may be another again, since trials can overlap.
	copies int
	// inTrials means that joints hide what comes before and after the waves.
	inTrials bool
	// locked is the share of the waves that come at one latency in their trials.
	locked float64
	// prominence is the height of the typical wave over the noise.
	prominence float64
	// unexplained is the share of the mean wave that has another field.
	unexplained float64
	// swing is how far runs of the waves go below the baseline, and trough is the
	// depth of the trough before the mean wave. Both are shares of the height.
	swing, trough float64
	// persistent means that the waves keep coming, as periodic discharges do.
	persistent bool
	// inTrains means that at least half of them have another right after.
	inTrains bool
}

// familyThresholds holds the thresholds that depend on whether a family's field is conclusive.
type familyThresholds struct {
	narrowest, quickestRise  float64
	mostPlunge, mostSwing    float64
	leastSize, leastEvidence float64
}

var (
	thresholdsWithField = familyThresholds{
		narrowest:     narrowestWithField,
		quickestRise:  quickestRiseWithField,
		mostPlunge:    mostPlungeWithField,
		mostSwing:     mostSwingWithField,
		leastSize:     leastSizeWithField,
		leastEvidence: leastEvidenceWithField,
	}
	thresholdsWithoutField = familyThresholds{
		narrowest:     narrowestWithoutField,
		quickestRise:  quickestRiseWithoutField,
		mostPlunge:    mostPlungeWithoutField,
		mostSwing:     mostSwingWithoutField,
		leastSize:     leastSizeWithoutField,
		leastEvidence: leastEvidenceWithoutField,
	}
)

// judgeFamily returns why a family is not blinks, or nothing if it is.
// One that is recognised from another window counts as having enough members.
func (l limits) judgeFamily(t traits, recognised bool) Doubt {
	want := thresholdsWithoutField
	if t.topography.conclusive {
		want = thresholdsWithField
	}
	if !l.inMicrovolts {
		want.leastEvidence *= unknownUnitMargin
	}
	if t.inTrials && !t.topography.conclusive {
		want.leastEvidence *= trialMargin
	}
	members := min(t.members, enoughMembers) - t.copies
	if recognised {
		members = enoughMembers
	}
	evidence := t.prominence * math.Sqrt(float64(members))
	hasWrongSign := t.topography.gain*l.polarity < 0
	if l.polarity == 0 {
		hasWrongSign = t.topography.gain < 0 && !t.provesInversion()
	}

	switch {
	case t.topography.doubt != "":
		return t.topography.doubt
	case t.unexplained > mostUnexplained:
		return Complex
	case t.shape.width < want.narrowest || t.shape.riseTime < want.quickestRise:
		return Sharp
	case t.shape.width > widestBlink || t.shape.fall < leastFall:
		return Slow
	case t.shape.dip > mostDip || t.shape.plunge > want.mostPlunge || t.shape.fall > mostFall:
		return Biphasic
	case !t.topography.conclusive && t.trough > mostTrough:
		return Biphasic
	case t.swing > want.mostSwing || (!t.topography.conclusive && t.persistent):
		return Rhythmic
	case t.locked > mostLocked && !l.outgrowsEvoked(t.topography, t.size):
		return Evoked
	case l.inMicrovolts && t.size > largestBlink:
		return Huge
	case t.size < l.microvolts(want.leastSize)/l.sensitivity:
		return Weak
	case hasWrongSign:
		return Inverted
	case evidence < want.leastEvidence/l.sensitivity:
		return Few
	case !t.topography.conclusive && t.shape.width < sharpWaveWidth && members < enoughMembers:
		return Few
	}
	return ""
}

// provesInversion reports whether negative waves are so plainly blinks that the recording must be upside down.
// Without a conclusive field they must be too wide for sharp waves, too narrow for K-complexes,
// and have no second phase.
func (t traits) provesInversion() bool {
	if t.members < fewestInverted || t.prominence < invertedProminence {
		return false
	}
	narrowest := narrowestInverted
	if t.inTrains {
		narrowest = narrowestInvertedTrain
	}
	hasBlinkWidth := t.shape.width > narrowest && t.shape.width < widestInverted
	return t.topography.conclusive || (hasBlinkWidth && t.shape.fall < mostInvertedFall)
}
