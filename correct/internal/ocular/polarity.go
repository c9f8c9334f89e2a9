package ocular

import (
	"math"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// Polarity returns the sign of the recording's blinks. That is -1 only on good evidence, since
// K-complexes and sharp waves are negative too; unsure reports evidence that falls short of that.
func Polarity(candidates []Candidate) (sign float64, unsure bool) {
	var positive, negative float64
	var widths, undershoots []float64
	fieldKnown, inBursts, last := false, 0, math.Inf(-1)
	for _, c := range candidates {
		if c.Movement || !c.Sure || c.Doubt == doubtRhythmic || c.Doubt == doubtOneSided {
			continue
		}
		if c.Sign < 0 {
			widths = append(widths, c.width) // doubtful ones too: among many brain waves, a few always pass for blinks
		}
		switch {
		case c.Doubt != "":
		case c.Sign > 0:
			positive += c.Score
		default:
			if c.Peak-last < 0.5 {
				inBursts++
			}
			negative, undershoots, fieldKnown, last = negative+c.Score, append(undershoots, c.undershoot), c.fieldKnown, c.Peak
		}
	}
	const fewest = 4
	if len(undershoots) < max(fewest, len(widths)/2) || negative < 2*positive {
		return 1, false
	}
	// They must be too narrow for K-complexes, and too wide for sharp waves unless they come in bursts.
	// Without a field to go by, they must also have no second phase.
	width := dsp.Quantile(widths, 0.5)
	if (width >= 0.105 || width >= 0.085 && inBursts >= fewest) && width <= 0.16 && (fieldKnown || dsp.Quantile(undershoots, 0.5) < 0.3) {
		return -1, false
	}
	return 1, true
}
