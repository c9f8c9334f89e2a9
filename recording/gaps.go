package recording

import (
	"cmp"
	"fmt"
	"slices"
	"sort"
	"strings"
	"time"
)

// jointTexts are what MNE puts where it joins two recordings. It drops an epoch
// that spans the first, and does not filter across the second.
var jointTexts = []string{"BAD boundary", "EDGE boundary"}

// CloseGaps returns src with its segments laid end to end as one, for programs
// that know no gaps. No sample changes, and each joint is annotated "BAD boundary"
// and "EDGE boundary". A recording with a single segment is returned as it is.
//
// Annotations move with their samples. One across a gap loses the gap's length,
// and one within a gap moves to the joint, with a warning.
//
// The result does not say where its gaps were, other than by those annotations.
// So filter, resample or correct a recording first, and close its gaps last.
func CloseGaps(src Source) Source {
	gapped := src.Info()
	if len(gapped.Segments) < 2 || len(gapped.Channels) == 0 {
		return src
	}
	closer := newGapCloser(gapped)
	fastest := gapped.Channels[closer.fastest]

	info := gapped.Clone()
	if !info.Start.IsZero() {
		info.Start = info.Start.Add(gapped.Segments[0].Onset)
	}
	info.Segments = Continuous(fastest.Samples, fastest.Rate)
	info.Annotations = closer.annotations()
	info.Warnings = append(info.Warnings, closer.warnings()...)

	// An Overlay would let a writer copy the original's times along with its samples.
	return &window{base: src, info: info, channels: gapped.All(), firstSamples: make([]int, len(gapped.Channels))}
}

// gapCloser takes the times of a recording with gaps to those without.
type gapCloser struct {
	gapped Info
	// fastest is the channel that places the joints, and the annotations that are tied to no channel.
	fastest int
	// channelOf holds the first channel with each label.
	channelOf map[string]int
	// onsetsAt holds, for each rate, when each segment starts once the gaps are closed.
	// They differ where a segment does not last a whole number of samples.
	onsetsAt map[float64][]time.Duration
}

func newGapCloser(gapped Info) *gapCloser {
	g := &gapCloser{
		gapped:    gapped,
		fastest:   gapped.fastestChannel(),
		channelOf: map[string]int{},
		onsetsAt:  map[float64][]time.Duration{},
	}
	for c, channel := range slices.Backward(gapped.Channels) {
		g.channelOf[channel.Label] = c
		if g.onsetsAt[channel.Rate] != nil {
			continue
		}
		for _, span := range gapped.Timeline(c).Spans {
			onset := Seconds(float64(span.Start) / channel.Rate)
			g.onsetsAt[channel.Rate] = append(g.onsetsAt[channel.Rate], onset)
		}
	}
	return g
}

// onsetsFor returns the segments' new onsets in the fastest channel with one of the labels, or else the fastest of all.
func (g *gapCloser) onsetsFor(labels []string) []time.Duration {
	var rate float64
	for _, label := range labels {
		if c, ok := g.channelOf[label]; ok {
			rate = max(rate, g.gapped.Channels[c].Rate)
		}
	}
	return g.onsetsAt[cmp.Or(rate, g.gapped.Channels[g.fastest].Rate)]
}

// annotations returns the moved annotations and those of the joints, in order of time.
func (g *gapCloser) annotations() []Annotation {
	var moved []Annotation
	for _, joint := range g.onsetsFor(nil)[1:] {
		for _, text := range jointTexts {
			moved = append(moved, Annotation{Onset: joint, Text: text})
		}
	}
	for _, a := range g.gapped.Annotations {
		onsets := g.onsetsFor(a.Channels)
		end := g.move(a.Onset+a.Duration, onsets)
		a.Onset = g.move(a.Onset, onsets)
		a.Duration = end - a.Onset
		moved = append(moved, a)
	}
	slices.SortStableFunc(moved, func(a, b Annotation) int { return cmp.Compare(a.Onset, b.Onset) })
	return moved
}

// move returns where a time lies once the segments have the given onsets. A time in a gap goes to the joint.
func (g *gapCloser) move(t time.Duration, onsets []time.Duration) time.Duration {
	s := g.segmentAt(t)
	segment := g.gapped.Segments[s]
	moved := onsets[s] + t - segment.Onset
	if s == len(onsets)-1 {
		return moved
	}
	joint := onsets[s+1]
	if t >= segment.End() {
		return joint
	}
	return min(moved, joint)
}

// segmentAt returns the last segment that has started by a time, or else the first.
func (g *gapCloser) segmentAt(t time.Duration) int {
	segments := g.gapped.Segments
	return sort.Search(len(segments)-1, func(s int) bool { return segments[s+1].Onset > t })
}

// isInGap reports whether an annotation lies wholly between two segments.
func (g *gapCloser) isInGap(a Annotation) bool {
	segments := g.gapped.Segments
	s := g.segmentAt(a.Onset + roundingSlack)
	if s == len(segments)-1 {
		return false
	}
	return a.Onset >= segments[s].End() && a.Onset+a.Duration <= segments[s+1].Onset+roundingSlack
}

// warnings tells of the annotations and the channels whose timing could not be kept.
func (g *gapCloser) warnings() []Warning {
	var warnings []Warning
	inGaps := 0
	for _, a := range g.gapped.Annotations {
		if g.isInGap(a) {
			inGaps++
		}
	}
	if inGaps > 0 {
		warnings = append(warnings, Warning{
			Code:    "annotations_in_gaps",
			Value:   fmt.Sprint(inGaps),
			Message: fmt.Sprintf("%d annotations lay in gaps, and are now at the joints", inGaps),
		})
	}

	if shifted := g.shiftedChannels(); len(shifted) > 0 {
		warnings = append(warnings, Warning{
			Code:     "cut_between_samples",
			Channels: shifted,
			Message: fmt.Sprintf("a joint falls between two samples of the slower channels %s, "+
				"which now run early or late by less than one sample", strings.Join(shifted, ", ")),
		})
	}
	return warnings
}

// shiftedChannels returns the labels of the channels whose joints are not those of the fastest.
func (g *gapCloser) shiftedChannels() []string {
	sameTime := func(a, b time.Duration) bool { return (a - b).Abs() <= roundingSlack }
	var labels []string
	for _, channel := range g.gapped.Channels {
		if !slices.EqualFunc(g.onsetsAt[channel.Rate], g.onsetsFor(nil), sameTime) {
			labels = append(labels, channel.Label)
		}
	}
	return labels
}
