package synth

import (
	"math"

	"github.com/eegmend/eegmend/internal/tenten"
)

// Wave gives microvolts for the times from 0 up to Seconds.
type Wave struct {
	Seconds float64
	At      func(t float64) float64
}

// Field gives the share of a wave that shows at a place.
type Field func(tenten.Position) float64

// Around returns a field that is 1 at an electrode, and falls to 1/e at a
// distance, in the units of [tenten.Position].
func Around(label string, distance float64) Field {
	centre := position(label)
	return func(p tenten.Position) float64 { return math.Exp(-math.Pow(p.Distance(centre)/distance, 2)) }
}

// Vertical is the field of a blink or an upward glance: 1 at Fp1 and Fp2, and falling off quickly.
func Vertical(p tenten.Position) float64 {
	const (
		poleFront = 0.95 // how far forward Fp1 and Fp2 lie
		falloff   = 2
		farGain   = 0.04 // what is left far from the eyes
	)
	return farGain + (1-farGain)*math.Exp(-falloff*(poleFront-p.Front))
}

// BlinkPeak is when a [Blink] peaks, in widths from its start.
const BlinkPeak = 1.2

// Blink rises faster than it falls, with the given width at half height in seconds.
// An amplifier's high-pass leaves it an undershoot, which is given as a share of the peak.
func Blink(microvolts, width, undershoot float64) Wave {
	const (
		riseShare, fallShare = 0.4, 0.6 // of the width
		tailSeconds          = 2.0
		tailDecay            = 1.5 // per second
		// tailGain makes up for some of what the undershoot has decayed by the time that it is deepest.
		tailGain = 1.6
	)
	at := func(t float64) float64 {
		sincePeak := t - BlinkPeak*width
		if sincePeak < 0 {
			return microvolts * bell(sincePeak/(riseShare*width))
		}

		// The undershoot sets in as the blink falls, decays, and tapers to nothing at the end of the tail.
		lag := sincePeak / (2 * width)
		onset := math.Tanh(2 * lag * lag)
		decay := math.Exp(-tailDecay * sincePeak)
		taper := 1 - sincePeak/tailSeconds
		return microvolts * (bell(sincePeak/(fallShare*width)) - undershoot*onset*decay*taper*tailGain)
	}
	return Wave{Seconds: BlinkPeak*width + tailSeconds, At: at}
}

// bell is 1 at 0, and a half at 1.
func bell(x float64) float64 { return math.Exp2(-x * x) }

// Pop jumps at once, and decays with a time constant in seconds.
func Pop(microvolts, decay float64) Wave {
	const timeConstants = 12 // after which less than 0.001% is left
	return Wave{
		Seconds: timeConstants * decay,
		At:      func(t float64) float64 { return microvolts * math.Exp(-t/decay) },
	}
}
