package ocular

import (
	"math"
	"slices"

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

// judgeFamily returns why a family is not blinks, or nothing if it is. Where its field does not tell,
// more is demanded of its waves. A family that is recognised from elsewhere needs no company.
func (l limits) judgeFamily(t traits, recognised bool) Doubt {
	leastSize, leastEvidence, mostPlunge := float64(leastBlindSize), float64(leastBlindEvidence), mostBlindPlunge
	narrowest, quickest := narrowestBlindBlink, quickestBlindRise
	mostSwing := mostBlindSwing
	if t.telling {
		mostSwing = mostTellingSwing
		narrowest, quickest = narrowestTellingBlink, quickestTellingRise
		leastSize, leastEvidence, mostPlunge = leastTellingSize, leastTellingEvidence, mostTellingPlunge
	}
	if !l.inVolts {
		leastEvidence *= unknownUnitMargin
	}
	company := min(t.members, enoughCompany)
	if recognised {
		company = enoughCompany
	}
	evidence := t.prominence * math.Sqrt(float64(company))

	switch {
	case t.topography.doubt != "":
		return t.topography.doubt
	case t.unexplained > mostUnexplained:
		return Complex
	case t.width < narrowest || t.riseTime < quickest:
		return Sharp
	case t.width > widestBlink || t.fall < leastFall:
		return Slow
	case t.dip > mostDip || t.plunge > mostPlunge || t.fall > mostFall:
		return Biphasic
	case !t.telling && t.trough > mostTrough:
		return Biphasic
	case t.swing > mostSwing || !t.telling && t.persistent:
		return Rhythmic
	case l.inVolts && t.size > largestBlink:
		return Huge
	case t.size < l.microvolts(leastSize)/l.sensitivity:
		return Weak
	case t.gain*l.polarity < 0 || l.polarity == 0 && t.gain < 0 && !t.provesInversion():
		return Inverted
	case evidence < leastEvidence/l.sensitivity:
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

// resemblance is all by which one wave is compared with the recording's blinks.
type resemblance struct {
	shape
	// prominence is its height over the noise, and localProminence that over the seconds around it.
	prominence, localProminence float64
	// relativeHeight is over the typical blink's, and relativeWidth over the blinks' width or usualWidth, if that is less.
	relativeHeight, relativeWidth float64
	// dominance is its height over that of the largest wave of either sign beside it.
	dominance float64
	// fieldDistance is how far its field is from the blinks', as a multiple of what chance and fieldTolerance allow.
	fieldDistance float64
	// fieldNear means that its field is near the blinks', whatever the background.
	fieldNear bool
	// waveformLikeness is the cosine with the nearest kind of blink.
	waveformLikeness float64
	// inTrain means that it follows a blink so closely as to have no calm before it.
	inTrain bool
	// inBrainFamily means that the first look put it in a large family which was refused.
	inBrainFamily bool
}

// judgeWave returns why a wave is not a plain blink, or nothing if it is. Without a field to go by, more is demanded.
func (l limits) judgeWave(r resemblance, showsField bool) Doubt {
	isClear := r.prominence*l.sensitivity >= clearProminence
	leastLikeness, mostPlunge := leastBlindLikeness, mostWavePlunge
	if showsField {
		leastLikeness = leastWaveLikeness
	}
	if showsField && isClear {
		mostPlunge = mostClearPlunge
	}
	// Within a train, a blink's waveform holds its neighbours.
	continuesTrain := r.inTrain && r.relativeHeight > trainHeight && r.relativeWidth < widestInTrain
	switch {
	case r.relativeWidth < narrowestWave:
		return Sharp
	case r.fieldDistance > mostFieldDistance:
		return OtherField
	case r.waveformLikeness < leastLikeness && !continuesTrain:
		return Unlike
	case !r.inTrain && (r.dip > mostDip || r.plunge > mostPlunge):
		return Biphasic
	case !r.inTrain && !isClear && r.dominance < leastDominance:
		return Biphasic
	case r.inBrainFamily && r.relativeHeight < smallBlink:
		return Lookalikes
	case r.localProminence < leastLocalProminence:
		return Rhythmic
	case l.score(r, showsField) < 1 || r.relativeHeight < leastWaveHeight/l.sensitivity:
		return Weak
	case !showsField && r.relativeHeight < smallBlink && r.rise < l.microvolts(leastBlindSize)/l.sensitivity:
		return Weak
	}
	return ""
}

// score returns a wave's prominence over the least that is accepted. More is
// needed without a field, and of a wave that is much smaller than the blinks.
func (l limits) score(r resemblance, showsField bool) float64 {
	least := leastProminence
	if !showsField || r.relativeHeight < smallBlink {
		least = leastDoubtfulProminence
	}
	return r.prominence * l.sensitivity / least
}

// excuses reports whether a wave is so large, and so near the eyes' field, that it is a blink in spite of a doubt.
// People also squeeze their eyes shut, or frown as they blink, and no two such blinks are alike.
func (l limits) excuses(doubt Doubt, r resemblance, showsField bool) bool {
	leastHeight := leastBlindOddHeight
	if showsField {
		leastHeight = leastOddHeight
	}
	return slices.Contains([]Doubt{OtherField, Unlike, Biphasic}, doubt) &&
		r.fieldNear &&
		r.prominence*l.sensitivity >= clearProminence &&
		r.relativeHeight*l.sensitivity >= leastHeight &&
		r.localProminence >= leastOddProminence &&
		r.dominance >= leastDominance &&
		r.relativeWidth >= narrowestOddWave &&
		r.waveformLikeness >= leastOddLikeness
}
