package pop

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/recording"
)

// traits is what tells a fitted pop from a brain wave. Times are in seconds.
type traits struct {
	height float64
	// noise is the usual size of the background, and swell that of its large waves.
	noise, swell float64
	// clarity is the whole pop over the whitened background, and sharpness its edge alone.
	clarity, sharpness float64
	// solitude is its sharpness over that of what is left nearby. In a burst of muscle it is about 1.
	solitude float64
	// rise is how long its edge would take at its steepest slope, and width how long it stays above a third of its top.
	rise, width float64
	// kept is the share of its height from which the decay starts.
	kept float64
	// lead is the share of its height by which it first goes the other way.
	lead float64
	// remains is the share of its height that the decay still has where the fit ended.
	remains float64
	// stray is how far the corrected signal leaves its level, where a spike would have its slow wave.
	stray float64
}

// measure returns the traits of an attempt, whose waveform has the given values.
func (f *fitter) measure(a *attempt, w waveform, values []float64) (t traits) {
	core := a.drive.core
	t.height = dsp.Peak(values)
	edges := widened(core, int(math.Ceil(a.drive.rise))+1)
	t.rise = f.seconds(riseOf(dsp.Window(values, edges.Start, edges.End), f.sampling))
	white := whiten(f.Arena, values, f.background.filter)
	t.clarity = floats.Norm(white, 2)
	t.sharpness = dsp.Peak(white)
	t.solitude = t.sharpness / f.restlessness(white, edges)

	// The pop goes the way of its last edge.
	const widthLevel = 1.0 / 3
	last := dsp.Window(values, core.End, edges.End)
	top := core.End + dsp.PeakIndex(last)
	level := values[top]
	for _, v := range dsp.Window(values, edges.Start, top) {
		t.lead = max(t.lead, -math.Copysign(1, level)*v/t.height)
		if v/level > 1 {
			level = v
		}
	}
	fallen := top
	for fallen < len(values) && values[fallen]/level > widthLevel {
		fallen++
	}
	risen := top
	for risen > 0 && values[risen-1]/level > widthLevel {
		risen--
	}
	t.width = f.seconds(float64(fallen - risen))
	t.kept = math.Abs(values[top]) / t.height
	t.remains = math.Abs(values[len(values)-1]) / t.height

	// The head's ringing could hide a spike, so only the edges themselves are taken from it.
	rest := f.Arena.Copy(f.y)
	w.curve.addTo(rest, -w.onset, -1)
	for n := max(edges.Start, 0); n < min(edges.End, len(rest)); n++ {
		rest[n] = f.y[n] - values[n]
	}
	t.noise, t.swell, t.stray = f.measureRest(rest, core)
	return t
}

// restlessness returns the largest whitened sample around some edges that a pop, given whitened, does not explain.
func (f *fitter) restlessness(white []float64, edges recording.Span) (largest float64) {
	const reach = 0.15
	near := widened(edges, f.samples(reach)).Intersect(recording.Span{Start: len(f.background.filter), End: len(white)})
	for n := near.Start; n < near.End; n++ {
		largest = max(largest, math.Abs(f.whitened[n]-white[n]))
	}
	return largest
}

// measureRest describes what is left of a trace without its pop.
func (f *fitter) measureRest(rest []float64, core recording.Span) (noise, swell, stray float64) {
	const (
		fine, coarse          = 0.007, 0.25 // the blurs that leave the band of spikes and their slow waves
		shortestBefore        = 0.5
		waveBefore, waveAfter = 0.05, 0.45
		swellShare            = 0.95
	)
	band := f.Arena.Band(rest, fine*float64(f.sampling), coarse*float64(f.sampling))
	wave := dsp.Window(band, core.Start-f.samples(waveBefore), core.End+f.samples(waveAfter))
	mean := stat.Mean(wave, nil)
	stray = max(floats.Max(wave)-mean, mean-floats.Min(wave))

	usual := band
	if core.Start >= f.samples(shortestBefore) {
		usual = band[:core.Start]
	}
	noise = dsp.Spread(usual, nil)

	sizes := dsp.Thinned(band, 1024)
	for n, v := range sizes {
		sizes[n] = math.Abs(v)
	}
	return noise, dsp.Quantile(sizes, swellShare), stray
}
