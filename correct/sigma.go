package correct

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/etea"
	"github.com/eegmend/eegmend/recording"
)

// backgroundReach is how many standard deviations of the background stay below an estimated lambda.
// The paper's 2.5 lets one sample in eighty through, and more in EEG, which waxes and wanes.
const backgroundReach = 3.5

// estimateSigma returns the sigma from which the paper's rule gives a lambda that leaves the background of y alone.
//
// ETEA takes nothing where its certificate p stays below lambda, and p is y filtered to the band
// that a transient can occupy. So the spread of p measures a background of any colour just where it matters.
func estimateSigma(ctx context.Context, w *worker, m etea.Model, y []float64) (float64, error) {
	defer w.arena.Scope()()
	forbidden := w.arena.Take(len(y))
	floats.AddConst(math.Inf(1), forbidden)
	solved, err := w.solver.Solve(ctx, y, etea.Settings{Lambda: 1, Weights: forbidden})
	if err != nil {
		return 0, err
	}

	// Every sample counts here. The few hundred that dsp.Spread looks at would let lambda jitter from block to block.
	sizes := w.arena.Room(len(y))
	for n, p := range solved.Certificate {
		sizes[n] = math.Abs(p)
	}
	// A signal without any noise has only its transients to go by.
	const leastShare = 1e-4
	spread := max(dsp.Quantile(sizes, 0.5)/dsp.MedianOfNormal, leastShare*floats.Max(sizes))
	return backgroundReach * spread / m.Lambda(1), nil
}

// inUnitOf returns p with Sigma and Lambda in a channel's own unit.
func (p Parameters) inUnitOf(channel recording.Channel) (Parameters, error) {
	convert := func(name string, value float64, unit string) (float64, error) {
		if unit == "" {
			return value, nil
		}
		given, _ := recording.Channel{Unit: unit}.Volts()
		own, known := channel.Volts()
		if !known {
			return 0, fmt.Errorf("%s is in %s, but the channel's unit is not known to be a voltage; state the channel's unit, or give %s without one", name, unit, name)
		}
		return value * (given / own), nil
	}
	sigma, sigmaErr := convert("sigma", p.Sigma, p.SigmaUnit)
	lambda, lambdaErr := convert("lambda", p.Lambda, p.LambdaUnit)
	p.Sigma, p.SigmaUnit = sigma, ""
	p.Lambda, p.LambdaUnit = lambda, ""
	return p, cmp.Or(sigmaErr, lambdaErr)
}

// farFactor is by how much a given sigma may differ from the signal's size before it looks like a slip of the unit.
const farFactor = 100

// warnOfSigmas tells of the channels whose given sigma, or lambda under the Paper preset, does not suit the signal.
func (r *run) warnOfSigmas(assignments []Assignment) error {
	var large, small []int
	seen := map[int]bool{}
	for _, a := range assignments {
		sigma := a.Sigma
		if a.Lambda != 0 && a.Preset == Paper {
			sigma = a.Lambda / a.model(r.info.Channels[a.Channel].Rate, 1).Lambda(1)
		}
		if sigma == 0 || seen[a.Channel] {
			continue
		}
		seen[a.Channel] = true

		size, err := r.usualSize(a.Channel)
		switch {
		case err != nil:
			return err
		case size > 0 && sigma > farFactor*size:
			large = append(large, a.Channel)
		case sigma < size/farFactor:
			small = append(small, a.Channel)
		}
	}
	const advice = "it counts in the channel's unit unless it has its own, as in 20uV"
	r.warn("sigma_too_large", large, fmt.Sprintf("sigma or lambda is over %d times what suits the signal, so little or nothing is removed; %s", farFactor, advice))
	r.warn("sigma_too_small", small, fmt.Sprintf("sigma or lambda is under 1/%d of what suits the signal, so brain signal may be removed; %s", farFactor, advice))
	return nil
}

// usualSize returns a channel's median standard deviation over some seconds that are spread through it, or 0 if it is flat.
func (r *run) usualSize(channel int) (float64, error) {
	const probes, fewestSamples = 15, 16
	total := r.info.Channels[channel].Samples
	probe := recording.Range{Channel: channel, Samples: make([]float64, min(total, max(fewestSamples, int(r.info.Channels[channel].Rate))))}
	var sizes []float64
	for k := range probes {
		probe.Start = (total - len(probe.Samples)) * k / (probes - 1)
		if err := recording.ReadPhysical(r.src, probe); err != nil {
			return 0, err
		}
		if size := stat.StdDev(probe.Samples, nil); size > 0 {
			sizes = append(sizes, size)
		}
	}
	return dsp.Quantile(sizes, 0.5), nil
}
