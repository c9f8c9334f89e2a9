package ocular

// Every threshold of the stage is here, with its unit and its reason. thresholds_test.go tries each on either side.
// Window lengths and filter widths, which decide nothing, stand beside the code that uses them.
//
// A size "in noises" is a multiple of the background's robust standard deviation in the same trace and band.
// Some thresholds come in pairs. The stricter, "WithoutField", applies where the scalp field is no proof of
// the eyes: there are too few electrodes, their places are unknown, or the field is a wide one.

// Which channels and samples are evidence.
const (
	// A channel quieter than flatRatio is unplugged, and one louder than noisyRatio has come loose.
	flatRatio  = 0.001 // times the median channel's noise
	noisyRatio = 12
	// A channel may be dead for this long while others are not. Such dropouts are bridged.
	mostLost = 0.02 // of a window
	// Two electrodes must differ by this much to show a blink. The row of Cz has just less, and is too far back.
	leastContrast = 0.2 // of the blink at the forehead
	// With fewer independent potentials, the three standard fields fit almost anything.
	leastRank = 5
	// With fewer electrodes of unknown place, most may show the blink, so their median cannot serve as zero.
	fewestUnplaced = 16
	// Gaussian background goes beyond this once in minutes, so what does is not background.
	outlierSize = 4 // noises
	// Less quiet time than this is too little to learn a background from.
	leastQuiet = 0.12 // of a window
)

// Which peaks are candidates, and which belong together.
const (
	// Smaller peaks are not looked at. Both lie below every threshold of acceptance, and only save work.
	candidateNoise  = 3.5 // noises
	candidateHeight = 10  // µV in the blink band
	// A smaller peak is a side lobe, since the blink band rings to nearly half of a wave's height.
	leastLobe = 0.5 // of the largest wave beside it
	// A wave falls by this share of its rise, and rises by this share of its fall. A step does not.
	leastWaveFall = 0.25
	// Two waves of a family are at least this alike. Nine in ten of one person's blinks are more so.
	familySizes    = 2.2  // ratio of their heights
	familyField    = 0.88 // cosine of their fields
	familyWaveform = 0.85 // cosine of their waveforms
	// A peak this near to a wave and this high makes a train with it, as in eyelid flutter.
	trainSpacing = 0.48 // seconds
	trainHeight  = 0.5  // of the wave's height
	// A refused family this large is taken for a pattern of the brain, and not for a few atypical blinks.
	fewestInBrainFamily = 5 // waves
)

// Whether a family's field is the eyes'. See topography for the measures.
const (
	// The two eyes blink together, so a blink has little of the sideways field, though a glance may come with it.
	mostSideways = 0.45
	// Of the spread field, blinks mostly have -0.25 to 0.1, and frontal brain waves more than 0.2.
	// Between conclusiveSpread and mostSpread a field is allowed, but is no proof.
	leastSpread      = -0.45
	conclusiveSpread = 0.12
	mostSpread       = 0.3
	// The standard fields leave up to a fifth of a real blink's field unexplained.
	mostMisfit = 0.27 // of the field's length
	// Nets that are placed by positions reach down beside the eyes, where the standard fields are rough.
	// A field is allowed there up to this misfit, but is no proof.
	mostMeasuredMisfit = 0.42
	// Other fields make up at most 0.3 of a blink, and over half of a periodic discharge.
	mostUnexplained = 0.4 // of the mean wave
	// Among electrodes of unknown place, the second largest gain is the other eye's, and must be large too.
	leastSecondEye = 0.5 // of the largest gain
	// The gain on the far side of the head must be small, if there are enough electrodes to have such a side.
	mostOpposite    = 0.35 // of the largest gain
	fewestToFallOff = 4    // electrodes
	// A blink is smaller in the EEG than beside the eyes, whereas a brain wave is at least as large.
	mostBesideEOG = 0.65 // of the EOG's gain
)

