package correct

import (
	"cmp"
	"slices"
	"sort"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/recording"
)

// patch is a waveform that is taken, at some gain, from channels of one rate.
type patch struct {
	// span is the samples that it changes.
	span recording.Span
	// The waveform has a value at first, and at every factor-th sample after it.
	first, factor int
	waveform      stored
	channels      []int
	gains         []float64
}

// removal is all that is taken from a recording, in its physical units.
type removal struct {
	store *store
	// patches is in the order of their starts once snapshot has run; none is longer than longest.
	patches []patch
	longest int
	// spared holds each channel's flat stretches, which stay as they are.
	spared [][]recording.Span
}

func newRemoval(dir string, channels int) *removal {
	return &removal{store: &store{dir: dir, limit: storeMemory}, spared: make([][]recording.Span, channels)}
}

func (r *removal) add(patches []patch, spared []channelSpan) {
	r.patches = append(r.patches, patches...)
	for _, s := range spared {
		r.spared[s.channel] = append(r.spared[s.channel], s.Span)
	}
}

// snapshot returns what has been added so far, ready for reading.
func (r *removal) snapshot() *removal {
	s := &removal{store: r.store, patches: slices.Clone(r.patches)}
	slices.SortStableFunc(s.patches, func(a, b patch) int { return cmp.Compare(a.span.Start, b.span.Start) })
	for _, p := range s.patches {
		s.longest = max(s.longest, p.span.Len())
	}
	for _, spans := range r.spared {
		s.spared = append(s.spared, recording.Union(slices.Clone(spans)))
	}
	return s
}

// near returns the patches that may reach into a span.
func (r *removal) near(span recording.Span) []patch {
	from := sort.Search(len(r.patches), func(k int) bool { return r.patches[k].span.Start > span.Start-r.longest })
	to := sort.Search(len(r.patches), func(k int) bool { return r.patches[k].span.Start >= span.End })
	return r.patches[from:max(from, to)]
}

// changed returns the spans in which something is taken from a channel.
func (r *removal) changed(channel int) (spans []recording.Span) {
	for _, p := range r.patches {
		if _, ok := slices.BinarySearch(p.channels, channel); !ok {
			continue
		}
		if last := len(spans) - 1; last >= 0 && p.span.Start <= spans[last].End {
			spans[last].End = max(spans[last].End, p.span.End)
		} else {
			spans = append(spans, p.span)
		}
	}
	return spans
}

// canvas is the memory for one call of render.
type canvas struct {
	coarse, fine []float64
	bytes        []byte
}

var canvases = sync.Pool{New: func() any { return new(canvas) }}

func grown(s []float64, n int) []float64 { return slices.Grow(s[:0], n)[:n] }

// render fills each range with what is taken from it.
func (r *removal) render(ranges []recording.Range) error {
	c := canvases.Get().(*canvas)
	defer canvases.Put(c)
	for _, group := range groupBy(ranges, recording.Range.Span) {
		for _, dst := range group {
			clear(dst.Samples)
		}
		for _, p := range r.near(group[0].Span()) {
			part, drawn := p.span.Intersect(group[0].Span()), false
			for _, dst := range group {
				k, ok := slices.BinarySearch(p.channels, dst.Channel)
				if !ok || part.Len() == 0 {
					continue
				}
				if !drawn {
					if err := r.draw(c, p, part); err != nil {
						return err
					}
					drawn = true
				}
				floats.AddScaled(dst.Samples[part.Start-dst.Start:][:part.Len()], p.gains[k], c.fine)
			}
		}
		for _, dst := range group {
			spared := r.spared[dst.Channel]
			for k := sort.Search(len(spared), func(k int) bool { return spared[k].End > dst.Start }); k < len(spared) && spared[k].Start < dst.Span().End; k++ {
				part := spared[k].Intersect(dst.Span())
				clear(dst.Samples[part.Start-dst.Start:][:part.Len()])
			}
		}
	}
	return nil
}

// draw puts part of a patch in c.fine, by cubic (Catmull-Rom) interpolation where it is stored at a lower rate.
func (r *removal) draw(c *canvas, p patch, part recording.Span) error {
	c.fine = grown(c.fine, part.Len())
	if p.factor == 1 {
		return r.store.get(c.fine, p.waveform, part.Start-p.first, &c.bytes)
	}
	last := p.waveform.length - 1
	from, to := max(0, min((part.Start-p.first)/p.factor-1, last)), min((part.End-1-p.first)/p.factor+2, last)
	c.coarse = grown(c.coarse, to-from+1)
	if err := r.store.get(c.coarse, p.waveform, from, &c.bytes); err != nil {
		return err
	}
	at := func(k int) float64 { return c.coarse[max(from, min(k, to))-from] }
	step := 1 / float64(p.factor)
	k, phase := (part.Start-p.first)/p.factor, (part.Start-p.first)%p.factor
	for n := 0; n < len(c.fine); k, phase = k+1, 0 {
		y0, y1, y2, y3 := at(k-1), at(k), at(k+1), at(k+2)
		linear, square, cube := (y2-y0)/2, y0-2.5*y1+2*y2-y3/2, (y3-y0)/2+1.5*(y1-y2)
		for ; phase < p.factor && n < len(c.fine); phase, n = phase+1, n+1 {
			t := float64(phase) * step
			c.fine[n] = y1 + t*(linear+t*(square+t*cube))
		}
	}
	return nil
}
