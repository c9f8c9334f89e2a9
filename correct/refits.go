package correct

import (
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/recording"
)

// reviewFade is the time on either side of an overruled event, in seconds, over which the new fit gives way to the
// earlier one. Blinks that follow each other closely have one fit, which could not be cut without leaving a step.
const reviewFade = 0.2

// refits holds, for each channel, the stretches that take the new fit, in order. It is nil without a review.
type refits [][]refit

// refit is the samples of some overruled events.
type refit struct {
	span recording.Span
	// faded adds the fade to either end of the span, within its segment. fade is its full length in samples.
	faded recording.Span
	fade  int
}

func newRefits(h *header, overruled []channelSpan) refits {
	spans := make([][]recording.Span, len(h.info.Channels))
	for _, s := range overruled {
		spans[s.channel] = append(spans[s.channel], s.span)
	}

	all := make(refits, len(spans))
	for c := range spans {
		fade := int(reviewFade * h.rate(c))
		for _, span := range recording.Union(spans[c]) {
			faded := recording.Span{
				Start: max(span.Start-fade, h.segmentOf(c, span.Start).Start),
				End:   min(span.End+fade, h.segmentOf(c, span.End-1).End),
			}
			all[c] = append(all[c], refit{span: span, faded: faded, fade: fade})
		}
	}
	return all
}

// reaching returns the refits of a channel that reach into a span, if only with their fades.
func (all refits) reaching(channel int, span recording.Span) []refit {
	if all == nil {
		return nil
	}
	own := all[channel]
	from := sort.Search(len(own), func(k int) bool { return own[k].faded.End > span.Start })
	to := sort.Search(len(own), func(k int) bool { return own[k].faded.Start >= span.End })
	return own[from:max(from, to)]
}

// reach reports whether a refit reaches into a span on any of some channels.
func (all refits) reach(span recording.Span, channels ...int) bool {
	return slices.ContainsFunc(channels, func(channel int) bool { return len(all.reaching(channel, span)) > 0 })
}

// weigh returns the share of a waveform that counts over a part of one channel, in the memory of buffer unless
// it is all of it. A new fit counts within the refits, and anything else outside them.
func (all refits) weigh(waveform []float64, isNew bool, channel int, part recording.Span, buffer *[]float64) []float64 {
	reaching := all.reaching(channel, part)
	if len(reaching) == 0 && !isNew {
		return waveform
	}

	*buffer = resized(*buffer, len(waveform))
	weights := *buffer
	clear(weights)
	for _, r := range reaching {
		reached := r.faded.Intersect(part)
		for n := reached.Start; n < reached.End; n++ {
			weights[n-part.Start] = max(weights[n-part.Start], r.shareAt(n))
		}
	}
	if !isNew {
		floats.Scale(-1, weights)
		floats.AddConst(1, weights)
	}
	return floats.MulTo(weights, weights, waveform)
}

// shareAt returns how much the new fit counts at a sample: 1 within the span, and less and less over the fades.
func (r refit) shareAt(sample int) float64 {
	distance := max(0, r.span.Start-sample, sample-(r.span.End-1))
	return 1 - float64(distance)/float64(r.fade+1)
}
