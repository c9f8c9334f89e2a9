package pop

// Every threshold of the stage is here, with its unit and its reason. thresholds_test.go tries each from both sides.
// Constants of the numerical methods stand beside their code.
//
// A size "in noises" is a multiple of the background's robust standard deviation.
// Costs and gains of a fit are in squared noises, which is the unit of -2 log likelihood.

// What counts as a jump. The search is lenient, since all that it finds is judged later.
const (
	// A step must be this large. Gaussian noise never gets so far.
	leastJumpRatio = 6 // noises of the whitened background
	// This is half of leastHeight, since a quick decay has begun before its level is measured.
	leastJumpSize = 25 // µV
	// The level must move by this much. After a glitch or a muscle twitch it is back at once.
	leastLasting = 0.3 // of the edge
	// Steps that are closer are one jump.
	jumpsApart = 0.04 // seconds
	// A low-pass of 15 Hz rounds a pop's rise to less than this. What takes longer is a wave.
	slowestRise = 0.03 // seconds
)

// Which jumps are one candidate.
const (
	// Jumps of different leads may be this far apart, since a discharge takes time to spread.
	simultaneous = 0.025 // seconds
	// The first phase of a pop may last this long.
	longestPhase = 0.15 // seconds
	// Another edge of this size is a phase of the same pop.
	leastPhase = 0.3 // of the main edge
	// One that pulls back afterwards must be larger, since a quick decay pulls back too.
	leastPullBack = 0.6 // of the main edge
)

// What the other leads show.
const (
	// A jump has a field if this much shows in another lead. A discharge has a third or more on the next electrode.
	leastFieldShare = 0.2 // of the jump
	// That must also stand out: in a neighbour, and more so further off, where many leads may jump by chance.
	leastFieldRatio = 3.5 // noises
	leastFarRatio   = 5
	// A wide field may be clear in no single lead. It counts if the median lead reaches both of these.
	leastCommonShare = 0.5 // of the jump
	leastCommonRatio = 2   // noises
	// A neighbour is quiet if it surely stays below this.
	mostNeighbourShare = 0.25 // of the jump
	// Neighbours lie within this, which reaches the next electrodes of the 10-20 system and the diagonal ones.
	neighbourDistance = 0.8 // head radii
	// One neighbour may be quiet by chance. On a dense cap, only the nearest ring counts.
	fewestNeighbours = 2
	mostNeighbours   = 8
	// This many leads must move alike before that is put down to their reference, and not to a source near them all.
	fewestReferenced = 5
	// A less likely electrode or reference is chosen only if it explains the jump better by this much.
	leastSignatureGain = 16 // squared noises
	// The gains of an amplifier's channels differ by this share.
	gainMismatch = 0.005
	// Leads that sum to less have an average reference. Rounding leaves far less, and any other reference far more.
	mostAverageResidual = 0.25 // of the size of one lead
)

// What is fitted.
const (
	// A decay's time constant lies between the first two, and its tail is followed no further than the third.
	quickestDecay = 0.008 // seconds
	slowestDecay  = 8
	longestTail   = 40
	// The drive may reach this far from a jump: a little over jumpsApart, so that no edge is missed.
	driveReach = 0.045 // seconds
	// A non-zero of ETEA's v must be this large to be part of the drive.
	leastDrive = 0.2 // of the largest
	// A pop may be clipped for this long. What is flat for longer is no signal at all.
	longestPlateau = 0.6 // seconds
	// A plateau may sag by this much, as it does after a filter or against another electrode.
	plateauDepth = 0.03 // of its height
	// Each sample of a plateau must improve the fit by this much: twice what a free sample gains by chance.
	plateauCost = 2 // squared noises
	// Another form must fit better than a plain decay by its cost, since each freedom also takes some
	// of the brain's slow waves. The first-order high-pass of clinical amplifiers is the most likely.
	filterCost     = 8 // squared noises
	rareFilterCost = 14
	twoDecaysCost  = 24
)

// What is asked of every pop. See traits for the measures.
const (
	// A smaller pop is not worth the risk of removing a spike.
	leastHeight = 50 // µV
	// Its height must stand out, and more so where the unit is unknown and leastHeight cannot apply.
	leastNoises         = 2.5 // noises
	leastNoisesUnscaled = 5
	// The whole pop must stand out once it is whitened.
	leastWhitenedSize = 9 // noises of the whitened background
	// Its edge must be the sharpest thing nearby by this factor, which rules out a burst of muscle.
	leastIsolation = 2
	// What is briefer is a glitch, or a spike.
	leastWidth = 0.018 // seconds
	// Its decay starts from at least leastKept, and has come down to mostRemains where the fit ends.
	leastKept   = 0.3 // of its height
	mostRemains = 0.5
	// The corrected signal may leave its level by the sum of these. A spike's slow wave goes further.
	afterWaveNoises = 4    // noises
	afterWaveShare  = 0.12 // of the height
	// A rise within either is instant. Spikes rise in 10 ms or more, which a low rate cannot tell from one sample.
	instantRise    = 0.007 // seconds
	instantSamples = 1.5
	// A pop that takes k times this to rise must last for k rises, and be k times the background's large waves.
	risePerRatio = 0.005 // seconds
)

// What is asked as well of a lone pop, which is one without quiet neighbours to rule out a spike:
// on one channel, inside the skull, on an electrode of unknown place, or on the reference.
const (
	// It must stand above the background's large waves, and further if its rise is rounded and not instant.
	leastLoneProminence    = 3.5 // times their size
	leastRoundedProminence = 6

	// The rest apply only to a rounded rise.

	// A pop through a low-pass of 35 Hz rises within this.
	slowestLoneRise = 0.015 // seconds
	// It must last for this many rises, whereas a spike falls about as fast as it rose.
	leastLoneWidthInRises = 3
	// Discharges have a first phase of the other sign, and a slow wave after them.
	mostLoneOppositePhase = 0.15 // of the height
	mostLoneAfterWave     = 0.15
)

// How like events are judged together.
const (
	// Two jumps of a family are at least this alike.
	likeOutline   = 0.85 // correlation of their outlines
	likeSize      = 2.5  // ratio of their sizes
	likeSteepness = 1.6  // ratio of their steepness
	// A family is sought within this, which holds several of even infrequent discharges.
	familyReach = 120 // seconds on either side
	// Below this margin, no family can make a candidate a pop.
	leastOwnMargin = 0.75
	// Below this margin, a candidate is not even reported.
	leastMarked = 0.5
	// A jump is part of a rhythm if it has a few others close by, or more of them a little further off.
	quickRhythm      = 1.2 // seconds on either side
	fewestQuickBeats = 2   // other jumps
	slowRhythm       = 2
	fewestSlowBeats  = 3
	// Another jump must be this large to count as a beat of that rhythm.
	leastBeat = 0.4 // of the jump's size
)

// Decays at marked pulses.
const (
	// A mark may be this early or late.
	markSlack = 0.01 // seconds
	// A lead whose edge is less sharp has no artifact, and is left alone.
	leastPulseSharpness = 5 // noises of the whitened background
	// A decay gets a shape of its own only if that fits better than its lead's template by this much.
	ownShapeCost = 16 // squared noises
)
