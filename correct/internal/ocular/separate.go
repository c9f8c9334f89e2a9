package ocular

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// separation is the few sources in which the events of a block show best.
type separation struct {
	// sources has the strongest first, each at the scale of the channel that shows it most.
	sources [][]float64
	// gains holds the size of each source in every trace of the block. They come from a linear regression,
	// so whatever ties the channels together, such as an average reference, still holds afterwards.
	gains [][]float64
	// intruded marks the samples at which a brain wave falls within an event.
	intruded mask
}

// bands holds the same traces in the blink band and in the tail band.
type bands struct {
	fast, slow band
}

// view turns a trace for each channel of a block into the traces that the spatial filters weigh.
type view func(traces [][]float64) [][]float64

func (v view) of(b band) band { return band{traces: v(b.traces), stride: b.stride} }

// How the covariances inside and outside the events are made up.
const (
	// mostSources is enough for both lids, and for the eyeballs' turning up and sideways.
	mostSources = 4
	// The tail band counts this much beside the blink band; a moving gaze shows mostly there.
	tailShare       = 0.05
	movingTailShare = 0.1
	// separationLoading is as for [background.filterFor].
	separationLoading = 0.05
)

// separate finds the sources. It returns none if no channel is usable.
func (f *fit) separate() separation {
	all := bands{fast: f.block.band(f.block.Traces, blinkBand), slow: f.block.band(f.block.Traces, tailBand)}
	f.screened = screen(f.block, band{traces: all.fast.traces[:len(f.leads)], stride: all.fast.stride})
	usable := f.screened.usable
	if len(usable) == 0 {
		return separation{}
	}
	f.scalp = newScalp(f.block.Arena, pick(f.leads, usable))

	// The reference holds information too, so the channels are first taken as they are. But a
	// head that moves with each blink can make the reference the strongest source.
	s := f.separateIn(all, func(traces [][]float64) [][]float64 { return pick(traces, usable) })
	if s.sources == nil || !f.scalp.isReference(pick(s.gains[0], usable)) {
		return s
	}
	return f.separateIn(all, func(traces [][]float64) [][]float64 {
		return f.scalp.potentials(f.block.Arena, pick(traces, usable))
	})
}

// separateIn returns the leading generalised eigenvectors of the covariances inside and outside the events.
func (f *fit) separateIn(all bands, v view) (s separation) {
	raw := v(f.block.Traces)
	evidence := bands{fast: v.of(all.fast), slow: v.of(all.slow)}
	basis := f.commonFields(evidence.fast)
	deflected := f.markQuiet(raw, evidence.fast, basis[0])
	nonOcular := f.nonOcularPoints(evidence.fast, basis)
	inside, outside := f.insideAndOutside(all, evidence, basis, nonOcular, deflected)

	insideEvidence := v(inside)
	for rank, c := range generalisedEigen(products(insideEvidence), outside) {
		gains := regress(inside, f.block.Arena.Mix(insideEvidence, c.filter))
		field := pick(gains, f.screened.usable)
		if dsp.Peak(field) == 0 {
			break
		}
		if rank > 0 && !f.traitsOf(rank, c, field, evidence.fast).isOcular() {
			continue
		}
		scale := f.orientation(evidence.fast, c.filter, field)
		s.sources = append(s.sources, f.block.Arena.Mix(raw, scaled(scale, c.filter)))
		s.gains = append(s.gains, scaled(1/scale, gains))
	}
	if s.sources != nil {
		s.intruded = f.intrusions(nonOcular, evidence.fast.stride, s.sources[0])
	}
	return s
}

// contrast is a filter whose output has unit power outside the events, and the power that it has inside them.
type contrast struct {
	filter []float64
	power  float64
}

