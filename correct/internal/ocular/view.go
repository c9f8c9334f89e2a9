package ocular

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// background is the size of a band of the EEG, second by second.
type background struct {
	perSecond []float64
	rate      float64
	overall   float64
}

// quietShare of the seconds are taken to be free of artifacts.
const quietShare = 0.3

func newBackground(band []float64, rate float64, dead func(n int) bool) background {
	g := background{rate: rate}
	for from := 0.0; int(from+rate/2) < len(band); from += rate {
		size := dsp.RMS(dsp.Window(band, int(from), int(from+rate)))
		if dead(int(from + rate/2)) {
			size = 0
		}
		g.perSecond = append(g.perSecond, size)
	}
	g.overall = quiet(g.perSecond, quietShare)
	return g
}

func quiet(sizes []float64, share float64) float64 {
	return dsp.Quantile(slices.DeleteFunc(slices.Clone(sizes), func(size float64) bool { return size == 0 }), share)
}

// at returns the background at a sample. It rises at once within a seizure or a burst of noise.
func (g background) at(n int) float64 {
	const reach = 5
	second := int(float64(n) / g.rate)
	return max(g.overall, 0.75*quiet(dsp.Window(g.perSecond, second-reach, second+reach+1), quietShare/2))
}

// view is a block as the eyes show in it.
type view struct {
	*Block
	Layout
	// sides holds the poles that can be used, and vertical their mean.
	sides    [][]float64
	leads    []Lead
	vertical []float64
	// unplaced means that the poles are a guess.
	unplaced bool
}

func newView(b *Block, layout Layout, microvolts bool) *view {
	v := &view{Block: b, Layout: layout}
	if v.unplaced = layout.Poles[0] == nil && layout.Poles[1] == nil; v.unplaced {
		v.Poles = b.guessPoles()
	}
	var sizes []float64
	var leads [][]Lead
	for _, pole := range v.Poles {
		if side := b.mean(pole); side != nil {
			band := b.Band(side, 0.016*b.Rate, 0.15*b.Rate)
			if size := newBackground(band, b.Rate, func(n int) bool { return b.dead(pole[0].Trace, n) }).overall; size > 0 {
				v.sides, sizes, leads = append(v.sides, side), append(sizes, size), append(leads, pole)
			}
		}
	}
	if len(sizes) == 2 {
		// A side that is disconnected, or drowned in noise, would veto every blink of the other.
		const deadRatio, noisyRatio, noisy = 50, 5, 40
		quieter, louder := floats.MinIdx(sizes), floats.MaxIdx(sizes)
		keep := -1
		switch ratio := sizes[louder] / sizes[quieter]; {
		case microvolts && ratio > noisyRatio && sizes[louder] > noisy:
			keep = quieter
		case ratio > deadRatio:
			keep = louder
		}
		if keep >= 0 {
			v.sides, leads = v.sides[keep:keep+1], leads[keep:keep+1]
		}
	}
	if len(v.sides) == 0 {
		return nil
	}
	v.leads, v.vertical = slices.Concat(leads...), b.Take(b.length())
	for _, side := range v.sides {
		floats.AddScaled(v.vertical, 1/float64(len(v.sides)), side)
	}
	return v
}

// guessPoles returns the trace whose peaks stand out most, and the one that shares most of them.
func (b *Block) guessPoles() (poles [2][]Lead) {
	bands, excess := make([][]float64, len(b.Traces)), make([]float64, len(b.Traces))
	for k, trace := range b.Traces {
		bands[k] = b.Band(trace, 0.03*b.Rate, 0.15*b.Rate)
		if size := dsp.Spread(bands[k], nil); size > 0 {
			excess[k] = dsp.RMS(bands[k]) / size
		}
	}
	first := floats.MaxIdx(excess)
	poles[0] = []Lead{{first, 1}}
	best := 0.6
	for k := range bands {
		if r := stat.Correlation(bands[first], bands[k], nil); k != first && r > best {
			poles[1], best = []Lead{{k, 1}}, r
		}
	}
	return poles
}

