package ocular

// Every threshold of the stage is here, with its unit and its reason; thresholds_test.go tries each on either side.
// Window lengths and filter widths, which decide nothing, stand beside the code that uses them.
//
// "Noise" is the robust standard deviation of the background in the same trace and band, and a wave's
// prominence is its height in noises. A threshold called "blind" applies where the field cannot vouch for a
// wave: there are too few electrodes, their places are unknown, or the field is a wide one.

// Which channels and samples are evidence.
const (
	// Times the median channel's noise. An electrode that quiet is unplugged, and one that loud has come loose.
	flatRatio  = 0.001
	noisyRatio = 12
	// Share of a window for which a channel may be dead while others are not. Shorter dropouts are bridged.
	mostLost = 0.02
	// Share of a blink that must lie between two electrodes. The row of Cz has just less, and is too far from the eyes.
	leastContrast = 0.2
	// Independent potentials. With fewer, the three standard fields fit almost anything.
	leastRank = 5
	// Unplaced electrodes. With fewer, most of them may show the blink, so their median is no zero.
	fewestUnplaced = 16
	// Noises. Gaussian background goes beyond this once in minutes, so what does is not background.
	outlierSize = 4
	// Share of a window. Less than this is too little to learn a background from.
	leastQuiet = 0.12
)

// Which peaks are candidates, and which belong together.
const (
	// Noises, and microvolts in the blink band. They lie below every threshold of acceptance, and only save work.
	candidateNoise  = 3.5
	candidateHeight = 10
	// Share of the largest wave beside a peak. The blink band rings to nearly half of a wave's height.
	leastLobe = 0.5
	// Share of its rise that a wave falls, or of its fall that it rises. A step does neither.
	leastWaveFall = 0.25
	// Ratio of heights, and cosines of fields and of waveforms. Nine in ten of one person's blinks are more alike.
	familySizes    = 2.2
	familyField    = 0.88
	familyWaveform = 0.85
	// Seconds, and share of a wave's height. A peak this near and this high makes a train with it, as eyelid flutter does.
	trainSpacing = 0.48
	trainHeight  = 0.5
	// Waves. A refused family this large is taken for a pattern of the brain, and not for a few odd blinks.
	populous = 5
)

// Whether a family's field is the eyes'.
const (
	// Share of the sideways field. The two eyes blink together, though a glance may come with them.
	mostSideways = 0.45
	// Share of the spread field. Blinks mostly have -0.25 to 0.1, and frontal brain waves more than 0.2.
	// Between tellingSpread and mostSpread a field is allowed, but does not vouch.
	leastSpread   = -0.45
	tellingSpread = 0.12
	mostSpread    = 0.3
	// Share of a field's length. The standard fields leave up to a fifth of a real blink's.
	mostMisfit = 0.27
	// Share of the mean wave. Blinks have up to 0.3 in other fields, and periodic discharges over a half.
	mostUnexplained = 0.4
	// Shares of the largest gain among unplaced electrodes: the least for the second
	// largest, and the most for the far side of the head, if there are enough to have one.
	leastSecondEye  = 0.5
	mostOpposite    = 0.35
	fewestToFallOff = 4
	// Share of the EOG's gain. A brain wave is at least as large in the EEG as it is beside the eyes.
	mostBesideEOG = 0.65
)

