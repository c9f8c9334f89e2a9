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
	// patches is in the order of their starts; none is longer than longest.
	patches []patch
	longest int
	// spared holds each channel's flat stretches, which stay as they are.
	spared [][]recording.Span

	newPatches [][]patch
	newSpared  []channelSpan
}

func newRemoval(dir string, channels int) *removal {
	return &removal{store: &store{dir: dir, limit: storeMemory}, spared: make([][]recording.Span, channels)}
}

// add keeps a stage's results aside, since the stage must go on reading the signal without them.
func (r *removal) add(patches []patch, spared []channelSpan) {
	r.newPatches, r.newSpared = append(r.newPatches, patches), append(r.newSpared, spared...)
}

// arrange puts what has been added into effect.
func (r *removal) arrange() {
	if r.newPatches == nil {
		return
	}
	r.patches = slices.Concat(append([][]patch{r.patches}, r.newPatches...)...)
	slices.SortStableFunc(r.patches, func(a, b patch) int { return cmp.Compare(a.span.Start, b.span.Start) })
	for _, p := range r.patches {
		r.longest = max(r.longest, p.span.Len())
	}
	for _, s := range r.newSpared {
		r.spared[s.channel] = append(r.spared[s.channel], s.Span)
	}
	for c, spans := range r.spared {
		r.spared[c] = recording.Union(spans)
	}
	r.newPatches, r.newSpared = nil, nil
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
		if _, ok := slices.BinarySearch(p.channels, channel); ok {
			spans = append(spans, p.span)
		}
	}
	return slices.Clone(recording.Union(spans)) // a writer keeps these, and most of the room is spare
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
	// The coarse samples get one more before and two more after, which repeat the ends where the waveform stops.
	k, phase, last := (part.Start-p.first)/p.factor, (part.Start-p.first)%p.factor, p.waveform.length-1
	from, to := max(0, min(k-1, last)), min((part.End-1-p.first)/p.factor+2, last)
	c.coarse = grown(c.coarse, max((part.End-1-p.first)/p.factor-k+4, to-from+2))
	lead := max(0, from-(k-1))
	if err := r.store.get(c.coarse[lead:][:to-from+1], p.waveform, from, &c.bytes); err != nil {
		return err
	}
	c.coarse[0] = c.coarse[lead]
	for n := lead + to - from + 1; n < len(c.coarse); n++ {
		c.coarse[n] = c.coarse[n-1]
	}
	for offset := range min(p.factor, len(c.fine)) {
		t, y := float64((phase+offset)%p.factor)/float64(p.factor), c.coarse[(phase+offset)/p.factor:]
		w0, w1, w2, w3 := t*(t*(1-t/2)-0.5), 1+t*t*(1.5*t-2.5), t*(0.5+t*(2-1.5*t)), t*t*(t-1)/2
		for n := offset; n < len(c.fine) && len(y) >= 4; n, y = n+p.factor, y[1:] {
			c.fine[n] = (w0*y[0] + w1*y[1]) + (w2*y[2] + w3*y[3])
		}
	}
	return nil
}