func (v *view) deadAt(n int) bool {
	return slices.ContainsFunc(v.leads, func(l Lead) bool { return v.dead(l.Trace, n) })
}

// deadNear reports whether a pole has no signal within some seconds of a sample.
func (v *view) deadNear(n int, seconds float64) bool {
	return v.live(n, -1, seconds) > max(0, n-v.samples(seconds)) || v.live(n, 1, seconds) < min(v.length()-1, n+v.samples(seconds))
}

// live returns the furthest sample from n, in a direction and within some seconds, up to which the poles have a signal.
func (v *view) live(n, direction int, seconds float64) int {
	if !slices.ContainsFunc(v.leads, func(l Lead) bool { return v.Dead[l.Trace] != nil }) {
		return max(0, min(n+direction*v.samples(seconds), v.length()-1))
	}
	for range v.samples(seconds) {
		if next := n + direction; next < 0 || next >= v.length() || v.deadAt(next) {
			break
		}
		n += direction
	}
	return n
}

// gain returns how much of a waveform a trace holds from one sample up to another.
func gain(trace, waveform []float64, from, to int) float64 {
	_, slope := stat.LinearRegression(dsp.Window(waveform, from, to), dsp.Window(trace, from, to), nil, false)
	return slope
}

// fieldDoubt checks that the vertical trace, times sign, is alike on both sides and falls off behind the eyes.
func (v *view) fieldDoubt(waveform []float64, from, to int, sign float64) string {
	// Within the margin, and short of one-sided, the doubt is one that other blinks can dispel.
	const lopsided, oneSided, mostFrontal, mostCentral, margin = 0.38, 0.57, 0.8, 0.55, 1.25
	asymmetry := 0.0
	if len(v.sides) == 2 && !v.unplaced {
		asymmetry = math.Abs(gain(v.sides[0], waveform, from, to)-gain(v.sides[1], waveform, from, to)) / 2
	}
	median := func(row []Lead) float64 {
		var gains []float64
		for _, l := range row {
			gains = append(gains, sign*l.Sign*gain(v.Traces[l.Trace], waveform, from, to))
		}
		return dsp.Quantile(gains, 0.5)
	}
	frontal := median(v.Frontal)
	if v.CentralReference {
		frontal *= 1.6
	}
	switch excess := max(frontal/mostFrontal, median(v.Central)/mostCentral); {
	case asymmetry > oneSided:
		return doubtOneSided
	case excess > margin:
		return doubtField
	case excess > 1:
		return doubtWideField
	case asymmetry > lopsided:
		return doubtLopsided
	}
	return ""
}

// spikes returns the samples at which a pole has a peak of either sign that is
// over within about 70 ms, and the height of each.
func (v *view) spikes() (found []spike) {
	near, far := max(1, v.samples(0.035)), max(2, v.samples(0.08))
	for _, x := range v.sides {
		curvature := v.Take(len(x))
		for n := near; n < len(x)-near; n++ {
			curvature[n] = x[n] - (x[n-near]+x[n+near])/2
		}
		least := 4 * dsp.Spread(curvature, func(n int) bool { return !v.deadAt(n) })
		for n := far; n < len(x)-far; n++ {
			if math.Abs(curvature[n]) <= least {
				continue
			}
			sign := math.Copysign(1, curvature[n])
			height := min(sign*(x[n]-x[n-near]), sign*(x[n]-x[n+near]))
			if height > least && height > 0.7*min(sign*(x[n]-x[n-far]), sign*(x[n]-x[n+far])) {
				found = append(found, spike{n, height})
			}
		}
	}
	slices.SortStableFunc(found, func(a, b spike) int { return cmp.Compare(a.at, b.at) })
	return found
}

type spike struct {
	at     int
	height float64
}
