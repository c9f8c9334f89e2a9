package recording

import (
	"cmp"
	"slices"
)

// Span is the samples from Start up to, but not including, End.
type Span struct {
	Start, End int
}

// Len returns the number of samples.
func (s Span) Len() int { return s.End - s.Start }

// Intersect returns the samples that both spans hold; its Len is 0 if there are none.
func (s Span) Intersect(other Span) Span {
	start := max(s.Start, other.Start)
	end := min(s.End, other.End)
	return Span{Start: start, End: max(start, end)}
}

// Union sorts spans, drops the empty ones and joins those that touch or overlap, in place.
func Union(spans []Span) []Span {
	slices.SortFunc(spans, func(a, b Span) int { return cmp.Compare(a.Start, b.Start) })

	joined := spans[:0]
	for _, s := range spans {
		if s.Len() <= 0 {
			continue
		}
		last := len(joined) - 1
		if last >= 0 && s.Start <= joined[last].End {
			joined[last].End = max(joined[last].End, s.End)
		} else {
			joined = append(joined, s)
		}
	}
	return joined
}
