package ocular

const (
	flatRatio      = 0.001
	noisyRatio     = 12
	mostLost       = 0.02
	leastContrast  = 0.2
	fewestUnplaced = 8
	leastRank      = 5
	outlierSize    = 4
	leastQuiet     = 0.12

	candidateNoise  = 3.5
	candidateHeight = 10
	leastLobe       = 0.5
	familySizes     = 2.2
	familyField     = 0.88
	familyWaveform  = 0.85

	mostSideways    = 0.45
	mostSpread      = 0.3
	tellingSpread   = 0.12
	leastSpread     = -0.45
	mostMisfit      = 0.27
	leastSecondEye  = 0.5
	mostOpposite    = 0.3
	mostBesideEOG   = 0.4
	mostUnexplained = 0.4

	narrowestBlindBlink  = 0.055
	quickestBlindRise    = 0.032
	widestBlink          = 0.45
	leastFall            = 0.4
	mostFall             = 2.4
	mostDip              = 0.33
	mostBlindPlunge      = 0.45
	mostTellingPlunge    = 0.7
	trainSpacing         = 0.48
	periodicSpacing      = 2.1
	periodicCycles       = 6
	periodicShare        = 0.75
	mostBlindSwing       = 0.25
	largestBlink         = 2500
	leastBlindSize       = 75
	leastTellingSize     = 40
	leastBlindEvidence   = 11
	leastTellingEvidence = 8
	enoughCompany        = 4
	unknownUnitMargin    = 1.3
	sharpWaveWidth       = 0.085

	invertedProminence = 8
	narrowestInverted  = 0.105
	widestInverted     = 0.17
	mostInvertedFall   = 1.3
	invertedHandicap   = 2

	fieldTolerance       = 0.15
	mostFieldDistance    = 2.5
	usualWidth           = 0.13
	narrowestWave        = 0.55
	leastWaveFall        = 0.25
	leastWaveLikeness    = 0.7
	leastBlindLikeness   = 0.8
	mostClearPlunge      = 0.75
	mostWavePlunge       = 0.55
	leastLocalProminence = 2.7
	leastProminence      = 4.5
	clearProminence      = 7.0
	smallBlink           = 0.5
	leastWaveHeight      = 0.15

	oddTolerance        = 0.2
	leastOddField       = 0.7
	leastOddHeight      = 0.27
	leastBlindOddHeight = 0.7
	leastOddProminence  = 4
	leastDominance      = 0.8
	narrowestOddWave    = 0.85
	leastOddLikeness    = 0.5

	meanSkirt            = 0.7
	meanChance           = 2.5
	essentialShare       = 0.1
	lobeSkirt            = 1
	lobeHeight           = 3
	rhythmLobes          = 4
	deflectionProminence = 8
	leastDeflection      = 0.5
	leastBlindDeflection = 1.4
	largestMovement      = 800

	leastStep                = 18
	leastStepProminence      = 4
	mostReturn               = 0.58
	mostStepMisfit           = 0.38
	plainStep                = 45
	plainStepProminence      = 12
	fewestSteps              = 2
	fewestStepsWithoutBlinks = 3

	suspectProminence = 7
	suspectSize       = 50
	burstRatio        = 3
	burstShare        = 0.3
	shortestBurst     = 1.8

	leastSourcePower        = 4
	leastSourceRecurrence   = 1.2
	fewestSourceEvents      = 3
	mostGazeMisfit          = 0.45
	intrusionSize           = 5
	intrusionShare          = 0.7
	sharpTroughDepth        = 6
	driftTolerance          = 5
	levelChance             = 6
	mostLeft                = 0.5
	narrowestTellingBlink   = 0.045
	quickestTellingRise     = 0.027
	returnChance            = 1.5
	leastDoubtfulProminence = 5.5
	leastGazePower          = 2.5
	leastVerticalEvidence   = 70
	leastLobeShare          = 0.25
	leastSuddenness         = 0.45
	mostTrough              = 0.7
	narrowestInvertedTrain  = 0.08
	fewestInverted          = 3
	trainHeight             = 0.5
	widestInTrain           = 1.6
	longestLobe             = 6
	largestLobe             = 3
	mostTellingSwing        = 0.4
	gazeRange               = 1.5
	rivalEdge               = 0.6
	mostNetArea             = 0.6
	lookalikeHeight         = 0.6
	leastPlainShare         = 0.4
	mostBlindReturn         = 0.48
	restingShare            = 0.35
	restingRange            = 2
	leastFieldShare         = 0.35
	mostEventPower          = 5
	longestDeflection       = 5
	meanPause               = 1.0
)
