package paper

// Every threshold of the stage is here, with its unit and its reason. thresholds_test.go tries each from both sides.

// How a channel is cut into blocks. A block is solved with some context on either side, so that its edges do not show.
const (
	// Periods of the cutoff frequency, after which the high-pass has forgotten an edge.
	filterPeriods = 2.5
	// Time constants of the decay, after which a transient is down to two billionths.
	decayConstants = 20
	// Samples of context. The upper limit bounds the memory of a task.
	shortestContext = 1024
	longestContext  = 1 << 20
	// Contexts in the length of a block's core, so that most of what is solved is kept.
	contextsPerCore = 4
	// Samples that limit that length.
	shortestCore = 1 << 16
	longestCore  = 1 << 20
	// A cross-fade reaches to either side of a joint by the context divided by this.
	fadesPerContext = 8
)

// What is solved, and how well.
const (
	// Samples. A live span that is shorter has no trend to tell a transient from.
	fewestSamples = 8
	// The departure from optimality, as a share of lambda, that is too small to show in the result.
	harmlessViolation = 1e-3
)

// How sigma is estimated.
const (
	// Standard deviations of the background that stay below lambda. The paper's
	// 2.5 lets one sample in eighty through, and more in EEG, which waxes and wanes.
	backgroundReach = 3.5
	// The least spread of the certificate, as a share of its peak.
	// A signal without any noise has only its transients to go by.
	leastSpread = 1e-4
)

// What makes an event. An exponential never ends, so what cannot show in the stored values is not removed.
const (
	// Steps of a digital channel. Anything smaller is rounded away.
	negligibleSteps = 0.5
	// Sigmas, on a channel of real numbers.
	negligibleSigmas = 1e-3
	// Seconds. Stretches that are closer are one event: a transient crosses zero, and a block may end within it.
	joinedWithin = 0.05
)
