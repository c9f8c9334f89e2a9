package correct

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/recording"
)

// warnOfUnits names the channels in which events must be detected without thresholds in microvolts.
func warnOfUnits(warnings *warningList, h *header, assignments []Assignment) {
	var unknown []int
	for _, a := range assignments {
		detects := a.Preset != Paper
		if detects && !hasVoltageUnit(h.channel(a.Channel)) && !slices.Contains(unknown, a.Channel) {
			unknown = append(unknown, a.Channel)
		}
	}
	warnings.add("unknown_unit", unknown,
		"the unit is unknown, so events are detected by relative thresholds alone, which miss more")
}

// warnOfSigmas names the channels whose given sigma is so far from the signal's size that its unit looks wrong.
func warnOfSigmas(warnings *warningList, h *header, src recording.Source, assignments []Assignment) error {
	var tooLarge, tooSmall []int
	checked := map[int]bool{}
	for _, a := range assignments {
		sigma := a.givenSigma(h.rate(a.Channel))
		if sigma == 0 || checked[a.Channel] {
			continue
		}
		checked[a.Channel] = true

		size, err := usualSize(h, src, a.Channel)
		if err != nil {
			return err
		}
		switch {
		case size > 0 && sigma > farFactor*size:
			tooLarge = append(tooLarge, a.Channel)
		case sigma < size/farFactor:
			tooSmall = append(tooSmall, a.Channel)
		}
	}

	const (
		large  = "sigma or lambda is over %d times what suits the signal, so little or nothing is removed; "
		small  = "sigma or lambda is under 1/%d of what suits the signal, so brain signal may be removed; "
		advice = "it counts in the channel's unit unless it has its own, as in 20uV"
	)
	warnings.add("sigma_too_large", tooLarge, fmt.Sprintf(large+advice, farFactor))
	warnings.add("sigma_too_small", tooSmall, fmt.Sprintf(small+advice, farFactor))
	return nil
}

// givenSigma returns the sigma that the user gave, or 0. Under the Paper
// preset a given lambda counts as the sigma from which the paper's rule gives it.
func (a Assignment) givenSigma(rate float64) float64 {
	if a.Preset == Paper && a.Lambda != 0 {
		return a.Lambda / a.model(rate, 1).Lambda(1)
	}
	return a.Sigma
}

// usualSize returns a channel's median standard deviation over single
// seconds that are spread through it. It is 0 if they are all flat.
func usualSize(h *header, src recording.Source, channel int) (float64, error) {
	const (
		probes        = 15
		fewestSamples = 16
	)
	total := h.channel(channel).Samples
	length := min(total, max(fewestSamples, int(h.rate(channel))))
	probe := recording.Range{Channel: channel, Samples: make([]float64, length)}

	var sizes []float64
	for k := range probes {
		probe.Start = (total - length) * k / (probes - 1)
		if err := recording.ReadPhysical(src, probe); err != nil {
			return 0, err
		}
		if size := stat.StdDev(probe.Samples, nil); size > 0 {
			sizes = append(sizes, size)
		}
	}
	return dsp.Quantile(sizes, 0.5), nil
}