// Whether a family's mean wave is a blink. See shape and traits for the measures.
const (
	// Spikes are narrower and rise quicker; so do pops, even through a low-pass.
	// A forceful blink through a high-pass comes close, which a conclusive field allows.
	narrowestWithoutField    = 0.055 // seconds at half height
	narrowestWithField       = 0.045
	quickestRiseWithoutField = 0.032 // seconds
	quickestRiseWithField    = 0.027
	// Narrower waves may be sharp waves, so without a field their family needs enoughMembers.
	sharpWaveWidth = 0.085 // seconds at half height
	// A lid that stays down longer is closed, and slow waves are as wide.
	widestBlink = 0.45 // seconds at half height
	// A blink comes at least part way down, and no filter's undershoot takes it further than mostFall.
	leastFall = 0.4 // of the rise
	mostFall  = 2.4
	// No filter puts anything quick before a blink, whereas a spike comes before
	// its slow wave, and a trough before the crest of a K-complex.
	mostDip                = 0.33 // of the rise
	mostPlungeWithoutField = 0.45 // of the steepest rise
	mostPlungeWithField    = 0.7
	mostTrough             = 0.7 // of the height
	// A rhythm swings below the baseline by half its height, and a high-passed train of blinks by a third.
	mostSwingWithoutField = 0.25 // of the height
	mostSwingWithField    = 0.4
	// Periodic discharges come at 0.5 Hz or more, for six cycles or more.
	periodicSpacing = 2.1  // seconds
	periodicCycles  = 6    // waves
	periodicShare   = 0.75 // of the intervals between them
	// Blinks have 100 to 700 µV. Without a field, they must stand clear of low-voltage discharges.
	leastSizeWithField    = 40 // µV at the forehead
	leastSizeWithoutField = 75
	largestBlink          = 2500
	// A family's evidence is prominence·√members, since many like waves are less likely to be chance.
	// Members beyond enoughMembers add nothing.
	leastEvidenceWithField    = 8
	leastEvidenceWithoutField = 11
	enoughMembers             = 4
	// Where the unit is unknown no threshold in microvolts applies, so this many times the evidence is needed.
	unknownUnitMargin = 1.3
	// Waves of this height and roughly the blinks' waveform are lookalikes. Enough of them must be plain blinks.
	lookalikeHeight = 0.6 // of the typical blink's
	leastPlainShare = 0.4 // of the lookalikes
)

// Whether negative waves show that the recording is upside down.
// Most negative waves are the brain's, so the thresholds are strict.
const (
	// There must be several of them, and they must stand out well.
	fewestInverted     = 3 // waves
	invertedProminence = 8 // noises
	// Without a field, their width must rule out sharp waves, which are narrower, and K-complexes, which are wider.
	// Sharp waves do not come in quick trains, so a train may be narrower.
	narrowestInverted      = 0.105 // seconds at half height
	narrowestInvertedTrain = 0.08
	widestInverted         = 0.17
	// A larger fall is a second phase.
	mostInvertedFall = 1.3 // of the rise
	// The evidence for inverted blinks must outweigh that for upright ones by this factor.
	invertedHandicap = 2
)

// Whether one wave is among the recording's blinks. See resemblance for the measures.
const (
	// Every blink needs leastProminence. One that is small, or has no field, needs leastDoubtfulProminence.
	leastProminence         = 4.5 // noises
	leastDoubtfulProminence = 5.5
	// From here on, noise cannot have shaped a wave.
	clearProminence = 6.5 // noises
	// A wave in a burst of others stands out less than this.
	leastLocalProminence = 2.7 // noises of the seconds around it
	// No blink is below leastWaveHeight. Below smallBlink, the brain's largest waves are as common as blinks.
	leastWaveHeight = 0.15 // of the typical blink's height
	smallBlink      = 0.5
	// A faint wave beside a larger one is a part of that one.
	leastDominance = 0.8 // of the largest wave beside it
	// One person's blinks differ at each electrode by the larger of these two.
	fieldTolerance      = 0.15  // of the field's root mean square
	leastFieldTolerance = 0.045 // of the blink at the forehead
	// A wave's field may lie this far from the blinks'.
	mostFieldDistance = 2.5 // times the squared distance that the background and that tolerance account for
	// Its waveform must be this like theirs.
	leastLikenessWithField    = 0.7 // cosine
	leastLikenessWithoutField = 0.8
	// A slow blinker has quick blinks too, so a wave's width is compared with no more than this.
	usualWidth = 0.13 // seconds at half height
	// A wave of half the blinks' width is a spike, and a train has no room for much wider ones.
	narrowestWave = 0.55 // of the blinks' width
	widestInTrain = 1.6
	// These are as for a family, but one wave has more noise before it than a mean has.
	// The second is for a wave that has both a field and clearProminence.
	mostWavePlunge  = 0.55 // of the steepest rise
	mostClearPlunge = 0.75
)

