package ocular

import "slices"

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
	// inBrainFamily means that it may well belong to a large family that was refused.
	inBrainFamily bool
}

// isLookalike reports whether a wave has about the size and the waveform of the blinks.
func (r resemblance) isLookalike() bool {
	return r.relativeHeight > lookalikeHeight && r.waveformLikeness > leastOddLikeness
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
		(!r.inBrainFamily || r.relativeHeight >= smallBlink) &&
		r.prominence*l.sensitivity >= clearProminence &&
		r.relativeHeight*l.sensitivity >= leastHeight &&
		r.localProminence >= leastOddProminence &&
		r.dominance >= leastDominance &&
		r.relativeWidth >= narrowestOddWave &&
		r.waveformLikeness >= leastOddLikeness
}
