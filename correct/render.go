package correct

import (
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/recording"
)

// takenBuffers holds the memory that eachTaken reuses.
var takenBuffers = sync.Pool{New: func() any { return new([]float64) }}

// eachTaken calls apply with what is taken from each range, and skips those that are far from any patch.
// The amounts are valid only during the call.
func (r *removal) eachTaken(ranges []recording.Range, apply func(samples recording.Range, taken []float64)) error {
	touched := filter(ranges, r.mayChange)
	total := 0
	for _, samples := range touched {
		total += len(samples.Samples)
	}

	buffer := takenBuffers.Get().(*[]float64)
	defer takenBuffers.Put(buffer)
	*buffer = resized(*buffer, total)

	taken := slices.Clone(touched)
	free := *buffer
	for k, samples := range touched {
		taken[k].Samples = free[:len(samples.Samples)]
		free = free[len(samples.Samples):]
	}
	if err := r.render(taken); err != nil {
		return err
	}

	for k, samples := range touched {
		apply(samples, taken[k].Samples)
	}
	return nil
}

// renderBuffers is the memory for one call of render.
type renderBuffers struct {
	// fine holds a part of a patch at the rate of its channels, and coarse at the rate at which it is stored.
	fine, coarse []float64
	// spliced and kept hold what a review leaves of fine, after its refits and after what it restores.
	spliced, kept []float64
	// bytes holds what is read from the store's file.
	bytes []byte
}

var renderBufferPool = sync.Pool{New: func() any { return new(renderBuffers) }}

// render fills each range with what is taken from it.
func (r *removal) render(ranges []recording.Range) error {
	buffers := renderBufferPool.Get().(*renderBuffers)
	defer renderBufferPool.Put(buffers)

	// Ranges with the same span go together, so that a patch is loaded once for all its channels.
	for _, group := range groupBy(ranges, recording.Range.Span) {
		for _, dst := range group {
			clear(dst.Samples)
		}
		for _, p := range r.near(group[0].Span()) {
			if err := r.addPatch(group, p, buffers); err != nil {
				return err
			}
		}
		for _, dst := range group {
			r.clearSpared(dst)
		}
	}
	return nil
}

// addPatch adds a patch to those of some ranges that are on its channels. The ranges all have the same span.
func (r *removal) addPatch(ranges []recording.Range, p patch, buffers *renderBuffers) error {
	part := p.span.Intersect(ranges[0].Span())
	if part.Len() == 0 {
		return nil
	}
	loaded := false
	for _, dst := range ranges {
		k, isOnChannel := slices.BinarySearch(p.channels, dst.Channel)
		if !isOnChannel {
			continue
		}
		if !loaded {
			if err := r.loadFine(buffers, p, part); err != nil {
				return err
			}
			loaded = true
		}
		waveform := r.refits.weigh(buffers.fine, p.isRefit, dst.Channel, part, &buffers.spliced)
		waveform = r.restored.weigh(waveform, false, dst.Channel, part, &buffers.kept)
		floats.AddScaled(samplesWithin(dst, part), p.gains[k], waveform)
	}
	return nil
}

// clearSpared zeroes a range where its channel is spared.
func (r *removal) clearSpared(dst recording.Range) {
	spared := r.spared[dst.Channel]
	for _, span := range spared[firstEndingAfter(spared, dst.Start):] {
		if span.Start >= dst.Span().End {
			break
		}
		clear(samplesWithin(dst, span.Intersect(dst.Span())))
	}
}

// samplesWithin returns the samples of a range over a span that lies within it.
func samplesWithin(r recording.Range, span recording.Span) []float64 {
	return r.Samples[span.Start-r.Start:][:span.Len()]
}

// loadFine puts a part of a patch's waveform in buffers.fine, with a value for every sample.
func (r *removal) loadFine(buffers *renderBuffers, p patch, part recording.Span) error {
	buffers.fine = resized(buffers.fine, part.Len())
	offset := part.Start - p.first
	if p.factor == 1 {
		return r.store.get(buffers.fine, p.waveform, offset, &buffers.bytes)
	}

	// Each sample is interpolated from the stored value at or before it, the one before that, and the two after.
	first := offset/p.factor - 1
	last := (part.End-1-p.first)/p.factor + 2
	if err := r.loadCoarse(buffers, p.waveform, first, last); err != nil {
		return err
	}
	interpolate(buffers.fine, buffers.coarse, offset%p.factor, p.factor)
	return nil
}

// loadCoarse puts a waveform's values from first to last, both included, in buffers.coarse.
// Where those lie beyond the waveform, its ends are repeated. first may be -1, but no lower.
func (r *removal) loadCoarse(buffers *renderBuffers, waveform stored, first, last int) error {
	from := max(0, min(first, waveform.length-1))
	to := min(last, waveform.length-1)
	count := to - from + 1
	missingBefore := max(0, from-first)

	buffers.coarse = resized(buffers.coarse, max(last-first+1, count+1))
	coarse := buffers.coarse
	if err := r.store.get(coarse[missingBefore:][:count], waveform, from, &buffers.bytes); err != nil {
		return err
	}

	// At most one value is missing before the waveform, and any number after it.
	coarse[0] = coarse[missingBefore]
	for n := missingBefore + count; n < len(coarse); n++ {
		coarse[n] = coarse[n-1]
	}
	return nil
}

// interpolate fills fine from coarse, which has a value for every factor-th sample, with a Catmull-Rom spline.
// fine[0] lies phase samples after coarse[1]. At the share t of the way from y₁ to y₂, the spline is
//
//	((-t³ + 2t² - t) y₀ + (3t³ - 5t² + 2) y₁ + (-3t³ + 4t² + t) y₂ + (t³ - t²) y₃) / 2
func interpolate(fine, coarse []float64, phase, factor int) {
	// Samples that are factor apart have the same t, so each set of weights is worked out once.
	for start := range min(factor, len(fine)) {
		t := float64((phase+start)%factor) / float64(factor)
		w0 := t * (t*(1-t/2) - 0.5)
		w1 := 1 + t*t*(1.5*t-2.5)
		w2 := t * (0.5 + t*(2-1.5*t))
		w3 := t * t * (t - 1) / 2

		y := coarse[(phase+start)/factor:]
		for n := start; n < len(fine) && len(y) >= 4; n += factor {
			fine[n] = (w0*y[0] + w1*y[1]) + (w2*y[2] + w3*y[3])
			y = y[1:]
		}
	}
}
