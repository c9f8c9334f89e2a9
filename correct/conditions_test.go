package correct

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/montage"
)

// condition is something that an amplifier or a lab does to a recording. It leaves its input as it is.
type condition func(*synth.Scene) *synth.Scene

// under returns a scene after some conditions, in their order.
func under(s *synth.Scene, conditions ...condition) *synth.Scene {
	for _, c := range conditions {
		s = c(s)
	}
	return s
}

// onEachChannel returns the condition of a filter that works in place.
func onEachChannel(filter func(x []float64, rate float64)) condition {
	return func(s *synth.Scene) *synth.Scene {
		s = s.Clone()
		for _, channel := range s.Samples {
			filter(channel, s.Rate)
		}
		return s
	}
}

// highPass is an amplifier's: causal, and of the first order.
func highPass(hertz float64) condition {
	return onEachChannel(func(x []float64, rate float64) {
		share := 1 - math.Exp(-2*math.Pi*hertz/rate)
		level := 0.0
		for n, v := range x {
			level += share * (v - level)
			x[n] = v - level
		}
	})
}

// lowPass is causal, and of the second order.
func lowPass(hertz float64) condition {
	// Two like stages each need a higher corner to fall by 3 dB together.
	const widening = 1.55
	return onEachChannel(func(x []float64, rate float64) {
		share := 1 - math.Exp(-2*math.Pi*widening*hertz/rate)
		var first, second float64
		for n, v := range x {
			first += share * (v - first)
			second += share * (first - second)
			x[n] = second
		}
	})
}

// zeroPhaseHighPass is an offline filter, whose response reaches as far before an event as after it.
func zeroPhaseHighPass(hertz float64) condition {
	return onEachChannel(func(x []float64, rate float64) {
		slow := make([]float64, len(x))
		dsp.Filter(slow, x, dsp.LowPass(0, hertz/rate), 0, 1)
		floats.Sub(x, slow)
	})
}

// notch takes out the mains, and rings at that frequency.
func notch(hertz float64) condition {
	return onEachChannel(func(x []float64, rate float64) {
		const bandwidth = 4
		turn := 2 * math.Cos(2*math.Pi*hertz/rate)
		pole := math.Exp(-math.Pi * bandwidth / rate)
		gain := (1 - pole*turn + pole*pole) / (2 - turn)
		var in1, in2, out1, out2 float64
		for n, in := range x {
			x[n] = gain*(in-turn*in1+in2) + pole*turn*out1 - pole*pole*out2
			in1, in2 = in, in1
			out1, out2 = x[n], out1
		}
	})
}

// clinical is the usual filters of a clinical amplifier.
func clinical(s *synth.Scene) *synth.Scene { return under(s, highPass(0.53), lowPass(70)) }

func amplified(gain float64) condition {
	return onEachChannel(func(x []float64, _ float64) { floats.Scale(gain, x) })
}

// clippedTo is an amplifier that cannot go beyond some microvolts.
func clippedTo(low, high float64) condition {
	return onEachChannel(func(x []float64, _ float64) {
		for n, v := range x {
			x[n] = max(low, min(v, high))
		}
	})
}

// derived is the montage of the given name.
func derived(name string) condition {
	return func(s *synth.Scene) *synth.Scene {
		return sceneOf(testenv.Must(montage.Named(name).Apply(realValued(s))))
	}
}

// only keeps some channels, in the given order.
func only(labels ...string) condition {
	return func(s *synth.Scene) *synth.Scene {
		picked := &synth.Scene{Rate: s.Rate, Labels: labels}
		for _, label := range labels {
			picked.Samples = append(picked.Samples, slices.Clone(s.Samples[slices.Index(s.Labels, label)]))
		}
		return picked
	}
}

// childlike adds large slow waves, as a young child's background has.
var childlike = onEachChannel(func(x []float64, rate float64) {
	floats.AddScaled(x, 4, new(dsp.Arena).Band(x, 0.04*rate, 0.15*rate))
})
