package ocular

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Context is how many seconds a block needs on either side of the stretch that it is searched for.
const Context = 8

// Candidate is what one block says about an event. [Decide] weighs it against the rest of the recording.
type Candidate struct {
	Event
	// Sign is that of a blink's peak.
	Sign float64
	// Sure means that it is large enough to be believed without others like it nearby.
	Sure bool

	width, undershoot, halfway float64
	fieldKnown                 bool
	// outward means that a step leads away from the resting level, unlike the end of a blink.
	outward bool
	// reach is the stretch around it that has a signal.
	reach [2]float64
}

// limits holds the least sizes of events, in microvolts and as multiples of the background.
type limits struct {
	microvolts                      bool
	blinkMicrovolts, stepMicrovolts float64
	weakBlink, sureBlink, weakStep  float64
}

func newLimits(microvolts bool, sensitivity float64) limits {
	if !microvolts {
		return limits{weakBlink: 12 / sensitivity, sureBlink: 17 / sensitivity, weakStep: 10 / sensitivity}
	}
	return limits{true, 60 / sensitivity, 40 / sensitivity, 9 / sensitivity, 13.5 / sensitivity, 6.5 / sensitivity}
}

// Search returns the candidates in a block. Without microvolts, only sizes relative to the background count.
func Search(b *Block, layout Layout, microvolts bool, sensitivity float64) []Candidate {
	v := newView(b, layout, microvolts)
	// The background cannot be told from an event in less time than this.
	const shortest = 1.5
	if v == nil || b.length() < b.samples(shortest) {
		return nil
	}
	l := newLimits(microvolts, sensitivity)
	found := v.blinks(l)
	for k := range found {
		at := b.samples(found[k].Peak - b.Onset)
		found[k].reach = [2]float64{b.time(v.live(at, -1, rovingReach)), b.time(v.live(at, 1, rovingReach) + 1)}
	}
	return append(found, v.movements(l)...)
}

// Peak returns when the one event in a block is largest or, if it is a movement, steepest.
func Peak(b *Block, layout Layout, movement bool) float64 {
	x := b.mean(slices.Concat(layout.Poles[0], layout.Poles[1]))
	if x == nil {
		x = b.mean(b.guessPoles()[0])
	}
	x = b.Smooth(x, 0.03*b.Rate)
	at, most := 0, 0.0
	for n := 1; n < len(x); n++ {
		size := math.Abs(x[n] - x[max(0, n-b.samples(0.2))])
		if movement {
			size = math.Abs(x[n] - x[n-1])
		} else if (x[n]-x[0])*(x[n]-x[max(0, n-b.samples(0.2))]) < 0 || size < 1.6*most && n-at > b.samples(0.1) && most > 0.3*(floats.Max(x)-floats.Min(x)) {
			continue // the fall into an undershoot can be larger than the blink's own rise
		}
		if size > most {
			at, most = n, size
		}
	}
	return b.time(at)
}