// Whether a wave that fails those tests is an atypical blink: a forceful or a squeezed one.
const (
	// Its field may differ from the blinks' by the tolerance, as long as the cosine of the two stays high enough.
	atypicalTolerance  = 0.2 // of the blink at the forehead, at each electrode
	leastAtypicalField = 0.7 // cosine
	// Without a field, it must be about as large as a blink.
	leastAtypicalHeightWithField    = 0.22 // of the typical blink's height
	leastAtypicalHeightWithoutField = 0.7
	// These keep out rhythms, sharp waves, and waves of another shape altogether.
	leastAtypicalProminence = 4    // noises of the seconds around it
	narrowestAtypical       = 0.85 // of the blinks' width
	leastAtypicalLikeness   = 0.5  // cosine with their waveform
)

// How far an event reaches.
const (
	// The mean blink counts where it exceeds both. Below the first, a fit would remove more background than blink.
	leastMeanNoises = 0.7 // noises
	leastMeanErrors = 2.5 // standard errors of the mean
	// A tail above this is always corrected, since it would distort a brain wave more than the fit does.
	essentialShare = 0.1 // of the blink's rise
	// One artifact may hold a pause, as where its tail crosses the baseline.
	// A longer one is allowed before a clear lobe of the mean blink.
	pause     = 0.5 // seconds
	meanPause = 1.0
	// A lobe reaches lobeHeight somewhere, and lasts while it is above lobeEdge.
	lobeHeight = 3 // noises
	lobeEdge   = 1
	// A smaller lobe away from a blink may well be the brain's, and a larger one is drift.
	leastLobeShare = 0.25 // of the blink's rise
	largestLobe    = 3
	// A longer lobe is drift too.
	longestLobe = 6 // seconds
	// This many lobes in a row are a rhythm. An artifact and its filter's response make no more than three.
	rhythmLobes = 4
)

// Whether the eyes move. See edgeTraits for the measures of a step.
const (
	// A slow deflection must be this large. Without a field, it must be larger than K-complexes are.
	deflectionProminence        = 8   // noises
	leastDeflectionWithField    = 0.5 // of the blink's rise
	leastDeflectionWithoutField = 1.4
	// Beyond either, it is an electrode that moves.
	longestDeflection = 5   // seconds
	largestMovement   = 800 // µV
	// A step must reach both, as a glance of a few degrees does.
	leastStepProminence = 4  // noises
	leastStep           = 15 // µV
	// This much of a step may come straight back, beyond what chance allows. A high-pass at 0.5 Hz brings back 0.4.
	mostReturnWithField    = 0.58 // of the step
	mostReturnWithoutField = 0.48
	returnChance           = 1.5 // noises
	// Another edge of this size, or the rise of a wave, counts as similar to a step.
	similarEdge = 0.6 // of the step
	// This much of a step must show at the fine scale. The flank of a slow wave has a third.
	leastSuddenness = 0.45
	// The eyes' fields may leave this much of a step unexplained. A glance spreads a little further than a blink.
	mostStepMisfit = 0.38
	// Steps that have the blinks' field show a moving gaze if there are two clear ones, or four faint ones.
	fewestSteps           = 2
	leastVerticalEvidence = 70 // the sum of their squared prominences
	// Steps that have only a standard field must be plain ones: three that are large, or many that are clear.
	plainStepProminence      = 7   // noises
	plainStep                = 35  // µV
	leastPlainEvidence       = 400 // the sum of their squared prominences
	fewestStepsWithoutBlinks = 3
)

