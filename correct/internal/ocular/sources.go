package ocular

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// Trouble is a reason why a trace was left out of the evidence.
type Trouble int

// The troubles.
const (
	Flat Trouble = iota + 1
	Noisy
	// Scarce means that there was too little quiet signal to learn from so many traces.
	Scarce
)

// separation learns, from the difference between events and the rest of a
// block, the weighted sums of traces in which the eyes show best.
type separation struct {
	*fitter
	stride int
	// bands holds each usable trace around 2.5 Hz, where both the eyes and the
	// brain waves that the fit would take along are strong, and drift is not.
	bands  [][]float64
	traces []int
}

func (f *fitter) newSeparation() *separation {
	s := &separation{fitter: f, stride: max(1, int(f.Rate/16))}
	half := f.samples(0.27)
	kernel := dsp.Gaussian(0.075*f.Rate, half)
	floats.Sub(kernel, dsp.Gaussian(0.09*f.Rate, half))
	bands, sizes, quietPoints := make([][]float64, f.Evidence), make([]float64, f.Evidence), 0
	for k := range bands {
		bands[k] = f.Take((f.length() + s.stride - 1) / s.stride)
		dsp.Filter(bands[k], f.Traces[k], kernel, 0, s.stride)
		sizes[k] = dsp.Spread(bands[k], func(n int) bool { return !f.dead(k, n*s.stride) })
	}
	for n := range bands[0] {
		if !f.active[n*s.stride] {
			quietPoints++
		}
	}
	const noisy, pointsPerTrace = 12, 10
	typical := dsp.Quantile(slices.Clone(sizes), 0.5)
	for k, size := range sizes {
		switch {
		case size <= typical/1000 || k >= f.Near && f.Dead[k] != nil && s.diesInEvent(k):
			f.result.Troubles[k] = Flat
		case size > noisy*typical && k >= f.Near:
			f.result.Troubles[k] = Noisy
		case k >= f.Near && quietPoints < pointsPerTrace*(len(s.traces)+1):
			f.result.Troubles[k] = Scarce
		default:
			s.traces, s.bands = append(s.traces, k), append(s.bands, bands[k])
		}
	}
	return s
}

// diesInEvent reports whether a trace has no signal at some time when the others show an event.
func (s *separation) diesInEvent(trace int) bool {
	for n, dead := range s.Dead[trace] {
		if dead && s.window[n] > 0 && !s.dead(0, n) {
			return true
		}
	}
	return false
}

// covariance is over the points at the events' peaks, or well outside the events. It is nil if there are none.
func (s *separation) covariance(inside bool) *mat.SymDense {
	var points []int
	// A blink that is not among the events must not teach the filters to ignore blinks.
	const stray, reach = 6, 3
	pole := s.bands[0]
	limit := stray * dsp.Spread(pole, func(n int) bool { return !s.active[n*s.stride] })
	for n := range pole {
		if inside && s.sharp[n*s.stride] || !inside && !s.active[n*s.stride] && dsp.Peak(dsp.Window(pole, n-reach, n+reach+1)) <= limit {
			points = append(points, n)
		}
	}
	if points == nil {
		return nil
	}
	defer s.Scope()()
	picked := make([][]float64, len(s.bands))
	c := mat.NewSymDense(len(s.bands), nil)
	for i, band := range s.bands {
		picked[i] = s.Take(len(points))
		for k, n := range points {
			picked[i][k] = band[n]
		}
		for j := range i + 1 {
			c.SetSym(i, j, floats.Dot(picked[i], picked[j])/float64(len(points)))
		}
	}
	return c
}

// sources returns up to three time courses, the strongest first, each at the scale of the trace that shows it most.
func (s *separation) sources() (sources [][]float64) {
	if s.traces == nil {
		return nil
	}
	filters, patterns, ratios := s.eigen()
	for rank, filter := range filters {
		strongest := floats.MaxIdx(absolute(patterns[rank]))
		if rank > 0 && !s.isOcular(rank, filter, s.traces[strongest], ratios[rank]) {
			continue
		}
		source := s.Take(s.length())
		for k, trace := range s.traces {
			floats.AddScaled(source, filter[k]*patterns[rank][strongest], s.Traces[trace])
		}
		sources = append(sources, source)
	}
	return sources
}

func absolute(x []float64) []float64 {
	sizes := make([]float64, len(x))
	for k, v := range x {
		sizes[k] = math.Abs(v)
	}
	return sizes
}

// eigen returns the leading generalised eigenvectors of the covariances inside and outside
// the events, the field that each picks up, and the ratio of its power inside to outside.
func (s *separation) eigen() (filters, patterns [][]float64, ratios []float64) {
	const mostSources = 3
	n := len(s.traces)
	inside, outside := s.covariance(true), s.covariance(false)
	if inside == nil {
		return nil, nil, nil
	}
	if outside == nil {
		outside = mat.NewSymDense(n, nil)
	}
	// Shrinking keeps the filters small where traces are nearly, or exactly, sums of others.
	shrink, floor := 0.03*max(1, float64(n)/32), 1e-6*mat.Trace(inside)/float64(n)
	for k := range n {
		outside.SetSym(k, k, outside.At(k, k)*(1+shrink)+floor)
	}
	var factor mat.Cholesky
	var root, whitener mat.TriDense
	if !factor.Factorize(outside) {
		return nil, nil, nil
	}
	factor.LTo(&root)
	if whitener.InverseTri(&root) != nil {
		return nil, nil, nil
	}
	var whitened, vectors, w, a mat.Dense
	whitened.Product(&whitener, inside, whitener.T())
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(n, whitened.RawMatrix().Data), true) {
		return nil, nil, nil
	}
	eigen.VectorsTo(&vectors)
	w.Mul(whitener.T(), &vectors)
	a.Mul(&root, &vectors)
	for k := n - 1; k >= max(0, n-mostSources); k-- {
		filters, patterns, ratios = append(filters, mat.Col(nil, k, &w)), append(patterns, mat.Col(nil, k, &a)), append(ratios, eigen.RawValues()[k])
	}
	return filters, patterns, ratios
}

// isOcular tells a further source of the eyes from brain activity that happens to fall in some events.
func (s *separation) isOcular(rank int, filter []float64, strongest int, ratio float64) bool {
	const leastRatio, fewestEvents = 3.5, 3
	// Moving eyes have a second, sideways source, which is active outside the events too.
	if s.roving && rank == 1 && strongest < s.Near {
		return true
	}
	if ratio < leastRatio || len(s.events) < fewestEvents {
		return false
	}
	band := s.Take(len(s.bands[0]))
	for k, weight := range filter {
		floats.AddScaled(band, weight, s.bands[k])
	}
	var sizes []float64
	for _, e := range s.events {
		at := s.samples(e.Peak-s.Onset) / s.stride
		sizes = append(sizes, dsp.RMS(dsp.Window(band, at-s.samples(0.3)/s.stride, at+s.samples(0.6)/s.stride)))
	}
	return dsp.Quantile(sizes, 0.5) > 1.5 // the band has unit size outside the events
}
