package pop

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/recording"
)

// traits holds the measures that tell a fitted pop from a brain wave. Times are in seconds.
type traits struct {
	height float64
	// noise is the usual size of the background, and largeWaves that of its large waves.
	noise, largeWaves float64
	// whitenedSize is the norm of the whitened pop, and sharpness its largest sample. Both are in noises.
	whitenedSize, sharpness float64
	// isolation is its sharpness over the largest whitened residual nearby. In a burst of muscle it is about 1.
	isolation float64
	// rise is how long its edge would take at its steepest slope, and width how long it stays above a third of its top.
	rise, width float64
	// kept is the share of its height from which the decay starts.
	kept float64
	// oppositePhase is the share of its height by which it first goes the other way.
	oppositePhase float64
	// remains is the share of its height that the decay still has where the fit ended.
	remains float64
	// afterWave is how far the corrected signal leaves its level, where a spike would have its slow wave.
	afterWave float64
}

// measure returns the traits of an attempt, whose waveform has the given values.
func (f *fitter) measure(a *attempt, w waveform, values []float64) (t traits) {
	core := a.drive.core
	t.height = dsp.Peak(values)
	edges := widened(core, int(math.Ceil(a.drive.rise))+1)
	t.rise = f.trace.rate.seconds(riseOf(dsp.Window(values, edges.Start, edges.End), f.trace.rate))

	white := whiten(f.work.Arena, values, f.background.filter)
	t.whitenedSize = floats.Norm(white, 2)
	t.sharpness = dsp.Peak(white)
	t.isolation = t.sharpness / f.largestResidual(white, edges)

	// The pop goes the way of its last edge. level is the furthest that it gets that way.
	last := dsp.Window(values, core.End, edges.End)
	top := core.End + dsp.PeakIndex(last)
	level := values[top]
	for _, v := range dsp.Window(values, edges.Start, top) {
		t.oppositePhase = max(t.oppositePhase, -math.Copysign(1, level)*v/t.height)
		if v/level > 1 {
			level = v
		}
	}
	t.width = f.trace.rate.seconds(float64(widthAround(values, top, level)))
	t.kept = math.Abs(values[top]) / t.height
	t.remains = math.Abs(values[len(values)-1]) / t.height

	// The head's ringing could hide a spike, so only the edges themselves are taken from it.
	residual := f.work.Arena.Copy(f.trace.y)
	w.curve.addTo(residual, -w.onset, -1)
	for n := max(edges.Start, 0); n < min(edges.End, len(residual)); n++ {
		residual[n] = f.trace.y[n] - values[n]
	}
	t.noise, t.largeWaves, t.afterWave = f.measureResidual(residual, core)
	return t
}

// widthAround returns for how many samples around top the values stay beyond a third of a level.
func widthAround(values []float64, top int, level float64) int {
	const widthLevel = 1.0 / 3
	fallen := top
	for fallen < len(values) && values[fallen]/level > widthLevel {
		fallen++
	}
	risen := top
	for risen > 0 && values[risen-1]/level > widthLevel {
		risen--
	}
	return fallen - risen
}

// largestResidual returns the largest whitened sample around some edges that a pop, given whitened, does not explain.
func (f *fitter) largestResidual(white []float64, edges recording.Span) (largest float64) {
	const reach = 0.15 // seconds
	filtered := recording.Span{Start: len(f.background.filter), End: len(white)}
	near := widened(edges, f.samples(reach)).Intersect(filtered)
	for n := near.Start; n < near.End; n++ {
		largest = max(largest, math.Abs(f.whitened[n]-white[n]))
	}
	return largest
}

// measureResidual describes what is left of a trace without its pop.
func (f *fitter) measureResidual(residual []float64, core recording.Span) (noise, largeWaves, afterWave float64) {
	const (
		fine, coarse          = 0.007, 0.25 // seconds: the blurs that leave the band of spikes and their slow waves
		shortestBefore        = 0.5         // seconds before the pop that are enough to measure the noise
		waveBefore, waveAfter = 0.05, 0.45  // seconds around the core in which a slow wave would lie
		largeWaveQuantile     = 0.95
		enoughSamples         = 1024 // for that quantile
	)
	band := f.work.Arena.Band(residual, fine*float64(f.trace.rate), coarse*float64(f.trace.rate))
	wave := dsp.Window(band, core.Start-f.samples(waveBefore), core.End+f.samples(waveAfter))
	mean := stat.Mean(wave, nil)
	afterWave = max(floats.Max(wave)-mean, mean-floats.Min(wave))

	usual := band
	if core.Start >= f.samples(shortestBefore) {
		usual = band[:core.Start]
	}
	noise = dsp.Spread(usual, nil)

	sizes := dsp.Thinned(band, enoughSamples)
	for n, v := range sizes {
		sizes[n] = math.Abs(v)
	}
	return noise, dsp.Quantile(sizes, largeWaveQuantile), afterWave
}