// generalisedEigen solves inside·w = power·outside·w, and returns the strongest solutions first.
// With W the whitener of outside, after loading, each is w = W'u for an eigenvector u of W·inside·W'.
func generalisedEigen(inside, outside *mat.SymDense) (found []contrast) {
	bg := newBackground(outside)
	size := len(bg.axes)
	extra := separationLoading*bg.typical + leastVariance(inside)
	whitener := mat.NewDense(size, size, nil)
	for k, axis := range bg.axes {
		whitener.SetRow(k, scaled(1/math.Sqrt(bg.variances[k]+extra), axis))
	}

	var whitened mat.Dense
	whitened.Product(whitener, inside, whitener.T())
	principal := newBackground(mat.NewSymDense(size, whitened.RawMatrix().Data))
	for k := size - 1; k >= max(0, size-mostSources); k-- {
		var filter mat.VecDense
		filter.MulVec(whitener.T(), mat.NewVecDense(size, principal.axes[k]))
		found = append(found, contrast{filter: filter.RawVector().Data, power: principal.variances[k]})
	}
	return found
}

// regress returns the least-squares gain of a source in each of some traces: trace·source / source·source.
func regress(traces [][]float64, source []float64) []float64 {
	gains := make([]float64, len(traces))
	if power := floats.Dot(source, source); power > 0 {
		for k, trace := range traces {
			gains[k] = floats.Dot(trace, source) / power
		}
	}
	return gains
}

// sourceTraits holds the measures by which a source after the first is judged.
type sourceTraits struct {
	rank   int // 0 for the strongest source
	events int // how many the block has
	// power is within the events, and recurrence is the size in the median one. Both are 1 outside them.
	power, recurrence float64
	// misfit is as in a topography, and 1 if there are no standard fields to compare with.
	misfit     float64
	moving     bool // whether the gaze moves
	showsField bool // see scalp.showsField
}

// traitsOf measures the source of a filter, given its gain in each usable lead.
func (f *fit) traitsOf(rank int, c contrast, gains []float64, fast band) sourceTraits {
	defer f.block.Arena.Scope()()
	source := f.block.Arena.Mix(fast.traces, c.filter)
	sizes := make([]float64, len(f.peaks))
	for k, peak := range f.peaks {
		trial := f.block.trialAt(peak)
		first := fast.pointIn(trial, peak-f.samples(coreLead))
		last := fast.pointIn(trial, peak+f.samples(blinkTail))
		sizes[k] = dsp.RMS(source[first : last+1])
	}

	t := sourceTraits{
		rank:       rank,
		events:     len(f.peaks),
		power:      c.power,
		recurrence: median(sizes),
		misfit:     1,
		moving:     f.gazeMoves(),
		showsField: f.scalp.showsField(),
	}
	if f.scalp.seesEyes() {
		t.misfit = f.scalp.fitStandardFields(f.scalp.fieldFrom(gains)).misfit
	}
	return t
}

// isOcular tells a further source of the eyes from brain activity that happens to fall in some events.
// A moving gaze has just one, which is active outside the events too, so it may be known by its field instead.
func (t sourceTraits) isOcular() bool {
	switch {
	case t.moving && t.rank > 1:
		return false
	case t.moving && t.misfit < mostGazeMisfit:
		return t.power >= leastGazePower || !t.showsField
	}
	return t.power >= leastSourcePower && t.events >= fewestSourceEvents && t.recurrence >= leastSourceRecurrence
}

// orientation returns the factor that gives a source the size that it has in the channel that shows it most,
// and makes the blinks point upwards in it. Without blinks, it is that channel's sign that is kept.
func (f *fit) orientation(fast band, filter, gains []float64) float64 {
	strongest := slices.MaxFunc(gains, func(a, b float64) int { return cmp.Compare(math.Abs(a), math.Abs(b)) })
	var heights []float64
	for _, e := range f.events {
		if !e.Movement {
			heights = append(heights, floats.Dot(filter, fast.at(nil, fast.point(f.block.index(e.Peak)))))
		}
	}
	if heights == nil {
		return strongest
	}
	return math.Copysign(strongest, median(heights))
}
