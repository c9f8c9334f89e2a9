// Package ocular finds and fits blinks and eye movements, in blocks of EEG
// that have been brought to a low rate. Times are in seconds.
package ocular

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// Block is a stretch of several channels without a gap.
type Block struct {
	Rate float64
	// Onset is the time of the first sample.
	Onset float64
	// Traces are in microvolts if the unit is known. They have no NaN.
	Traces [][]float64
	// Dead marks, for each trace, the samples that were NaN or flat and have been bridged. It is nil for a trace with none.
	Dead [][]bool
	*dsp.Arena
}

func (b *Block) length() int { return len(b.Traces[0]) }

// samples converts a duration.
func (b *Block) samples(seconds float64) int { return int(math.Round(seconds * b.Rate)) }

func (b *Block) time(n int) float64 { return b.Onset + float64(n)/b.Rate }

func (b *Block) dead(trace, n int) bool { return b.Dead[trace] != nil && b.Dead[trace][n] }

// Lead is a trace, and the sign that makes it positive when its electrode is.
type Lead struct {
	Trace int
	Sign  float64
}

// mean returns the average of some leads, or nil if there are none.
func (b *Block) mean(leads []Lead) []float64 {
	if len(leads) == 0 {
		return nil
	}
	sum := b.Take(b.length())
	for _, l := range leads {
		floats.AddScaled(sum, l.Sign/float64(len(leads)), b.Traces[l.Trace])
	}
	return sum
}

// Layout says which traces lie where. Any part may be empty.
type Layout struct {
	// Poles lie above the left and the right eye. Without any, the traces that look most like it are used.
	Poles [2][]Lead
	// Temples lie beside the left and the right eye.
	Temples [2][]Lead
	// Frontal and Central are the rows behind the poles. The field of the eyes has
	// fallen off there, whereas that of frontal brain waves is at its greatest.
	Frontal, Central []Lead
	// CentralReference means that all are measured against the central row, which hides what reaches that far.
	CentralReference bool
}

// Event is a blink or an eye movement.
type Event struct {
	Movement         bool
	Start, Peak, End float64
	// Score is the event's size over the least that is accepted.
	Score float64
	// Doubt says why the event is not to be corrected.
	Doubt string
}

// The reasons for doubt.
const (
	doubtWeak      = "too small to be sure"
	doubtSharp     = "as sharp as a spike"
	doubtSpike     = "follows a spike"
	doubtRhythmic  = "part of a rhythm"
	doubtSlow      = "as slow as a delta wave"
	doubtBiphasic  = "follows a wave of the other sign"
	doubtOneSided  = "on one side only"
	doubtField     = "too large away from the eyes"
	doubtWideField = "rather large away from the eyes"
	doubtLopsided  = "larger on one side"
	doubtNarrow    = "as narrow as a sharp wave"
	doubtHuge      = "too large for the eyes"
	doubtInverted  = "has the wrong sign"
)