// Whether a family's mean wave is a blink.
const (
	// Seconds at half height, and of rise. Spikes are quicker; so are pops, even through a low-pass.
	// A forceful blink through a high-pass comes close, which a telling field allows.
	narrowestBlindBlink   = 0.055
	narrowestTellingBlink = 0.045
	quickestBlindRise     = 0.032
	quickestTellingRise   = 0.027
	// Seconds at half height. Below it lie sharp waves, so a blind family of such waves needs company.
	sharpWaveWidth = 0.085
	// Seconds at half height. A lid that stays down longer is closed, and slow waves are as wide.
	widestBlink = 0.45
	// Shares of the rise. A blink comes at least part way down, and no filter's undershoot takes it further.
	leastFall = 0.4
	mostFall  = 2.4
	// Shares of the rise, of its slope, and of the height. No filter puts anything quick before a blink,
	// whereas a spike comes before its slow wave, and a trough before the crest of a K-complex.
	mostDip           = 0.33
	mostBlindPlunge   = 0.45
	mostTellingPlunge = 0.7
	mostTrough        = 0.7
	// Share of the height. A rhythm swings half of it below the baseline, and a high-passed train of blinks a third.
	mostBlindSwing   = 0.25
	mostTellingSwing = 0.4
	// Seconds, waves, and share of the intervals. Periodic discharges come at 0.5 Hz or more, for six cycles or more.
	periodicSpacing = 2.1
	periodicCycles  = 6
	periodicShare   = 0.75
	// Microvolts at the forehead. Blinks have 100 to 700; a blind family must stand clear of low-voltage discharges.
	leastTellingSize = 40
	leastBlindSize   = 75
	largestBlink     = 2500
	// Prominence times the root of the number of waves, counted up to enoughCompany. The more of them, the less likely is chance.
	leastTellingEvidence = 8
	leastBlindEvidence   = 11
	enoughCompany        = 4
	// Factor on those two, for want of any threshold in microvolts.
	unknownUnitMargin = 1.3
	// Share of the blinks' height from which a wave looks like them, and share of such waves that must be plain blinks.
	lookalikeHeight = 0.6
	leastPlainShare = 0.4
)

// Whether negative waves show that the recording is upside down. Most negative waves are the brain's, so much is demanded.
const (
	// Waves, and their prominence.
	fewestInverted     = 3
	invertedProminence = 8
	// Seconds at half height, for a blind family. Sharp waves are narrower, though not in trains, and K-complexes wider.
	narrowestInverted      = 0.105
	narrowestInvertedTrain = 0.08
	widestInverted         = 0.17
	// Share of the rise. A larger fall is a second phase.
	mostInvertedFall = 1.3
	// Factor by which the evidence for inverted blinks must outweigh that for upright ones.
	invertedHandicap = 2
)

// Whether one wave is among the recording's blinks.
const (
	// Noises. The least; the least for a small or a blind wave; and that from which noise cannot have shaped a wave.
	leastProminence         = 4.5
	leastDoubtfulProminence = 5.5
	clearProminence         = 6.5
	// Noises of the seconds around it. A wave in a burst of others stands out less.
	leastLocalProminence = 2.7
	// Shares of the typical blink's height. Below smallBlink, the brain's largest waves are as common as blinks.
	leastWaveHeight = 0.15
	smallBlink      = 0.5
	// Share of the largest wave beside it. A faint wave beside a larger one is a part of that.
	leastDominance = 0.8
	// How much one person's blinks differ at each electrode: a share of the field's size, and at least of the blink at the forehead.
	fieldTolerance      = 0.15
	leastFieldTolerance = 0.045
	// Multiple of the squared distance that the background and that tolerance account for.
	mostFieldDistance = 2.5
	// Cosines with the waveform of the blinks.
	leastWaveLikeness  = 0.7
	leastBlindLikeness = 0.8
	// Seconds at half height. A slow blinker has quick blinks too, so widths are compared with no more than this.
	usualWidth = 0.13
	// Shares of that width: half of it is a spike, and a train has no room for much more.
	narrowestWave = 0.55
	widestInTrain = 1.6
	// Shares of the steepest rise, as for a family. One wave has more noise before it than a mean has.
	mostWavePlunge  = 0.55
	mostClearPlunge = 0.75
)

// Whether a wave that fails those tests is a forceful or a squeezed blink all the same.
const (
	// Share of the blink at the forehead by which each electrode may differ, and the least cosine that this may come to.
	oddTolerance  = 0.2
	leastOddField = 0.7
	// Shares of the typical blink's height. Without a field, only a wave as large as a blink is excused.
	leastOddHeight      = 0.22
	leastBlindOddHeight = 0.7
	// Noises of the seconds around it, share of the blinks' width, and cosine with their waveform.
	// They keep out rhythms, sharp waves, and waves of another course altogether.
	leastOddProminence = 4
	narrowestOddWave   = 0.85
	leastOddLikeness   = 0.5
)

