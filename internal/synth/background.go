package synth

import (
	"math"
	"math/rand/v2"
	"strings"
)

// New returns the background of an awake adult on the 19 electrodes of the
// 10-20 system: 1/f activity that neighbours share, and occipital alpha.
func New(seed uint64, rate, seconds float64) *Scene {
	// How far each kind of activity spreads, as [Around] measures it.
	const pinkSpread, alphaSpread = 0.45, 0.7

	labels := strings.Fields("Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2")
	length := int(rate * seconds)
	s := &Scene{Rate: rate, Labels: labels}
	for range labels {
		s.Samples = append(s.Samples, make([]float64, length))
	}

	random := rand.New(rand.NewPCG(seed, 0))
	for _, label := range labels {
		s.addSamples(0, pink(random, rate, length), Around(label, pinkSpread))
	}
	for _, label := range []string{"O1", "O2", "Pz"} {
		s.addSamples(0, alpha(random, rate, length), Around(label, alphaSpread))
	}

	// The amplifier adds white noise of 1 µV.
	for _, channel := range s.Samples {
		for n := range channel {
			channel[n] += random.NormFloat64()
		}
	}
	return s
}

// pink returns noise with about the same power in each octave.
// It is a sum of first-order autoregressive processes of equal variance, whose corners lie an octave apart.
func pink(random *rand.Rand, rate float64, length int) []float64 {
	const (
		microvoltsPerOctave         = 3.2
		lowestCorner, highestCorner = 0.7, 30 // hertz
	)
	out := make([]float64, length)
	for corner := lowestCorner; corner < highestCorner; corner *= 2 {
		pole := math.Exp(-2 * math.Pi * corner / rate)
		drive := microvoltsPerOctave * math.Sqrt(1-pole*pole)
		state := 0.0
		for n := range out {
			state = pole*state + drive*random.NormFloat64()
			out[n] += state
		}
	}
	return out
}

// alpha returns a rhythm near 10 Hz that waxes and wanes: white noise through a resonator with one complex pole.
func alpha(random *rand.Rand, rate float64, length int) []float64 {
	const (
		microvolts = 9 // RMS
		bandwidth  = 1 // hertz
	)
	frequency := 9.5 + random.Float64()
	angle := 2 * math.Pi * frequency / rate
	radius := math.Exp(-math.Pi * bandwidth / rate)
	pole := complex(radius*math.Cos(angle), radius*math.Sin(angle))
	drive := microvolts * math.Sqrt(2*(1-radius*radius))

	out := make([]float64, length)
	var state complex128
	for n := range out {
		state = pole*state + complex(drive*random.NormFloat64(), 0)
		out[n] = real(state)
	}
	return out
}
