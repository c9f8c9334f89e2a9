package ocular

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/etea"
)

// Block is a stretch of several channels, without a gap or else in trials, at a rate that holds a blink but no mains.
type Block struct {
	Rate float64
	// Onset is the time of the first sample.
	Onset float64
	// Traces hold no NaN.
	Traces [][]float64
	// Dead marks, for each trace, the samples that were NaN or flat and have been bridged.
	// It is nil for a trace with none.
	Dead [][]bool
	// Trials is nil unless the window has trials. They cover all samples, and each has some.
	Trials []Trial
	// Arena and Solver are working memory, which the reader reuses for later blocks.
	Arena  *dsp.Arena
	Solver *etea.Solver
}

func (b *Block) length() int { return len(b.Traces[0]) }

// samples converts a duration to the nearest number of samples.
func (b *Block) samples(seconds float64) int { return int(math.Round(seconds * b.Rate)) }

// time returns the time of a sample.
func (b *Block) time(n int) float64 { return b.Onset + float64(n)/b.Rate }

// index returns the sample at a time. It may lie outside the block.
func (b *Block) index(time float64) int { return b.samples(time - b.Onset) }

// smooth blurs a trace by a Gaussian whose standard deviation is given in seconds.
func (b *Block) smooth(x []float64, seconds float64) []float64 {
	return b.byTrial(x, func(_ Trial, part []float64) []float64 { return b.Arena.Smooth(part, seconds*b.Rate) })
}

// epoch returns a copy of the samples within reach of one. The ends of x are repeated where it stops.
func epoch(x []float64, centre, reach int) []float64 {
	if centre >= reach && centre+reach < len(x) {
		return slices.Clone(x[centre-reach : centre+reach+1])
	}
	values := make([]float64, 2*reach+1)
	for k := range values {
		values[k] = x[max(0, min(centre-reach+k, len(x)-1))]
	}
	return values
}

// peaks returns the samples at which x exceeds a floor, and is the largest within reach.
func peaks(x []float64, floor float64, reach int) (found []int) {
	for n := 1; n < len(x)-1; n++ {
		isLocalMaximum := x[n] > floor && x[n] > x[n-1] && x[n] >= x[n+1]
		if isLocalMaximum && x[n] >= floats.Max(dsp.Window(x, n-reach, n+reach+1)) {
			found = append(found, n)
		}
	}
	return found
}

// mask marks some samples of a block.
type mask []bool

// span is the samples from start up to, but not including, end.
type span struct {
	start, end int
}

func (s span) holds(n int) bool { return n >= s.start && n < s.end }

// set gives a value to the samples from one up to another, as far as they exist.
func (m mask) set(from, to int, value bool) {
	for n := max(0, from); n < min(to, len(m)); n++ {
		m[n] = value
	}
}

// anyWithin reports whether a sample is marked from one up to another.
func (m mask) anyWithin(from, to int) bool {
	from = max(0, min(from, len(m)))
	return slices.Contains(m[from:max(from, min(to, len(m)))], true)
}

// share returns about the share of the samples that are marked.
func (m mask) share() float64 {
	const enough = 1000 // samples to look at
	marked, tried := 0, 0
	for n := 0; n < len(m); n += len(m)/enough + 1 {
		tried++
		if m[n] {
			marked++
		}
	}
	return float64(marked) / float64(tried)
}

// runs returns the stretches of marked samples.
func (m mask) runs() (found []span) {
	for n := 0; n < len(m); n++ {
		if !m[n] {
			continue
		}
		start := n
		for n < len(m) && m[n] {
			n++
		}
		found = append(found, span{start, n})
	}
	return found
}

// inverse marks the samples that m does not.
func (m mask) inverse() mask {
	inverse := make(mask, len(m))
	for n, marked := range m {
		inverse[n] = !marked
	}
	return inverse
}

// without returns a copy in which some samples before and after each centre are not marked.
func (m mask) without(centres []int, before, after int) mask {
	rest := slices.Clone(m)
	for _, centre := range centres {
		rest.set(centre-before, centre+after, false)
	}
	return rest
}

// spread returns the standard deviation of the marked samples of x, ignoring outliers.
func (m mask) spread(x []float64) float64 {
	const enough = 500      // marked samples
	var buffer [600]float64 // with room to spare, since share is only an estimate
	marked := buffer[:0]
	// An odd stride does not lock on to the mains, at the usual rates.
	stride := (int(m.share()*float64(len(x)))/enough + 1) | 1
	for n := 0; n < len(x); n += stride {
		if m[n] {
			marked = append(marked, x[n])
		}
	}
	return dsp.Spread(marked, nil)
}