// How far an event reaches.
const (
	// Noises, and standard errors. A mean blink below the first is not worth the background that a fit takes with it.
	meanSkirt  = 0.7
	meanChance = 2.5
	// Share of the blink's rise. A tail above it would distort a brain wave more than the fit does.
	essentialShare = 0.1
	// Seconds of calm within one artifact, as where a tail crosses the baseline, and before a clear lobe of the mean blink.
	pause     = 0.5
	meanPause = 1.0
	// Noises. A lobe reaches lobeHeight somewhere, and lasts while it is above lobeSkirt.
	lobeHeight = 3
	lobeSkirt  = 1
	// Shares of the blink's rise. A smaller lobe away from a blink may well be the brain's, and a larger one is drift.
	leastLobeShare = 0.25
	largestLobe    = 3
	// Seconds. A longer lobe is drift too.
	longestLobe = 6
	// Lobes in a row. An artifact and its filter's response make no more than three.
	rhythmLobes = 4
)

// Whether the eyes move.
const (
	// Noises, and shares of the blink's rise, for a slow deflection. A blind one must be larger than K-complexes are.
	deflectionProminence = 8
	leastDeflection      = 0.5
	leastBlindDeflection = 1.4
	// Seconds and microvolts. Beyond them it is an electrode that moves.
	longestDeflection = 5
	largestMovement   = 800
	// Noises and microvolts, for a step. A glance of a few degrees reaches them.
	leastStepProminence = 4
	leastStep           = 15
	// Shares of a step that may come straight back, beyond returnChance noises. A high-pass at 0.5 Hz brings back 0.4.
	mostReturn      = 0.58
	mostBlindReturn = 0.48
	returnChance    = 1.5
	// Share of a step from which another edge, or the rise of a wave, counts as its like.
	rivalEdge = 0.6
	// Share of a step that shows at the fine scale. The flank of a slow wave has a third.
	leastSuddenness = 0.45
	// Share of a step that the eyes' fields may leave. A glance spreads a little further than a blink.
	mostStepMisfit = 0.38
	// Steps with the blinks' field, and the sum of their squared prominences: two clear ones, or four faint ones.
	fewestSteps           = 2
	leastVerticalEvidence = 70
	// Noises, microvolts, summed squares and steps, where no blink vouches for the field: three large steps, or many clear ones.
	plainStepProminence      = 7
	plainStep                = 35
	leastPlainEvidence       = 400
	fewestStepsWithoutBlinks = 3
)

// What is reported, and what is kept clear of.
const (
	// Noises and microvolts. A smaller wave that is left alone is not worth a person's look.
	suspectProminence = 7
	suspectSize       = 50
	// Multiple of the calm background, share of a blink's size over the head, and seconds.
	// A seizure or a movement has all three; a lone discharge is over sooner.
	burstRatio    = 3
	burstShare    = 0.3
	shortestBurst = 1.8
	// Multiple of the usual size outside the eyes' fields, and share of the size within them, for a brain wave within an event.
	intrusionSize  = 5
	intrusionShare = 0.7
	// Noises, for a sharp wave that only its shape gives away.
	sharpTroughDepth = 6
)

// What is fitted.
const (
	// Power within the events, and size in the median event, over those outside; and events.
	// A further source of the eyes is in most of them, and a brain wave in one or two.
	leastSourcePower      = 4
	leastSourceRecurrence = 1.2
	fewestSourceEvents    = 3
	// Misfit and power for the second source of a moving gaze. It is active outside the events too, which lowers its power.
	mostGazeMisfit = 0.45
	leastGazePower = 2.5
	// Share of a source's length that must remain without the reference. A blink keeps about three quarters.
	leastFieldShare = 0.35
	// Multiple of the median event's power. One forceful blink must not outweigh the rest.
	mostEventPower = 5
	// Noises, and blinks. Below this prominence, the mean of that many is a better guess than the signal itself.
	faintProminence = 12
	fewestFaint     = 4
	// Noises by which the baseline may miss the level between events, and multiple of the events' size for a moving gaze.
	driftTolerance = 5
	gazeRange      = 1.5
	// Noises. A level at an event's end within this is the brain's own slow wave, and no part of the baseline.
	levelChance = 6
	// Net area of the events over their whole area. It is near 1 for unfiltered blinks, and 0 after a high-pass.
	mostNetArea = 0.6
	// Share of the time, and noises. A gaze that is this often this near its median rests there.
	restingShare = 0.35
	restingRange = 2
	// Noises between the median and the mean of a moving gaze. More than this is the blinks' doing.
	mostMeanOffset = 3
	// Share of a blink's peak. A fit that leaves more has failed.
	mostLeft = 0.5
)
