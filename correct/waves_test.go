package correct

import (
	"math"
	"math/rand/v2"

	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/tenten"
)

// The waves and fields of which the tests make their scenes. Sizes are in microvolts, and times in seconds.

func between(random *rand.Rand, low, high float64) float64 { return low + (high-low)*random.Float64() }

func oneOf[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// on is the field of a pop: one electrode, and no other.
func on(label string) synth.Field { return synth.Around(label, 0.01) }

// sideways is the field of a glance to the right.
func sideways(p tenten.Position) float64 {
	return 1.2 * p.Right * math.Exp(-1.5*math.Abs(0.6-p.Front))
}

// hump rises from 0 to 1 and falls back within some seconds.
func hump(t, seconds float64) float64 {
	if t < 0 || t > seconds {
		return 0
	}
	return math.Pow(math.Sin(math.Pi*t/seconds), 1.5)
}

// glance is a saccade of 60 ms and its return, as an amplifier with a time constant of 3 s shows them.
func glance(size, hold float64) synth.Wave {
	step := func(t float64) float64 { return (1 + math.Tanh((t-0.08)/0.025)) / 2 * math.Exp(-max(t, 0)/3) }
	return synth.Wave{Seconds: hold + 12, At: func(t float64) float64 { return size * (step(t) - step(t-hold)) }}
}

// heldGlance is a saccade and its return, on an amplifier without a high-pass.
func heldGlance(size, hold float64) synth.Wave {
	step := func(t float64) float64 { return (1 + math.Tanh((t-0.1)/0.025)) / 2 }
	return synth.Wave{Seconds: hold + 0.3, At: func(t float64) float64 { return size * (step(t) - step(t-hold)) }}
}

// twoPhases is a pop that first swings the other way for 60 ms.
func twoPhases(size float64) synth.Wave {
	const firstPhase = 0.06
	decay := synth.Pop(size, 0.5)
	return synth.Wave{Seconds: firstPhase + decay.Seconds, At: func(t float64) float64 {
		if t < firstPhase {
			return -0.8 * size
		}
		return decay.At(t - firstPhase)
	}}
}

// spike rises faster than it falls, and is followed by a slow wave that has a share of its size.
func spike(size, seconds, slowShare, slowSeconds float64) synth.Wave {
	rise := 0.35 * seconds
	return synth.Wave{Seconds: seconds + slowSeconds, At: func(t float64) float64 {
		triangle := max(0, min(t/rise, (seconds-t)/(seconds-rise)))
		return size * (triangle + slowShare*hump(t-seconds, slowSeconds))
	}}
}

// sharpWave is negative, and lasts 150 ms.
var sharpWave = spike(-200, 0.15, 0, 0.01)

// rhythm sweeps from one frequency to another, and fades in and out.
// cycle gives its shape, for a phase from 0 to 1 and the period at that time.
func rhythm(seconds, fromHertz, toHertz float64, cycle func(phase, period float64) float64) synth.Wave {
	return synth.Wave{Seconds: seconds, At: func(t float64) float64 {
		hertz := fromHertz + (toHertz-fromHertz)*t/seconds
		turns := fromHertz*t + (toHertz-fromHertz)*t*t/(2*seconds)
		envelope := min(1, 0.3+t/0.5, (seconds-t)/0.3)
		return envelope * cycle(turns-math.Floor(turns), 1/hertz)
	}}
}

// drawFunc makes a random wave of the brain's. Where there are several types of it, number chooses one.
type drawFunc func(random *rand.Rand, number int) (synth.Wave, synth.Field)

// drawSpike lasts 20 to 70 ms, as in the IFCN's glossary, and is mostly negative.
func drawSpike(random *rand.Rand, _ int) (synth.Wave, synth.Field) {
	size := oneOf(random, -1.0, -1, 1) * between(random, 80, 500)
	wave := spike(size, between(random, 0.02, 0.07), between(random, -0.5, 0.7), between(random, 0.15, 0.35))
	focus := oneOf(random, "Fp1", "Fp2", "Fpz", "Fz", "F7", "F4", "T7", "Cz")
	return wave, synth.Around(focus, between(random, 0.4, 0.9))
}

// drawSharpWave lasts 70 to 200 ms, and is negative, as nearly all are. It has the field of a spike.
func drawSharpWave(random *rand.Rand, number int) (synth.Wave, synth.Field) {
	_, field := drawSpike(random, number)
	size := -between(random, 80, 400)
	return spike(size, between(random, 0.07, 0.2), between(random, -0.5, 0.5), between(random, 0.2, 0.4)), field
}

// drawSeizure gives each of four types in turn.
func drawSeizure(random *rand.Rand, number int) (synth.Wave, synth.Field) {
	size := between(random, 100, 400) * oneOf(random, -1.0, 1)
	seconds := between(random, 4, 20)
	field := synth.Around(oneOf(random, "Fz", "Fpz", "F7"), between(random, 0.6, 1.2))

	sine := func(phase, _ float64) float64 { return size / 2 * math.Sin(2*math.Pi*phase) }
	spikeAndWave := func(phase, period float64) float64 {
		return spike(size, 0.05, 0.8, period-0.07).At(phase*period) - 0.35*size
	}
	sawtooth := func(phase, period float64) float64 {
		return size * (min(phase*period/0.015, math.Exp(-phase*period/0.06)) - 0.2)
	}

	switch number % 4 {
	case 0: // absence
		return rhythm(seconds, 3.5, 2.5, spikeAndWave), field
	case 1: // focal, slowing
		return rhythm(seconds, between(random, 6, 10), between(random, 1.5, 3), sine), field
	case 2: // slow spike-and-wave
		return rhythm(seconds, 2.2, 1.5, spikeAndWave), field
	default: // repeated spikes of a pop's shape
		return rhythm(seconds, 5, 2, sawtooth), field
	}
}

// drawKComplex is a sharp negative wave, and then a slower positive one.
func drawKComplex(random *rand.Rand, _ int) (synth.Wave, synth.Field) {
	size := between(random, 75, 250)
	sharp := between(random, 0.25, 0.5)
	slow := between(random, 0.4, 0.9)
	slowShare := between(random, 0.4, 0.8)
	wave := synth.Wave{Seconds: sharp + slow, At: func(t float64) float64 {
		return size * (slowShare*hump(t-0.85*sharp, slow) - hump(t, sharp))
	}}
	return wave, synth.Around("Fz", 1)
}

// drawDelta gives frontal rhythmic delta activity, or the slow waves of sleep.
func drawDelta(random *rand.Rand, _ int) (synth.Wave, synth.Field) {
	size := between(random, 40, 110)
	hertz := between(random, 0.6, 3)
	sine := func(phase, _ float64) float64 { return size * math.Sin(2*math.Pi*phase) }
	return rhythm(between(random, 2, 3.5), hertz, hertz, sine), synth.Around("AFz", 0.9)
}
