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

// Around returns a field that is 1 at an electrode, and falls to a third within a
// distance, in the units of [tenten.Position].
func Around(label string, distance float64) Field {
	centre := position(label)
	return func(p tenten.Position) float64 { return math.Exp(-math.Pow(p.Distance(centre)/distance, 2)) }
}

// Vertical is the field of a blink or an upward glance: 1 at Fp1 and Fp2, and falling off quickly.
func Vertical(p tenten.Position) float64 { return 0.04 + 0.96*math.Exp(-2*(0.95-p.Front)) }

// BlinkPeak is when a [Blink] peaks, in widths from its start.
const BlinkPeak = 1.2

// Blink rises faster than it falls, with the given width at half height in seconds.
// An amplifier's high-pass leaves it an undershoot, which is given as a share of the peak.
func Blink(microvolts, width, undershoot float64) Wave {
	const tail = 2.0
	return Wave{BlinkPeak*width + tail, func(t float64) float64 {
		t -= BlinkPeak * width
		if t < 0 {
			return microvolts * bell(t/(0.4*width))
		}
		lag := t / (2 * width)
		return microvolts * (bell(t/(0.6*width)) - undershoot*math.Tanh(2*lag*lag)*math.Exp(-1.5*t)*(1-t/tail)*1.6)
	}}
}

// bell is 1 at 0, and a half at 1.
func bell(x float64) float64 { return math.Exp2(-x * x) }

// Pop jumps at once, and decays with a time constant in seconds.
func Pop(microvolts, decay float64) Wave {
	return Wave{12 * decay, func(t float64) float64 { return microvolts * math.Exp(-t/decay) }}
}
