package correct

import "time"

// Every threshold that lies outside the stages' own packages is here, with its unit and its reason.
// thresholds_test.go tries each from both sides. Sizes of buffers and of tasks stand beside their code.

// What the options may hold.
const (
	// The decay from one sample to the next.
	smallestR = 1e-6
	// The same at the rate of the fit. A smaller one leaves nothing for the second sample.
	smallestFittedR = 1e-12
	// Seconds.
	shortestHalfLife = 1e-5
	longestHalfLife  = 30
	// Hertz.
	lowestCutoff = 0.01
	// Sigma and lambda, in any unit, lie between this and its inverse, so that their squares are safe to work with.
	largestScale = 1e30
	// Factors on the detection thresholds.
	lowestSensitivity  = 0.1
	highestSensitivity = 10
	// Hertz. At a lower sampling rate a blink or a pop is too few samples to be recognised.
	lowestRate = 32
	// A given event must fit in a block with room to spare.
	longestGiven = 10 * time.Minute
)

// What is no signal.
const (
	// Seconds without any change. This is longer than a blink can hold an amplifier at its limit.
	flatSeconds = 0.6
	// Samples without any change at an end of a segment, where they are padding.
	paddingSamples = 4
	// Samples that a flat stretch elsewhere must have too, however low the rate.
	fewestFlatSamples = 2 * paddingSamples
	// A size that no signal comes near, and beyond which sums of squares overflow.
	largestSample = 1e100
	// The same for the ocular stage, which bridges the samples of a trace beyond
	// largestEyeSample once the sum of their squares reaches largestEyePower.
	largestEyeSample = 1e90
	largestEyePower  = 1e200
)

// What the ocular stage is given.
const (
	// Hertz. The eyes are fitted at a rate of at least eyeRate, in a band that
	// falls from eyePass to eyeStop. That holds a blink, and neither 50 nor 60 Hz.
	eyeRate = 80
	eyePass = 20
	eyeStop = 48
	// Hertz. The default cutoff, which the stage raises where the signal drifts.
	eyeCutoff = 0.04
	// Channels. More add noise to a covariance, and hardly any information.
	mostEvidence = 64
	// The place of the row of Fz, where Cz is at 0 and Fpz at 1. From there forwards an electrode is near the eyes.
	frontalRow = 0.5
	// Channels that are corrected by default where the labels do not say which are frontal.
	nearestCount = 2
)

// Which marks are pulses of stimulation.
const (
	// Pulses that are closer than burstGap are one burst. That is bridged as a whole, so it may not last long.
	burstGap     = 50 * time.Millisecond
	longestBurst = 250 * time.Millisecond
	// A trigger channel that has more codes than this in a second, and spareCodes besides, holds a signal.
	mostCodesPerSecond = 100
	spareCodes         = 1000
)

// What the user is told.
const (
	// A suspected pop this near the peak of a corrected blink is that blink's steep edge, and is not reported.
	blinkEdge = 200 * time.Millisecond
	// The factor between a given sigma and the signal's size that looks like a slip of the unit.
	farFactor = 100
	// The share of the largest blink that still shows plainly above the background of another channel.
	noticeableBlink = 0.25
	// Decays on several electrodes at once that suggest stimulation.
	fewestStimuli = 3
	// The share of a channel's samples that may change before the user is told to look.
	heavyShare = 0.6
	// Channels or marks that a message names.
	mostListed = 12
)