// What is reported, and what is kept clear of.
const (
	// A smaller wave that is left alone is not worth a person's look.
	suspectProminence = 7  // noises
	suspectSize       = 50 // µV
	// A burst, such as a seizure or a movement, exceeds all three. A lone discharge is over sooner.
	burstRatio    = 3   // times the calm background
	burstShare    = 0.3 // of a blink's size over the whole head
	shortestBurst = 1.8 // seconds
	// A brain wave within an event shows outside the eyes' fields, where it exceeds both of these.
	intrusionSize  = 5   // times the usual size outside those fields
	intrusionShare = 0.7 // of the size within them
	// A sharp wave that only its shape gives away must be this deep.
	sharpTroughDepth = 6 // noises
)

// What holds for trials.
const (
	// A longer segment has a background and a baseline of its own.
	longestTrial = 10 // seconds
	// Fewer trials have no usual level, and no mean that is the evoked response.
	fewestTrials = 8
	// A wave shows its shape only with this much of its trial before and after it. Others teach nothing.
	wholeLead = 0.3 // seconds
	wholeTail = 0.2
	// Joints hide the rhythm of discharges, so without a field this many times the evidence is needed.
	trialMargin = 1.5
	// Nearer to a joint, a peak may be only the edge of the trial.
	leastRoom = 0.1 // seconds
	// The flank of a blink whose peak is cut off must reach both.
	cutProminence = 8   // noises
	leastCutBlink = 0.4 // of the blink's rise
	// Only its field tells a deflection from the brain's, so that must be narrower than a frontal brain wave's.
	mostDeflectionSpread = 0.2
	// A blink's tail, or a baseline correction that took the blink in, moves a trial's level by about this much.
	levelSlack = 0.3 // of the blink's rise
	// Waves are locked to the trials if more of them lie within lockedJitter of one latency than in
	// the rest of lockedFlank. Blinks that follow a stimulus are spread over a tenth of a second or more.
	lockedJitter = 0.04 // seconds
	lockedFlank  = 0.2
	fewestLocked = 4 // waves
	// A family with more is an evoked response.
	mostLocked = 0.5 // of its waves
	// No evoked response that has the eyes' field is this large, so a larger wave is a reflex blink.
	largestEvoked = 100 // µV at the forehead
	// Two waves that are this alike may be one, in trials that overlap.
	copyHeight = 0.05  // as a share of their height
	copyField  = 0.995 // cosine
)

// What is fitted.
const (
	// A further source of the eyes is active in most events, whereas a brain wave is in one or two.
	leastSourcePower      = 4   // its power within the events, over that outside them
	leastSourceRecurrence = 1.2 // its size in the median event, over that outside them
	fewestSourceEvents    = 3
	// The second source of a moving gaze is active outside the events too.
	// So less power will do, if the standard fields explain it.
	mostGazeMisfit = 0.45 // of its field's length
	leastGazePower = 2.5
	// A source that keeps less without the reference is a movement of that reference. A blink keeps three quarters.
	leastFieldShare = 0.35 // of its field's length
	// No event counts for more than this, so that one forceful blink does not outweigh the rest.
	mostEventPower = 5 // times the median event's power
	// For blinks this faint, the mean of several is a better estimate than the signal itself.
	faintProminence = 12 // noises
	fewestFaint     = 4  // blinks
	// The baseline may miss the level between events by driftTolerance, and that of a moving gaze by gazeRange too.
	driftTolerance = 5   // noises
	gazeRange      = 1.5 // times the size of the events
	// An offset at an event's end within this is the brain's own slow wave, and no part of the baseline.
	levelChance = 6 // noises
	// Events with less net area have been high-passed. It is near 1 for unfiltered blinks, and 0 after a high-pass.
	mostNetArea = 0.6 // of their whole area
	// A gaze that is this often this near its median rests there.
	restingShare = 0.35 // of the time
	restingRange = 2    // noises
	// If the mean of a moving gaze lies further from its median, blinks have moved it.
	mostMeanOffset = 3 // noises
	// A fit that leaves more has failed.
	mostLeft = 0.5 // of a blink's peak
)
