package correct

import (
	"cmp"
	"slices"
	"sort"

	"github.com/eegmend/eegmend/recording"
)

// patch is a waveform that is taken from some channels of one rate, from each at its own gain.
type patch struct {
	// span is the samples that it changes.
	span recording.Span
	// The waveform has a value at the sample first, and at every factor-th sample after it.
	first, factor int
	waveform      stored
	// channels is in ascending order, and gains has an entry for each.
	channels []int
	gains    []float64
	// isRefit marks a patch that counts only within the [refits].
	isRefit bool
}

// fullRatePatch returns the patch of a waveform that has a value for every sample from start on.
func fullRatePatch(start int, waveform stored, channels []int, gains []float64) patch {
	return patch{
		span:     recording.Span{Start: start, End: start + waveform.length},
		first:    start,
		factor:   1,
		waveform: waveform,
		channels: channels,
		gains:    gains,
	}
}

// removal is all that is taken from a recording, in its physical units: the sum of some patches.
// It may be read from several goroutines at once, but not while something is added.
type removal struct {
	store *store
	// patches is in the order of their starts. None has more samples than longest.
	patches []patch
	longest int
	// spared holds, for each channel, the stretches that stay as they are whatever covers them, in order.
	spared [][]recording.Span
	// After a review, refits holds where the patches of the new fit take over, and restored where none counts.
	refits, restored refits
}

// newRemoval returns an empty removal, which makes a temporary file in dir if it outgrows its memory.
func newRemoval(dir string, channels int) *removal {
	return &removal{
		store:  &store{dir: dir, limit: storeMemory},
		spared: make([][]recording.Span, channels),
	}
}

func (r *removal) add(patches []patch, spared []channelSpan) {
	// The sort is stable because the order in which overlapping patches are summed shows in the last bit.
	r.patches = slices.Concat(r.patches, patches)
	slices.SortStableFunc(r.patches, func(a, b patch) int { return cmp.Compare(a.span.Start, b.span.Start) })
	for _, p := range patches {
		r.longest = max(r.longest, p.span.Len())
	}

	for _, s := range spared {
		r.spared[s.channel] = append(r.spared[s.channel], s.span)
	}
	for c, spans := range r.spared {
		r.spared[c] = recording.Union(spans)
	}
}

// near returns the patches that may reach into a span. Some of them may end before it.
func (r *removal) near(span recording.Span) []patch {
	from := sort.Search(len(r.patches), func(k int) bool { return r.patches[k].span.Start > span.Start-r.longest })
	to := sort.Search(len(r.patches), func(k int) bool { return r.patches[k].span.Start >= span.End })
	return r.patches[from:max(from, to)]
}

// mayChange reports whether a range's channel has a patch near it. If not, nothing is taken from the range.
func (r *removal) mayChange(samples recording.Range) bool {
	isOnChannel := func(p patch) bool { return slices.Contains(p.channels, samples.Channel) }
	return slices.ContainsFunc(r.near(samples.Span()), isOnChannel)
}

// extentWithin returns the part of a span from the first to the last sample that a patch covers, on any channel.
func (r *removal) extentWithin(span recording.Span) recording.Span {
	var extent recording.Span
	for _, p := range r.near(span) {
		part := p.span.Intersect(span)
		if part.Len() == 0 {
			continue
		}
		if extent.Len() == 0 {
			extent.Start = part.Start
		}
		extent.End = max(extent.End, part.End)
	}
	return extent
}

// changed returns the spans in which something is taken from a channel, in order and apart.
func (r *removal) changed(channel int) []recording.Span {
	var spans []recording.Span
	for _, p := range r.patches {
		if _, isOnChannel := slices.BinarySearch(p.channels, channel); isOnChannel {
			spans = append(spans, p.span)
		}
	}
	// A writer keeps the list for long, so it gets a copy without the room that the union freed.
	return slices.Clone(recording.Union(spans))
}

// firstEndingAfter returns the index of the first span that ends after a sample. The spans are in order and apart.
func firstEndingAfter(spans []recording.Span, sample int) int {
	return sort.Search(len(spans), func(k int) bool { return spans[k].End > sample })
}
