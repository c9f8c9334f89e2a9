package ocular

import "slices"

// resemblance holds the measures by which one wave is compared with the recording's blinks.
type resemblance struct {
	shape shape
	// prominence is its height over the noise, and localProminence that over the seconds around it.
	prominence, localProminence float64
	// relativeHeight is its height over the typical blink's.
	relativeHeight float64
	// relativeWidth is its width over the blinks', or over usualWidth if that is less.
	relativeWidth float64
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
	// inBrainFamily means that it may well belong to a large family that was refused.
	inBrainFamily bool
}

// isLookalike reports whether a wave has about the size and the waveform of the blinks.
func (r resemblance) isLookalike() bool {
	return r.relativeHeight > lookalikeHeight && r.waveformLikeness > leastAtypicalLikeness
}

// judgeWave returns why a wave is not a plain blink, or nothing if it is. Without a field, it is stricter.
func (l limits) judgeWave(r resemblance, showsField bool) Doubt {
	isClear := r.prominence*l.sensitivity >= clearProminence
	leastLikeness := leastLikenessWithoutField
	if showsField {
		leastLikeness = leastLikenessWithField
	}
	mostPlunge := mostWavePlunge
	if showsField && isClear {
		mostPlunge = mostClearPlunge
	}
	// Within a train, a blink's waveform holds its neighbours.
	continuesTrain := r.inTrain && r.relativeHeight > trainHeight && r.relativeWidth < widestInTrain
	isSmall := r.relativeHeight < smallBlink

	switch {
	case r.relativeWidth < narrowestWave:
		return Sharp
	case r.fieldDistance > mostFieldDistance:
		return OtherField
	case r.waveformLikeness < leastLikeness && !continuesTrain:
		return Unlike
	case !r.inTrain && (r.shape.dip > mostDip || r.shape.plunge > mostPlunge):
		return Biphasic
	case !r.inTrain && !isClear && r.dominance < leastDominance:
		return Biphasic
	case r.inBrainFamily && isSmall:
		return Lookalikes
	case r.localProminence < leastLocalProminence:
		return Rhythmic
	case l.score(r, showsField) < 1 || r.relativeHeight < leastWaveHeight/l.sensitivity:
		return Weak
	case !showsField && isSmall && r.shape.rise < l.microvolts(leastSizeWithoutField)/l.sensitivity:
		return Weak
	}
	return ""
}

// score returns a wave's prominence as a multiple of its threshold. That is
// higher without a field, and for a wave that is much smaller than the blinks.
func (l limits) score(r resemblance, showsField bool) float64 {
	least := leastProminence
	if !showsField || r.relativeHeight < smallBlink {
		least = leastDoubtfulProminence
	}
	return r.prominence * l.sensitivity / least
}

// isAtypicalBlink reports whether a wave is so large, and so near the eyes' field,
// that it is a blink in spite of a doubt.
// People also squeeze their eyes shut, or frown as they blink, and no two such blinks are alike.
func (l limits) isAtypicalBlink(doubt Doubt, r resemblance, showsField bool) bool {
	leastHeight := leastAtypicalHeightWithoutField
	if showsField {
		leastHeight = leastAtypicalHeightWithField
	}

	mayOverrule := slices.Contains([]Doubt{OtherField, Unlike, Biphasic}, doubt)
	clearOfBrainFamily := !r.inBrainFamily || r.relativeHeight >= smallBlink
	isLarge := r.prominence*l.sensitivity >= clearProminence && r.relativeHeight*l.sensitivity >= leastHeight
	standsAlone := r.localProminence >= leastAtypicalProminence && r.dominance >= leastDominance
	isBlinkShaped := r.relativeWidth >= narrowestAtypical && r.waveformLikeness >= leastAtypicalLikeness

	looksOcular := r.fieldNear && isBlinkShaped && clearOfBrainFamily
	standsOut := isLarge && standsAlone
	return mayOverrule && looksOcular && standsOut
}
