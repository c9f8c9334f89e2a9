package pop

// Every threshold of the stage is here, with its unit and its reason. thresholds_test.go tries each from both sides.
// Constants of the numerical methods stand beside their code.
//
// A noise is the robust standard deviation of the background. A margin is a trait over its threshold, so that 1 passes.

// What counts as a jump. The search is lenient, since all that it finds is judged later.
const (
	// Spreads of the whitened background. Gaussian noise never gets this far.
	leastJumpRatio = 6
	// Microvolts: half of leastHeight, as a quick decay has begun before its level is measured.
	leastJumpSize = 25
	// The share of its edge by which the level must move. A glitch or a muscle twitch is back at once.
	leastLasting = 0.3
	// Seconds. Steps that are closer are one jump.
	jumpsApart = 0.04
	// Seconds. A low-pass of 15 Hz rounds a pop to less than this; what takes longer is a wave.
	slowestRise = 0.03
)

// Which jumps are one moment.
const (
	// Seconds between jumps of different leads, which a discharge may need to spread.
	simultaneous = 0.025
	// Seconds that the first phase of a pop may last.
	longestPhase = 0.15
	// Shares of the main edge: for another phase, and for one that pulls back afterwards, as a quick decay does too.
	leastPhase    = 0.3
	leastPullBack = 0.6
)

// What the other leads say.
const (
	// The share of the jump that makes a field. A discharge has a third or more on the next scalp electrode.
	leastFieldShare = 0.2
	// Noises by which that must stand out: in a neighbour, and further off, where many leads have a chance.
	leastFieldRatio = 3.5
	leastFarRatio   = 5
	// A share and a number of noises that most leads must reach for a wide field that is clear in none.
	leastCommonShare = 0.5
	leastCommonRatio = 2
	// The share that a neighbour must surely stay below to vouch for a pop.
	mostNeighbourShare = 0.25
	// Head radii. This reaches the next electrodes of the 10-20 system, and those across the corner.
	neighbourDistance = 0.8
	// Leads. One may be quiet by chance; on a dense cap only the nearest ring counts.
	fewestNeighbours = 2
	mostNeighbours   = 8
	// Leads that must move alike before that is put down to their reference, and not to one source near them all.
	fewestReferenced = 5
	// Squared noises by which a less likely electrode or reference must explain the jump better.
	leastSignatureGain = 16
	// The share by which the gains of an amplifier's channels differ.
	gainMismatch = 0.005
	// The size of the leads' sum over that of one lead. Rounding leaves far less, and any other reference far more.
	mostAverageResidue = 0.25
)

// What is fitted.
const (
	// Seconds: the range of a decay's time constant, and how far its tail is followed.
	quickestDecay = 0.008
	slowestDecay  = 8
	longestTail   = 40
	// Seconds from a jump within which ETEA may drive it too: a little over jumpsApart, so that no edge is missed.
	driveReach = 0.045
	// The share of ETEA's largest non-zero that another needs to be part of the drive.
	leastDrive = 0.2
	// Seconds that a pop may be clipped for. What is flat for longer is no signal at all.
	longestPlateau = 0.6
	// The share by which a plateau may sag, as it does after a filter or against another electrode.
	plateauDepth = 0.03
	// Squared noises that each sample of a plateau must gain: twice what a free sample gains by chance.
	plateauCost = 2
	// Squared noises that a form must gain on a plain decay, since each freedom also takes some
	// of the brain's slow waves. The first-order high-pass of clinical amplifiers is the most likely.
	filterCost     = 8
	rareFilterCost = 14
	twoDecaysCost  = 24
)

// What is asked of every pop.
const (
	// Microvolts. What is smaller is not worth the risk.
	leastHeight = 50
	// Sizes of the background; more where the unit is unknown, and leastHeight cannot help.
	leastNoises         = 2.5
	leastNoisesUnscaled = 5
	// Sizes of the whitened background.
	leastClarity = 9
	// Its edge over the sharpest thing nearby, which rules out a burst of muscle.
	leastSolitude = 2
	// Seconds. What is briefer is a glitch, or a spike.
	leastWidth = 0.018
	// Shares of its height: the least from which the decay starts, and the most that is left where the fit ends.
	leastKept   = 0.3
	mostRemains = 0.5
	// The corrected signal may stray by some noises and a share of the height. A spike's slow wave goes further.
	strayNoises = 4
	strayShare  = 0.12
	// Seconds, and samples. Epileptic spikes rise in 10 ms or more, which a low rate cannot tell from one sample.
	instantRise    = 0.007
	instantSamples = 1.5
	// Seconds. A slower rise must be outlasted, and the background's large waves outdone, once for each of these.
	risePerRatio = 0.005
)

// What is asked as well where no neighbour vouches: on one channel, in the brain, under unknown names, or of the reference.
const (
	// Sizes of the background's large waves: for an instant rise, and for a rounded one.
	leastLoneSwells    = 3.5
	leastRoundedSwells = 6
	// The rest holds for a rounded rise only. Seconds: a low-pass of 35 Hz stays under this.
	slowestLoneRise = 0.015
	// Rises. A spike falls about as fast as it rose.
	leastLoneWidthInRises = 3
	// Shares of the height: of a first phase the other way, and of a slow wave after it. Discharges have both.
	mostLoneLead  = 0.15
	mostLoneStray = 0.15
)

// How like events are judged together.
const (
	// The correlation of two outlines, and the factors within which their sizes and their steepness lie.
	likeOutline   = 0.85
	likeSize      = 2.5
	likeSteepness = 1.6
	// Seconds on either side. That holds several of even infrequent discharges.
	familyReach = 120
	// Margins: below the first no family can make an event a pop, and below the second it is not even marked.
	leastOwnMargin = 0.75
	leastMarked    = 0.5
	// Seconds on either side, and the other jumps within them that make a rhythm: a quick one, and a slow one.
	quickRhythm      = 1.2
	fewestQuickBeats = 2
	slowRhythm       = 2
	fewestSlowBeats  = 3
	// The share of a jump's size that another needs to count as a beat of that rhythm.
	leastBeat = 0.4
)

// Decays at marked pulses.
const (
	// Seconds by which a mark may be early or late.
	markSlack = 0.01
	// Sizes of the whitened background. A lead with less has no artifact, and is left alone.
	leastPulseSharpness = 5
	// Squared noises by which a decay must differ from its lead's usual one to get a shape of its own.
	ownShapeCost = 16
)
